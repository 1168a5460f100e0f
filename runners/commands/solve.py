"""`matheur solve`."""

from typing import Any

import click

from matheur.runners.commands.flags import METHODS, force_flag, rounding_flag, solving_flags
from matheur.runners.signals import caught_signals

_EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


@click.command("solve")
@click.argument("instance")
@click.option("--out", metavar="PLAN", help="Write the plan. The extension picks the format.")
@click.option("--report", metavar="FILE.html", help="Write a report that works offline.")
@click.option("--partial", metavar="PLAN", help="Without a valid plan, write one that serves less.")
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
    instance: str,
    out: str | None,
    report: str | None,
    partial: str | None,
    start: str | None,
    parts: str | None,
    rounding: str | None,
    force: bool,
    quiet: bool,
    on_signal: str,
    **options: Any,
) -> None:
    """Make a plan for INSTANCE."""
    with caught_signals() as signals:
        from matheur.formats import read, require_apart
        from matheur.methods.base.swappable import Parts
        from matheur.options import Options
        from matheur.report import require_report_path
        from matheur.runners.arguments import Outputs
        from matheur.runners.parts_file import PartsFile
        from matheur.runners.solving import solve_since

        chosen = Options.parse(options)
        swapped = PartsFile.read(parts).load() if parts else Parts()
        if report:
            require_report_path(report, force=True)  # a wrong extension is the likelier slip
        require_apart([out, partial, report], [instance])
        outputs, started = Outputs(out, report, quiet, force, partial or False), context.obj
        problem = read(instance, rounding=rounding)
        result = solve_since(
            started, signals, problem, chosen, start, swapped, outputs, process_ends=True
        )
        click.echo(result)
        if result.plan is None and not partial and result.instance.problem == "distribution":
            click.echo("For a plan that serves as much as it can, add --partial PLAN.", err=True)
    if on_signal == "raise":
        signals.end_the_process()
    context.exit(_EXIT_STATUS[result.status])
