"""An old plan, fitted to an instance that has changed since."""

import math
from collections import Counter
from collections.abc import Collection

from matheur.checker import check
from matheur.checker.verdict import in_a_sentence
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Vehicle
from matheur.instance.values import by_period
from matheur.notices import Notice
from matheur.plan import Plan, Route
from matheur.replanning.handover import decisions_in
from matheur.wording import counted, listed

_TABLES = {kind: f"{kind}s" for kind in ("plant", "site", "item", "centre", "truck")}
_TABLES["vehicle"] = "fleet"


def usable_start(instance: AnyInstance, whole: Plan, frozen: int = 0) -> tuple[Plan, list[Notice]]:
    """Drop the decisions that name what the instance lacks. Return the rest, and notes on it.

    A plan with nothing left belongs to another instance, and raises `InputError`.
    """
    (plan, lacking), notes = sifted(instance, whole, frozen), []
    if not (lacking and (plan.routes or plan.shipments)):
        plan = whole
    else:
        said = f"The start was used without {listed(lacking)}, which the instance lacks."
        notes.append(Notice("start-trimmed", said))
        if sifted(instance, decisions_in(whole, range(1, frozen + 1)))[1]:
            said = (
                "What the frozen periods carried for that counts as never having left the plant. If"
                " it did leave, go on with `matheur roll` instead."
            )
            notes.append(Notice("frozen-trimmed", said))
    if faults := check(instance, plan).violations:
        said = (
            f"The start needed repair, as it breaks {counted(len(faults), 'rule')}: in"
            f" {in_a_sentence(faults[0])}."
        )
        notes.append(Notice("start-repaired", said, faults[0].site))
    return plan, notes


def sifted(instance: AnyInstance, plan: Plan, frozen: int = 0) -> tuple[Plan, list[str]]:
    """Return the decisions that name only what the instance has, and the names that it lacks.

    After the `frozen` periods, the routes of a vehicle that is gone go to another.
    """
    lacking: dict[str, None] = {}
    known = {kind: {x.id for x in getattr(instance, table, ())} for kind, table in _TABLES.items()}
    known |= {"period": {*instance.periods_of("period")}}

    def has(kind: str, name: str | int | None, among: Collection[object] = ()) -> bool:
        if not (is_known := name is None or name in (among or known[kind])):
            lacking[f'the {kind} "{name}"' if isinstance(name, str) else f"{kind} {name}"] = None
        return is_known

    def trimmed(route: Route) -> Route:
        stops = [
            stop.replace(quantities={i: q for i, q in stop.quantities.items() if has("item", i)})
            if stop.quantities.keys() - known["item"]
            else stop
            for stop in route.stops
            if has("site", stop.site)
        ]
        return route.replace(stops=stops)

    if isinstance(instance, Instance):
        lots = [lot for lot in plan.production if has("period", lot.period)]
        lots = [lot for lot in lots if has("plant", lot.plant)]
        routes = [route for route in plan.routes if has("period", route.period)]
        orphans = [route for route in routes if not has("vehicle", route.vehicle)]
        routes = [route for route in routes if route.vehicle in known["vehicle"]]
        for route in (route for route in orphans if route.period > frozen and instance.fleet):
            routes.append(route.replace(vehicle=_stand_in(instance, route, routes), number=None))
        routes = [route for route in map(trimmed, routes) if route.stops]
        lots = [lot for lot in lots if has("item", lot.item, instance.made_items)]
        kept = Plan(production=lots, routes=routes)
    else:
        kinds = "period", "plant", "centre", "truck"
        trips = [trip for trip in plan.shipments if all(has(k, getattr(trip, k)) for k in kinds)]
        kept = Plan(shipments=trips)
    return kept.covering(min(plan.last_period, instance.periods)), list(lacking)


def _stand_in(instance: Instance, route: Route, others: list[Route]) -> str:
    """Return the largest type of vehicle with an idle one in a route's period, or the largest."""
    busy = Counter(other.vehicle for other in others if other.period == route.period)
    turn = (route.period - 1) // instance.routing_period_length

    def merit(vehicle: Vehicle) -> tuple[bool, float]:
        count = by_period(vehicle.count, len(instance.routing_periods))[turn]
        is_idle = count is None or count > busy[vehicle.id]
        return is_idle, math.inf if vehicle.capacity is None else vehicle.capacity

    return max(instance.fleet, key=merit).id
