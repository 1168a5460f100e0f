"""`matheur.solve`: from a user's arguments to a result."""

import time
from typing import Any

from matheur.checker import check
from matheur.errors import InputError
from matheur.formats import PathLike, read_plan, require_plan_path
from matheur.instance import AnyInstance, TruckloadInstance
from matheur.options import Options
from matheur.plan import Plan
from matheur.result import Result
from matheur.runners.progress import choose_display
from matheur.runners.signals import caught_signals
from matheur.runners.supervisor import Supervisor

_SECONDS_TO_HAND_IN = 2e-5  # to check and write a plan, for each site, item and period


def solve(
    instance: AnyInstance,
    *,
    start: Plan | PathLike | None = None,
    out: PathLike | None = None,
    quiet: bool = True,
    **options: Any,
) -> Result:
    """Plan an instance. The keyword arguments are the flags of `matheur solve`.

    Ctrl-C and SIGTERM end the run as its time limit would. Bad arguments raise `InputError`.
    """
    with caught_signals() as signals:
        chosen = Options.parse(options)
        return solve_since(time.monotonic(), signals, instance, chosen, start, out, quiet)


def solve_since(
    started: float,
    signals: list[str],
    instance: AnyInstance,
    options: Options,
    start: Plan | PathLike | None,
    out: PathLike | None,
    quiet: bool,
) -> Result:
    """Solve on a clock that has run since `started`."""
    if not isinstance(instance, AnyInstance):
        raise InputError(f"solve needs an instance, as `matheur.read` gives, not {instance!r:.60}")
    if out is not None:
        require_plan_path(out, instance)
    if start is not None:
        start = start if isinstance(start, Plan) else read_plan(start, instance)
        check(instance, start)
    display = choose_display(quiet)
    if options.time_limit is None and options.iterations is None:
        options = options.replace(time_limit=_default_time_limit(instance, options))
        display.say(f"No limit was given: the time limit is {options.time_limit:g} s.")
    reserve = min(_SECONDS_TO_HAND_IN * _size(instance), 0.2 * (options.time_limit or 60))
    try:
        result = Supervisor(instance, options, started, reserve).solve(start, display, signals)
    finally:
        display.close()
    if out is not None:
        result.write(out)
    return result


def _size(instance: AnyInstance) -> int:
    if isinstance(instance, TruckloadInstance):
        return len(instance.plants) * instance.periods
    return len(instance.sites) * len(instance.items) * instance.periods


def _default_time_limit(instance: AnyInstance, options: Options) -> float:
    if isinstance(instance, TruckloadInstance) or options.wants_bound:
        return 60.0
    return float(min(max(1.5, round(_size(instance) / 50)), 120))
