"""A vehicle's day as a sequence of errands, and whether the checker would accept it.

A route loads at a plant, serves its sites, and drives on to where the next one loads or the day
ends. What it may carry is in `loads.py`.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.model.orders import stops_of
from matheur.kernels.model.problem import Floats, Problem, Trip
from matheur.kernels.model.segments import (
    BreakRule,
    Errand,
    Progress,
    activity,
    advanced,
    beats,
    ways_on,
)
from matheur.kernels.model.tolerances import limit_tolerance, time_tolerance

NOWHERE = -1  # in place of a plant, after the last stop of a day with an open end
FOR_NOISE = 0.01  # the share of a tolerance that a plan may use, for the rounding of its sums
_NOISE = 1e-9  # of time


class Way(NamedTuple):
    """One way to do some errands, with the number of breaks on the drive to each."""

    progress: Progress
    breaks: tuple[int, ...] = ()


def errand(
    drive: float,
    work: float,
    hours: Sequence[float] = (0.0, math.inf),
    pause: Sequence[float] = (math.inf, math.inf),
    *,
    may_rest: bool = True,
) -> Errand:
    """Return an errand with the checker's tolerances on its times."""
    grace, pause_grace = time_tolerance(np.array([hours[1], pause[0]])).tolist()
    return Errand(drive, work, hours[0], hours[1], pause[0], pause[1], grace, pause_grace, may_rest)


def break_rule(length: Any, driving: Any, work: Any, share: float = 1.0) -> BreakRule:
    """Return the rule of one type or of all, with a share of the checker's tolerances."""
    return BreakRule(length, *(most + share * limit_tolerance(most) for most in (driving, work)))


def setting_out(earliest: float) -> Progress:
    return Progress(activity(0.0, earliest, math.inf), 0.0, 0.0)


def best_ways(
    rule: BreakRule, start: Progress, errands: Iterable[Errand], on_time: bool = True
) -> list[Way]:
    """Return the unbeaten ways to do some errands: those `on_time`, or else the least late."""
    front = [Way(start)]
    for then in errands:
        front, shorter = [], front
        for so_far, taken in shorter:
            for breaks, late in _choices(*ways_on(rule, so_far, then)):
                new = advanced(rule, so_far, then, breaks, late)
                if on_time and new.time.time_warp > _NOISE:
                    continue
                if front:
                    if any(beats(rule, way.progress, new, _NOISE) for way in front):
                        continue
                    front = [way for way in front if not beats(rule, new, way.progress, _NOISE)]
                front.append(Way(new, (*taken, breaks)))
        if not front:
            break
    return front


@cache
def _choices(fewest: int, most: int, first: int, last: int) -> list[tuple[int, int]]:
    return [*product(range(fewest, most + 1), range(first, last + 1))]


class Circuit(NamedTuple):
    """One route, wherever in a day it is driven. Unless time matters, it has no errands."""

    trip: Trip
    plant: int
    end: int  # the plant to which it drives on
    cost: float  # of its distance and stops
    sums: tuple[float, float]  # its length and driving. Each is 0 unless it has a limit
    release: float
    errands: list[Errand]
    ahead: float  # the drive on, if its breaks depend on what follows. Else it is the last errand


class DaySoFar(NamedTuple):
    """The routes that a vehicle has driven, and one way in which it can have done so."""

    trips: tuple[Trip, ...]
    place: int  # the plant at which it is, once it has driven what lies `ahead`
    cost: float  # of their distance and stops
    sums: tuple[float, float]
    progress: Progress
    ahead: float = 0.0


class Shift:
    """What a vehicle of one type can do in one period."""

    def __init__(self, problem: Problem, period: int, vehicle: int) -> None:
        self._problem, self._period, self._vehicle = problem, period, vehicle
        self._type = kind = problem.fleet[vehicle]
        self._longest = float(longest_days(problem)[vehicle])
        self._limits = [
            float(x + limit_tolerance(x)) for x in (kind.max_distance, kind.max_driving)
        ]
        self._home, self._at_stops = int(kind.plant), dict[tuple[int, ...], Errand]()
        self._back = errand(
            0.0, 0.0, (0.0, kind.back_by[period].item()), may_rest=not kind.open_end
        )
        limits = float(kind.break_after_driving), float(kind.break_after_work)
        self._rule = break_rule(float(kind.break_time * kind.takes_breaks), *limits)
        self.plants: list[int] = np.flatnonzero(
            problem.loading[vehicle] & problem.plants.open[:, period]
        ).tolist()
        self.end = NOWHERE if kind.open_end else self._home
        self.start = DaySoFar((), self._home, 0.0, (0.0, 0.0), setting_out(float(kind.earliest)))

    def route(self, rows: Sequence[int], plant: int, end: int) -> Circuit | None:
        """Return the route from a plant through some sites to an end, if it may be driven."""
        problem, sites, vehicle = self._problem, self._problem.sites, self._vehicle
        stops = stops_of(problem, rows)
        firsts = [stop[0] for stop in stops]
        length, drives = self._along(nodes_of(problem, plant, firsts, end))
        may_stop = sites.allows[firsts, vehicle].all() and len(stops) <= self._type.max_stops
        if math.isinf(length) or not may_stop:
            return None
        cost = self._type.cost_per_distance * length
        cost += (sites.visit_cost[firsts] + sites.unusual_cost[firsts, vehicle]).sum()
        errands, ahead = [], 0.0
        if problem.timed:
            errands = [*map(self._to_a_stop, stops, drives)]
            ahead = 0.0 if end == NOWHERE else drives[-1]
            if not self._rule.length:
                errands, ahead = [*errands, _after(ahead, self._back)], 0.0
        trip = problem.trip(self._period, vehicle, tuple(rows), plant)
        release = sites.release[firsts].max(initial=0.0).item()
        sums = self._limited(length, sum(drives))
        return Circuit(trip, plant, end, float(cost), sums, release, errands, ahead)

    def extended(self, day: DaySoFar, route: Circuit) -> Iterator[DaySoFar]:
        """Yield each way to drive one more route that breaks no rule so far."""
        drive, reload = day.ahead, float(self._type.reload_time)
        if day.place != route.plant:
            if day.trips:
                return
            length, (drive,) = self._along(nodes_of(self._problem, day.place, [], route.plant))
            if math.isinf(length):
                return
            cost = float(self._type.cost_per_distance * length)
            day = day._replace(cost=cost, sums=self._limited(length, drive))
        elif not day.trips:
            reload = 0.0
        sums = day.sums[0] + route.sums[0], day.sums[1] + route.sums[1]
        if sums[0] > self._limits[0] or sums[1] > self._limits[1]:
            return
        opens, rests = route.release - reload, bool(day.trips)
        load = Errand(drive, reload, opens, math.inf, math.inf, math.inf, 0.0, 0.0, rests)
        trips, cost = (*day.trips, route.trip), day.cost + route.cost
        for progress in self._in_time(day, route.errands and [load, *route.errands]):
            yield DaySoFar(trips, route.end, cost, sums, progress, route.ahead)

    def finished(self, day: DaySoFar) -> Iterator[DaySoFar]:
        """Yield each way to end a day after its last route."""
        if day.place == self.end:
            back = [_after(day.ahead, self._back)] if self._rule.length else []
            for progress in self._in_time(day, back):
                yield day._replace(progress=progress, ahead=0.0)

    def is_as_good(self, day: DaySoFar, other: DaySoFar) -> bool:
        """Return whether a day is no dearer, no longer and no later, whatever follows."""
        cheaper = day.cost <= other.cost and day.sums[0] <= other.sums[0]
        nearer = day.place == other.place and day.ahead <= other.ahead
        drives_less = day.sums[1] <= other.sums[1]
        return (
            cheaper
            and nearer
            and drives_less
            and beats(self._rule, day.progress, other.progress, 0.0)
        )

    def cost(self, day: DaySoFar) -> float:
        """Return what a day costs, without the vehicle's fixed cost."""
        kind, duration = self._type, day.progress.time.duration
        overtime = kind.overtime_cost * max(duration - float(kind.regular_time), 0.0)
        return float(day.cost + kind.cost_per_time * duration + overtime)

    def _along(self, nodes: list[int]) -> tuple[float, list[float]]:
        """Return the length of a path, and the time of each leg."""
        problem, legs = self._problem, (nodes[:-1], nodes[1:])
        drives = self._type.pace * problem.travel_time[legs]
        return float(problem.distance[legs].sum()), drives.tolist()

    def _limited(self, length: float, driving: float) -> tuple[float, float]:
        """A sum that has no limit must set no two days apart."""
        farthest, longest = self._limits
        return length if farthest < math.inf else 0.0, driving if longest < math.inf else 0.0

    def _in_time(self, day: DaySoFar, errands: list[Errand]) -> list[Progress]:
        ways = best_ways(self._rule, day.progress, errands)
        return [way.progress for way in ways if way.progress.time.duration <= self._longest]

    def _to_a_stop(self, stop: list[int], drive: float) -> Errand:
        if (rows := tuple(stop)) not in self._at_stops:
            sites, (first, *more) = self._problem.sites, stop
            work = float(sites.service_time[first] + sites.handling[more].sum())
            times = sites.earliest, sites.latest, sites.pause_from, sites.pause_until
            hours = [float(array[first, self._period]) for array in times]
            self._at_stops[rows] = errand(0.0, work, hours[:2], hours[2:])
        return _after(drive, self._at_stops[rows])


def _after(drive: float, then: Errand) -> Errand:
    return Errand(drive, *then[1:])


def nodes_of(problem: Problem, plant: int, sites: Iterable[int], end: int) -> list[int]:
    """Return the nodes from a plant through some sites to an end, which may be `NOWHERE`."""
    first = problem.shape[0]
    return [first + plant, *sites, *[first + end] * (end != NOWHERE)]


def paths_of(problem: Problem, day: Sequence[Trip]) -> list[list[int]]:
    """Return the nodes of each of a day's trips."""
    ends = zip(day, ends_of(problem, day), strict=True)
    return [nodes_of(problem, problem.plant_of(trip), trip.sites, end) for trip, end in ends]


def ends_of(problem: Problem, day: Sequence[Trip]) -> list[int]:
    """Return the plant to which each of a day's trips drives on."""
    kind = day[0].vehicle
    last = NOWHERE if problem.fleet.open_end[kind] else int(problem.fleet.plant[kind])
    return [*map(problem.plant_of, day[1:]), last]


def longest_days(problem: Problem) -> Floats:
    """Return [vehicle type]: the longest duration that the checker accepts."""
    return problem.fleet.max_duration + limit_tolerance(problem.fleet.max_duration)
