"""This checkout beside another one, on public instances of all sets, at equal time.

python -m benchmarks.beside_release DATA OTHER_CHECKOUT [--seconds S] [--seeds N]

Each checkout has a process of its own, and the two solve the same instance at the same moment.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, mean

import click

from benchmarks.common import DATA, header, row

INSTANCES = [
    *(f"dimacs/S_abs{name}.dat" for name in ("2n30_3_H3", "3n45_4_L3", "2n25_5_L6", "3n40_2_H6")),
    *(f"dimacs/L_abs{name}.dat" for name in ("6n50_3_L", "7n50_5_H", "6n100_4_H", "7n100_2_L")),
    *(f"dimacs/L_abs{name}.dat" for name in ("6n200_5_L", "7n200_3_H")),
    *(f"prp/A_014_ABS{kind}_15_2.prp" for kind in (7, 55)),
    *(f"prp/A_050_ABS{kind}_50_2.prp" for kind in (5, 31, 57, 83)),
    *(f"prp/A_100_ABS{kind}_100_2.prp" for kind in (13, 39, 65, 91)),
    *(f"prp/B_{sites}_instance{n}.prp" for sites in ("050", "100", "200") for n in (11, 22)),
]
_SOLVER = """
import json, sys, time, matheur
matheur.solve(matheur.generate("single-vehicle", sites=8), iterations=200, workers=1)
for line in sys.stdin:
    path, options = json.loads(line)
    instance, began = matheur.read(path), time.process_time()
    result = matheur.solve(instance, workers=1, **options)
    steps = sum(use.tried for use in result.operators)
    print(json.dumps([result.cost, steps / (time.process_time() - began)]), flush=True)
"""


def solver_in(checkout: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _SOLVER],
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        bufsize=1,
    )


def ratios(solvers: list[subprocess.Popen[str]], path: Path, options: dict) -> tuple[float, float]:
    """Return this checkout's cost and its steps in a CPU second, as multiples of the other's."""
    for solver in solvers:
        print(json.dumps([str(path), options]), file=solver.stdin)
    ours, theirs = (json.loads(solver.stdout.readline()) for solver in solvers)
    return ours[0] / theirs[0], ours[1] / theirs[1]


@click.command()
@click.argument("data", type=DATA)
@click.argument("other", type=DATA)
@click.option("--seconds", default=5.0, help="For each run.")
@click.option("--iterations", type=int, help="For each run, in place of the seconds.")
@click.option("--seeds", default=3)
@click.option("--every", default=1, help="Take every Nth instance.")
def main(data: Path, other: Path, seconds: float, iterations: int, seeds: int, every: int) -> None:
    """Print a line for each instance, and then the means and the worst."""
    solvers, costs, paces = [solver_in(Path(__file__).parent.parent), solver_in(other)], [], []
    limit = {"iterations": iterations} if iterations else {"time_limit": seconds}
    header("Instance", "Cost, % above the other's", "Steps a second, as a multiple")
    for name in INSTANCES[::every]:
        runs = [ratios(solvers, data / name, limit | {"seed": n + 1}) for n in range(seeds)]
        costs.append(100 * (mean(cost for cost, _ in runs) - 1))
        paces.append(geometric_mean(pace for _, pace in runs))
        row(Path(name).stem, f"{costs[-1]:.3f}", paces[-1])
    row("Mean", f"{mean(costs):.3f}", geometric_mean(paces))
    row("Worst", f"{max(costs):.3f}", min(paces))
    for solver in solvers:
        solver.communicate()


if __name__ == "__main__":
    main()
