"""This checkout beside a commit, on every model and rule, at equal time. It takes 20 minutes.

python -m benchmarks.regression COMMIT [KIND]... [--data DATA] [--each N] [--seeds N] [--seconds S]

Each version has a process of its own, and the two solve the same instance at the same moment.
"""

import json
import math
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

import matheur
from benchmarks.common import DATA, header, row
from benchmarks.kinds import GENERATED, PUBLIC

_CHECKOUT = Path(__file__).parent.parent
_SOLVER = """
import json, math, sys, time, matheur
matheur.solve(matheur.generate("single-vehicle", sites=8), iterations=200, workers=1)
for line in sys.stdin:
    path, options = json.loads(line)
    try:
        instance, began = matheur.read(path), time.process_time()
        result = matheur.solve(instance, workers=1, **options)
    except matheur.InputError:  # a rule that this version does not know
        print(json.dumps([math.inf, 0]), flush=True)
    else:
        steps = sum(use.tried for use in result.operators) / (time.process_time() - began)
        print(json.dumps([result.cost if result.plan else math.inf, steps]), flush=True)
"""


class Run(NamedTuple):
    cost: float  # infinite without a plan
    pace: float  # steps in a CPU second


Pair = tuple[Run, Run]  # this checkout's, and the commit's


def solver_in(checkout: Path) -> subprocess.Popen[str]:
    python, where = [sys.executable, "-P"], os.environ | {"PYTHONPATH": str(checkout.resolve())}
    subprocess.run([*python, "-m", "matheur", "compile"], env=where, stdout=sys.stderr, check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([*python, "-c", _SOLVER], env=where, text=True, bufsize=1, **pipes)


def exported(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit], cwd=_CHECKOUT)
    subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    return folder


def solve_both(solvers: list[subprocess.Popen[str]], path: Path, **options: float) -> Pair:
    for solver in solvers:
        print(json.dumps([str(path), options]), file=solver.stdin)
    ours, theirs = (Run(*json.loads(solver.stdout.readline())) for solver in solvers)
    return ours, theirs


def summary(instances: list[list[Pair]]) -> list[object]:
    """Return a row's figures, from the runs on each of its instances."""
    pairs = [pair for runs in instances for pair in runs]
    both = [(ours, theirs) for ours, theirs in pairs if max(ours.cost, theirs.cost) < math.inf]
    rises = [100 * (ours.cost / theirs.cost - 1) for ours, theirs in both]
    paces = [ours.pace / theirs.pace for ours, theirs in both if ours.pace and theirs.pace]
    costs = [[ours.cost for ours, _ in runs] for runs in instances]
    spread = max(100 * (max(each) / min(each) - 1) for each in costs)
    failures = (sum(math.isinf(pair[side].cost) for pair in pairs) for side in (0, 1))
    changes = [mean(rises), max(rises)] if rises else ["", ""]
    return [*changes, geometric_mean(paces) if paces else "", spread, "{} / {}".format(*failures)]


@click.command()
@click.argument("commit")
@click.argument("kinds", type=click.Choice([*GENERATED, *PUBLIC]), nargs=-1)
@click.option("--data", type=DATA, help="Without it, only generated instances are solved.")
@click.option("--each", default=3, help="Instances of each kind.")
@click.option("--seeds", default=2, help="Runs on each instance.")
@click.option("--seconds", default=4.5, help="For each run.")
def main(
    commit: str, kinds: tuple[str, ...], data: Path, each: int, seeds: int, seconds: float
) -> None:
    """Print by how many percent this checkout's plans are dearer, for each kind and for all."""
    draws, everything = GENERATED | (PUBLIC if data else {}), []
    if missing := set(kinds) - set(draws):
        raise click.UsageError(f"{min(missing)} needs --data")
    with TemporaryDirectory() as name:
        solvers = [solver_in(_CHECKOUT), solver_in(exported(commit, Path(name)))]
        path, runs = Path(name, "instance.json"), range(1, seeds + 1)
        header("Kind", "Mean", "Worst", "Pace", "Between seeds", "No plan, here / there")
        for kind in kinds or draws:
            for number in range(each):
                matheur.write(draws[kind](data, number), path, force=True)
                everything.append(
                    [solve_both(solvers, path, time_limit=seconds, seed=seed) for seed in runs]
                )
            row(kind, *summary(everything[-each:]))
        row("**All**", *summary(everything))
        for solver in solvers:
            solver.communicate()


if __name__ == "__main__":
    main()
