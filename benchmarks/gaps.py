"""The gap that `--bound` proves on each kind of instance, on two cores.

python -m benchmarks.gaps DATA [ROW]... [--each N] [--seconds S]
"""

from pathlib import Path
from statistics import mean

import click

import matheur
from benchmarks.common import DATA, header, row, warm_up
from benchmarks.datasets import dimacs_best_known
from benchmarks.kinds import EVERY_RULE, generated, public

ROWS = {
    "dimacs-6": public("dimacs/S_*6.dat"),
    "dimacs-50": public("dimacs/L_*n50_*.dat"),
    "dimacs-200": public("dimacs/L_*n200_*.dat"),
    "A3-III": public("prp/A_100_ABS[56][0-9]_*.prp"),
    "B2": public("prp/B_100_*.prp"),
    "big-bucket": generated("big-bucket", sites=35, periods=12, items=8),
    "small-bucket": generated("small-bucket", sites=20, periods=30, items=8),
    "realistic-100": generated("realistic", sites=100, items=4, rules=True),
    "realistic-1000": generated("realistic", sites=1000, rules=True),
    "real-fleets": generated("realistic", sites=100, plants=2, **EVERY_RULE),
    "gas": public("gas/*-10.json"),
}


def gap_after(result: matheur.Result, seconds: float) -> float:
    """Return the gap between the final plan and the bound that was known after some time."""
    bounds = [point.bound or 0.0 for point in result.history if point.seconds <= seconds]
    return 100 * (1 - max(bounds, default=0.0) / result.cost)


@click.command()
@click.argument("data", type=DATA)
@click.argument("rows", type=click.Choice(list(ROWS)), nargs=-1)
@click.option("--each", default=5, help="Instances in each row.")
@click.option("--seconds", default=60.0, help="The time limit of each.")
def main(data: Path, rows: tuple[str, ...], each: int, seconds: float) -> None:
    """Print gaps in percent. A bound above a best known cost is an error."""
    warm_up()
    best_known = dimacs_best_known(data)
    header("Instances", "After a tenth of the time", "After a third", "At the end", "Worst")
    for name in rows or ROWS:
        gaps = []
        for instance in (ROWS[name](data, number) for number in range(each)):
            result = matheur.solve(instance, time_limit=seconds, bound=True, workers=2, seed=1)
            if result.bound > best_known.get(instance.name, result.cost) + 0.005:
                raise AssertionError(f"{instance.name}: the bound {result.bound} is wrong")
            gaps.append([gap_after(result, seconds * share) for share in (0.1, 1 / 3, 2)])
        row(name, *map(mean, zip(*gaps, strict=True)), max(last for *_, last in gaps))


if __name__ == "__main__":
    main()
