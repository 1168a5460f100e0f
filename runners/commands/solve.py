"""`matheur solve`."""

from typing import Any

import click

from matheur.runners.signals import caught_signals

_EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}
_METHODS = ("auto", "search", "decomposition", "apriori", "exact", "uncoordinated")


@click.command("solve")
@click.argument("instance")
@click.option("--out", metavar="PLAN", help="Write the plan. The extension picks the format.")
@click.option("--report", metavar="FILE.html", help="Write a report that works offline.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole command.")
@click.option("--iterations", type=int, metavar="N", help="Work a worker. Repeats exactly.")
@click.option("--gap", type=float, metavar="PERCENT", help="Stop at this proven gap.")
@click.option("--seed", type=int, default=0, metavar="N", help="Seed of the random numbers.")
@click.option("--workers", type=int, metavar="N", help="Cores to use.  [default: all]")
@click.option("--method", type=click.Choice(_METHODS), default="auto", show_default=True)
@click.option("--bound", is_flag=True, help="Prove a lower bound beside the heuristic.")
@click.option("--formulation", metavar="NAME", help="The exact model.  [default: strongest]")
@click.option("--without", metavar="FAMILY", multiple=True, help="Leave out some inequalities.")
@click.option("--memory-limit", type=float, metavar="MB", help="For the tree.  [default: 2048]")
@click.option("--elkai/--no-elkai", default=True, help="elkai is for non-commercial use only.")
@click.option("--start", metavar="PLAN", help="Start from this plan.")
@click.option("--freeze", type=int, metavar="N", help="Keep the start's first N periods.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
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
