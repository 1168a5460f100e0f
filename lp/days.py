"""Lists every day that a vehicle of a tiny problem can drive."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations, product, starmap
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.days import Circuit, DaySoFar, Shift
from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.model.solution import Trip

_MOST_SITES = 6  # every order of every set of them is tried
_MOST_TRIPS = 400  # integer columns for one period
_MOST_DAYS = 1500  # of one vehicle type in one period

Group = tuple[int, ...]  # a set of sites, in ascending order
Fronts = dict[tuple[Group, ...], list[DaySoFar]]  # the days that no other with those routes beats


class Day(NamedTuple):
    """The trips of one vehicle in one period, in the order in which it drives them."""

    trips: tuple[Trip, ...]
    cost: float  # without the vehicle's fixed cost
    duration: float  # 0 unless the problem is timed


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
    known: dict[object, list[DaySoFar] | None] = {}
    for vehicle, period in np.argwhere(problem.fleet.count > 0).tolist():
        shift = Shift(problem, period, vehicle)
        hours = (array[:, period].tobytes() for array in (sites.open, sites.earliest, sites.latest))
        if (alike := (vehicle, problem.fleet.back_by[vehicle, period], *hours)) not in known:
            most_routes = problem.fleet.max_routes[vehicle] if problem.timed else 1
            known[alike] = _cheapest_days(problem, shift, sites.open[:, period], most_routes)
        if (cheapest := known[alike]) is None:
            return None
        for day in cheapest:
            trips = tuple(Trip(period, vehicle, route) for route in day.routes)
            days.append(Day(trips, shift.cost(day), day.time.duration))
    return days


def _groups(sites: int) -> Iterator[Group]:
    return (group for count in range(sites) for group in combinations(range(sites), count + 1))


def _cheapest_days(
    problem: Problem, shift: Shift, is_open: Flags, most_routes: int
) -> list[DaySoFar] | None:
    """Add a route at a time. The start of a valid day is a valid day, so none is missed."""
    groups = (group for group in _groups(len(is_open)) if is_open[list(group)].all())
    routes = {group: [*filter(None, map(shift.route, permutations(group)))] for group in groups}
    fronts = newest = _with_one_more(problem, shift, {(): [shift.start]}, routes)
    best_orders = {day.routes[0] for front in fronts.values() for day in front}
    routes = {group: [r for r in routes[group] if r.sites in best_orders] for (group,) in fronts}
    for _ in range(most_routes - 1):
        newest = _with_one_more(problem, shift, newest, routes)
        if len(fronts := fronts | newest) > _MOST_DAYS:
            return None
        if not newest:
            break
    return [min(front, key=shift.cost) for front in fronts.values()]


def _with_one_more(
    problem: Problem, shift: Shift, shorter: Fronts, routes: dict[Group, list[Circuit]]
) -> Fronts:
    longer: Fronts = {}
    for groups, front in shorter.items():
        visits = Counter(site for group in groups for site in group)
        full = {site for site, n in visits.items() if n >= problem.sites.max_visits[site]}
        for group in filter(full.isdisjoint, routes):
            for day in filter(None, starmap(shift.extended, product(front, routes[group]))):
                rivals = longer.setdefault(tuple(sorted((*groups, group))), [])
                if not any(other.is_as_good_as(day) for other in rivals):
                    rivals[:] = [*(other for other in rivals if not day.is_as_good_as(other)), day]
        if len(longer) > _MOST_DAYS:
            break
    return longer
