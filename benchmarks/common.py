"""What the benchmarks share: a warm process, one core, and Markdown tables."""

from functools import cache
from pathlib import Path

import click

import matheur

DATA = click.Path(exists=True, file_okay=False, path_type=Path)  # the public instances


@cache
def warm_up() -> None:
    """Load the kernels and HiGHS, so that no measured solve pays for them."""
    matheur.solve(matheur.generate("single-vehicle", sites=8), iterations=200, workers=1)


def solve(
    instance: matheur.Instance, seconds: float, method: str = "auto", workers: int = 1
) -> matheur.Result:
    """Solve with seed 1, and check the plan once more."""
    result = matheur.solve(instance, time_limit=seconds, method=method, workers=workers, seed=1)
    if result.plan is not None and not matheur.check(instance, result.plan).feasible:
        raise AssertionError(f"{instance.name}: the plan breaks a rule")
    return result


def steps_a_second(result: matheur.Result) -> float:
    return sum(operator.tried for operator in result.operators) / result.seconds


def row(*cells: object) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))
