"""The public routing sets, beside PyVRP at equal time on one core.

python -m benchmarks.fleets DATA SET [--seconds S] [--every N] [--first N] [--only SOLVER]
"""

import math
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import mean

import click

from benchmarks.common import DATA, header, row, solve, warm_up
from benchmarks.datasets import ROUTING_SETS, SECONDS, Entry, entries

# How PyVRP reads each set, and its cost for one unit of the best known. It has no split deliveries.
_IN_PYVRP = {
    "CVRP": ("round", 1),
    "HFVRP": ("exact", 100_000),
    "VRPTW": ("dimacs", 10),
    "MDVRPTW": ("exact", 1),
    "SDVRPTW": ("exact", 1),
    "MTVRPTWR": ("dimacs", 1),
    "VRPB": ("round", 1),
    "PCVRPTW": ("dimacs", 1),
}
_SECONDS_OF_GRACE = 30  # PyVRP has run on for minutes past its limit


def by_matheur(entry: Entry, table: str, seconds: float) -> float:
    return solve(entry.read(), seconds).cost


def by_pyvrp(entry: Entry, table: str, seconds: float) -> float:
    """Return PyVRP's cost, or infinity if it has no valid plan or does not come back in time."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_run_pyvrp, args=(entry.path, table, seconds, theirs))
    process.start()
    theirs.close()  # so that a crash of the process raises here, and is not taken for a time-out
    try:
        return ours.recv() if ours.poll(seconds + _SECONDS_OF_GRACE) else math.inf
    finally:
        process.kill()
        process.join()


def _run_pyvrp(path: Path, table: str, seconds: float, answer: Connection) -> None:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    rounding, unit = _IN_PYVRP[table]
    data = pyvrp.read(path, round_func=rounding)
    answer.send(pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).cost() / unit)


def _mean(gaps: list[float]) -> float | str:
    return mean(gaps) if gaps else ""


@click.command()
@click.argument("data", type=DATA)
@click.argument("table", metavar="SET", type=click.Choice(ROUTING_SETS))
@click.option("--seconds", type=float, help="For each instance and solver, in place of 20.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--first", default=0, help="Skip this many instances at the start.")
@click.option("--only", type=click.Choice(["matheur", "PyVRP"]), help="Run one of the solvers.")
def main(
    data: Path, table: str, seconds: float | None, every: int, first: int, only: str | None
) -> None:
    """Print each solver's cost and its % above the best known, and then the means."""
    able = {"matheur": by_matheur} | ({"PyVRP": by_pyvrp} if table in _IN_PYVRP else {})
    solvers = {name: run for name, run in able.items() if only in (None, name)}
    if "matheur" in solvers:
        warm_up()
    header("Instance", "Best known", *(f"{n}{unit}" for n in solvers for unit in ("", ", %")))
    found = []
    for entry in list(entries(data, table))[first::every]:
        with ThreadPoolExecutor() as pool:  # each on a core of its own, under the same load
            runs = [
                pool.submit(run, entry, table, seconds or SECONDS[table])
                for run in solvers.values()
            ]
        costs = [run.result() for run in runs]
        found.append(gaps := [100 * (cost / entry.best_known - 1) for cost in costs])
        pairs = (
            pair if pair[0] < math.inf else ("no plan", "")
            for pair in zip(costs, gaps, strict=True)
        )
        row(entry.path.stem, entry.best_known, *(cell for pair in pairs for cell in pair))
    print()
    header(
        "Solver", "Valid plans", "Mean % above best known", "Worst", "Mean where all have a plan"
    )
    for column, name in enumerate(solvers):
        own = [gaps[column] for gaps in found if gaps[column] < math.inf]
        shared = [gaps[column] for gaps in found if max(gaps) < math.inf]
        row(name, f"{len(own)} of {len(found)}", _mean(own), max(own, default=""), _mean(shared))


if __name__ == "__main__":
    main()
