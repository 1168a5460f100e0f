"""Takes deliveries out of a plan that breaks rules, until only stocks and orders fall short."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np

from matheur.arrays.breaks import Breaks
from matheur.arrays.tables import to_fleet
from matheur.checker import check
from matheur.checker.loads import Cargo, summed
from matheur.checker.roads import RoadMap
from matheur.checker.vehicles import DayChecker
from matheur.checker.verdict import Audit, Violation
from matheur.instance import Instance
from matheur.instance.values import by_period
from matheur.kernels.model.loads import load_limits
from matheur.methods.partial.easing import eased
from matheur.methods.partial.supplies import cut_down, with_loads, within_supplies
from matheur.methods.partial.transfers import with_fitting_transfers
from matheur.plan import Plan, Route, Stop

_MOST_ROUNDS = 4  # one is usual, but a cut can leave a stop too small, or a gap in the roads
_NAME_THEIR_STOP = "window", "road", "min_drop", "max_visits"  # the others name a day's first site
_ON_LOADS = "capacity", "max_weight", "max_load"


def trimmed(instance: Instance, plan: Plan, frozen: int, deadline: float) -> Plan | None:
    """Return a partial plan with the same `frozen` periods and locked days, or else None.

    After the `deadline`, on the monotonic clock, a vehicle's day that is late is dropped whole.
    """
    lenient, days = eased(instance), _Days(instance, deadline)
    for _ in range(_MOST_ROUNDS):
        plan = days.trimmed(plan, frozen)
        for _ in range(1 + bool(instance.lanes)):  # smaller deliveries free trucks, and those lots
            plan = within_supplies(instance, with_fitting_transfers(instance, plan, frozen), frozen)
        if not (faults := check(lenient, plan).violations):
            return plan
        plan = _without_stops(plan, [fault for fault in faults if fault.period > frozen])
    return None


def _without_stops(plan: Plan, faults: Sequence[Violation]) -> Plan:
    faulty = {(fault.period, fault.site) for fault in faults}
    locked = plan.locked_routes()
    routes = [
        route.with_stops([s for s in route.stops if (route.period, s.site) not in faulty])
        if position not in locked
        else route
        for position, route in enumerate(plan.routes)
    ]
    return plan.model_copy(update={"routes": tuple(routes)})


class _Days:
    """Fits a plan's routes to the fleet, and each to its vehicle, its roads and its times."""

    def __init__(self, instance: Instance, deadline: float) -> None:
        self._instance, self._deadline = instance, deadline
        self._checker, self._roads = DayChecker(instance), RoadMap(instance)
        self._cargo, self._breaks = Cargo(instance), Breaks(instance)
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
        self._sites = {site.id: site for site in instance.sites}
        size, weight = np.array([(item.size, item.weight) for item in instance.items]).T
        self._limits = load_limits(to_fleet(instance), size, weight)

    def trimmed(self, plan: Plan, frozen: int) -> Plan:
        driving = defaultdict[tuple[int, str], list[list[Route]]](list)
        for positions in plan.days():
            day = [plan.routes[position] for position in positions]
            if day[0].period > frozen and (_is_locked(day) or (day := self._drivable(day))):
                driving[day[0].period, day[0].vehicle].append(day)
        routes = [route for route in plan.routes if route.period <= frozen]
        periods = self._instance.routing_periods
        for (period, vehicle), days in driving.items():
            counts = dict(
                zip(periods, by_period(self._fleet[vehicle].count, len(periods)), strict=True)
            )
            days.sort(key=lambda day: (not _is_locked(day), -self._units_on(day)))
            routes += [route for day in days[: counts.get(period, 0)] for route in day]
        return plan.model_copy(update={"routes": tuple(routes)})

    def _units(self, stop: Stop) -> float:
        """Return what a stop brings. An order counts even if it has no goods."""
        return sum(self._cargo.at(stop).values()) or len(stop.orders)

    def _units_on(self, day: Sequence[Route]) -> float:
        return sum(self._units(stop) for route in day for stop in route.stops)

    def _drivable(self, day: list[Route]) -> list[Route]:
        day = [
            self._loaded(self._on_roads(route))
            for route in day[: self._fleet[day[0].vehicle].max_routes]
        ]
        while day := [route for route in day if self._units_on([route])]:
            self._checker.check(day := self._breaks.placed(day), audit := Audit(None))
            if not audit.violations:
                break
            if time.monotonic() > self._deadline:
                return []
            if lighter := self._without_an_order(day, audit.violations):
                day = lighter
                continue
            named = {fault.site for fault in audit.violations if fault.rule in _NAME_THEIR_STOP}
            day = self._without_a_stop(day, named)
        return day

    def _on_roads(self, route: Route) -> Route:
        """Keep the stops that bring the most, among those that roads join in the route's order."""
        distance, path = self._roads.distance, self._roads.round_trip(route)
        if all(distance(*leg) < math.inf for leg in pairwise(self._roads.paths([route])[0])):
            return route
        best: list[tuple[float, tuple[Stop, ...]]] = [(0.0, ())]  # up to each node of the path
        for node, here in zip(path[1:], [*((stop,) for stop in route.stops), ()], strict=True):
            ways = (
                way for at, way in zip(path, best, strict=False) if distance(at, node) < math.inf
            )
            units, stops = max(ways, key=lambda way: way[0], default=(-math.inf, ()))
            best.append((units + sum(map(self._units, here)), stops + here))
        return route.with_stops(best[-1][1] if best[-1][0] > 0 else ())

    def _loaded(self, route: Route) -> Route:
        """Leave out the stops that the vehicle may not make, and cut its load to its limits."""
        vehicle, items = self._fleet[route.vehicle], self._instance.items
        kind = list(self._fleet).index(vehicle.id)
        stops = [
            s for s in route.stops if vehicle.id in (self._sites[s.site].vehicles or [vehicle.id])
        ]
        loads = [dict(stop.quantities) for stop in stops]
        ordered = summed(self._cargo.ordered(name) for stop in stops for name in stop.orders)
        for _, use, most in self._limits:
            uses = {item.id: per_unit for item, per_unit in zip(items, use.tolist(), strict=True)}
            room = float(most[kind]) - sum(uses[item] * units for item, units in ordered.items())
            cut_down(loads, uses, room, self._instance.whole_units)
        return with_loads(route.with_stops(stops), loads)

    def _without_an_order(self, day: list[Route], faults: list[Violation]) -> list[Route] | None:
        """Drop the largest order of a route that is overloaded, if there is one."""
        heavy = {fault.site for fault in faults if fault.rule in _ON_LOADS}
        stops = (stop for route in day if route.stops[0].site in heavy for stop in route.stops)
        if not (orders := [order for stop in stops for order in self._cargo.orders_at(stop)]):
            return None
        largest = max(
            orders, key=lambda o: max(self._cargo.load_of(self._cargo.ordered(o.id))[0], o.returns)
        )
        return [route.thinned(lambda stop: stop.without([largest.id])) for route in day]

    def _without_a_stop(self, day: list[Route], named: set[str | None]) -> list[Route]:
        """Drop the stop that takes the most time for what it brings. The `named` go first."""
        merits = []
        for number, route in enumerate(day):
            path, drive = self._roads.round_trip(route), self._roads.travel_time
            legs = [leg if leg < math.inf else 0.0 for leg in starmap(drive, pairwise(path))]
            for position, stop in enumerate(route.stops):
                bypass, units = drive(path[position], path[position + 2]), self._units(stop)
                taken = legs[position] + legs[position + 1] + self._sites[stop.site].service_time
                saved = (taken - bypass) / max(units, 1e-9) if bypass < math.inf else -math.inf
                merits.append((stop.site in named, saved, number, position))
        *_, number, position = max(merits)
        stops = day[number].stops
        shorter = day[number].with_stops(stops[:position] + stops[position + 1 :])
        return [*day[:number], shorter, *day[number + 1 :]]


def _is_locked(day: Sequence[Route]) -> bool:
    return any(route.locked for route in day)
