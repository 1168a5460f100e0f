"""`matheur roll`."""

import click

from matheur.runners.commands.flags import force_flag, rounding_flag


@click.command("roll")
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@click.option("--out", metavar="INSTANCE", required=True, help="Where to write the new instance.")
@click.option(
    "--periods", type=int, default=1, metavar="N", help="How many are over.  [default: 1]"
)
@click.option("--repeat", is_flag=True, help="Keep the horizon: add the past periods at its end.")
@click.option("--stock", metavar="FILE", help="Counted stock. Columns: site, item, quantity.")
@click.option(
    "--missed",
    metavar="NAME[@WHEN]",
    multiple=True,
    help="A site that did not get its delivery, or a vehicle that did not drive.",
)
@click.option(
    "--broken",
    metavar="VEHICLE[@WHEN]",
    multiple=True,
    help="One vehicle of this type is out from now on, or in these periods, such as van@3..4.",
)
@click.option("--rest", metavar="PLAN", help="Write what is left of PLAN, for solve's --start.")
@rounding_flag
@force_flag
def command(
    instance_path: str,
    plan_path: str,
    out: str,
    periods: int,
    repeat: bool,
    stock: str | None,
    missed: tuple[str, ...],
    broken: tuple[str, ...],
    rest: str | None,
    rounding: str | None,
    force: bool,
) -> None:
    """Move INSTANCE on in time, to the stock that PLAN leaves or that was counted."""
    from matheur.formats import read_past_plan, require_apart, require_plan_path, write_plan
    from matheur.formats.rewriting import Output, Source
    from matheur.replanning import roll_forward
    from matheur.replanning.starts import sifted

    require_apart([out, rest], [instance_path, plan_path, stock])
    output, source = Output(out, force), Source(instance_path, rounding)
    plan = read_past_plan(plan_path, source.instance)
    rolled = roll_forward(
        source.instance, plan, periods, repeat=repeat, stock=stock, missed=missed, broken=broken
    )
    if rest is not None:
        require_plan_path(rest, rolled, force=force)
    source.write_rolled(rolled, periods, output)
    if rest is not None:
        write_plan(sifted(rolled, plan.after(periods))[0], rolled, rest, force=force)
