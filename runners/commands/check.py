"""`matheur check`."""

import math

import click

from matheur.errors import InputError
from matheur.runners.commands.flags import rounding_flag


@click.command("check")
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@rounding_flag
@click.pass_context
def command(
    context: click.Context, instance_path: str, plan_path: str, rounding: str | None
) -> None:
    """Recompute PLAN's cost, and list every rule that it breaks."""
    from matheur.checker import check
    from matheur.checker.remarks import remarks
    from matheur.formats import read, read_plan
    from matheur.formats.vrplib.rounding import said_of_rounding

    instance = read(instance_path, rounding=rounding)
    plan = read_plan(plan_path, instance)
    try:
        verdict = check(instance, plan)
    except InputError as error:
        raise error.within(plan_path) from None
    click.echo(f"{'cost':<14}{verdict.cost:.15g}")
    for name, amount in verdict.costs:
        click.echo(f"  {name:<12}{amount:.15g}")
    # DIMACS text, and some VRPLIB solutions, state the cost to two decimals.
    slack = 0.005 if plan_path.lower().endswith((".txt", ".sol")) else 0.0
    if plan.cost is not None and not math.isclose(
        plan.cost, verdict.cost, rel_tol=1e-6, abs_tol=slack + 1e-12
    ):
        click.echo(f"warning: the plan states a different cost, {plan.cost:.15g}", err=True)
    for remark in remarks(instance, plan, verdict):
        click.echo(f"note: {remark}", err=True)
    for line in *said_of_rounding(instance), *verdict.violations:
        click.echo(line)
    broken = len(verdict.violations)
    click.echo(f"Broken rules: {broken}." if broken else "The plan is valid.")
    context.exit(0 if verdict.feasible else 1)
