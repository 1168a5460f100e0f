"""`matheur.solve`: from a user's arguments to a result."""

import functools
import platform
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from importlib import metadata
from typing import Any

from matheur.changes import ChangeCost, Changes
from matheur.checker import check
from matheur.checker.clock import with_times
from matheur.checker.remarks import empty_ending, remarks
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.explain.risks import unkept_reserves
from matheur.formats import PathLike
from matheur.instance import AnyInstance
from matheur.methods.base.own import OwnMethod
from matheur.methods.base.swappable import Parts
from matheur.methods.registry import require_support
from matheur.notices import Notice
from matheur.options import Method, Options
from matheur.parameters import Parameters
from matheur.plan import Plan
from matheur.replanning.handover import spliced
from matheur.replanning.look_ahead import LookAhead, periods_ahead
from matheur.result import Recipe, Result
from matheur.runners.arguments import (
    Outputs,
    chosen_in,
    read_start,
    refuses_unknown_keywords,
    require_right_types,
    require_usable,
    with_limits,
)
from matheur.runners.kinds import kind_of
from matheur.runners.outputs import written
from matheur.runners.partial_plans import with_partial_plan
from matheur.runners.pipeline import Pipeline, PipelineRunner
from matheur.runners.progress import choose_display
from matheur.runners.signals import OnSignal, Signals, caught_signals
from matheur.runners.supervisor import SolveRequest
from matheur.runners.timing import reserve

_STILL_RUNNING = Notice(
    "still-running",
    "A step that cannot be interrupted was still running when the result was due."
    " It ends by itself, and nothing follows it.",
)


@refuses_unknown_keywords
def solve(
    instance: AnyInstance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: Method | OwnMethod = "auto",
    bound: bool = False,
    formulation: str | None = None,
    without: Sequence[str] = (),
    memory_limit: float = 2048.0,
    elkai: bool = True,
    start: Plan | PathLike | None = None,
    freeze: int = 0,
    change_cost: float = 0.0,
    look_ahead: int | None = None,
    parameters: Parameters | Mapping[str, Any] | PathLike | None = None,
    parts: Parts | None = None,
    cluster: str | None = None,
    out: PathLike | None = None,
    report: PathLike | None = None,
    partial: PathLike | bool = False,
    osrm: str | None = None,
    tiles: str | None = None,
    force: bool = False,
    quiet: bool = True,
    on_signal: OnSignal = "return",
) -> Result:
    """Plan an instance. The keyword arguments are the flags of `matheur solve`.

    Args:
        instance: What to plan, as `read` returns it.
        time_limit: Seconds for the whole call. Without any limit, one is chosen by size.
        iterations: A budget of work for each worker, in ruin-and-recreate steps.
        gap: Stop at this proven gap, in percent. It implies `bound`.
        seed: Without a time limit, the same seed, iterations and workers give the same plan.
        workers: The number of cores to use. The default is all of them.
        method: The name of a method, or a function that is a method of your own.
        bound: Prove a lower bound beside the method.
        formulation: The name of the exact model. The default is chosen by size.
        without: Families of inequalities to leave out.
        memory_limit: Megabytes for the exact model and its tree.
        elkai: Whether elkai may be used. It is for non-commercial use only.
        start: A plan to start from, or its path.
        freeze: The number of first periods in which the start is kept as it is.
        change_cost: What the search pays for each visit that differs from the start.
        look_ahead: Periods to plan beyond the last, and to cut off. The default is the instance's.
        parameters: The heuristics' parameters, or a dictionary or TOML file of them.
        parts: Functions that take the place of parts of the methods.
        cluster: The address of a Dask scheduler, whose workers then do the solving.
        out: Where to write the plan. The extension picks the format.
        report: Where to write the HTML report.
        partial: Where to write a partial plan, if there is no valid one. With a path or `True`, the
            time that is left then goes to a search for one.
        osrm: The address of an OSRM server, whose roads the report and GeoJSON then follow.
        tiles: The address of a tile server, for the background of the report's map.
        force: Whether an output may replace a file that is not of its own kind.
        quiet: Whether to keep progress off standard error.
        on_signal: Ctrl-C and SIGTERM end the run as its time limit would, and its files are
            written. Then "return" returns the result, and "raise" raises `KeyboardInterrupt`
            or `SystemExit`, with the result as its attribute `result`.

    Raises:
        InputError: If an argument cannot be used, or the method does not support the instance.
    """
    given, started = dict(locals()), time.monotonic()
    with caught_signals(on_signal) as signals:
        options, parts = chosen_in(given)
        require_right_types(instance, start=start, out=out, report=report, partial=partial)
        outputs = Outputs(out, report, quiet, force, partial, osrm, tiles)
        result = solve_since(signals, started, instance, options, start, parts, outputs)
        signals.result = result
    return result


def solve_since(
    signals: Signals,
    started: float,
    instance: AnyInstance,
    options: Options,
    start: Plan | PathLike | None,
    parts: Parts,
    outputs: Outputs,
    process_ends: bool = False,
) -> Result:
    """Solve on a clock that has run since `started`, and write the outputs.

    Unless the process ends after it, and its workers with it, this waits for them to stop.
    """
    part_names, (options, parts) = parts.names, with_limits(options, parts)
    require_usable(instance, options, start, parts, outputs)
    added = periods_ahead(instance, options.look_ahead)
    ahead = LookAhead(instance, added) if added else None
    own_start, later = (
        ahead.split_start(start) if ahead and isinstance(start, Plan) else (start, Plan())
    )
    plan, notes = read_start(instance, own_start, options.freeze)
    whole_start = plan and spliced(plan, later, instance.periods)

    kind = kind_of(ahead.longer if ahead else instance, options, parts)
    if unlimited := options.time_limit is None and options.iterations is None:
        options = options.replace(time_limit=kind.default_time_limit())
    held_back = reserve(kind, options, outputs, plan is not None)
    change_cost, display = _change_cost(instance, options, plan), choose_display(outputs.quiet)
    request = SolveRequest(instance, options, parts, plan, held_back, change_cost, display)
    request = request.showing(functools.partial(_as_shown, instance))
    plain = Pipeline(request)
    try:
        require_support(options.method, plain.request.instance)
    except InputError as error:
        raise error.within("with locked days") if plain.request.further_faults else error from None

    with PipelineRunner(started, signals) as solver:
        try:
            with closing(display):
                if unlimited:
                    display.say(f"No limit was given: the time limit is {options.time_limit:g} s.")
                if ahead:
                    result = solver.solve_ahead(ahead, request._replace(start=whole_start), plain)
                else:
                    result = solver.solve(plain)
            chosen = options.replace(workers=solver.supervisors[-1].workers)
            recipe = Recipe(dict(chosen) | {"start": whole_start}, part_names, dict(_versions()))
            verdict = None if ahead or options.freeze else solver.supervisors[-1].verdict
            result = _described(result, request, notes, recipe, verdict)
            search = functools.partial(solve_since, signals, parts=Parts(), outputs=Outputs())
            wanted = outputs.partial and not signals
            result = with_partial_plan(result, plan, search if wanted else None)
            result = written(result, start, outputs, is_stopped=bool(signals))
        finally:
            running = [s for s in solver.supervisors if not (process_ends or s.has_ended(signals))]
    return replace(result, notes=(*result.notes, _STILL_RUNNING)) if running else result


def _change_cost(instance: AnyInstance, options: Options, start: Plan | None) -> ChangeCost | None:
    """Price changes in those of the instance's own free periods that the start has planned."""
    if start is None or not options.change_cost:
        return None
    last = min(start.last_period, instance.periods)
    return ChangeCost(options.change_cost, start, range(options.freeze + 1, last + 1))


def _as_shown(instance: AnyInstance, plan: Plan) -> Plan:
    return with_times(instance, plan).covering(instance.periods)


def _described(
    result: Result,
    request: SolveRequest,
    notes: list[Notice],
    recipe: Recipe,
    verdict: Verdict | None,
) -> Result:
    """Add the plan's times, the remarks on it, and how it differs from the start."""
    instance, start, change_cost = request.instance, request.start, request.change_cost
    plan, changes = result.plan and _as_shown(instance, result.plan), None
    if plan:
        verdict = verdict or check(instance, plan)
        notes = notes + remarks(instance, plan, verdict) + unkept_reserves(instance, plan)
        notes += empty_ending(instance, verdict) if request.options.look_ahead is None else []
    if plan and start:
        changes = Changes.between(start, plan, change_cost.of(plan) if change_cost else None)
    return replace(result, plan=plan, changes=changes, notes=(*notes, *result.notes), recipe=recipe)


@functools.cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in "matheur", "numba", "numpy", "highspy":
        with suppress(metadata.PackageNotFoundError):  # as in a checkout that is not installed
            found[package] = metadata.version(package)
    return found
