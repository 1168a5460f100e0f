"""`matheur.solve`: from a user's arguments to a result."""

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats import PathLike, read_plan, require_plan_path
from matheur.instance import AnyInstance, TruckloadInstance
from matheur.methods import exact_options, truckload_options
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.replanning.starts import usable_start
from matheur.report import require_report_path, write_report
from matheur.result import Progress, Result
from matheur.runners.progress import Display, choose_display
from matheur.runners.signals import caught_signals
from matheur.runners.supervisor import Supervisor

# Seconds for each site, item and period: to check and write a plan, and what each extra adds.
_TO_HAND_IN, _TO_WRITE_A_WORKBOOK, _TO_REPORT, _TO_JOIN = 2e-5, 6e-5, 6e-5, 2e-5
_TO_LOAD_A_WRITER = 0.1


class Files(NamedTuple):
    """What a solve reads and writes, beside its instance."""

    start: Plan | PathLike | None = None
    out: PathLike | None = None
    report: PathLike | None = None


def solve(
    instance: AnyInstance,
    *,
    start: Plan | PathLike | None = None,
    out: PathLike | None = None,
    report: PathLike | None = None,
    quiet: bool = True,
    **options: Any,
) -> Result:
    """Plan an instance. The keyword arguments are the flags of `matheur solve`.

    Ctrl-C and SIGTERM end the run as its time limit would. Bad arguments raise `InputError`.
    """
    with caught_signals() as signals:
        chosen, files = Options.parse(options), Files(start, out, report)
        return solve_since(time.monotonic(), signals, instance, chosen, files, quiet)


def solve_since(
    started: float,
    signals: list[str],
    instance: AnyInstance,
    options: Options,
    files: Files,
    quiet: bool,
) -> Result:
    """Solve on a clock that has run since `started`."""
    _require_usable(instance, options, files)
    start, notes = _start(instance, files.start)
    freeze = Freeze(instance, start, options.freeze) if start and options.freeze else None
    display = choose_display(quiet)
    if options.time_limit is None and options.iterations is None:
        options = options.replace(time_limit=_default_time_limit(instance, options))
        display.say(f"No limit was given: the time limit is {options.time_limit:g} s.")
    if freeze:
        display = _Shifted(display, freeze)
    reserve = _reserve(instance, options, files)
    free = freeze.rest if freeze else instance
    with closing(display), _supervisor(free, options, started, reserve) as supervisor:
        result = supervisor.solve(freeze.start if freeze else start, display, signals)
    result = freeze.joined(result) if freeze else result
    result = replace(result, notes=(*notes, *result.notes))
    if files.out is not None:
        result.write(files.out)
    if files.report is not None:
        write_report(result, files.report)
    return result


@contextmanager
def _supervisor(
    instance: AnyInstance, options: Options, started: float, reserve: float
) -> Iterator[Supervisor]:
    if options.cluster is None:
        yield Supervisor(instance, options, started, reserve)
        return
    from matheur.runners.cluster import Cluster
    from matheur.runners.rounds import ClusterSupervisor

    with Cluster(options.cluster) as cluster:
        yield ClusterSupervisor(cluster, instance, options, started, reserve)


def _require_usable(instance: AnyInstance, options: Options, files: Files) -> None:
    if not isinstance(instance, AnyInstance):
        raise InputError(f"solve needs an instance, as `matheur.read` gives, not {instance!r:.60}")
    for name, given in files._asdict().items():
        if not isinstance(given, str | os.PathLike | None) and (name, type(given)) != (
            "start",
            Plan,
        ):
            wanted = "a plan or a path" if name == "start" else "a path"
            raise InputError(f"{name}: should be {wanted}, not {given!r:.60}")
    if isinstance(instance, TruckloadInstance):
        truckload_options.validate(instance, options)
    else:
        exact_options.validate(instance, options)
    if options.freeze and files.start is None:
        raise InputError("freeze: needs a start, whose first periods it keeps")
    if files.out is not None:
        require_plan_path(files.out, instance)
    if files.report is not None:
        require_report_path(files.report)


def _start(instance: AnyInstance, start: Plan | PathLike | None) -> tuple[Plan | None, list[str]]:
    if start is None:
        return None, []
    plan = start if isinstance(start, Plan) else read_plan(start, instance)
    try:
        return usable_start(instance, plan)
    except InputError as error:
        raise error.within("start" if isinstance(start, Plan) else start) from None


def _reserve(instance: AnyInstance, options: Options, files: Files) -> float:
    """Return the seconds to hold back from the search, for all that follows it."""
    workbook, report = str(files.out).lower().endswith(".xlsx"), files.report is not None
    extras = _TO_WRITE_A_WORKBOOK * workbook + _TO_REPORT * report + _TO_JOIN * bool(options.freeze)
    limit, size = options.time_limit or 60, _size(instance)
    for_extras = extras * size + _TO_LOAD_A_WRITER * (workbook + report)
    return min(_TO_HAND_IN * size, 0.2 * limit) + min(for_extras, 0.4 * limit)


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
