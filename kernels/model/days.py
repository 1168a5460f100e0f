"""A vehicle's day as a sequence of activities, and whether the checker would accept it.

A route loads at a plant, serves its sites and returns. What it may carry is in `loads.py`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.segments import Segment, activity, merge
from matheur.kernels.model.tolerances import limit_tolerance, time_tolerance


class Circuit(NamedTuple):
    """One route, wherever in a day it is driven. Unless time matters, it has no activities."""

    sites: tuple[int, ...]
    cost: float  # of its distance and stops
    length: float  # 0 unless it has a limit, so that it sets no two days apart
    activities: list[tuple[float, Segment]]  # each with the drive that leads to it


class DaySoFar(NamedTuple):
    """The routes that a vehicle has driven. They are a valid day by themselves."""

    routes: tuple[tuple[int, ...], ...]
    cost: float  # of their distance and stops
    length: float
    time: Segment

    def is_as_good_as(self, other: "DaySoFar") -> bool:
        """Return whether it is no dearer, no longer and no later, whatever follows."""
        mine, theirs = self.time, other.time
        quicker = mine.duration <= theirs.duration and mine.end <= theirs.end
        cheaper = self.cost <= other.cost and self.length <= other.length
        return cheaper and quicker and mine.latest >= theirs.latest


class Shift:
    """What a vehicle of one type can do in one period."""

    def __init__(self, problem: Problem, period: int, vehicle: int) -> None:
        self._problem, self._period, self._vehicle = problem, period, vehicle
        self._type = problem.fleet[vehicle]
        self._longest = float(longest_days(problem)[vehicle])
        self._reload = activity(float(self._type.reload_time), 0.0, math.inf)
        self.start = DaySoFar((), 0.0, 0.0, activity(0.0, float(self._type.earliest), math.inf))

    def route(self, stops: Sequence[int]) -> Circuit | None:
        """Return the route through some sites, or None if the vehicle may not drive it."""
        problem, vehicle, stops = self._problem, self._vehicle, list(stops)
        home = problem.home_nodes[vehicle]
        legs = [home, *stops], [*stops, home]
        length = float(problem.distance[legs].sum())
        may_stop = problem.sites.allows[stops, vehicle].all() and len(stops) <= self._type.max_stops
        if math.isinf(length) or not may_stop:
            return None
        cost = self._type.cost_per_distance * length
        cost += problem.sites.visit_cost[stops].sum()
        limited = length if self._type.max_distance < math.inf else 0.0
        activities = self._activities(stops, problem.travel_time[legs]) if problem.timed else []
        return Circuit(tuple(stops), float(cost), limited, activities)

    def extended(self, day: DaySoFar, route: Circuit) -> DaySoFar | None:
        """Return a day with one more route, or None if that breaks a rule."""
        length, farthest = day.length + route.length, self._type.max_distance
        if length > farthest + limit_tolerance(farthest):
            return None
        time = merge(day.time, 0.0, self._reload) if day.routes and route.activities else day.time
        for drive, then in route.activities:
            if (arrives := time.end + drive) > then.latest:
                if arrives > then.latest + time_tolerance(then.latest):
                    return None
                then = then._replace(latest=arrives)  # what the checker forgives is not made up
            time = merge(time, drive, then)
        if time.duration > self._longest:
            return None
        return DaySoFar((*day.routes, route.sites), day.cost + route.cost, length, time)

    def cost(self, day: DaySoFar) -> float:
        """Return what a day costs, without the vehicle's fixed cost."""
        return float(day.cost + self._type.cost_per_time * day.time.duration)

    def _activities(self, stops: list[int], drives: Floats) -> list[tuple[float, Segment]]:
        sites, period = self._problem.sites, self._period
        hours = sites.service_time, sites.earliest[:, period], sites.latest[:, period]
        load = activity(0.0, sites.release[stops].max(initial=0.0).item(), math.inf)
        serve = map(activity, *(array[stops].tolist() for array in hours))
        back = activity(0.0, 0.0, self._type.back_by[period].item())
        return list(zip([0.0, *drives.tolist()], [load, *serve, back], strict=True))


def longest_days(problem: Problem) -> Floats:
    """Return [vehicle type]: the longest duration that the checker accepts."""
    return problem.fleet.max_duration + limit_tolerance(problem.fleet.max_duration)
