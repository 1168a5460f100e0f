"""The times of a vehicle's day, for the departure that makes the day shortest."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matheur.checker.legs import DayRoutes, Leg, LegLister, by_route, place_breaks
from matheur.checker.names import foreign_names
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import tolerance_of
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Vehicle
from matheur.instance.rules import has_times
from matheur.plan import Plan, Route

_DECIMALS = 6  # of the times that a plan shows
_FLOAT_NOISE = 1e-9


class TimedLeg(NamedTuple):
    """When a vehicle sets off on a leg, arrives after its breaks, and begins its work there."""

    leg: Leg
    sets_off: float
    arrives: float
    begins: float


class _Drive(NamedTuple):
    """A day as it goes from one departure, and by how much that may be put off."""

    times: list[TimedLeg]
    waited: float
    until_late: float
    until_paused: float  # then service on the leg `paused` has to wait for the end of its pause
    paused: int


class Timetable:
    """Works out when a vehicle leaves, serves its sites, reloads and returns."""

    def __init__(self, instance: Instance, roads: RoadMap) -> None:
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
        self._next_days = roads.next_days()
        self.legs = LegLister(instance, roads).legs

    def times(self, day: DayRoutes) -> list[TimedLeg]:
        """Return the times of a day's legs, for the earliest of its best departures.

        Leaving later shortens the day for as long as it saves waiting. The vehicle does so until
        it no longer waits, or until some service would be late, or later still. Where a service
        would slip past a pause first, it tries that as well.
        """
        vehicle, legs = self._fleet[day[0].vehicle], self.legs(day)
        is_away = legs[0].drive or legs[0].work
        start = vehicle.earliest if is_away else max(vehicle.earliest, legs[0].release)
        afternoon: set[int] = set()
        drive, best = _driven(vehicle, legs, start, afternoon), None
        while True:
            delay = min(drive.waited, drive.until_late, drive.until_paused)
            start += delay
            times = _driven(vehicle, legs, start, afternoon).times if delay else drive.times
            if best is None or duration_of(times) < duration_of(best) - _FLOAT_NOISE:
                best = times
            if drive.until_paused >= min(drive.waited, drive.until_late):
                return best
            drive = _driven(vehicle, legs, start, afternoon := afternoon | {drive.paused})
            if _is_late(drive.times, self.back_by(vehicle, day[0].period)):
                return best

    def back_by(self, vehicle: Vehicle, period: int) -> float | None:
        """Return the end of a vehicle's shift, or the start of its next day if that is sooner."""
        if (next_days := self._next_days.get(vehicle.id)) is None:
            return vehicle.latest
        return min(next_days[period - 1], math.inf if vehicle.latest is None else vehicle.latest)


def duration_of(times: Sequence[TimedLeg]) -> float:
    return times[-1].arrives - times[0].sets_off


def breaks_of(vehicle: Vehicle, times: Sequence[TimedLeg]) -> list[tuple[float, ...]]:
    """Return when the breaks on each leg begin."""
    if not any(timed.leg.breaks for timed in times):
        return [()] * len(times)
    begins, _ = place_breaks(vehicle, [timed.leg for timed in times])
    legs = zip(times, begins, strict=True)
    return [tuple(timed.sets_off + after for after in on_the_leg) for timed, on_the_leg in legs]


def _driven(vehicle: Vehicle, legs: Sequence[Leg], now: float, afternoon: set[int]) -> _Drive:
    """Drive a day from `now` on. On the legs in `afternoon`, service comes after the pause."""
    times, waited, until_late, until_paused = list[TimedLeg](), 0.0, math.inf, (math.inf, 0)
    for leg in legs:
        arrives = now + leg.drive + leg.breaks * vehicle.break_time
        begins = max(arrives, leg.earliest)
        if leg.pause and (len(times) in afternoon or _is_past(begins, leg.pause[0])):
            begins = max(begins, leg.pause[1])
        waited += begins - arrives
        if leg.pause and begins < leg.pause[1]:
            until_paused = min(until_paused, (waited + max(leg.pause[0] - begins, 0), len(times)))
        if leg.latest is not None:
            until_late = min(until_late, waited + max(leg.latest - begins, 0.0))
        times.append(TimedLeg(leg, now, arrives, begins))
        now = max(done := begins + leg.work, leg.release)
        waited += now - done
    return _Drive(times, waited, until_late, *until_paused)


def _is_past(moment: float, limit: float | None) -> bool:
    return limit is not None and moment > limit + tolerance_of("window", limit)


def _is_late(times: Sequence[TimedLeg], back_by: float | None) -> bool:
    at_a_stop = any(_is_past(timed.begins, timed.leg.latest) for timed in times)
    return at_a_stop or _is_past(times[-1].arrives, back_by)


def with_times(instance: AnyInstance, plan: Plan) -> Plan:
    """Return a plan whose routes and stops show their times, if the instance has any times.

    Whatever times the plan had are dropped. A plan for another instance gets none.
    """
    if not isinstance(instance, Instance) or not plan.routes:
        return plan
    timed: dict[int, Route] = {}
    if has_times(instance) and not any(foreign_names(instance, plan)):
        clock, fleet = Timetable(instance, RoadMap(instance)), {v.id: v for v in instance.fleet}
        for positions in plan.days():
            day = [plan.routes[position] for position in positions]
            times = clock.times(day)
            legs = [*zip(times, breaks_of(fleet[day[0].vehicle], times), strict=True)]
            for position, (_, to_stops, onwards) in zip(
                positions, by_route(day, legs), strict=True
            ):
                timed[position] = _timed(plan.routes[position], to_stops, onwards)
    routes = (timed.get(n) or _untimed(route) for n, route in enumerate(plan.routes))
    return plan.model_copy(update={"routes": tuple(routes)})


_WithBreaks = tuple[TimedLeg, tuple[float, ...]]


def _timed(route: Route, to_stops: list[_WithBreaks], onwards: _WithBreaks) -> Route:
    stops = tuple(
        stop.model_copy(update=_shown(breaks, arrives=timed.arrives, begins=timed.begins))
        for stop, (timed, breaks) in zip(route.stops, to_stops, strict=True)
    )
    ends = _shown(onwards[1], departs=to_stops[0][0].sets_off, returns=onwards[0].arrives)
    return route.model_copy(update={**ends, "stops": stops})


def _shown(breaks: tuple[float, ...], **moments: float) -> dict[str, object]:
    rounded = {name: round(moment, _DECIMALS) for name, moment in moments.items()}
    return {**rounded, "breaks_begin": tuple(round(moment, _DECIMALS) for moment in breaks)}


def _untimed(route: Route) -> Route:
    if route.departs is None and all(stop.arrives is None for stop in route.stops):
        return route
    return route.replace(stops=[stop.replace() for stop in route.stops])
