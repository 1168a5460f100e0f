"""`matheur convert`."""

import click

from matheur.runners.commands.flags import force_flag


@click.command("convert")
@click.argument("instance")
@click.argument("out")
@click.option(
    "--rounding",
    metavar="RULE",
    help="For a .vrp file: none, nearest, up, down, down-to-tenths, x10-down or x1000-nearest."
    "  [default: by the file's type]",
)
@force_flag
def command(instance: str, out: str, rounding: str | None, force: bool) -> None:
    """Write INSTANCE in another format.

    OUT ends in .json or .xlsx, or has no extension for a folder of CSV files.
    """
    from matheur.formats import require_apart
    from matheur.formats.rewriting import Output, Source

    require_apart([out], [instance])
    output, source = Output(out, force), Source(instance, rounding)
    source.write(source.instance, output)
