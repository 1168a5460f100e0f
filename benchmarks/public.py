"""Plan quality on the public benchmarks. docs/benchmarks.md says how to lay out DATA.

python -m benchmarks.public DATA TABLE [--seconds S] [--every N]
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import click

import matheur
from benchmarks.common import header, row, solve, warm_up

RECORDS = Path(__file__).with_name("records")


class Entry(NamedTuple):
    path: Path
    group: str
    best_known: float | None = None
    policy: str | None = None


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _dimacs(data: Path, table: str) -> Iterator[Entry]:
    known = {line["instance"]: float(line["best_known"]) for line in _table(data / "dimacs.csv")}
    if table == "dimacs-large":  # the last file of each size, fleet and holding cost
        last = {path.stem.split("n")[1]: path for path in sorted(data.glob("dimacs/L_*.dat"))}
        paths = [last[kind] for kind in sorted(last)]
    else:
        paths = sorted(data.glob(f"dimacs/S_*{table[-1]}.dat"))
    for path in paths:
        sites = path.stem.split("n")[1].split("_")[0]
        yield Entry(path, f"{sites} sites" if "large" in table else "all", known[path.stem])


def _entries(data: Path, table: str) -> Iterator[Entry]:
    if table.startswith("dimacs"):
        yield from _dimacs(data, table)
    elif table == "one-vehicle":
        for line in _table(data / "archetti2007" / "optimal.csv"):
            path = data / "archetti2007" / f"{line['instance']}.dat"
            yield Entry(path, "max-level", float(line["ml_optimal"]))
            yield Entry(path, "order-up-to", float(line["ou_optimal"]), "order-up-to")
    elif table == "B":
        for sites in ("050", "100", "200"):
            for number in range(1, 6):
                yield Entry(data / "prp" / f"B_{sites}_instance{number}.prp", f"{int(sites)} sites")
    else:
        sites = {"A1": "014", "A2": "050", "A3": "100"}[table]
        yield from (Entry(path, "all") for path in sorted(data.glob(f"prp/A_{sites}_*.prp")))


_SECONDS = {
    "dimacs-large": 10,
    "dimacs-3": 5,
    "dimacs-6": 10,
    "one-vehicle": 5,
    "A1": 2,
    "A2": 2,
    "A3": 10,
    "B": 60,
}


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("table", type=click.Choice(list(_SECONDS)))
@click.option("--seconds", type=float, help="For each instance, in place of the table's own.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--first", default=0, help="Skip this many instances at the start.")
def main(data: Path, table: str, seconds: float | None, every: int, first: int) -> None:
    """Print a line for each instance, then the means. Keep plans that beat the best known."""
    warm_up()
    costs: dict[str, list[float]] = {}
    gaps: dict[str, list[float]] = {}
    header("Instance", "Group", "Cost", "% above best known")
    for entry in list(_entries(data, table))[first::every]:
        instance = matheur.read(entry.path)
        assert isinstance(instance, matheur.Instance)
        instance = instance.replace(policy=entry.policy) if entry.policy else instance
        result = solve(instance, seconds or _SECONDS[table])
        costs.setdefault(entry.group, []).append(result.cost)
        gap = entry.best_known and 100 * (result.cost / entry.best_known - 1)
        if gap is not None:
            gaps.setdefault(entry.group, []).append(gap)
            if gap < -1e-3 and table.startswith("dimacs"):
                _keep(result, RECORDS / f"{entry.path.stem}.json")
        row(entry.path.stem, entry.group, f"{result.cost:.2f}", "" if gap is None else f"{gap:.3f}")
    print()
    header("Group", "Instances", "Mean cost", "Mean % above best known")
    for group, values in costs.items():
        above = f"{mean(gaps[group]):.3f}" if gaps else ""
        row(group, len(values), f"{mean(values):,.0f}", above)


def _keep(result: matheur.Result, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    kept = matheur.read_plan(path, result.instance).cost if path.exists() else None
    if kept is None or result.cost < kept:
        result.write(path)


if __name__ == "__main__":
    main()
