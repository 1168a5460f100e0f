"""`matheur.solve`: from a user's arguments to a result."""

import os
import platform
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats import PathLike, read_plan, require_plan_path
from matheur.instance import AnyInstance, TruckloadInstance
from matheur.methods.base.swappable import Parts
from matheur.methods.exact import options as exact_options
from matheur.methods.truckload import options as truckload_options
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.replanning.starts import usable_start
from matheur.report import require_report_path, write_report
from matheur.result import Progress, Recipe, Result
from matheur.runners.progress import Display, choose_display
from matheur.runners.signals import caught_signals
from matheur.runners.supervisor import Order, Supervisor
from matheur.stopping import GapLimit, TimeLimit, WorkLimit, alternatives, watches_the_gap

# Seconds for each site, item and period: to check and write a plan, and what each extra adds.
_TO_HAND_IN, _TO_WRITE_A_WORKBOOK, _TO_REPORT, _TO_JOIN = 2e-5, 6e-5, 6e-5, 2e-5
_TO_LOAD_A_WRITER = 0.1


class Extras(NamedTuple):
    """The arguments of a solve that are no plain settings."""

    start: Plan | PathLike | None = None
    out: PathLike | None = None
    report: PathLike | None = None
    parts: Parts | None = None
    quiet: bool = True


def solve(
    instance: AnyInstance,
    *,
    start: Plan | PathLike | None = None,
    out: PathLike | None = None,
    report: PathLike | None = None,
    quiet: bool = True,
    parts: Parts | None = None,
    **options: Any,
) -> Result:
    """Plan an instance. The keyword arguments are the flags of `matheur solve`.

    `parts` swaps parts of the methods. `parameters` is a `Parameters`, a dictionary or a path.
    Ctrl-C and SIGTERM end the run as its time limit would. Bad arguments raise `InputError`.
    """
    with caught_signals() as signals:
        chosen, extras = Options.parse(options), Extras(start, out, report, parts, quiet)
        return solve_since(time.monotonic(), signals, instance, chosen, extras)


def solve_since(
    started: float, signals: list[str], instance: AnyInstance, options: Options, extras: Extras
) -> Result:
    """Solve on a clock that has run since `started`."""
    _require_right_types(instance, extras)
    given = extras.parts or Parts()
    options, parts = _with_limits(options, given)
    _require_usable(instance, options, extras)
    start, notes = _start(instance, extras.start)
    freeze = Freeze(instance, start, options.freeze) if start and options.freeze else None
    display = choose_display(extras.quiet)
    if options.time_limit is None and options.iterations is None:
        options = options.replace(time_limit=_default_time_limit(instance, options))
        display.say(f"No limit was given: the time limit is {options.time_limit:g} s.")
    if freeze:
        display, parts = _Shifted(display, freeze), _shifted(parts, freeze)
    free = freeze.rest if freeze else instance
    order = Order(free, options, parts, _reserve(instance, options, extras))
    with closing(display), _supervisor(order, started) as supervisor:
        result = supervisor.solve(freeze.start if freeze else start, display, signals)
    result = freeze.joined(result) if freeze else result
    arguments = dict(options.replace(workers=supervisor.workers)) | {"start": start}
    recipe = Recipe(arguments, given.names, dict(_versions()))
    result = replace(result, notes=(*notes, *result.notes), recipe=recipe)
    if extras.out is not None:
        result.write(extras.out)
    if extras.report is not None:
        write_report(result, extras.report)
    return result


@contextmanager
def _supervisor(order: Order, started: float) -> Iterator[Supervisor]:
    if order.options.cluster is None:
        yield Supervisor(order, started)
        return
    from matheur.runners.cluster import Cluster
    from matheur.runners.rounds import ClusterSupervisor

    with Cluster(order.options.cluster) as cluster:
        yield ClusterSupervisor(cluster, order, started)


def _with_limits(options: Options, parts: Parts) -> tuple[Options, Parts]:
    """Turn a stopping rule's plain limits into options, since the search cools towards them."""
    if parts.stop is None:
        return options, parts
    others = []
    for rule in alternatives(parts.stop):
        match rule:
            case TimeLimit(seconds):
                options = options.replace(time_limit=min(seconds, options.time_limit or seconds))
            case WorkLimit(steps):
                options = options.replace(iterations=min(steps, options.iterations or steps))
            case GapLimit(percent):
                options = options.replace(gap=max(percent, options.gap or percent))
            case _:
                others.append(rule)
                options = options.replace(bound=True) if watches_the_gap(rule) else options
    return options, replace(parts, stop=lambda standing: any(rule(standing) for rule in others))


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in "matheur", "numba", "numpy", "highspy":
        with suppress(metadata.PackageNotFoundError):  # as in a checkout that is not installed
            found[package] = metadata.version(package)
    return found


def _require_right_types(instance: AnyInstance, extras: Extras) -> None:
    if not isinstance(instance, AnyInstance):
        raise InputError(f"solve needs an instance, as `matheur.read` gives, not {instance!r:.60}")
    path: Any = str | os.PathLike
    for name, kind, wanted in (
        ("start", Plan | path, "a plan or a path"),
        ("out", path, "a path"),
        ("report", path, "a path"),
        ("parts", Parts, "a `matheur.parts.Parts`"),
    ):
        if not isinstance(given := getattr(extras, name), kind | None):
            raise InputError(f"{name}: should be {wanted}, not {given!r:.60}")


def _require_usable(instance: AnyInstance, options: Options, extras: Extras) -> None:
    if isinstance(instance, TruckloadInstance):
        truckload_options.validate(instance, options)
    else:
        exact_options.validate(instance, options)
    if options.freeze and extras.start is None:
        raise InputError("freeze: needs a start, whose first periods it keeps")
    if extras.out is not None:
        require_plan_path(extras.out, instance)
    if extras.report is not None:
        require_report_path(extras.report)


def _start(instance: AnyInstance, start: Plan | PathLike | None) -> tuple[Plan | None, list[str]]:
    if start is None:
        return None, []
    plan = start if isinstance(start, Plan) else read_plan(start, instance)
    try:
        return usable_start(instance, plan)
    except InputError as error:
        raise error.within("start" if isinstance(start, Plan) else start) from None


def _reserve(instance: AnyInstance, options: Options, extras: Extras) -> float:
    """Return the seconds to hold back from the search, for all that follows it."""
    workbook, report = str(extras.out).lower().endswith(".xlsx"), extras.report is not None
    per_cell = (
        _TO_WRITE_A_WORKBOOK * workbook + _TO_REPORT * report + _TO_JOIN * bool(options.freeze)
    )
    limit, size = options.time_limit or 60, _size(instance)
    for_extras = per_cell * size + _TO_LOAD_A_WRITER * (workbook + report)
    return min(_TO_HAND_IN * size, 0.2 * limit) + min(for_extras, 0.4 * limit)


def _shifted(parts: Parts, freeze: Freeze) -> Parts:
    """Let the user's rule and callback see whole plans, while only the free periods are solved."""
    stop, on_plan = parts.stop, parts.on_plan
    if stop:
        frozen = freeze.progress(Progress(0.0, 0.0, None)).cost
        parts = replace(parts, stop=lambda now: stop(now._replace(cost=now.cost + frozen)))
    if on_plan:
        parts = replace(parts, on_plan=lambda plan, at: on_plan(freeze.joined_plan(plan), at))
    return parts


class _Shifted(Display):
    """Shows the cost of the whole plan, while only its free periods are solved."""

    def __init__(self, display: Display, freeze: Freeze) -> None:
        self._display, self._freeze = display, freeze

    def say(self, message: str) -> None:
        self._display.say(message)

    def update(self, progress: Progress) -> None:
        self._display.update(self._freeze.progress(progress))

    def close(self) -> None:
        self._display.close()


def _size(instance: AnyInstance) -> int:
    if isinstance(instance, TruckloadInstance):
        return (len(instance.plants) + len(instance.centres)) * instance.periods
    return len(instance.sites) * instance.periods * (3 + len(instance.items)) // 4


def _default_time_limit(instance: AnyInstance, options: Options) -> float:
    if isinstance(instance, TruckloadInstance) or options.wants_bound:
        return 60.0
    least = 1.5 if len(instance.sites) <= 10 else 5.0  # starting up can take over a second
    return float(min(max(least, round(_size(instance) / 50)), 120))
