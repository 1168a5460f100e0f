"""The rules for vehicles: how many drive, what they carry, where they go and when."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from matheur.checker.clock import TimedLeg, Timetable, duration_of
from matheur.checker.legs import DayRoutes, Leg, place_breaks
from matheur.checker.loads import Cargo
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import Audit, limit_tolerance
from matheur.instance.records import Site, Vehicle
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item
from matheur.plan import Route
from matheur.wording import amounts_apart, counted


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


def stop_cost(site: Site, vehicle: str) -> float:
    is_unusual = site.usual_vehicle not in (None, vehicle)
    return site.visit_cost + site.unusual_cost * is_unusual


def overtime_in(vehicle: Vehicle, duration: float) -> float:
    return 0.0 if vehicle.regular_time is None else max(duration - vehicle.regular_time, 0.0)


class DayChecker:
    """Charges one vehicle's day at a time, and checks its stops, loads, roads and times."""

    def __init__(self, instance: Instance) -> None:
        self._roads, self._cargo = RoadMap(instance), Cargo(instance)
        self._clock = Timetable(instance, self._roads)
        self._plants = instance.plants
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
        self._has_deadlines = any(site.latest is not None for site in instance.sites)
        self._with_rules_for_stops = {
            s.id: s
            for s in instance.sites
            if s.visit_cost or s.min_drop or s.unusual_cost
            or s.vehicles is not None or s.max_visits != 1
        }  # fmt: skip

    def cost(self, day: DayRoutes) -> float:
        """Return what a day costs: infinity if it breaks a rule."""
        self.check(day, audit := Audit(None))
        return math.inf if audit.violations else audit.costs["transport"]

    def check(self, day: DayRoutes, audit: Audit) -> None:
        vehicle = self._fleet[day[0].vehicle]
        _at_most(day, audit, "max_routes", "the number of routes in", len(day), vehicle.max_routes)
        self._check_plants(day, vehicle, audit)
        length = self._drive(self._roads.approach(day), day[0].period, audit)
        for route, path in zip(day, self._roads.paths(day), strict=True):
            self._check_stops(route, audit)
            self._check_load(route, vehicle, audit)
            length += self._drive(path, route.period, audit)
        _at_most(day, audit, "max_distance", "the length of", length, vehicle.max_distance)
        audit.charge(vehicles=vehicle.fixed_cost, distance=vehicle.cost_per_distance * length)
        _check_breaks(day, vehicle, audit)
        back_by = self._clock.back_by(vehicle, day[0].period)
        limits = back_by, vehicle.max_duration, vehicle.max_driving, vehicle.regular_time
        is_limited = self._has_deadlines or any(limit is not None for limit in limits)
        if is_limited or vehicle.cost_per_time or vehicle.break_time:
            times = self._clock.times(day)
            self._check_times(day, times, vehicle, back_by, audit)
            self._check_driving(day, [timed.leg for timed in times], vehicle, audit)

    def _check_plants(self, day: DayRoutes, vehicle: Vehicle, audit: Audit) -> None:
        period, home = day[0].period, self._plants[self._roads.approach(day)[0]]
        plants = [self._plants[self._roads.plant_of(route)] for route in day]
        for route, plant in zip(day, plants, strict=True):
            if plant.id not in (vehicle.loads_at or [home.id]):
                message = f'a "{vehicle.id}" may not load at "{plant.id}"'
                audit.broken("loads_at", plant.id, period, 1, message)
            if period in plant.closed:
                message = f'{_name([route])} leaves "{plant.id}" while it is closed'
                audit.broken("closed", plant.id, period, 1, message)
        if period in home.closed and home not in plants:
            message = f'{_name(day)} sets out from "{home.id}" while it is closed'
            audit.broken("closed", home.id, period, 1, message)

    def _check_stops(self, route: Route, audit: Audit) -> None:
        sites, period, seen = self._with_rules_for_stops, route.period, set()
        for stop in (stop for stop in route.stops if stop.site in sites):
            site = sites[stop.site]
            audit.charge(stops=stop_cost(site, route.vehicle))
            if site.vehicles is not None and route.vehicle not in site.vehicles:
                message = f'a "{route.vehicle}" may not stop at "{site.id}"'
                audit.broken("vehicles", site.id, period, 1, message)
            drop = self._cargo.load_of(stop.quantities).volume
            if not stop.orders and (lack := site.min_drop - drop) > limit_tolerance(site.min_drop):
                moves, least = amounts_apart(drop, site.min_drop)
                message = f'a stop at "{site.id}" moves {moves}, and its min_drop is {least}'
                audit.broken("min_drop", site.id, period, lack, message)
            if site.id in seen and site.max_visits != 1:
                message = f'one "{route.vehicle}" route stops at "{site.id}" more than once'
                audit.broken("max_visits", site.id, period, 1, message)
            seen.add(site.id)

    def _check_load(self, route: Route, vehicle: Vehicle, audit: Audit) -> None:
        def at_its_peak(rule: str, what: str, on_board: Sequence[float]) -> None:
            served = on_board.index(peak := max(on_board))
            after = f', after its stop at "{route.stops[served - 1].site}",' if served else ""
            _at_most([route], audit, rule, what, peak, getattr(vehicle, rule), after)

        volumes, weights = zip(*self._cargo.on_board(route), strict=True)
        at_its_peak("capacity", "the load of", volumes)
        stops = len(route.stops)
        _at_most([route], audit, "max_stops", "the number of stops on", stops, vehicle.max_stops)
        at_its_peak("max_weight", "the weight on", weights)
        for item, units in self._cargo.on(route).items() if vehicle.max_load is not None else ():
            limit = for_item(vehicle.max_load, item, None)
            _at_most([route], audit, "max_load", f'the quantity of "{item}" on', units, limit)

    def _drive(self, path: list[int], period: int, audit: Audit) -> float:
        """Return the length of those of a path's legs that have a road."""
        length = 0.0
        for start, end in pairwise(path):
            distance = self._roads.distance(start, end)
            if math.isinf(distance):
                origin, target = self._roads.nodes[start].id, self._roads.nodes[end].id
                message = f'no road leads from "{origin}" to "{target}"'
                audit.broken("road", origin, period, 1, message)
            else:
                length += distance
        return length

    def _check_times(
        self,
        day: DayRoutes,
        times: list[TimedLeg],
        vehicle: Vehicle,
        back_by: float | None,
        audit: Audit,
    ) -> None:
        for leg, _, _, begins in times:
            if leg.latest is not None and begins > leg.latest:
                site = self._roads.nodes[leg.node].id
                why = ", after its pause," if leg.pause and begins == leg.pause[1] else ""
                what = f'the time at which service begins at "{site}"{why}'
                audit.at_most("window", site, day[0].period, what, begins, leg.latest)
        why = "" if back_by == vehicle.latest else ", which is due before its next day begins,"
        what = "the time of return of" if vehicle.ends == "plant" else "the end of"
        _at_most(day, audit, "shift", what, times[-1].arrives, back_by, why)
        duration = duration_of(times)
        _at_most(day, audit, "duration", "the duration of", duration, vehicle.max_duration)
        overtime = vehicle.overtime_cost * overtime_in(vehicle, duration)
        audit.charge(time=vehicle.cost_per_time * duration, overtime=overtime)

    def _check_driving(
        self, day: DayRoutes, legs: list[Leg], vehicle: Vehicle, audit: Audit
    ) -> None:
        driving = sum(leg.drive for leg in legs)
        _at_most(day, audit, "max_driving", "the driving time of", driving, vehicle.max_driving)
        for node, driving, work in place_breaks(vehicle, legs)[1] if vehicle.break_time else ():
            until = f', as far as "{self._roads.nodes[node].id}",'
            for rule, done in ("driving", driving), ("work", work):
                key, what = f"break_after_{rule}", f"the {rule} without a break in"
                _at_most(day, audit, key, what, done, getattr(vehicle, key), until)


def _check_breaks(day: DayRoutes, vehicle: Vehicle, audit: Audit) -> None:
    first, period = day[0].stops[0].site, day[0].period
    breaks = sum(route.breaks + sum(stop.breaks for stop in route.stops) for route in day)
    if breaks and not vehicle.break_time:
        message = f"{_name(day)} has {counted(breaks, 'break')}, and its type has no break_time"
        audit.broken("breaks", first, period, breaks, message)
    elif day[-1].breaks and vehicle.ends == "last-stop":
        message = f"{_name(day)} has a break after its last stop, where it ends"
        audit.broken("breaks", first, period, day[-1].breaks, message)


def _at_most(
    day: DayRoutes,
    audit: Audit,
    rule: str,
    what: str,
    value: float,
    limit: float | None,
    remark: str = "",
) -> None:
    """Require that a figure of a day, or of one of its routes, is within a limit."""
    if limit is not None and value > limit:
        first, what = day[0].stops[0].site, f"{what} {_name(day)}{remark}"
        audit.at_most(rule, first, day[0].period, what, value, limit)


def _name(day: DayRoutes) -> str:
    first = day[0]
    if len(day) > 1:
        return f'the day of "{first.vehicle}" number {first.number}'
    return f'the "{first.vehicle}" route that starts at "{first.stops[0].site}"'
