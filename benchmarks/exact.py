"""Measure the exact backend.

python -m benchmarks.exact speed DATA BOUNDS.json [ROW]...   two cores; keeps the bounds
python -m benchmarks.exact auto DATA BOUNDS.json [ROW]...    `auto` against those bounds

DATA is a folder with `prp/`.
"""

import json
import time
from pathlib import Path

import click

import matheur
from benchmarks.common import DATA, solve
from matheur.generators import generate

HOLDING = [(1, 3), (1, 5), (3, 5)]
ROWS = {  # the number of instances, and the options of each run
    "vehicle-40": (9, {"time_limit": 30}),
    "vehicle-60": (4, {"time_limit": 60}),
    "vehicle-80": (3, {"time_limit": 300}),
    "assembly-18": (5, {"time_limit": 120}),
    "assembly-50": (3, {"time_limit": 120, "gap": 1.6}),
    "big-bucket-15": (3, {"time_limit": 120, "gap": 6.6}),
    "small-bucket-10": (3, {"time_limit": 20}),
    "A1": (32, {"time_limit": 60}),
}


def instance_of(row: str, number: int, data: Path) -> matheur.Instance:
    """The single-vehicle instances run through the paper's maps, holding costs and zero demands."""
    if row == "A1":
        return matheur.read(data / "prp" / f"A_014_ABS{2 + 3 * number}_15_{1 + number % 5}.prp")
    family, _, sites = row.rpartition("-")
    if family != "vehicle":
        return generate(family, sites=int(sites), seed=number)
    low, high = HOLDING[(number + number // 3) % 3]
    spread = {"side": (500, 1000, 2500)[number % 3], "zero_demand": 25 * (number % 4)}
    size = {"sites": int(sites), "periods": 8, "min_holding": low, "max_holding": high}
    return generate("single-vehicle", seed=number, **size, **spread)


@click.group()
def main() -> None:
    matheur.solve(generate("single-vehicle", sites=9), method="exact", iterations=1000)  # warms up


@main.command()
@click.argument("data", type=DATA)
@click.argument("path", type=click.Path(path_type=Path))
@click.argument("rows", type=click.Choice(list(ROWS)), nargs=-1)
def speed(data: Path, path: Path, rows: tuple[str, ...]) -> None:
    bounds = json.loads(path.read_text()) if path.exists() else {}
    for row in rows or ROWS:
        count, options = ROWS[row]
        bounds[row] = []
        for number in range(count):
            instance, started = instance_of(row, number, data), time.process_time()
            result = matheur.solve(instance, method="exact", workers=2, **options)
            times = f"{result.seconds:.1f} s ({time.process_time() - started:.1f} s of CPU)"
            print(f"{row} {number}: {times}, gap {result.gap:.3f}%", flush=True)
            bounds[row].append({"bound": result.bound, "cost": result.cost})
            path.write_text(json.dumps(bounds))


@main.command()
@click.argument("data", type=DATA)
@click.argument("path", type=click.Path(exists=True, path_type=Path))
@click.argument("rows", type=click.Choice(list(ROWS)), nargs=-1)
def auto(data: Path, path: Path, rows: tuple[str, ...]) -> None:
    """The optimum lies between the exact method's bound and its cost."""
    bounds = json.loads(path.read_text())
    for row in rows or bounds:
        for number, exact in enumerate(bounds[row][:3]):
            cost = solve(instance_of(row, number, data), 10).cost
            above = [f"{100 * (cost / value - 1):.3f}% above the {k}" for k, value in exact.items()]
            print(f"{row} {number}: {', '.join(above)}", flush=True)


if __name__ == "__main__":
    main()
