"""Times `matheur.read` on 2,000 sites x 14 periods, in each layout: python -m benchmarks.reading"""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import matheur
from matheur.arrays.distances import distance_matrix
from matheur.formats.tables.access import write_grids
from matheur.formats.tables.instances.writing import instance_to_grids
from matheur.formats.tables.values.grid import Grid

SITES, PERIODS, REPEATS = 2000, 14, 3
# Each reading has a process of its own, so that it pays for its imports as a command does.
TIMER = """
import sys, time
wall, cpu = time.perf_counter(), time.process_time()
import matheur
matheur.read(sys.argv[1])
print(time.perf_counter() - wall, time.process_time() - cpu)
"""


def one_row_a_period(grid: Grid) -> Grid:
    (site, item, *periods), *rows = grid.rows
    long = [[*row[:2], t, q] for row in rows for t, q in zip(periods, row[2:], strict=True)]
    return Grid(grid.name, [[site, item, "period", "quantity"], *long])


def layouts() -> Iterator[tuple[str, list[Grid]]]:
    instance = matheur.generate("realistic", sites=SITES, periods=PERIODS)
    assert isinstance(instance, matheur.Instance)
    grids = instance_to_grids(instance)
    yield "periods across", grids
    yield "one row a period", [one_row_a_period(g) if g.name == "demand" else g for g in grids]
    half = instance.replace(sites=instance.sites[: SITES // 2])
    half = half.replace(distance={"matrix": np.round(distance_matrix(half), 1)})
    yield "half the sites, with a distance matrix", instance_to_grids(half)


def seconds_to_read(path: Path) -> list[float]:
    command = [sys.executable, "-c", TIMER, str(path)]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(REPEATS)]
    return [statistics.median(map(float, column)) for column in zip(*runs, strict=True)]


def main() -> None:
    print(f"| Layout | Format | Seconds | CPU seconds |\n|{'---|' * 4}")
    for layout, grids in layouts():
        with tempfile.TemporaryDirectory() as folder:
            for kind, name in (("workbook", "week.xlsx"), ("CSV", "week")):
                write_grids(grids, Path(folder, name), force=True)
                wall, cpu = seconds_to_read(Path(folder, name))
                print(f"| {layout} | {kind} | {wall:.2f} | {cpu:.2f} |", flush=True)


if __name__ == "__main__":
    main()
