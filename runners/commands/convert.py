"""`matheur convert`."""

import click

from matheur.runners.commands.flags import force_flag, rounding_flag


@click.command("convert")
@click.argument("instance")
@click.argument("out")
@rounding_flag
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
