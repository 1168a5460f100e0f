"""`matheur solve`."""

from typing import Any

import click

from matheur.runners.commands.flags import METHODS, solving_flags
from matheur.runners.signals import caught_signals

_EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


@click.command("solve")
@click.argument("instance")
@click.option("--out", metavar="PLAN", help="Write the plan. The extension picks the format.")
@click.option("--report", metavar="FILE.html", help="Write a report that works offline.")
@click.option("--method", type=METHODS, default="auto", show_default=True)
@solving_flags
@click.pass_context
def command(
    context: click.Context,
    /,
    instance: str,
    out: str | None,
    report: str | None,
    start: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Make a plan for INSTANCE."""
    with caught_signals() as signals:
        from matheur.formats import read, require_apart
        from matheur.options import Options
        from matheur.runners.solving import Files, solve_since

        chosen, files = Options.parse(options), Files(start, out, report)
        require_apart([out], [instance])
        result = solve_since(context.obj, signals, read(instance), chosen, files, quiet)
        click.echo(result)
    context.exit(_EXIT_STATUS[result.status])
