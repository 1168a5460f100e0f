"""`matheur simulate`."""

from pathlib import Path
from typing import Any

import click

from matheur.errors import InputError
from matheur.runners.commands.flags import METHODS, force_flag, rounding_flag, solving_flags
from matheur.runners.signals import caught_signals

_UNFINISHED = 4


@click.command("simulate")
@click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)
@click.option("--days", type=int, metavar="N", required=True, help="Periods to carry out in all.")
@click.option("--every", type=int, metavar="K", help="Periods between plans.  [default: 1]")
@click.option("--actual", metavar="FILE", help="A table of the demand to meet.  [default: drawn]")
@click.option("--runs", type=int, default=1, metavar="N", help="Each meets other drawn demand.")
@click.option("--vary", metavar="KEY=A,B", multiple=True, help="Compare values of a setting.")
@click.option("--horizon", type=int, metavar="N", help="Periods in a plan.  [default: all]")
@click.option("--service-level", type=float, metavar="P", help="In place of the instance's.")
@click.option("--reserves/--no-reserves", default=True, help="Without, plan for the mean demand.")
@click.option("--top-up/--no-top-up", default=True, help="Without, bring just what was planned.")
@click.option("--wind-down", is_flag=True, help="Let no plan look past the last day.")
@click.option("--jobs", type=int, metavar="N", help="Runs at a time.")
@click.option("--out", metavar="RUNS.csv", help="Write a row for each run: .csv or .xlsx.")
@click.option("--plot", metavar="FILE.png", help="Draw cost and service: .png, .svg or .pdf.")
@click.option("--method", type=METHODS, default="auto", show_default=True)
@click.option("--parts", metavar="FILE.py:NAME", help="Swap parts for your own.")
@click.option("--parameters", metavar="FILE.toml", help="Change the heuristics' parameters.")
@rounding_flag
@force_flag
@solving_flags
@click.pass_context
def command(
    context: click.Context,
    /,
    instances: tuple[str, ...],
    vary: tuple[str, ...],
    parts: str | None,
    rounding: str | None,
    on_signal: str,
    **flags: Any,
) -> None:
    """Plan INSTANCE, carry the plan out against real demand, roll on, and repeat.

    Several instances, and the values of --vary, are compared on the same demand. The limits on time
    and iterations are for each plan.
    """
    with caught_signals() as signals:
        from matheur.formats import read, require_apart
        from matheur.runners.parts_file import PartsFile
        from matheur.runners.simulation.simulating import simulate
        from matheur.runners.simulation.variants import combinations

        inputs = [*instances, flags["actual"], flags["start"]]
        require_apart([flags["out"], flags["plot"]], inputs)
        by_path = {path: {"instance": read(path, rounding=rounding)} for path in instances}
        axes = [by_path] if len(by_path) > 1 else []
        axes += map(_choices, vary)
        if not axes:
            axes = [{Path(instances[0]).name: {}}]
        swapped = PartsFile.read(parts).load() if parts else None
        first = by_path[instances[0]]["instance"]
        simulation = simulate(first, variants=combinations(axes), parts=swapped, **flags)
        click.echo(simulation)
    if on_signal == "raise":
        signals.end_the_process()
    context.exit(0 if simulation.is_complete else _UNFINISHED)


def _choices(text: str) -> dict[str, dict[str, Any]]:
    key, _, values = (part.strip() for part in text.partition("="))
    key = key if "." in key else key.replace("-", "_")
    if not key or not all(value.strip() for value in values.split(",")):
        raise InputError(f'vary: should be like "service_level=0.9,0.98", not "{text:.60}"')
    return {f"{key}={value}": {key: value} for value in map(str.strip, values.split(","))}
