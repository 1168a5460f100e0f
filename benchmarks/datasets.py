"""The public instances that each table is run on."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import matheur
from benchmarks.kinds import Change, lost_sales_at_rho_50, order_up_to

ROUTING_SETS = (
    "CVRP",
    "HFVRP",
    "VRPTW",
    "MDVRPTW",
    "SDVRPTW",
    "MTVRPTWR",
    "VRPB",
    "PCVRPTW",
    "split",
    "XL",
    "XXL",
)
SECONDS = {  # for each instance
    "dimacs-3": 5,
    "dimacs-6": 10,
    "dimacs-large": 10,
    "dimacs-all-large": 10,
    "lost-sales": 10,
    "one-vehicle": 5,
    "A1": 2,
    "A2": 5,
    "A3": 10,
    "B1": 60,
    "B2": 60,
    "B3": 60,
    **dict.fromkeys(ROUTING_SETS, 20),
}
_PRP_SITES = {"A1": "014", "A2": "050", "A3": "100", "B1": "050", "B2": "100", "B3": "200"}
_CLASSES, _TYPES_IN_A_CLASS = ("I", "II", "III", "IV"), 24


class Entry(NamedTuple):
    path: Path
    group: str = "all"
    best_known: float | None = None
    change: Change | None = None
    prove: bool = False  # whether the exact method supplies the best known cost

    def read(self) -> matheur.Instance:
        instance = matheur.read(self.path)
        return self.change(instance) if self.change else instance


def entries(data: Path, table: str) -> Iterator[Entry]:
    if table in ROUTING_SETS:
        return _routing(data / "routing", table)
    if table == "lost-sales":
        return _lost_sales(data)
    if table.startswith("dimacs"):
        return _dimacs(data, table)
    return _one_vehicle(data / "archetti2007") if table == "one-vehicle" else _prp(data, table)


def _routing(folder: Path, table: str) -> Iterator[Entry]:
    for line in _lines(folder / "best_known.csv"):
        if line["set"] == table:
            name = line["instance"] + (".txt" if table == "split" else ".vrp")
            yield Entry(folder / table / name, best_known=float(line["best_known"]))


def dimacs_best_known(data: Path) -> dict[str, float]:
    return {line["instance"]: float(line["best_known"]) for line in _lines(data / "dimacs.csv")}


def _dimacs(data: Path, table: str) -> Iterator[Entry]:
    known = dimacs_best_known(data)
    if table == "dimacs-large":  # the last file of each size, fleet and holding cost
        last = {path.stem.split("n")[1]: path for path in sorted(data.glob("dimacs/L_*.dat"))}
        paths = [last[kind] for kind in sorted(last)]
    else:
        paths = sorted(
            data.glob("dimacs/L_*" if "large" in table else f"dimacs/S_*{table[-1]}.dat")
        )
    for path in paths:
        sites = path.stem.split("n")[1].split("_")[0]
        yield Entry(path, f"{sites} sites" if "large" in table else "all", known[path.stem])


def _lost_sales(data: Path) -> Iterator[Entry]:
    for line in _lines(data / "dimacs_lost_sales.csv"):
        if line["rho_50"] and (path := data / "dimacs" / f"{line['instance']}.dat").exists():
            yield Entry(path, "all", float(line["rho_50"]), lost_sales_at_rho_50)


def _one_vehicle(folder: Path) -> Iterator[Entry]:
    for line in _lines(folder / "optimal.csv"):
        path = folder / f"{line['instance']}.dat"
        yield Entry(path, "max-level", float(line["ml_optimal"]))
        yield Entry(path, "order-up-to", float(line["ou_optimal"]), order_up_to)


def _prp(data: Path, table: str) -> Iterator[Entry]:
    for path in sorted(data.glob(f"prp/{table[0]}_{_PRP_SITES[table]}_*.prp")):
        if table[0] == "B":
            yield Entry(path)
        else:
            kind = int(path.stem.split("_")[2].removeprefix("ABS")) - 1
            yield Entry(path, f"class {_CLASSES[kind // _TYPES_IN_A_CLASS]}", prove=table == "A1")


def _lines(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
