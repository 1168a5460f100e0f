"""`matheur convert`."""

import click


@click.command("convert")
@click.argument("instance")
@click.argument("out")
@click.option(
    "--rounding",
    metavar="RULE",
    help="For a .vrp file: none, nearest, up, down, down-to-tenths, x10-down or x1000-nearest."
    "  [default: by the file's type]",
)
def command(instance: str, out: str, rounding: str | None) -> None:
    """Write INSTANCE in another format.

    OUT ends in .json or .xlsx, or has no extension for a folder of CSV files.
    """
    from matheur.formats import read, require_apart, write

    require_apart([out], [instance])
    write(read(instance, rounding=rounding), out)
