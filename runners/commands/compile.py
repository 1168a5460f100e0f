"""`matheur compile`."""

import click

from matheur.runners.compiling import CUTS, SEARCH, load_kernels


@click.command("compile")
def command() -> None:
    """Fill the kernel cache ahead of time."""
    seconds = load_kernels([SEARCH, CUTS], lambda: click.echo("Compiling the kernels.", err=True))
    click.echo(f"Compiled in {seconds:.0f} s." if seconds else "The kernels are already compiled.")
