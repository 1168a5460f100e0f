"""`matheur convert`."""

import click


@click.command("convert")
@click.argument("instance")
@click.argument("out")
def command(instance: str, out: str) -> None:
    """Write INSTANCE in another format.

    OUT ends in .json or .xlsx, or has no extension for a folder of CSV files.
    """
    from matheur.formats import read, require_apart, write

    require_apart([out], [instance])
    write(read(instance), out)
