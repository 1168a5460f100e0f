"""Puts the drivers' breaks on the legs of a plan. They follow from its routes, by the clock."""

import math
from collections.abc import Sequence

from matheur.checker.clock import Timetable
from matheur.checker.legs import Leg, by_route
from matheur.checker.roads import RoadMap
from matheur.instance import Instance
from matheur.instance.records import Vehicle
from matheur.kernels.model.days import FOR_NOISE, best_ways, break_rule, errand, setting_out
from matheur.kernels.model.segments import Errand
from matheur.plan import Plan, Route


def with_breaks(instance: Instance, plan: Plan) -> Plan:
    """Return a plan in which each day that is not locked has the breaks that suit it best."""
    if not any(vehicle.break_time for vehicle in instance.fleet):
        return plan
    breaks, routes = Breaks(instance), dict(enumerate(plan.routes))
    for day in plan.days():
        routes.update(zip(day, breaks.placed([routes[n] for n in day]), strict=True))
    return plan.model_copy(update={"routes": tuple(routes.values())})


class Breaks:
    """Places the breaks of one day at a time. Whatever changes a day's stops must do so anew."""

    def __init__(self, instance: Instance) -> None:
        self._clock = Timetable(instance, RoadMap(instance))
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}

    def placed(self, day: Sequence[Route]) -> list[Route]:
        """Return a day's routes, each of which has stops, with the breaks that make it shortest."""
        vehicle = self._fleet[day[0].vehicle]
        has_breaks = any(r.breaks or any(stop.breaks for stop in r.stops) for r in day)
        if not (vehicle.break_time or has_breaks) or any(route.locked for route in day):
            return list(day)
        counts = by_route(day, self._counts(vehicle, day[0].period, self._clock.legs(day)))
        return [_with(route, *own[1:]) for route, own in zip(day, counts, strict=True)]

    def _counts(self, vehicle: Vehicle, period: int, legs: list[Leg]) -> Sequence[int]:
        limits = _or_infinity(vehicle.break_after_driving), _or_infinity(vehicle.break_after_work)
        rule = break_rule(vehicle.break_time, *limits, share=2 * FOR_NOISE)
        driving, work = sum(leg.drive for leg in legs), sum(leg.work for leg in legs)
        if driving <= rule.driving and driving + work <= rule.work:
            return [0] * len(legs)
        last = legs[-1]._replace(latest=self._clock.back_by(vehicle, period))
        errands = [_errand(legs[0], False), *(_errand(leg, True) for leg in legs[1:-1])]
        errands.append(_errand(last, vehicle.ends == "plant"))
        ways = best_ways(rule, setting_out(vehicle.earliest), errands, on_time=False)
        return min(ways, key=lambda way: (way.progress.time.duration, sum(way.breaks))).breaks


def _errand(leg: Leg, may_rest: bool) -> Errand:
    hours = max(leg.earliest, leg.release - leg.work), _or_infinity(leg.latest)
    return errand(leg.drive, leg.work, hours, leg.pause or (math.inf, math.inf), may_rest=may_rest)


def _with(route: Route, to_stops: list[int], onwards: int) -> Route:
    stops = tuple(
        stop if stop.breaks == breaks else stop.model_copy(update={"breaks": breaks})
        for stop, breaks in zip(route.stops, to_stops, strict=True)
    )
    return route.model_copy(update={"stops": stops, "breaks": onwards})


def _or_infinity(limit: float | None) -> float:
    return math.inf if limit is None else limit
