"""Each period's vehicle routing problem, for given visits and quantities."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from matheur.errors import InputError
from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.callbacks import SearchParts
from matheur.kernels.model.one_period import one_period_problem
from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.model.solution import Solution, Trip, trip_cost
from matheur.kernels.network import build_network
from matheur.kernels.network.rules import search_rules
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.tasks import Route, Router, RoutingTask, Vehicles, vehicles_of
from matheur.methods.base.budget import Budget
from matheur.methods.search.annealers import settings_of
from matheur.methods.search.cooling import Cooling, cool, repair_draft
from matheur.parameters import SearchParameters

# A period gets few steps, so the prices are steered often, and towards valid routes.
_SETTINGS = settings_of(SearchParameters(), feasible_share=0.7, steering_interval=20)
_COOLING = Cooling(1.0, 0.02)
_REPAIR_SHARE = 0.3  # of the budget, at most, if the start cannot be completed within the limits
_TOUR_STEPS_PER_SITE = 150


def anneal_routes(task: RoutingTask) -> list[Route]:
    """Route one period by ruin and recreate. If the loads do not pack, a vehicle is overloaded."""
    budget = Budget(time.monotonic() + task.seconds, task.steps, task.called_off)
    problem, nothing = _as_problem(task), np.zeros((1, 1))
    start = Solution(_fitting_start(task), problem.sites.rate, nothing, nothing > 0)
    rules = replace(search_rules(problem), fixed_quantities=True)
    search = Annealer(build_network(problem, rules), _SETTINGS, SearchParts(), task.seed)
    search.forbid_missing_roads()  # other quantities can still mend an overload
    search.load(start)
    repair_draft(repairing := budget.take(_REPAIR_SHARE), search)
    budget.give_back(repairing)
    cool(budget, search, _COOLING)
    return [(trip.vehicle, trip.sites) for trip in search.solution().trips]


def _fitting_start(task: RoutingTask) -> tuple[Trip, ...]:
    """Return the earlier routes, each cut off where today's volumes overload its vehicle."""
    trips = []
    for vehicle, sites in task.start:
        loads = np.cumsum(np.take(task.volume, np.array(sites, int)))
        fitting = sum(not excess(load, task.vehicles.capacity[vehicle]) for load in loads)
        trips.append(Trip(0, vehicle, tuple(sites)[:fitting]))
    return tuple(trip for trip in trips if trip.sites)


def _as_problem(task: RoutingTask) -> Problem:
    """Return one period, in which each site uses up its volume."""
    cars, volume = task.vehicles, np.asarray(task.volume, float)
    fleet = cars.count, cars.capacity, cars.fixed_cost, cars.cost_per_distance, cars.max_duration
    return one_period_problem(task.distance, task.travel_time, task.service_time, volume, *fleet)


def tour_of(problem: Problem, budget: Budget, seed: int) -> tuple[int, ...]:
    """Return a short tour of all sites."""
    sites, unlimited, one = problem.shape[0], np.full(1, np.inf), np.ones(1)
    salesman = Vehicles(np.ones(1, np.int64), unlimited, 0 * one, one, unlimited)
    roads, nothing = np.asarray(problem.distance), np.zeros(sites)
    part = budget.take(1.0, _TOUR_STEPS_PER_SITE * sites)
    limits = part.seconds_left, part.steps_left, seed, part.called_off
    routes = anneal_routes(RoutingTask(roads, roads, nothing, nothing, salesman, (), *limits))
    return tuple(routes[0][1]) if routes else ()


def route_periods(
    problem: Problem, loads: Solution, visits: Flags, router: Router, budget: Budget, seed: int
) -> tuple[Trip, ...]:
    """Route the visits [site, period], starting from whatever trips `loads` has."""
    trips, left = list[Trip](), int(visits.sum())
    for period in np.flatnonzero(visits.any(axis=0)).tolist():
        sites = np.flatnonzero(visits[:, period]).tolist()
        part, left = budget.take(len(sites) / left), left - len(sites)
        routes = router(_task(problem, loads, period, sites, part, seed + period))
        for vehicle, order in _checked(routes, len(sites), len(problem.fleet.count), period):
            trips.append(Trip(period, vehicle, tuple(sites[stop] for stop in order)))
    return tuple(trips)


def _task(
    problem: Problem, loads: Solution, period: int, sites: list[int], budget: Budget, seed: int
) -> RoutingTask:
    nodes = np.ix_(*[[*sites, problem.plant_node]] * 2)
    number = {site: place for place, site in enumerate(sites)}
    earlier = (trip for trip in loads.trips if trip.period == period)
    start = [(trip.vehicle, [number[s] for s in trip.sites if s in number]) for trip in earlier]
    return RoutingTask(
        problem.distance[nodes],
        problem.travel_time[nodes],
        problem.sites.service_time[sites],
        loads.moved[sites, :, period] @ problem.size,
        vehicles_of(problem.fleet, period),
        [(vehicle, order) for vehicle, order in start if order],
        budget.seconds_left,
        budget.steps_left,
        seed,
        budget.called_off,
    )


def _checked(routes: Iterable[Route], sites: int, types: int, period: int) -> list[Route]:
    """Return a router's routes, without the empty ones, unless they make no sense."""
    place = f"router, in period {period + 1}"
    try:
        found: list[Route] = [(int(type_), [int(s) for s in order]) for type_, order in routes]
    except (TypeError, ValueError):
        raise InputError(f"{place}: should return pairs of a vehicle type and sites") from None
    if sorted(site for _, order in found for site in order) != list(range(sites)):
        raise InputError(f"{place}: should visit each of the sites 0 to {sites - 1} once")
    if not all(0 <= vehicle < types for vehicle, _ in found):
        raise InputError(f"{place}: the vehicle types are 0 to {types - 1}")
    return [(vehicle, order) for vehicle, order in found if order]


def unpacked_periods(problem: Problem, trips: Sequence[Trip], loads: Solution) -> Flags:
    """Return [period]: whether a vehicle is overloaded or late, or too many drive."""
    fleet, volume = problem.fleet, problem.size @ loads.moved
    driving, broken = np.zeros_like(fleet.count), np.zeros(problem.shape[2], dtype=bool)
    for trip in trips:
        driving[trip.vehicle, trip.period] += 1
        load, capacity = volume[list(trip.sites), trip.period].sum(), fleet.capacity[trip.vehicle]
        overloaded = excess(load, capacity) > 0
        broken[trip.period] |= overloaded or np.isinf(trip_cost(problem, trip))
    return np.asarray(broken | (driving > fleet.count).any(axis=0))
