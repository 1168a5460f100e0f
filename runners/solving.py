"""`matheur.solve`: from a user's arguments to a result."""

import platform
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from matheur.formats import PathLike
from matheur.instance import AnyInstance
from matheur.methods.base.swappable import Parts
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.report import write_report
from matheur.result import Recipe, Result
from matheur.runners.arguments import (
    Extras,
    read_start,
    require_right_types,
    require_usable,
    with_limits,
)
from matheur.runners.frozen import WholePlanDisplay, whole_plan_parts
from matheur.runners.progress import choose_display
from matheur.runners.signals import caught_signals
from matheur.runners.supervisor import Order, Supervisor
from matheur.runners.timing import default_time_limit, reserve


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
    require_right_types(instance, extras)
    given = extras.parts or Parts()
    options, parts = with_limits(options, given)
    require_usable(instance, options, extras)
    start, notes = read_start(instance, extras.start)
    freeze = Freeze(instance, start, options.freeze) if start and options.freeze else None
    display = choose_display(extras.quiet)
    if options.time_limit is None and options.iterations is None:
        options = options.replace(time_limit=default_time_limit(instance, options))
        display.say(f"No limit was given: the time limit is {options.time_limit:g} s.")
    if freeze:
        display, parts = WholePlanDisplay(display, freeze), whole_plan_parts(parts, freeze)
    free = freeze.rest if freeze else instance
    order = Order(free, options, parts, reserve(instance, options, extras))
    with closing(display), _supervisor(order, started) as supervisor:
        result = supervisor.solve(freeze.start if freeze else start, display, signals)
    result = freeze.joined(result) if freeze else result
    arguments = dict(options.replace(workers=supervisor.workers)) | {"start": start}
    recipe = Recipe(arguments, given.names, dict(_versions()))
    result = replace(result, notes=(*notes, *result.notes), recipe=recipe)
    if result.plan is None and extras.overwrites_the_start:
        result = replace(result, notes=(*result.notes, f"{extras.out} was left as it is."))
    elif extras.out is not None:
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
    from matheur.runners.cluster_solve import ClusterSupervisor

    with Cluster(order.options.cluster) as cluster:
        yield ClusterSupervisor(cluster, order, started)


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in "matheur", "numba", "numpy", "highspy":
        with suppress(metadata.PackageNotFoundError):  # as in a checkout that is not installed
            found[package] = metadata.version(package)
    return found
