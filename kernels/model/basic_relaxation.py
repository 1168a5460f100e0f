"""A relaxation with the basic rules only: one plant, one route a day, and one visit a period.

Every plan of a problem has a counterpart in its relaxation that costs no more. So a model that
knows only the basic rules can bound any problem. A restriction is dropped, and a freedom is
replaced by a wider one that the basic rules can state. Between very many points, roads that would
take a matrix become free.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import Beelines, Legs, is_vast
from matheur.kernels.model.loads import usable_capacity
from matheur.kernels.model.orders import as_stocks
from matheur.kernels.model.problem import Fleet, Lines, Problem, units_in
from matheur.kernels.model.tolerances import limit_tolerance, loosened, never_after
from matheur.kernels.paths import shortest_between_all, shortest_from_plant

_MOST_NODES_FOR_ALL_PATHS = 600  # their time grows with the cube


def basic_relaxation(problem: Problem) -> Problem:
    """Return the relaxation. A problem with only the basic rules is returned as the same object."""
    if _is_basic(problem):
        return problem
    if not keeps_its_routes(problem):
        problem = loosened(problem)  # each plant and each stop has tolerances of its own
    problem = _with_a_vehicle_for_each_route(problem)
    problem = problem if is_vast(problem.distance) else _with_costs_on_roads(problem)
    problem = with_one_plant(_without_restrictions(problem))
    return _with_one_tour(problem) if problem.splits else problem


def without_orders(problem: Problem) -> Problem:
    """Return a relaxation with only stocks, whose roads take the short cuts through sites."""
    relaxed, sites, distance = as_stocks(problem), problem.sites, problem.distance
    is_always_there = problem.shape[2] == 1 and (sites.address_visits == 1).all()
    is_straight = isinstance(distance, Beelines) and not distance.rounding
    if relaxed is problem or is_always_there or is_straight:
        return relaxed
    time = _shortest(problem.travel_time) if problem.timed else None
    distance = _shortest(distance)
    return replace(relaxed, distance=distance, travel_time=distance if time is None else time)


def keeps_its_routes(problem: Problem) -> bool:
    """Return whether the relaxation's trips and lots can be tried as a plan of the problem."""
    return len(problem.plants) == 1 and not (problem.splits or problem.has_orders)


def within_its_caps(problem: Problem) -> Problem:
    """Return the problem, or else a relaxation, whose caps on routes lose no optimal plan."""
    if not problem.caps_may_bind:
        return problem
    min_drop = np.where(problem.sites.max_visits > 1, 0.0, problem.sites.min_drop)
    return replace(problem, sites=replace(problem.sites, min_drop=min_drop), caps_may_bind=False)


def _is_basic(problem: Problem) -> bool:
    in_use = (array for t in (problem.sites, problem.fleet) for array in t.in_use().values())
    return keeps_its_routes(problem) and not any(array.dropped for array in in_use)


def _with_a_vehicle_for_each_route(problem: Problem) -> Problem:
    """Let each route pay its share of a full day's fixed cost, and last a whole shift at most."""
    fleet = problem.fleet
    shift = (never_after(fleet.latest) - fleet.earliest).clip(0)
    fleet = replace(
        fleet,
        count=np.minimum(fleet.routes, problem.sites.max_visits.sum()).astype(np.int64),
        fixed_cost=fleet.fixed_cost / fleet.max_routes,
        max_duration=np.minimum(fleet.max_duration, shift),
        max_routes=np.ones_like(fleet.max_routes),
    )
    return replace(problem, fleet=fleet)


def _with_costs_on_roads(problem: Problem) -> Problem:
    """Charge driving time at the quickest pace, and half of each stop to the roads at its sides."""
    fleet, sites, distance = problem.fleet, problem.sites, np.asarray(problem.distance)
    rate, of_a_stop = fleet.cost_per_distance, sites.visit_cost
    if fleet.cost_per_time.any():
        roads = np.isfinite(distance) & (distance > 0)
        pace = (problem.travel_time[roads] / distance[roads]).min() if roads.any() else 0.0
        rate = rate + pace * fleet.cost_per_time
        of_a_stop = of_a_stop + fleet.cost_per_time.min() * sites.service_time
    if of_a_stop.any() and rate.any():
        half = np.append(of_a_stop, np.zeros(len(problem.plants))) / (2 * rate.max())
        distance = distance + (half[:, None] + half)
        np.fill_diagonal(distance, 0.0)
    return replace(problem, distance=distance, fleet=replace(fleet, cost_per_distance=rate))


def _without_restrictions(problem: Problem) -> Problem:
    """Drop windows and the rules of a stop. Weights and compartments only lower the capacity."""
    sites, fleet = problem.sites, problem.fleet
    if problem.size.any():
        widest = (most + limit_tolerance(most) for most in (fleet.max_weight, fleet.max_load))
        fleet = replace(fleet, capacity=usable_capacity(problem, *widest))
    return replace(problem, sites=sites.with_rules_dropped(), fleet=fleet.with_rules_dropped())


def with_one_plant(problem: Problem) -> Problem:
    """Pool the plants' stocks and lines, in a plant that is as near to each site as the nearest.

    Trucks between them are free, and what those carry is part of the stock.
    """
    plants, sites = problem.plants, problem.shape[0]
    if len(plants) == 1:
        return problem

    def merged(matrix: Legs) -> Legs:
        if is_vast(matrix):
            return _free(sites + 1)
        small = np.array(matrix[: sites + 1, : sites + 1])
        small[-1, :-1] = matrix[sites:, :sites].min(axis=0)
        small[:-1, -1] = matrix[:sites, sites:].min(axis=1)
        return small

    pooled, on_the_road = plants.pooled(), problem.lanes.most_on_the_road
    if problem.lanes.delay.any():
        max_stock = pooled.max_stock + units_in(on_the_road, problem.size)
        pooled = replace(pooled, storage=pooled.storage + on_the_road, max_stock=max_stock)
    return replace(
        problem,
        plants=pooled,
        lanes=problem.lanes[:0],
        lines=_one_line(problem.lines),
        distance=merged(problem.distance),
        travel_time=merged(problem.travel_time),
    )


def _free(nodes: int) -> Legs:
    return Beelines(np.zeros((nodes, 3)))


def _one_line(lines: Lines) -> Lines:
    """Return a line that can do all that several do together, at the lowest of their costs."""
    running = lines[lines.runs.any(axis=1)] or lines[:1]
    if len(running) == 1:
        return replace(running, life=0 * running.life)  # other plants' stock is now beside its lots
    # A small bucket can make an item in many periods for one set-up.
    return replace(running, setup_cost=running.setup_cost * ~running.small_bucket[:, None]).pooled()


def _shortest(legs: Legs) -> Legs:
    """Return legs that take no more than any path between their ends."""
    if is_vast(legs):
        return _free(len(legs))
    if len(legs) <= _MOST_NODES_FOR_ALL_PATHS:
        return shortest_between_all(legs)
    # No path is shorter than the difference between its ends' distances from the plant.
    radius = np.nan_to_num(shortest_from_plant(np.minimum(legs, legs.T)), posinf=0.0)
    return np.asarray(np.abs(radius[:, None] - radius))


def _with_one_tour(problem: Problem) -> Problem:
    """Join a period's routes into one, which skips each site that it has been to already."""
    fleet, shortest = problem.fleet, _shortest(problem.distance)
    vehicle = Fleet.plain(
        items=len(problem.size),
        count=np.minimum(fleet.count.sum(axis=0, keepdims=True), 1),
        capacity=problem.fleet_volume.max(keepdims=True),
        fixed_cost=fleet.fixed_cost.min(keepdims=True),
        cost_per_distance=fleet.cost_per_distance.min(keepdims=True),
    )
    once = np.ones_like(problem.sites.max_visits)
    sites = replace(problem.sites.for_types(slice(1)), max_visits=once)
    return replace(problem, sites=sites, fleet=vehicle, distance=shortest, travel_time=shortest)
