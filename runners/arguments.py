"""Checks the arguments of a solve, before any time is spent on it."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

from matheur.errors import InputError, refuse
from matheur.formats import (
    PathLike,
    kind_of_plan,
    read_plan,
    read_start_plan,
    require_apart,
    require_plan_path,
)
from matheur.formats.plan_files import MAP
from matheur.instance import AnyInstance
from matheur.instance.limits import beyond_a_matrix
from matheur.methods.base.swappable import Parts
from matheur.methods.registry import require_support_for_changes
from matheur.notices import Notice
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.starts import usable_start
from matheur.report import require_report_path
from matheur.report.tiles import tile_server
from matheur.roads.places import require_globe
from matheur.runners.kinds import kind_of
from matheur.stopping import GapLimit, TimeLimit, WorkLimit, alternatives, watches_the_gap
from matheur.validation import suggestion

P = ParamSpec("P")
T = TypeVar("T")


class Outputs(NamedTuple):
    """What a solve writes and shows."""

    out: PathLike | None = None
    report: PathLike | None = None
    quiet: bool = True
    force: bool = False
    partial: PathLike | bool = False
    osrm: str | None = None
    tiles: str | None = None

    @property
    def partial_path(self) -> PathLike | None:
        return None if isinstance(self.partial, bool) else self.partial or None

    def overwrite(self, start: Plan | PathLike | None) -> bool:
        """Return whether the plan goes to the file that the start came from."""
        if self.out is None or start is None or isinstance(start, Plan):
            return False
        return os.path.realpath(self.out) == os.path.realpath(start)


def refuses_unknown_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make a misspelt keyword an `InputError` that suggests the nearest one."""
    known = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        unknown = (name for name in keywords if name not in known)
        refuse(f"{name}: unknown key{suggestion(name, known)}" for name in unknown)
        return function(*arguments, **keywords)

    return checked


def chosen_in(arguments: Mapping[str, Any]) -> tuple[Options, Parts]:
    """Return the options among some arguments, and the parts, of which `method` may be one."""
    given = {key: value for key, value in arguments.items() if key in Options.model_fields}
    if not isinstance(parts := arguments.get("parts"), Parts | None):
        raise InputError(f"parts: should be a `matheur.parts.Records`, not {parts!r:.60}")
    parts = parts or Parts()
    if callable(given.get("method")):
        if parts.method not in (None, method := given.pop("method")):
            raise InputError("method: is another function than the method in parts; give only one")
        parts = replace(parts, method=method)
    return Options.parse(given), parts


def require_right_types(instance: AnyInstance, **paths: object) -> None:
    if not isinstance(instance, AnyInstance):
        raise InputError(f"solve needs an instance, as `matheur.read` gives, not {instance!r:.60}")
    others = {"start": (Plan, "a plan or a path"), "partial": (bool, "a path or True")}
    for name, given in paths.items():
        other, wanted = others.get(name, (str, "a path"))
        if not (given is None or isinstance(given, (str, os.PathLike, other))):
            raise InputError(f"{name}: should be {wanted}, not {given!r:.60}")


def require_usable(
    instance: AnyInstance, options: Options, start: object, parts: Parts, outputs: Outputs
) -> None:
    kind_of(instance, options, parts).require_usable()
    if parts.method is not None and options.method != "auto":
        raise InputError(
            f'method: "{options.method}" cannot run, since the parts have a method of their own;'
            " leave it out"
        )
    if (parts.ruins or parts.recreate) and instance.problem != "truckload":
        place = "ruins" if parts.ruins else "recreate"
        refuse(beyond_a_matrix(place, len(instance.sites), "leave this part out"))
    if options.wants_bound and parts.route_cost:
        raise InputError('route_cost: no proof knows it; leave out bound, gap and method "exact"')
    if options.freeze and parts.route_cost:
        raise InputError("route_cost: does not go with freeze; roll the instance forward instead")
    if options.freeze and start is None:
        raise InputError("freeze: needs a start, whose first periods it keeps")
    if options.change_cost:
        if start is None:
            raise InputError("change_cost: needs a start, whose visits it keeps")
        require_support_for_changes(options.method)
        if options.wants_bound:
            raise InputError("change_cost: no proof knows it; leave out bound and gap")
    if outputs.partial and instance.problem != "distribution":
        raise InputError(f"partial: only distribution has partial plans, not {instance.problem}")
    for path in (path for path in (outputs.out, outputs.partial_path) if path is not None):
        require_plan_path(path, instance, force=outputs.force)
    if outputs.report is not None:
        require_report_path(outputs.report, force=outputs.force)
    require_apart([outputs.out, outputs.partial_path, outputs.report], [])
    _require_maps(instance, outputs)


def _require_maps(instance: AnyInstance, outputs: Outputs) -> None:
    if outputs.tiles is not None:
        if outputs.report is None:
            raise InputError("tiles: needs a report, whose map then has a background")
        tile_server(outputs.tiles, instance)
    if outputs.osrm is not None:
        from matheur.roads.server import Server

        plans = (Path(path) for path in (outputs.out, outputs.partial_path) if path)
        if outputs.report is None and MAP not in map(kind_of_plan, plans):
            raise InputError(
                "osrm: only draws the routes of a report or of GeoJSON; to plan on the server's"
                " roads, first add them to the instance with `matheur roads`"
            )
        require_globe(instance, "osrm")
        Server(outputs.osrm)


def read_start(
    instance: AnyInstance, start: Plan | PathLike | None, frozen: int
) -> tuple[Plan | None, list[Notice]]:
    if start is None:
        return None, []
    # Frozen periods are kept as they are typed, so a slip in a table must not pass as a loss.
    read = read_plan if frozen else read_start_plan
    plan = start if isinstance(start, Plan) else read(start, instance)
    if plan.is_absent and not frozen:
        said = f'The start holds no plan, as its status is "{plan.status}", so none was used.'
        return None, [Notice("start-empty", said)]
    try:
        return usable_start(instance, plan, frozen)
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
