"""Checks the arguments of a solve, before any time is spent on it."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats import PathLike, read_plan, require_plan_path
from matheur.instance import AnyInstance, TruckloadInstance
from matheur.methods.base.swappable import Parts
from matheur.methods.exact import options as exact_options
from matheur.methods.truckload import options as truckload_options
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.starts import usable_start
from matheur.report import require_report_path
from matheur.stopping import GapLimit, TimeLimit, WorkLimit, alternatives, watches_the_gap


class Extras(NamedTuple):
    """The arguments of a solve that are no plain settings."""

    start: Plan | PathLike | None = None
    out: PathLike | None = None
    report: PathLike | None = None
    parts: Parts | None = None
    quiet: bool = True

    @property
    def overwrites_the_start(self) -> bool:
        if self.out is None or self.start is None or isinstance(self.start, Plan):
            return False
        return os.path.realpath(self.out) == os.path.realpath(self.start)


def require_right_types(instance: AnyInstance, extras: Extras) -> None:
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


def require_usable(instance: AnyInstance, options: Options, extras: Extras) -> None:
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


def read_start(
    instance: AnyInstance, start: Plan | PathLike | None
) -> tuple[Plan | None, list[str]]:
    if start is None:
        return None, []
    plan = start if isinstance(start, Plan) else read_plan(start, instance)
    try:
        return usable_start(instance, plan)
    except InputError as error:
        raise error.within("start" if isinstance(start, Plan) else start) from None


def with_limits(options: Options, parts: Parts) -> tuple[Options, Parts]:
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
