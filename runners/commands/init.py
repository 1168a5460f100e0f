"""`matheur init`."""

import os
from pathlib import Path

import click

from matheur.errors import InputError

_PROBLEMS = ("distribution", "assembly", "truckload")


@click.command("init")
@click.argument("out", default="instance.xlsx")
@click.option("--problem", type=click.Choice(_PROBLEMS), default="distribution", show_default=True)
def command(out: str, problem: str) -> None:
    """Write a filled-in template to start from.

    OUT (instance.xlsx) ends in .xlsx or .json, or has no extension for a folder of CSV files.
    """
    from matheur.formats.templates import write_template

    # The file may be last week's template, with a week's work typed into it.
    if os.path.lexists(out) and not (Path(out).is_dir() and not any(Path(out).iterdir())):
        raise InputError(f"{out}: already exists; remove it, or choose another name")
    write_template(problem, Path(out))
    click.echo(f"Wrote {out}. Put in your own data, and then run:")
    click.echo(f"  matheur solve {out} --out plan.xlsx --report report.html")
