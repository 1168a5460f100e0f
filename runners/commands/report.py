"""`matheur report`."""

import click


@click.command("report")
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@click.option("--out", metavar="FILE.html", required=True, help="Where to write the report.")
def command(instance_path: str, plan_path: str, out: str) -> None:
    """Show PLAN as one HTML page that works offline."""
    from matheur.formats import read, read_plan
    from matheur.report import write_report

    instance = read(instance_path)
    write_report((instance, read_plan(plan_path, instance)), out)
