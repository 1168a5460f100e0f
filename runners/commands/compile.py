"""`matheur compile`."""

import click


@click.command("compile")
def command() -> None:
    """Fill the kernel cache ahead of time."""
    from matheur.runners.compiling import load_cuts, load_kernels, load_search

    loaders = load_search, load_cuts
    seconds = load_kernels(loaders, lambda: click.echo("Compiling the kernels.", err=True))
    click.echo(f"Compiled in {seconds:.0f} s." if seconds else "The kernels are already compiled.")
