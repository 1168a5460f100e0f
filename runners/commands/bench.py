"""`matheur bench`."""

from pathlib import Path
from typing import Any

import click

from matheur.errors import REFUTES, InputError
from matheur.runners.commands.flags import METHODS, force_flag, rounding_flag, solving_flags
from matheur.runners.signals import caught_signals

_FALSE_PROOF, _ALL_FAILED, _UNFINISHED = 1, 2, 4
_COUNT = click.IntRange(1, 100_000)


@click.command("bench")
@click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)
@click.option("--out", metavar="RUNS.csv", required=True, help="The table, made or continued.")
@click.option("--seeds", type=_COUNT, default=1, metavar="N", help="So many, from --seed on.")
@click.option("--method", type=METHODS, multiple=True, help="Repeat it to compare methods.")
@click.option("--parts", metavar="FILE.py:NAME", multiple=True, help="Compare with your own parts.")
@click.option("--parameters", metavar="FILE.toml", multiple=True, help="Repeat it to compare sets.")
@click.option("--jobs", type=_COUNT, metavar="N", help="Runs at a time.")
@click.option("--best-known", metavar="FILE.csv", help="Columns: instance, best_known.")
@click.option("--plot", metavar="FILE.png", help="Draw gap against time: .png, .svg or .pdf.")
@click.option("--plans", metavar="FOLDER", help="Keep each run's plan here.")
@click.option("--retry", is_flag=True, help="Run again the runs that failed.")
@rounding_flag
@force_flag
@solving_flags
@click.pass_context
def command(context: click.Context, /, **flags: Any) -> None:
    """Solve each INSTANCE with each seed and method, and write one row a run."""
    from matheur.formats.tables.best_known import read_best_known
    from matheur.runners.bench.experiment import Experiment
    from matheur.runners.bench.summary import Summary
    from matheur.runners.progress import Display, PlainLines

    best_known, plot, quiet = flags.pop("best_known"), flags.pop("plot"), flags.pop("quiet")
    on_signal, force = flags.pop("on_signal"), flags.pop("force")
    _require_usable(flags["out"], plot, [*flags["instances"], best_known, flags["start"]])
    known = read_best_known(Path(best_known)) if best_known else {}
    experiment = Experiment(**flags, force=force)
    with caught_signals() as signals:
        experiment.run(Display() if quiet else PlainLines(), lambda: bool(signals))
    if rows := experiment.rows:
        summary = Summary(rows, known)
        click.echo(summary)
        if plot:
            summary.plot(Path(plot), force=force)
    for failure in dict.fromkeys(f"{r.instance}, {r.method}: {r.error}" for r in rows if r.error):
        click.echo(f"failed: {failure}", err=True)
    if left := len(experiment.jobs) - len(rows):
        click.echo(f"Stopped with {left} to run. The same command goes on from here.", err=True)
    if on_signal == "raise":
        signals.end_the_process()
    if any(REFUTES in (row.error or "") for row in rows):
        context.exit(_FALSE_PROOF)
    if left:
        context.exit(_UNFINISHED)
    context.exit(_ALL_FAILED if all(row.error for row in rows) else 0)


def _require_usable(out: str, plot: str | None, inputs: list[str | None]) -> None:
    from matheur.formats import require_apart
    from matheur.runners.plot_paths import require_plot_path

    require_apart([out, plot], inputs)
    if Path(out).suffix.lower() != ".csv":
        raise InputError(f"{out}: the extension should be .csv")
    if plot:
        require_plot_path(Path(plot))
