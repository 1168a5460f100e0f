"""`matheur init`."""

import os
from pathlib import Path

import click

from matheur.errors import InputError
from matheur.runners.commands.flags import force_flag

_PROBLEMS = ("distribution", "assembly", "truckload")
_EXAMPLES = ("fuel", "dairy")


@click.command("init")
@click.argument("out", default="instance.xlsx")
@click.option("--problem", type=click.Choice(_PROBLEMS), default="distribution", show_default=True)
@click.option("--example", type=click.Choice(_EXAMPLES), help="A trade's week of distribution.")
@force_flag
def command(out: str, problem: str, example: str | None, force: bool) -> None:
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
