"""The lanes between plants, for the search."""

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.network.records import records_of
from matheur.kernels.search.native.bundles import Records
from matheur.kernels.search.state.inputs import LANE

_LEAST_ROOM, _MOST_ROOM, _MOST_TRUCKS = 1e-9, 1e30, 10**6  # these stand for 0 and for no limit
_AS_NEAR = 1.3  # times the way from the nearest plant


def lane_records(problem: Problem, order: Ints) -> Records:
    lanes, rank = problem.lanes, np.argsort(order)
    capacity = lanes.capacity.clip(_LEAST_ROOM, _MOST_ROOM)
    turns_back = rank[lanes.origin] > rank[lanes.destination]
    return records_of(LANE, lanes, capacity=capacity, turns_back=turns_back)


def most_trucks(problem: Problem) -> Ints:
    return np.ascontiguousarray(problem.lanes.most_trucks.clip(max=_MOST_TRUCKS), np.int64)


def landed_costs(problem: Problem, order: Ints) -> Floats:
    """Return [plant, item]: the cost of making a unit, or at a depot of getting one there."""
    lanes, costs = problem.lanes, problem.lines.unit_cost.copy()
    shares = np.nan_to_num(units_in(lanes.trip_cost, lanes.capacity), posinf=0.0)
    for plant in order[~problem.lines.runs[order].any(axis=1)]:
        if (feeds := lanes.destination == plant).any():
            landed = costs[lanes.origin[feeds]] + np.outer(shares[feeds], problem.size)
            costs[plant] = landed.min(axis=0)
    return costs


def near_vehicles(problem: Problem) -> Flags:
    """Return [site, type]: whether it loads at one of the two nearest plants that could serve."""
    sites, distance = problem.shape[0], problem.distance
    if not problem.lanes:
        return np.ones(problem.sites.allows.shape, dtype=bool)
    ways = distance[sites:, :sites].T + distance[:sites, sites:]
    ways[~(problem.sites.allows @ problem.loading)] = np.inf
    first, second = np.sort(ways, axis=1).T[:2]
    is_near = ways <= np.maximum(second, _AS_NEAR * first)[:, None]
    return np.ascontiguousarray(is_near @ problem.loading.T)
