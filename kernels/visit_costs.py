"""What one visit costs, as far as the routes of a solution tell."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.network import Network
from matheur.kernels.problem import Floats
from matheur.kernels.solution import Trip


def first_visit_costs(network: Network) -> Floats:
    """Return [site]: a guess before there are routes, from the nearest sites and the plant."""
    roads, fleet = network.roads, network.problem.fleet
    near = np.take_along_axis(roads.distance[:-1], roads.neighbours[:, :3].astype(np.int64), axis=1)
    detour = roads.sites["remoteness"]
    if near.size:
        detour = np.minimum(detour, near.mean(axis=1))
    return np.asarray(
        detour * fleet.cost_per_distance.min(initial=np.inf if len(fleet.count) else 0)
    )


def visit_costs(network: Network, trips: Sequence[Trip]) -> Floats:
    """Return [site, period]: what removing a visit saves, or what the cheapest insertion costs."""
    problem, distance = network.problem, network.roads.distance
    fleet, plant = problem.fleet, problem.plant_node
    alone = fleet.fixed_cost + np.outer(network.roads.sites["remoteness"], fleet.cost_per_distance)
    costs = np.repeat(alone.min(axis=1, initial=1e15)[:, None], problem.shape[2], axis=1)
    for period, vehicle, sites in trips:
        starts, ends = [plant, *sites], [*sites, plant]
        via = network.roads.inbound[:-1, starts] + distance[:-1, ends] - distance[starts, ends]
        costs[:, period] = np.minimum(
            costs[:, period], fleet.cost_per_distance[vehicle] * via.min(axis=1)
        )
    for period, vehicle, sites in trips:
        before, after = [plant, *sites[:-1]], [*sites[1:], plant]
        saving = distance[before, sites] + distance[sites, after] - distance[before, after]
        fixed = fleet.fixed_cost[vehicle] * (len(sites) == 1)
        costs[list(sites), period] = fixed + fleet.cost_per_distance[vehicle] * saving
    return np.asarray(costs)
