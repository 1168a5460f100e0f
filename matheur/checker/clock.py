"""The times of a vehicle's day, for the departure that makes the day shortest."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matheur.checker.names import foreign_names
from matheur.checker.roads import RoadMap
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Vehicle
from matheur.instance.rules import has_times
from matheur.instance.values import V
from matheur.plan import Plan, Route

_DECIMALS = 6  # of the times that a plan shows


class RouteTimes(NamedTuple):
    departs: float
    stops: list[tuple[float, float, float, float | None]]  # it arrives and begins, and the window
    returns: float


class Timetable:
    """Works out when the routes of a day leave, serve their sites and return."""

    def __init__(self, instance: Instance, roads: RoadMap) -> None:
        self._instance, self._roads = instance, roads
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
        self._next_days = roads.next_days()
        self._sites = {site.id: site for site in instance.sites}

    def times(self, day: Sequence[Route]) -> list[RouteTimes]:
        """Return the times of one vehicle's routes, for the earliest of its best departures.

        Leaving later shortens the day for as long as it saves waiting. The vehicle does so until
        it no longer waits, or until some service would be late, or later still.
        """
        times, useful_delay = self._driven(day, self._fleet[day[0].vehicle].earliest)
        return self._driven(day, times[0].departs + useful_delay)[0] if useful_delay else times

    def back_by(self, vehicle: Vehicle, period: int) -> float | None:
        """Return the end of a vehicle's shift, or the start of its next day if that is sooner."""
        if (next_days := self._next_days.get(vehicle.id)) is None:
            return vehicle.latest
        return min(next_days[period - 1], math.inf if vehicle.latest is None else vehicle.latest)

    def _driven(self, day: Sequence[Route], now: float) -> tuple[list[RouteTimes], float]:
        """Drive a day from `now` on. Return its times, and how much later it had better start."""
        times: list[RouteTimes] = []
        waited, harmless, period = 0.0, math.inf, day[0].period
        for route in day:
            sites = [self._sites[stop.site] for stop in route.stops]
            *outward, back = self._roads.leg_times(route)
            departs = max(now, *[site.release for site in sites])
            waited += departs - now if times else 0.0
            now, stops = departs, []
            for site, leg in zip(sites, outward, strict=True):
                earliest, latest = self._in(period, site.earliest), self._in(period, site.latest)
                begins = max(arrives := now + leg, earliest)
                waited += begins - arrives
                if latest is not None:
                    harmless = min(harmless, waited + max(latest - begins, 0.0))
                now = begins + site.service_time
                stops.append((arrives, begins, earliest, latest))
            times.append(RouteTimes(departs, stops, now + back))
            now += back + self._fleet[route.vehicle].reload_time
        return times, min(waited, harmless)

    def _in(self, period: int, time: V | tuple[V, ...]) -> V:
        if not isinstance(time, tuple):
            return time
        turn = (period - 1) // self._instance.routing_period_length
        return self._instance.by_routing_period(time)[turn]


def with_times(instance: AnyInstance, plan: Plan) -> Plan:
    """Return a plan whose routes and stops show their times, if the instance has any times.

    Whatever times the plan had are dropped. A plan for another instance gets none.
    """
    if not isinstance(instance, Instance) or not plan.routes:
        return plan
    times: dict[int, RouteTimes] = {}
    if has_times(instance) and not any(foreign_names(instance, plan)):
        clock = Timetable(instance, RoadMap(instance))
        for day in plan.days():
            times.update(zip(day, clock.times([plan.routes[n] for n in day]), strict=True))
    routes = (
        _timed(route, times[n]) if n in times else _untimed(route)
        for n, route in enumerate(plan.routes)
    )
    return plan.model_copy(update={"routes": tuple(routes)})


def _timed(route: Route, times: RouteTimes) -> Route:
    stops = tuple(
        stop.model_copy(update={"arrives": _shown(arrives), "begins": _shown(begins)})
        for stop, (arrives, begins, *_) in zip(route.stops, times.stops, strict=True)
    )
    ends = {"departs": _shown(times.departs), "returns": _shown(times.returns)}
    return route.model_copy(update={**ends, "stops": stops})


def _shown(moment: float) -> float:
    return round(moment, _DECIMALS)


def _untimed(route: Route) -> Route:
    if route.departs is None and all(stop.arrives is None for stop in route.stops):
        return route
    return route.replace(stops=[stop.replace() for stop in route.stops])
