"""The rules for vehicles: how many drive, what they carry, where they go and when."""

import math
from collections import Counter
from collections.abc import Sequence

from matheur.checker.clock import RouteTimes, Timetable
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import Audit, limit_tolerance
from matheur.instance.records import Vehicle
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item
from matheur.plan import Route
from matheur.wording import amounts_apart

DayRoutes = Sequence[Route]  # all the routes of one vehicle in one period


def check_fleet(instance: Instance, days: Sequence[DayRoutes], audit: Audit) -> None:
    """Count the vehicles that drive in each period."""
    driving = Counter((day[0].vehicle, day[0].period) for day in days)
    periods = instance.routing_periods
    for vehicle in instance.fleet:
        counts = dict(zip(periods, by_period(vehicle.count, len(periods)), strict=True))
        what = f'the number of "{vehicle.id}" {"routes" if vehicle.max_routes == 1 else "vehicles"}'
        for period in range(1, instance.periods + 1):
            limit = counts.get(period, 0)
            audit.at_most("fleet", None, period, what, driving[vehicle.id, period], limit)


class DayChecker:
    """Charges one vehicle's day at a time, and checks its stops, loads, roads and times."""

    def __init__(self, instance: Instance) -> None:
        self._roads = RoadMap(instance)
        self._clock = Timetable(instance, self._roads)
        self._size = {item.id: item.size for item in instance.items}
        self._weight = {item.id: item.weight for item in instance.items}
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
        self._has_deadlines = any(site.latest is not None for site in instance.sites)
        self._with_rules_for_stops = {
            s.id: s
            for s in instance.sites
            if s.visit_cost or s.min_drop or s.vehicles is not None or s.max_visits != 1
        }

    def cost(self, day: DayRoutes) -> float:
        """Return what a day costs: infinity if it breaks a rule."""
        self.check(day, audit := Audit(None))
        return math.inf if audit.violations else audit.costs["transport"]

    def check(self, day: DayRoutes, audit: Audit) -> None:
        vehicle, first, period = self._fleet[day[0].vehicle], day[0].stops[0].site, day[0].period
        what = f"the number of routes in {_name(day)}"
        audit.at_most("max_routes", first, period, what, len(day), vehicle.max_routes)
        length = 0.0
        for route in day:
            self._check_stops(route, audit)
            self._check_load(route, vehicle, audit)
            length += _drive(self._roads, route, audit)
        what = f"the length of {_name(day)}"
        audit.at_most("max_distance", first, period, what, length, vehicle.max_distance)
        audit.costs["transport"] += vehicle.fixed_cost + vehicle.cost_per_distance * length
        back_by = self._clock.back_by(vehicle, period)
        limited = vehicle.max_duration is not None or back_by is not None
        if self._has_deadlines or limited or vehicle.cost_per_time:
            _check_times(day, self._clock.times(day), vehicle, back_by, audit)

    def _check_stops(self, route: Route, audit: Audit) -> None:
        sites, period, seen = self._with_rules_for_stops, route.period, set()
        for stop in (stop for stop in route.stops if stop.site in sites):
            site = sites[stop.site]
            audit.costs["transport"] += site.visit_cost
            if site.vehicles is not None and route.vehicle not in site.vehicles:
                message = f'a "{route.vehicle}" may not stop at "{site.id}"'
                audit.broken("vehicles", site.id, period, 1, message)
            drop = sum(self._size[item] * quantity for item, quantity in stop.quantities.items())
            if (lack := site.min_drop - drop) > limit_tolerance(site.min_drop):
                moves, least = amounts_apart(drop, site.min_drop)
                message = f'a stop at "{site.id}" moves {moves}, and its min_drop is {least}'
                audit.broken("min_drop", site.id, period, lack, message)
            if site.id in seen and site.max_visits != 1:
                message = f'one "{route.vehicle}" route stops at "{site.id}" more than once'
                audit.broken("max_visits", site.id, period, 1, message)
            seen.add(site.id)

    def _check_load(self, route: Route, vehicle: Vehicle, audit: Audit) -> None:
        def at_most(rule: str, what: str, value: float, limit: float | None) -> None:
            first, what = route.stops[0].site, f"{what} {_name([route])}"
            audit.at_most(rule, first, route.period, what, value, limit)

        at_most("capacity", "the load of", _measured(route, self._size), vehicle.capacity)
        at_most("max_stops", "the number of stops on", len(route.stops), vehicle.max_stops)
        if vehicle.max_weight is not None:
            weight = _measured(route, self._weight)
            at_most("max_weight", "the weight on", weight, vehicle.max_weight)
        for item in self._size if vehicle.max_load is not None else ():
            units = sum(stop.quantities.get(item, 0.0) for stop in route.stops)
            limit = for_item(vehicle.max_load, item, None)
            at_most("max_load", f'the quantity of "{item}" on', units, limit)


def _name(day: DayRoutes) -> str:
    first = day[0]
    if len(day) > 1:
        return f'the day of "{first.vehicle}" number {first.number}'
    return f'the "{first.vehicle}" route that starts at "{first.stops[0].site}"'


def _measured(route: Route, per_unit: dict[str, float]) -> float:
    return sum(per_unit[item] * q for stop in route.stops for item, q in stop.quantities.items())


def _drive(roads: RoadMap, route: Route, audit: Audit) -> float:
    """Return the length of those of a route's legs that have a road."""
    legs, length = roads.legs(route), 0.0
    plant = roads.nodes[legs[0][0]]
    if route.period in plant.closed:
        message = f'{_name([route])} leaves "{plant.id}" while it is closed'
        audit.broken("closed", plant.id, route.period, 1, message)
    for start, end in legs:
        distance = roads.distance(start, end)
        if math.isinf(distance):
            origin, target = roads.nodes[start].id, roads.nodes[end].id
            message = f'no road leads from "{origin}" to "{target}"'
            audit.broken("road", origin, route.period, 1, message)
        else:
            length += distance
    return length


def _check_times(
    day: DayRoutes, times: list[RouteTimes], vehicle: Vehicle, back_by: float | None, audit: Audit
) -> None:
    first, period, name = day[0].stops[0].site, day[0].period, _name(day)
    for route, of_route in zip(day, times, strict=True):
        for stop, (_, begins, _, latest) in zip(route.stops, of_route.stops, strict=True):
            if latest is not None and begins > latest:
                what = f'the time at which service begins at "{stop.site}"'
                audit.at_most("window", stop.site, period, what, begins, latest)
    back, duration = times[-1].returns, times[-1].returns - times[0].departs
    why = "" if back_by == vehicle.latest else ", which is due before its next day begins,"
    audit.at_most("shift", first, period, f"the time of return of {name}{why}", back, back_by)
    what = f"the duration of {name}"
    audit.at_most("duration", first, period, what, duration, vehicle.max_duration)
    audit.costs["transport"] += vehicle.cost_per_time * duration
