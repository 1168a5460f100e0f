"""Lists every day that a vehicle of a tiny problem can drive."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Problem
from matheur.kernels.model.solution import Trip, longest_trip, route_cost
from matheur.kernels.model.timing import Timetable, Timing, start_of_day, timetable

_MOST_SITES = 6  # every order of every set of them is tried
_MOST_TRIPS = 400  # integer columns for one period
_MOST_DAYS = 1500  # of one vehicle type in one period

Routes = tuple[tuple[int, ...], ...]  # each route's sites


class Day(NamedTuple):
    """The trips of one vehicle in one period, in the order in which it drives them."""

    trips: tuple[Trip, ...]
    cost: float  # without the vehicle's fixed cost
    duration: float  # 0 unless the problem is timed


class _Draft(NamedTuple):
    """The start of a day."""

    cost: float  # of distance and stops
    timing: Timing
    routes: Routes

    def is_as_good_as(self, other: "_Draft") -> bool:
        mine, theirs = self.timing, other.timing
        quicker = mine.busy <= theirs.busy and mine.end <= theirs.end
        return self.cost <= other.cost and quicker and mine.last_departure >= theirs.last_departure


def is_tiny(problem: Problem) -> bool:
    """Return whether there are few enough possible trips to list them all."""
    return problem.shape[0] <= _MOST_SITES and trip_count(problem) <= _MOST_TRIPS


def trip_count(problem: Problem) -> int:
    """Return how many trips a model must list for a problem with few sites."""
    groups = list(_groups(problem.shape[0]))
    trips = len(groups) * (problem.fleet.count > 0).sum()
    if problem.whole_units and problem.splits:  # equal trips cannot share their loads evenly
        repeats = [problem.sites.max_visits[list(group)].min() for group in groups]
        trips = np.minimum.outer(repeats, problem.fleet.routes).sum(axis=(0, 1)).max()
    return int(trips)


def every_day(problem: Problem) -> list[Day] | None:
    """Return the cheapest day for each way to group sites into routes, or None if too many.

    Where time plays no part, a vehicle can drive any of its trips together. Each is then listed
    alone.
    """
    sites, days = problem.sites, []
    known: dict[object, list[_Draft] | None] = {}
    for vehicle, period in np.argwhere(problem.fleet.count > 0).tolist():
        hours = (array[:, period].tobytes() for array in (sites.open, sites.earliest, sites.latest))
        if (alike := (vehicle, problem.fleet.back_by[vehicle, period], *hours)) not in known:
            known[alike] = _cheapest_days(problem, period, vehicle)
        if (drafts := known[alike]) is None:
            return None
        for cost, timing, routes in drafts:
            trips = tuple(Trip(period, vehicle, route) for route in routes)
            paid_time = problem.fleet.cost_per_time[vehicle] * timing.duration
            days.append(Day(trips, float(cost + paid_time), timing.duration))
    return days


def _groups(sites: int) -> Iterator[tuple[int, ...]]:
    return (group for count in range(sites) for group in combinations(range(sites), count + 1))


def _cheapest_days(problem: Problem, period: int, vehicle: int) -> list[_Draft] | None:
    """Add a route at a time. The start of a valid day is a valid day, so none is missed."""
    fleet, longest = problem.fleet, longest_trip(problem)[vehicle]
    fronts = _single_routes(problem, period, vehicle)
    routes = {
        group: [(d.cost, d.routes, timetable(problem, period, vehicle, *d.routes)) for d in front]
        for (group,), front in fronts.items()
    }
    newest, reload_time = fronts, float(fleet.reload_time[vehicle])
    for _ in range(fleet.max_routes[vehicle] - 1 if problem.timed else 0):
        shorter, newest = newest, {}
        for groups, front in shorter.items():
            visits = Counter(site for group in groups for site in group)
            full = {site for site, n in visits.items() if n >= problem.sites.max_visits[site]}
            for group in filter(full.isdisjoint, routes):
                for longer in _extended(front, reload_time, routes[group]):
                    if longer.timing.duration <= longest:
                        _keep(newest.setdefault(tuple(sorted((*groups, group))), []), longer)
            if len(fronts) + len(newest) > _MOST_DAYS:
                return None
        if not newest:
            break
        fronts = fronts | newest
    per_time = fleet.cost_per_time[vehicle]
    return [
        min(front, key=lambda d: d.cost + per_time * d.timing.duration) for front in fronts.values()
    ]


def _single_routes(problem: Problem, period: int, vehicle: int) -> dict[Routes, list[_Draft]]:
    """Return, for each set of sites, the orders that no other beats in both cost and time."""
    start, longest = start_of_day(problem, vehicle), longest_trip(problem)[vehicle]
    fronts: dict[Routes, list[_Draft]] = {}
    for group in _groups(problem.shape[0]):
        for order in permutations(group) if problem.sites.open[list(group), period].all() else ():
            cost, timing = route_cost(problem, Trip(period, vehicle, order)), start
            if problem.timed and cost < np.inf:
                driven = start.after(0.0, timetable(problem, period, vehicle, order))
                cost, timing = cost if driven else np.inf, driven or start
            if cost < np.inf and timing.duration <= longest:
                _keep(fronts.setdefault((group,), []), _Draft(cost, timing, (order,)))
    return fronts


def _extended(
    drafts: list[_Draft], reload_time: float, routes: list[tuple[float, Routes, Timetable]]
) -> Iterator[_Draft]:
    for draft in drafts:
        for cost, route, times in routes:
            if timing := draft.timing.after(reload_time, times):
                yield _Draft(draft.cost + cost, timing, draft.routes + route)


def _keep(front: list[_Draft], draft: _Draft) -> None:
    """Add a draft to those that no other beats."""
    if not any(other.is_as_good_as(draft) for other in front):
        front[:] = [*(other for other in front if not draft.is_as_good_as(other)), draft]
