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
from matheur.plan import Plan, Route, Stop
from matheur.replanning.handover import decisions_in
from matheur.wording import counted, listed

_TABLES = {kind: f"{kind}s" for kind in ("plant", "site", "item", "order", "centre", "truck")}
_TABLES["vehicle"] = "fleet"
AN_ORDER = "the order "  # how `sifted` begins the name of one


def usable_start(instance: AnyInstance, whole: Plan, frozen: int = 0) -> tuple[Plan, list[Notice]]:
    """Drop the decisions that name what the instance lacks. Return the rest, and notes on it.

    A plan with nothing left belongs to another instance, and raises `InputError`.
    """
    (plan, lacking), notes = sifted(instance, whole, frozen), []
    if not (lacking and is_for(instance, whole, plan)):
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


def is_for(instance: AnyInstance, plan: Plan, kept: Plan) -> bool:
    """Return whether a plan was made for an instance, given what `sifted` has kept of it."""
    places = {place.id for place in instance.places}
    has_cancelled = any(s.orders and s.site in places for r in plan.routes for s in r.stops)
    return bool(kept.routes or kept.shipments or plan.carrier or has_cancelled)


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

    def left_of(stop: Stop) -> Stop | None:
        if not has("site", stop.site):
            return None
        items = [item for item in stop.quantities if not has("item", item)]
        gone = [name for name in stop.orders if not has("order", name)]
        moved = [name for name in stop.orders if site_of.get(name, stop.site) != stop.site]
        lacking.update(dict.fromkeys(f'{AN_ORDER}"{name}" at "{stop.site}"' for name in moved))
        return stop.without(gone + moved, items)

    def trimmed(route: Route) -> Route:
        left = route.thinned(left_of)
        if left.breaks > route.breaks and route.vehicle in staying_out:
            left = left.replace(breaks=route.breaks)
        return left if has("plant", route.plant) else left.replace(plant=None)

    if isinstance(instance, Instance):
        site_of = {order.id: order.site for order in instance.orders}
        staying_out = {vehicle.id for vehicle in instance.fleet if vehicle.ends == "last-stop"}
        lots = [lot for lot in plan.production if has("period", lot.period)]
        lots = [lot for lot in lots if has("plant", lot.plant)]
        routes = [route for route in plan.routes if has("period", route.period)]
        orphans = [route for route in routes if not has("vehicle", route.vehicle)]
        routes = [route for route in routes if route.vehicle in known["vehicle"]]
        for route in (route for route in orphans if route.period > frozen and instance.fleet):
            routes.append(route.replace(vehicle=_stand_in(instance, route, routes), number=None))
        routes = [route for route in map(trimmed, routes) if route.stops]
        lots = [lot for lot in lots if has("item", lot.item, instance.made_items)]
        kinds: tuple[str, ...] = "period", "order", "plant"
        carrier = [sent for sent in plan.carrier if all(has(k, getattr(sent, k)) for k in kinds)]
        transfers = [
            sent.replace(quantities={i: q for i, q in sent.quantities.items() if has("item", i)})
            for sent in plan.transfers
            if has("period", sent.period) and has("plant", sent.origin)
            if has("plant", sent.destination)
        ]
        kept = Plan(production=lots, routes=routes, carrier=carrier, transfers=transfers)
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
