"""The clock of a vehicle's day, for all its possible departures at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Problem
from matheur.kernels.model.tolerances import time_tolerance


class Timetable(NamedTuple):
    """What the clock needs to know of one route."""

    release: float
    # For each stop and then the return: the time to it from the start of the last service, and
    # when its window opens and closes.
    legs: list[tuple[float, float, float]]


class Timing(NamedTuple):
    """Some routes in turn. Leaving at d <= `last_departure`, they end at max(d + busy, end)."""

    busy: float  # the time that is not spent waiting
    end: float  # the earliest return
    last_departure: float

    @property
    def duration(self) -> float:
        """The least time from the first departure to the last return."""
        return max(self.busy, self.end - self.last_departure)

    def after(self, pause: float, route: Timetable) -> "Timing | None":
        """Return the timing with one more route, or None if the checker would find that late."""
        busy, now = self.busy + pause, max(self.end + pause, route.release)
        last = self.last_departure
        for leg, opens, closes in route.legs:
            busy, now = busy + leg, max(now + leg, opens)
            if now > closes and now > closes + time_tolerance(closes):
                return None
            last = min(last, max(closes, now) - busy)
        return Timing(busy, now, last)


def start_of_day(problem: Problem, vehicle: int) -> Timing:
    return Timing(0.0, float(problem.fleet.earliest[vehicle]), math.inf)


def timetable(problem: Problem, period: int, vehicle: int, stops: Sequence[int]) -> Timetable:
    sites, home, stops = problem.sites, problem.home_nodes[vehicle], list(stops)
    legs = problem.travel_time[[home, *stops], [*stops, home]]
    legs[1:] += sites.service_time[stops]
    opens = np.append(sites.earliest[stops, period], 0.0)
    closes = np.append(sites.latest[stops, period], problem.fleet.back_by[vehicle, period])
    steps = zip(legs.tolist(), opens.tolist(), closes.tolist(), strict=True)
    return Timetable(float(sites.release[stops].max(initial=0.0)), list(steps))
