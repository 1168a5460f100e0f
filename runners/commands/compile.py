"""`matheur compile`."""

import click

from matheur.errors import InputError


@click.command("compile")
def command() -> None:
    """Fill the kernel cache ahead of time."""
    from matheur.kernels.compiling import cut_kernels, load_kernels, search_kernels
    from matheur.kernels.jit import can_keep_kernels
    from matheur.runners.compiling import progress_lines

    def say(line: str) -> None:
        if not can_keep_kernels():
            raise InputError("no folder for the kernels can be written to; set NUMBA_CACHE_DIR")
        click.echo(line, err=True)

    report = progress_lines(say, "Compiling the kernels.")
    seconds = load_kernels({**search_kernels(), **cut_kernels()}, report)
    click.echo(f"Compiled in {seconds:.0f} s." if seconds else "The kernels are already compiled.")
