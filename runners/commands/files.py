"""The commands that solve nothing. Each imports its work as it runs, so that `--help` is quick."""

import json
import math
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

import click

from matheur.errors import InputError, warn
from matheur.notices import Notice
from matheur.runners.commands.answer import Answer, json_flag
from matheur.runners.commands.flags import (
    WarnsOfRepeats,
    force_flag,
    osrm_flag,
    rounding_flag,
    tiles_flag,
)

_PROBLEMS = ("distribution", "assembly", "truckload")
_EXAMPLES = ("fuel", "dairy", "wholesale")


@click.command()
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@rounding_flag
@json_flag
def check(instance_path: str, plan_path: str, rounding: str | None) -> None:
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
    # DIMACS text, and some VRPLIB solutions, state the cost to two decimals.
    slack = 0.005 if plan_path.lower().endswith((".txt", ".sol")) else 0.0
    if plan.cost is not None and not math.isclose(
        plan.cost, verdict.cost, rel_tol=1e-6, abs_tol=slack + 1e-12
    ):
        warn(Notice("other-cost", f"the plan states a different cost, {plan.cost:.15g}", plan_path))
    for note in (notes := remarks(instance, plan, verdict)):
        click.echo(f"note: {note}", err=True)
    broken, rounded = verdict.violations, said_of_rounding(instance)
    lines = [f"{'cost':<14}{verdict.cost:.15g}"]
    lines += [f"  {name:<12}{amount:.15g}" for name, amount in verdict.costs]
    lines += [*rounded, *map(str, broken)]
    Answer.current().give(
        [*lines, f"Broken rules: {len(broken)}." if broken else "The plan is valid."],
        status="invalid" if broken else "valid",
        cost=verdict.cost,
        costs=dict(verdict.costs),
        violations=[asdict(v) | {"date": v.date and str(v.date)} for v in broken],
        notes=[note.as_dict() for note in (*rounded, *notes)],
    )
    click.get_current_context().exit(0 if verdict.feasible else 1)


@click.command()
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("plan_path", metavar="PLAN")
@click.option(
    "--out",
    metavar="FILE.html",
    required=True,
    help="Where to write the report. A name that ends in .geojson gets the routes for a map.",
)
@click.option("--sheets", is_flag=True, help="Write only the drivers' sheets, one day a page.")
@osrm_flag
@tiles_flag
@rounding_flag
@force_flag
@json_flag
def report(
    instance_path: str, plan_path: str, out: str, sheets: bool, rounding: str | None, **flags: Any
) -> None:
    """Show PLAN as one HTML page that works offline."""
    from matheur.formats import read, read_plan, require_apart, write_plan
    from matheur.report import write_report

    require_apart([out], [instance_path, plan_path])
    instance = read(instance_path, rounding=rounding)
    plan = read_plan(plan_path, instance)
    if out.lower().endswith(".geojson") and not sheets:
        if flags.pop("tiles"):
            raise InputError("tiles: GeoJSON has no background; only an HTML report does")
        write_plan(plan, instance, out, **flags)
    else:
        write_report((instance, plan), out, sheets=sheets, **flags)


@click.command()
@click.argument("out", default="instance.xlsx")
@click.option("--problem", type=click.Choice(_PROBLEMS), default="distribution", show_default=True)
@click.option("--example", type=click.Choice(_EXAMPLES), help="A trade's week of distribution.")
@force_flag
def init(out: str, problem: str, example: str | None, force: bool) -> None:
    """Write a filled-in template to start from.

    OUT (instance.xlsx) ends in .xlsx or .json, or has no extension for a folder of CSV files.
    """
    from matheur.formats.templates import write_template

    if example and problem != "distribution":
        raise InputError(f"--example: {example} is distribution; leave out --problem {problem}")
    # The file may be last week's template, with a week's work typed into it.
    empty = os.path.isdir(out) and not any(Path(out).iterdir())  # noqa: PTH112
    if os.path.lexists(out) and not empty and not force:
        raise InputError(f"{out}: already exists; choose another name, or replace it with --force")
    write_template(example or problem, Path(out), force=force)
    click.echo(f"Wrote {out}. Put in your own data, and then run:")
    click.echo(f"  matheur solve {out} --out plan.xlsx --report report.html")


@click.command()
@click.argument("instance")
@click.argument("out")
@rounding_flag
@force_flag
@json_flag
def convert(instance: str, out: str, rounding: str | None, force: bool) -> None:
    """Write INSTANCE in another format.

    OUT ends in .json or .xlsx, or has no extension for a folder of CSV files.
    """
    from matheur.formats import require_apart
    from matheur.formats.rewriting import Source

    require_apart([out], [instance])
    source = Source(instance, rounding)
    source.write(source.instance, out, force=force)


@click.command()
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
@json_flag
def roll(
    instance_path: str, plan_path: str, out: str, rest: str | None, force: bool, **flags: Any
) -> None:
    """Move INSTANCE on in time, to the stock that PLAN leaves or that was counted."""
    from matheur.formats import read_past_plan, require_apart, require_plan_path, write_plan
    from matheur.formats.rewriting import Source
    from matheur.replanning import roll_forward
    from matheur.replanning.starts import sifted

    require_apart([out, rest], [instance_path, plan_path, flags["stock"]])
    source = Source(instance_path, flags.pop("rounding"))
    plan = read_past_plan(plan_path, source.instance)
    rolled, periods = roll_forward(source.instance, plan, **flags), flags["periods"]
    if rest is not None:
        require_plan_path(rest, rolled, force=force)
    source.write_rolled(rolled, periods, out, force=force)
    if rest is not None:
        write_plan(sifted(rolled, plan.after(periods))[0], rolled, rest, force=force)
    dates = rolled.dates and [str(date) for date in rolled.dates]
    Answer.current().give(periods=rolled.periods, dates=dates)


@click.command()
@click.argument("instance")
@click.option(
    "--osrm", metavar="URL", required=True, help="The server, which gets the coordinates."
)
@click.option("--out", metavar="INSTANCE", required=True, help="It may be the same file.")
@click.option("--known", metavar="INSTANCE", help="An earlier one, whose roads are used again.")
@click.option(
    "--radius", default=1000.0, metavar="METRES", help="From a place to its road.  [default: 1000]"
)
@click.option("--timeout", default=60.0, metavar="SECONDS", help="For each reply.  [default: 60]")
@click.option("--quiet", is_flag=True, help="Show no progress.")
@force_flag
@json_flag
def roads(osrm: str, radius: float, timeout: float, **flags: Any) -> None:
    """Fill in the distances and travel times that INSTANCE lacks, from an OSRM server."""
    from matheur.roads.server import Server
    from matheur.runners.roads import with_roads

    _, places, asked, no_road = with_roads(server=Server(osrm, timeout, radius), **flags)
    said = f"Wrote {flags['out']}, with the roads between {places:,} places."
    figures = f"Pairs asked for: {asked:,}. Pairs with no road: {no_road:,}."
    Answer.current().give([said, figures], places=places, asked=asked, no_road=no_road)


@click.command()
@click.argument("kind", type=click.Choice(["instance", "plan"]), default="instance")
def schema(kind: Literal["instance", "plan"]) -> None:
    """Print the JSON Schema of instances or of plans."""
    from matheur.formats.schema import json_schema

    click.echo(json.dumps(json_schema(kind), indent=1))


class _Families(WarnsOfRepeats):
    """Each family is a subcommand, whose options are the family's parameters."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from matheur.generators import FAMILIES

        return list(FAMILIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        from matheur.generators import family_named

        family = family_named(cmd_name)
        out = click.Option(["--out"], metavar="INSTANCE", required=True, help="Where to write it.")
        params = [*(_option(name, field) for name, field in family.model_fields.items()), out]
        command = click.Command(cmd_name, callback=_write, params=params, help=family.__doc__)
        return force_flag(command)


@click.group(cls=_Families, subcommand_metavar="FAMILY [OPTIONS] --out INSTANCE")
def generate() -> None:
    """Write a random instance that has a feasible plan."""


def _option(name: str, field: Any) -> click.Parameter:
    flag = f"--{name.replace('_', '-')}"
    if field.annotation is bool:
        return click.Option([flag], is_flag=True, help=field.description)
    kind, metavar = (float, "X") if field.annotation is float else (int, "N")
    shown = "" if field.default is None else f"  [default: {field.default}]"
    return click.Option([flag], type=kind, metavar=metavar, help=field.description + shown)


def _write(out: str, force: bool, **options: Any) -> None:
    from matheur.formats import write
    from matheur.generators import generate

    write(generate(str(click.get_current_context().info_name), **options), out, force=force)
