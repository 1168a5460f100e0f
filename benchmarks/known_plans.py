"""Each bound under the best known cost of every public instance that has one.

python -m benchmarks.known_plans DATA [TABLE]... [--exact] [--seconds S] [--every N] [--jobs N]
"""

import math
import time
from pathlib import Path
from statistics import median

import click
from joblib import Parallel, delayed

import matheur
from benchmarks.common import DATA, header, row, warm_up
from benchmarks.datasets import ROUTING_SETS, Entry, entries
from matheur.arrays.problem import to_problem
from matheur.lp.exact.flow.bound import FlowBound
from matheur.methods.base.budget import Budget

TABLES = "dimacs-3", "dimacs-6", "dimacs-all-large", "lost-sales", "one-vehicle", *ROUTING_SETS
_MEMORY, _ROUNDING = 2**30, 0.006  # bytes, and of a published cost


def flow_bound(entry: Entry, seconds: float) -> float:
    flow = FlowBound(to_problem(entry.read()), _MEMORY, lambda bound: None)
    budget = Budget(time.monotonic() + seconds, math.inf, lambda: False)
    while not flow.finished and not budget.exhausted:
        flow.advance(budget, entry.best_known)
    return flow.bound


def exact_bound(entry: Entry, seconds: float) -> float:
    """Return the best of all the bounds that the exact method reaches, the tree's among them."""
    warm_up()
    result = matheur.solve(entry.read(), method="exact", time_limit=seconds, workers=1, seed=1)
    return math.inf if result.status == "infeasible" else result.bound or 0.0


def gap_of(entry: Entry, seconds: float, exact: bool) -> float:
    """Return by how many percent the bound lies below the best known cost."""
    bound = (exact_bound if exact else flow_bound)(entry, seconds)
    if bound > entry.best_known + _ROUNDING:
        raise AssertionError(f"{entry.path.stem} has {entry.best_known}, under {bound}")
    return 100 * (1 - max(bound, 0.0) / entry.best_known)


@click.command()
@click.argument("data", type=DATA)
@click.argument("tables", type=click.Choice(TABLES), nargs=-1)
@click.option("--exact", is_flag=True, help="Run `--method exact`, and not the flow bound alone.")
@click.option("--seconds", default=1.0, help="For each instance.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--jobs", default=2, help="Instances at a time.")
def main(
    data: Path, tables: tuple[str, ...], exact: bool, seconds: float, every: int, jobs: int
) -> None:
    """Print how near the bounds come. One that is too high is an error."""
    header("Table", "Instances", "Least % below", "Median")
    for table in tables or TABLES:
        chosen = list(entries(data, table))[::every]
        gaps = Parallel(jobs)(delayed(gap_of)(entry, seconds, exact) for entry in chosen)
        row(table, len(gaps), f"{min(gaps):.4f}", median(gaps))


if __name__ == "__main__":
    main()
