"""Short runs on instances with several items, against the best of some long ones.

python -m benchmarks.several_items [--each N] [--seeds N] [--jobs N]
"""

from pathlib import Path
from statistics import mean

import click
from joblib import Parallel, delayed

import matheur
from benchmarks.common import header, row, warm_up
from benchmarks.kinds import GENERATED

KINDS = "assembly-shared", "big-bucket", "big-bucket-long", "small-bucket", "small-bucket-long"
KINDS += ("rules-items",)
_SHORT, _LONG, _LONG_RUNS = 10, 60, 2  # seconds, seconds and seeds


def cost_of(kind: str, number: int, seconds: float, seed: int) -> float:
    warm_up()
    instance = GENERATED[kind](Path(), number)
    return matheur.solve(instance, time_limit=seconds, workers=1, seed=seed).cost


@click.command()
@click.option("--each", default=1, help="Instances of each kind.")
@click.option("--seeds", default=4, help="Short runs on each.")
@click.option("--jobs", default=2, help="Solves at a time.")
def main(each: int, seeds: int, jobs: int) -> None:
    """Print by how many percent the short runs lie above the best of all runs."""
    limits, everything = [_LONG] * _LONG_RUNS + [_SHORT] * seeds, []
    header("Kind", "Mean", "Worst")
    for kind in KINDS:
        gaps = []
        for number in range(each):
            runs = (delayed(cost_of)(kind, number, limit, n) for n, limit in enumerate(limits))
            costs = Parallel(jobs)(runs)
            gaps += [100 * (cost / min(costs) - 1) for cost in costs[_LONG_RUNS:]]
        row(kind, mean(gaps), max(gaps))
        everything += gaps
    row("**All**", mean(everything), max(everything))


if __name__ == "__main__":
    main()
