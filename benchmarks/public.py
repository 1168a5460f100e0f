"""Plan quality on the public benchmarks. docs/benchmarks.md says how to lay out DATA.

python -m benchmarks.public DATA TABLE [--seconds S] [--every N] [--first N] [--jobs N]
"""

from collections import defaultdict
from pathlib import Path
from statistics import mean

import click
from joblib import Parallel, delayed

import matheur
from benchmarks.common import DATA, header, row, solve, warm_up
from benchmarks.datasets import ROUTING_SETS, SECONDS, Entry, entries

RECORDS = Path(__file__).with_name("records")
_PROOF_SECONDS = 120


def measure(entry: Entry, seconds: float) -> tuple[float, float | None]:
    """Return a plan's cost, and its per cent above the best known. Keep a plan that beats that."""
    warm_up()
    result, known = solve(entry.read(), seconds), entry.best_known
    if entry.prove:
        known = _bound(result)
    if known is None:
        return result.cost, None
    if result.cost < known - 0.005 and entry.path.parent.name == "dimacs" and not entry.change:
        _keep(result, RECORDS / f"{entry.path.stem}.json")
    return result.cost, 100 * (result.cost / known - 1)


def _bound(result: matheur.Result) -> float:
    proof = matheur.solve(
        result.instance, method="exact", start=result.plan, time_limit=_PROOF_SECONDS, workers=1
    )
    if proof.status != "optimal":
        click.echo(f"{result.instance.name}: only a bound, {proof.gap:.3f}% below", err=True)
    return proof.cost if proof.status == "optimal" else proof.bound


def _keep(result: matheur.Result, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    kept = matheur.read_plan(path, result.instance).cost if path.exists() else None
    if kept is None or result.cost < kept:
        result.write(path)


@click.command()
@click.argument("data", type=DATA)
@click.argument("table", type=click.Choice([t for t in SECONDS if t not in ROUTING_SETS]))
@click.option("--seconds", type=float, help="For each instance, in place of the table's own.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--first", default=0, help="Skip this many instances at the start.")
@click.option("--jobs", default=2, help="Instances at a time.")
def main(data: Path, table: str, seconds: float | None, every: int, first: int, jobs: int) -> None:
    """Print a line for each instance, then the means."""
    groups, chosen = defaultdict(list), list(entries(data, table))[first::every]
    runs = (delayed(measure)(entry, seconds or SECONDS[table]) for entry in chosen)
    header("Instance", "Group", "Cost", "% above best known")
    for entry, (cost, gap) in zip(chosen, Parallel(jobs, return_as="generator")(runs), strict=True):
        for group in {entry.group, "all"}:
            groups[group].append((cost, gap))
        row(entry.path.stem, entry.group, f"{cost:.2f}", "" if gap is None else f"{gap:.4f}")
    print()
    header("Group", "Instances", "Mean cost", "Mean % above best known", "Worst")
    for group, found in sorted(groups.items()):
        costs, gaps = zip(*found, strict=True)
        above = ("", "") if None in gaps else (f"{mean(gaps):.4f}", f"{max(gaps):.4f}")
        row(group, len(costs), f"{mean(costs):,.0f}", *above)


if __name__ == "__main__":
    main()
