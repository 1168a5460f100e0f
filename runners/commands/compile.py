"""`matheur compile`."""

import click


@click.command("compile")
def command() -> None:
    """Fill the kernel cache ahead of time."""
    from matheur.kernels.compiling import cut_kernels, load_kernels, search_kernels
    from matheur.runners.compiling import progress_lines

    report = progress_lines(lambda line: click.echo(line, err=True), "Compiling the kernels.")
    seconds = load_kernels({**search_kernels(), **cut_kernels()}, report)
    click.echo(f"Compiled in {seconds:.0f} s." if seconds else "The kernels are already compiled.")
