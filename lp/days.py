"""Lists every day that a vehicle of a tiny problem can drive."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, combinations, product, starmap
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.days import Circuit, DaySoFar, Shift
from matheur.kernels.model.orders import in_any_order, site_numbers, ways_through
from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.model.solution import Trip

_MOST_SITES = 6  # every order of every set of them is tried
_MOST_TRIPS = 400  # integer columns for one period
_MOST_DAYS = 1500  # of one vehicle type in one period

Group = tuple[int, ...]  # some sites, `in_any_order`
Loading = tuple[Group, int]  # with the plant at which a route loads for them
Routes = dict[Loading, list[Circuit]]
Fronts = dict[tuple[Loading, ...], list[DaySoFar]]  # the days that no other with those loads beats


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
    groups, plants = list(_groups(problem.shape[0])), problem.loading.sum(axis=1)
    trips = len(groups) * (plants @ (problem.fleet.count > 0)).sum()
    if problem.whole_units and problem.splits:  # equal trips cannot share their loads evenly
        repeats = [problem.sites.max_visits[list(group)].min() for group in groups]
        trips = (plants @ np.minimum.outer(repeats, problem.fleet.routes).sum(axis=0)).max()
    return int(trips)


def every_day(problem: Problem) -> list[Day] | None:
    """Return the cheapest day for each way to group sites into routes, or None if too many.

    Where time plays no part, a vehicle can drive any of its trips together. Each is then listed
    alone.
    """
    sites, days = problem.sites, []
    by_period = sites.open, sites.earliest, sites.latest, sites.pause_from, sites.pause_until
    known: dict[object, list[DaySoFar] | None] = {}
    for vehicle, period in np.argwhere(problem.fleet.count > 0).tolist():
        shift = Shift(problem, period, vehicle)
        hours = (array[:, period].tobytes() for array in (*by_period, problem.plants.open))
        if (alike := (vehicle, problem.fleet.back_by[vehicle, period], *hours)) not in known:
            known[alike] = _cheapest_days(problem, shift, sites.open[:, period], vehicle)
        if (cheapest := known[alike]) is None:
            return None
        for day in cheapest:
            trips = tuple(trip._replace(period=period) for trip in day.trips)
            days.append(Day(trips, shift.cost(day), day.progress.time.duration))
    return days


def _groups(sites: int) -> Iterator[Group]:
    return (group for count in range(sites) for group in combinations(range(sites), count + 1))


def _cheapest_days(
    problem: Problem, shift: Shift, is_open: Flags, vehicle: int
) -> list[DaySoFar] | None:
    """Add a route at a time. The start of a valid day breaks no rule, so none is missed."""
    kind = problem.fleet[vehicle]
    most_routes = int(kind.max_routes) if problem.timed else 1
    ends = sorted({shift.end, *shift.plants * (most_routes > 1)})
    routes: Routes = {}
    groups = (group for group in _groups(len(is_open)) if is_open[list(group)].all())
    for group, plant in product(groups, shift.plants):
        each = product(ways_through(problem, group, vehicle), [plant], ends)
        for route in filter(None, starmap(shift.route, each)):
            routes.setdefault((in_any_order(problem, route.trip).sites, plant), []).append(route)
    if problem.has_returns and len(routes) > _MOST_TRIPS:
        return None
    fronts = newest = _with_one_more(problem, shift, {(): [shift.start]}, routes, len(routes))
    if not (kind.takes_breaks or kind.roams):  # an order that is best later in a day is so first
        best = {day.trips[0] for front in fronts.values() for day in front}
        routes = {load: [r for r in routes[load] if r.trip in best] for (load,) in fronts}
    for _ in range(most_routes - 1):
        newest = _with_one_more(problem, shift, newest, routes, _MOST_DAYS - len(fronts))
        if len(fronts := fronts | newest) > _MOST_DAYS:
            return None
        if not newest:
            break
    whole = ([*chain.from_iterable(map(shift.finished, front))] for front in fronts.values())
    return [min(days, key=shift.cost) for days in whole if days]


def _visited_enough(problem: Problem, groups: list[Group]) -> set[int]:
    """Return the sites at which no further route may stop, after the routes of some groups."""
    sites, address = problem.sites, site_numbers(problem.sites).tolist()
    visits = Counter(site for group in groups for site in group)
    full = {site for site, n in visits.items() if n >= sites.max_visits[site]}
    stops = Counter(each for group in groups for each in {address[site] for site in group})
    shared = np.flatnonzero(sites.address >= 0).tolist()
    return full | {site for site in shared if stops[address[site]] >= sites.address_visits[site]}


def _with_one_more(
    problem: Problem, shift: Shift, shorter: Fronts, routes: Routes, most: int
) -> Fronts:
    """Return the days with one more route. It gives up once there are more than `most`."""
    longer: Fronts = {}
    for loads, front in shorter.items():
        full = _visited_enough(problem, [group for group, _ in loads])
        for load in (load for load in routes if full.isdisjoint(load[0])):
            for day in chain.from_iterable(starmap(shift.extended, product(front, routes[load]))):
                rivals = longer.setdefault(tuple(sorted((*loads, load))), [])
                if not any(shift.is_as_good(other, day) for other in rivals):
                    rivals[:] = [*(r for r in rivals if not shift.is_as_good(day, r)), day]
        if len(longer) > most:
            break
    return longer
