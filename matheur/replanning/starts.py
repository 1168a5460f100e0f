"""An old plan, fitted to an instance that has changed since."""

import math
from collections import Counter
from collections.abc import Collection

from matheur.checker import check
from matheur.checker.verdict import in_a_sentence
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.records import Vehicle
from matheur.instance.values import by_period
from matheur.plan import Plan, Route
from matheur.replanning.handover import decisions_in
from matheur.wording import counted, listed


def usable_start(instance: AnyInstance, plan: Plan, frozen: int = 0) -> tuple[Plan, list[str]]:
    """Drop the decisions that name what the instance lacks. Return the rest, and notes on it.

    A plan with nothing left belongs to another instance, and raises `InputError`.
    """
    past = decisions_in(plan, range(1, frozen + 1))
    (plan, lacking), notes = without_what_is_gone(instance, plan, frozen), []
    if lacking:
        notes.append(f"The start was used without {listed(lacking)}, which the instance lacks.")
    if sifted(instance, past)[1]:
        notes.append(
            "What the frozen periods carried for that counts as never having left the plant. If it"
            " did leave, go on with `matheur roll` instead."
        )
    if faults := check(instance, plan).violations:
        notes.append(
            f"The start needed repair, as it breaks {counted(len(faults), 'rule')}: in"
            f" {in_a_sentence(faults[0])}."
        )
    return plan, notes


def without_what_is_gone(
    instance: AnyInstance, plan: Plan, frozen: int = 0
) -> tuple[Plan, list[str]]:
    """Return a plan without what the instance lacks, and the names of that.

    A plan of which no trip would be left is returned whole, for the checker to refuse.
    """
    kept, lacking = sifted(instance, plan, frozen)
    return (kept, lacking) if lacking and (kept.routes or kept.shipments) else (plan, [])


def sifted(instance: AnyInstance, plan: Plan, frozen: int = 0) -> tuple[Plan, list[str]]:
    """Return the decisions that name only what the instance has, and the names that it lacks.

    After the `frozen` periods, the routes of a vehicle that is gone go to another.
    """
    sieve = _Sieve(instance.periods)
    if isinstance(instance, Instance):
        kept = sieve.routing(instance, plan, frozen)
    else:
        kept = sieve.trucks(instance, plan)
    return kept.covering(min(plan.last_period, instance.periods)), list(sieve.lacking)


class _Sieve:
    def __init__(self, periods: int) -> None:
        self._periods = range(1, periods + 1)
        self.lacking: dict[str, None] = {}

    def _has(self, kind: str, name: str | int, known: Collection[object]) -> bool:
        if name not in known:
            self.lacking[f'the {kind} "{name}"' if isinstance(name, str) else f"{kind} {name}"] = (
                None
            )
        return name in known

    def routing(self, instance: Instance, plan: Plan, frozen: int) -> Plan:
        sites, items, fleet = (
            {x.id for x in xs} for xs in (instance.sites, instance.items, instance.fleet)
        )

        def trimmed(route: Route) -> Route:
            stops = [
                {
                    "site": stop.site,
                    "quantities": {
                        i: q for i, q in stop.quantities.items() if self._has("item", i, items)
                    },
                }
                for stop in route.stops
                if self._has("site", stop.site, sites)
            ]
            return route.replace(stops=stops)

        lots = [lot for lot in plan.production if self._has("period", lot.period, self._periods)]
        plants = {plant.id for plant in instance.plants}
        lots = [lot for lot in lots if lot.plant is None or self._has("plant", lot.plant, plants)]
        routes = [
            route for route in plan.routes if self._has("period", route.period, self._periods)
        ]
        orphans = [route for route in routes if not self._has("vehicle", route.vehicle, fleet)]
        routes = [route for route in routes if route.vehicle in fleet]
        for route in (route for route in orphans if route.period > frozen and fleet):
            routes.append(route.replace(vehicle=_stand_in(instance, route, routes), number=None))
        routes = [trimmed(route) for route in routes]
        return Plan(
            production=[lot for lot in lots if self._has("item", lot.item, instance.made_items)],
            routes=[route for route in routes if route.stops],
        )

    def trucks(self, instance: TruckloadInstance, plan: Plan) -> Plan:
        plants, centres, trucks = (
            {x.id for x in xs} for xs in (instance.plants, instance.centres, instance.trucks)
        )
        return Plan(
            shipments=[
                trip
                for trip in plan.shipments
                if self._has("period", trip.period, self._periods)
                and self._has("plant", trip.plant, plants)
                and self._has("centre", trip.centre, centres)
                and self._has("truck", trip.truck, trucks)
            ]
        )


def _stand_in(instance: Instance, route: Route, others: list[Route]) -> str:
    """Return the largest type of vehicle with an idle one in a route's period, or the largest."""
    busy = Counter(other.vehicle for other in others if other.period == route.period)
    turn = (route.period - 1) // instance.routing_period_length

    def merit(vehicle: Vehicle) -> tuple[bool, float]:
        count = by_period(vehicle.count, len(instance.routing_periods))[turn]
        is_idle = count is None or count > busy[vehicle.id]
        return is_idle, math.inf if vehicle.capacity is None else vehicle.capacity

    return max(instance.fleet, key=merit).id
