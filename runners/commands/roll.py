"""`matheur roll`."""

import click


@click.command("roll")
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@click.option("--out", metavar="INSTANCE", required=True, help="Where to write the new instance.")
@click.option(
    "--periods", type=int, default=1, metavar="N", help="How many are over.  [default: 1]"
)
@click.option("--repeat", is_flag=True, help="Keep the horizon: add the past periods at its end.")
@click.option("--rest", metavar="PLAN", help="Write what is left of PLAN, for solve's --start.")
def command(
    instance_path: str, plan_path: str, out: str, periods: int, repeat: bool, rest: str | None
) -> None:
    """Move INSTANCE on in time, to the stock that PLAN leaves."""
    from matheur.formats import read, read_plan, require_apart, require_plan_path, write, write_plan
    from matheur.replanning import roll_forward

    require_apart([out, rest], [instance_path, plan_path])
    require_apart([rest], [out])
    instance = read(instance_path)
    plan = read_plan(plan_path, instance)
    rolled = roll_forward(instance, plan, periods, repeat=repeat)
    if rest is not None:
        require_plan_path(rest, rolled)
    write(rolled, out)
    if rest is not None:
        write_plan(plan.after(periods), rolled, rest)
