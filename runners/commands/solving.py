"""The commands that solve. Each imports its work as it runs, so that `--help` is quick."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import product
from pathlib import Path
from typing import Any

import click

from matheur.errors import REFUTES, InputError
from matheur.notices import Notice
from matheur.runners.commands.answer import Answer, json_flag
from matheur.runners.commands.flags import METHODS, osrm_flag, solving_flags, tiles_flag
from matheur.runners.signals import Signals

_FALSE_PROOF, _ALL_FAILED, _UNFINISHED = 1, 2, 4
_EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": _UNFINISHED}
_TO_READ = 2.0  # seconds of work that reading gets under any time limit
_COUNT = click.IntRange(1, 100_000)
_method_flag = click.option("--method", type=METHODS, default="auto", show_default=True)
_parts_flag = click.option("--parts", metavar="FILE.py:NAME", help="Swap parts for your own.")
_parameters_flag = click.option(
    "--parameters", metavar="FILE.toml", help="Change the heuristics' parameters."
)


@click.command()
@click.argument("instance")
@click.option("--out", metavar="PLAN", help="Write the plan. The extension picks the format.")
@click.option("--report", metavar="FILE.html", help="Write a report that works offline.")
@click.option("--partial", metavar="PLAN", help="Without a valid plan, write one that serves less.")
@osrm_flag
@tiles_flag
@_method_flag
@_parts_flag
@_parameters_flag
@json_flag
@solving_flags
def solve(signals: Signals, instance: str, parts: str | None, **flags: Any) -> int:
    """Make a plan for INSTANCE."""
    from matheur.formats import read, require_apart
    from matheur.report import require_report_path
    from matheur.runners.arguments import Outputs, chosen_in
    from matheur.runners.parts_file import PartsFile
    from matheur.runners.solving import solve_since

    options, swapped = chosen_in(flags | {"parts": parts and PartsFile.read(parts).load()})
    outputs = Outputs(*(flags[name] for name in Outputs._fields))
    if outputs.report:
        require_report_path(outputs.report, force=True)  # a wrong extension is the likelier slip
    require_apart([outputs.out, outputs.partial_path, outputs.report], [instance])
    started, reader = click.get_current_context().obj, ThreadPoolExecutor(1)
    reading = reader.submit(read, instance, rounding=flags["rounding"])
    reader.shutdown(wait=False)
    deadline, patience = started + (options.time_limit or math.inf), time.process_time() + _TO_READ
    while not wait([reading], 0.1).done:
        if (signals or time.monotonic() > deadline) and time.process_time() > patience:
            said = f"No plan: the run ended while {instance} was still being read."
            click.echo(said, err=True)
            note = Notice("still-reading", said, instance)
            Answer.current().give(status="unknown", cost=None, notes=[note.as_dict()])
            return _UNFINISHED
    problem = reading.result()
    result = solve_since(
        signals, started, problem, options, flags["start"], swapped, outputs, process_ends=True
    )
    Answer.current().give([result], **result.summary())
    if result.plan is None and not outputs.partial and problem.problem == "distribution":
        click.echo("For a plan that serves as much as it can, add --partial PLAN.", err=True)
    return _EXIT_STATUS[result.status]


@click.command()
@click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)
@click.option("--days", type=int, metavar="N", required=True, help="Periods to carry out in all.")
@click.option("--every", type=int, metavar="K", help="Periods between plans.  [default: 1]")
@click.option("--actual", metavar="FILE", help="A table of the demand to meet.  [default: drawn]")
@click.option("--runs", type=int, default=1, metavar="N", help="Each meets other drawn demand.")
@click.option("--vary", metavar="KEY=A,B", multiple=True, help="Compare values of a setting.")
@click.option("--horizon", type=int, metavar="N", help="Periods in a plan.  [default: all]")
@click.option("--service-level", type=float, metavar="P", help="In place of the instance's.")
@click.option("--reserves/--no-reserves", default=True, help="Without, plan for the mean demand.")
@click.option("--top-up/--no-top-up", default=True, help="Without, bring just what was planned.")
@click.option("--wind-down", is_flag=True, help="Let no plan look past the last day.")
@click.option("--jobs", type=int, metavar="N", help="Runs at a time.")
@click.option("--out", metavar="RUNS.csv", help="Write a row for each run: .csv or .xlsx.")
@click.option("--plot", metavar="FILE.png", help="Draw cost and service: .png, .svg or .pdf.")
@_method_flag
@_parts_flag
@_parameters_flag
@solving_flags
def simulate(_: Signals, instances: list[str], vary: list[str], **flags: Any) -> int:
    """Plan INSTANCE, carry the plan out against real demand, roll on, and repeat.

    Several instances, and the values of --vary, are compared on the same demand. The limits on time
    and iterations are for each plan.
    """
    from matheur.formats import read, require_apart
    from matheur.runners.parts_file import PartsFile
    from matheur.runners.simulation.simulating import simulate

    require_apart([flags["out"], flags["plot"]], [*instances, flags["actual"], flags["start"]])
    rounding, parts = flags.pop("rounding"), flags.pop("parts")
    by_path = {path: {"instance": read(path, rounding=rounding)} for path in instances}
    axes: list[dict[str, Any]] = [by_path] * (len(by_path) > 1) + [*map(_choices, vary)]
    variants = {
        ", ".join(name for name, _ in chosen): {k: v for _, own in chosen for k, v in own.items()}
        for chosen in product(*(axis.items() for axis in axes or [{Path(instances[0]).name: {}}]))
    }
    swapped = PartsFile.read(parts).load() if parts else None
    first = by_path[instances[0]]["instance"]
    simulation = simulate(first, variants=variants, parts=swapped, **flags)
    click.echo(simulation)
    return 0 if simulation.is_complete else _UNFINISHED


def _choices(text: str) -> dict[str, dict[str, Any]]:
    key, _, values = (part.strip() for part in text.partition("="))
    key = key if "." in key else key.replace("-", "_")
    if not key or not all(value.strip() for value in values.split(",")):
        raise InputError(f'vary: should be like "service_level=0.9,0.98", not "{text:.60}"')
    return {f"{key}={value}": {key: value} for value in map(str.strip, values.split(","))}


@click.command()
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
@solving_flags
def bench(signals: Signals, best_known: str | None, plot: str | None, **flags: Any) -> int:
    """Solve each INSTANCE with each seed and method, and write one row a run."""
    from matheur.formats import require_apart
    from matheur.formats.tables.best_known import read_best_known
    from matheur.runners.bench.experiment import run_experiment
    from matheur.runners.bench.summary import Summary
    from matheur.runners.plot_paths import require_plot_path

    require_apart([out := flags["out"], plot], [*flags["instances"], best_known, flags["start"]])
    if Path(out).suffix.lower() != ".csv":
        raise InputError(f"{out}: the extension should be .csv")
    if plot:
        require_plot_path(Path(plot))
    known = read_best_known(Path(best_known)) if best_known else {}
    rows, left = run_experiment(flags, lambda: bool(signals))
    if rows:
        click.echo(summary := Summary(rows, known))
        if plot:
            summary.plot(Path(plot), force=flags["force"])
    for failure in dict.fromkeys(f"{r.instance}, {r.method}: {r.error}" for r in rows if r.error):
        click.echo(f"failed: {failure}", err=True)
    if left:
        click.echo(f"Stopped with {left} to run. The same command goes on from here.", err=True)
    if any(REFUTES in row.error for row in rows):
        return _FALSE_PROOF
    return _UNFINISHED if left else _ALL_FAILED if all(row.error for row in rows) else 0


@click.command()
def compile() -> None:
    """Fill the kernel cache ahead of time."""
    from matheur.kernels.jit import can_keep_kernels
    from matheur.runners.compiling import load_all
    from matheur.runners.progress import PlainLines, progress_lines

    def say(line: str) -> None:
        if not can_keep_kernels():
            raise InputError("no folder for the kernels can be written to; set NUMBA_CACHE_DIR")
        PlainLines("compile").say(line)

    seconds = load_all(True, progress_lines(say, "Compiling the kernels."))
    click.echo(f"Compiled in {seconds:.0f} s." if seconds else "The kernels are already compiled.")
