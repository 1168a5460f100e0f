"""`matheur report`."""

import click

from matheur.runners.commands.flags import force_flag, rounding_flag


@click.command("report")
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@click.option(
    "--out",
    metavar="FILE.html",
    required=True,
    help="Where to write the report. A name that ends in .geojson gets the routes for a map.",
)
@click.option("--sheets", is_flag=True, help="Write only the drivers' sheets, one day a page.")
@rounding_flag
@force_flag
def command(
    instance_path: str, plan_path: str, out: str, sheets: bool, rounding: str | None, force: bool
) -> None:
    """Show PLAN as one HTML page that works offline."""
    from matheur.formats import read, read_plan, require_apart, write_plan
    from matheur.report import write_report

    require_apart([out], [instance_path, plan_path])
    instance = read(instance_path, rounding=rounding)
    plan = read_plan(plan_path, instance)
    if out.lower().endswith(".geojson") and not sheets:
        write_plan(plan, instance, out, force=force)
    else:
        write_report((instance, plan), out, sheets=sheets, force=force)
