"""Methods side by side, and scale, on generated instances.

python -m benchmarks.generated methods|scale [--only TEXT]
"""

import resource
from typing import Any

import click

import matheur
from benchmarks.common import header, row, solve, warm_up

# The papers' largest sizes, each with the method that `auto` is compared to.
_LARGEST: list[tuple[str, dict[str, Any], str]] = [
    ("assembly", {"sites": 100}, "decomposition"),
    ("big-bucket", {"sites": 35, "items": 8, "periods": 12}, "decomposition"),
    ("small-bucket", {"sites": 35, "items": 8, "periods": 12}, "decomposition"),
    ("big-bucket", {"sites": 20, "items": 8, "periods": 30}, "decomposition"),
    ("small-bucket", {"sites": 20, "items": 8, "periods": 30}, "decomposition"),
    ("single-vehicle", {"sites": 40, "periods": 8}, "apriori"),
]
# From small to large, since a process has only one peak of memory.
_SCALE: list[tuple[dict[str, Any], float]] = [
    ({"sites": 200, "periods": 365}, 30),
    ({"sites": 500, "periods": 14, "items": 10}, 20),
    ({"sites": 2000, "periods": 14}, 20),
    ({"sites": 10_000, "periods": 7}, 60),
]


def _generate(family: str, parameters: dict[str, Any]) -> matheur.Instance:
    instance = matheur.generate(family, seed=2, **parameters)
    assert isinstance(instance, matheur.Instance)
    return instance


def _name(family: str, parameters: dict[str, Any]) -> str:
    return ", ".join([family, *(f"{value:,} {key}" for key, value in parameters.items())])


def _first_plan(result: matheur.Result) -> str:
    return f"{result.history[0].seconds:.2f}" if result.plan else "none"


@click.command()
@click.argument("table", type=click.Choice(["methods", "scale"]))
@click.option("--only", default="", help="Run the rows whose name has this text.")
def main(table: str, only: str) -> None:
    warm_up()
    if table == "methods":
        header("Instance", "First plan (s)", "`auto`, 10 s", "Other method", "Its cost, 60 s")
        for family, parameters, other in _LARGEST:
            if only in (name := _name(family, parameters)):
                instance = _generate(family, parameters)
                auto, theirs = solve(instance, 10), solve(instance, 60, other)
                row(name, _first_plan(auto), f"{auto.cost:,.0f}", other, f"{theirs.cost:,.0f}")
        return
    header("Instance", "Limit (s)", "First plan (s)", "Ended (s)", "Cost", "Peak memory (MB)")
    for parameters, seconds in _SCALE:
        if only in (name := _name("realistic", parameters)):
            result = solve(_generate("realistic", parameters), seconds)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            times = seconds, _first_plan(result), f"{result.seconds:.1f}"
            row(name, *times, f"{result.cost:,.0f}", peak)


if __name__ == "__main__":
    main()
