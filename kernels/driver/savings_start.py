"""Routes a start whose quantities are fixed, in one quick pass."""

import numpy as np

from matheur.kernels.model.solution import Solution, Trip
from matheur.kernels.network import Network
from matheur.kernels.savings import join_routes


def with_savings_routes(network: Network, start: Solution) -> Solution:
    """Give a start routes that heed nothing but loads, where those are the only limit."""
    rules, roads, distance = network.rules, network.roads, network.problem.distance
    has_other_limits = rules.timed or rules.barred or rules.splits or rules.choice_of_vehicles
    is_plain = (
        rules.fixed_quantities and rules.reversible and not (has_other_limits or rules.orders)
    )
    if start.trips or not (is_plain and len(network.vehicles.types) and len(roads.sites)):
        return start
    sites = np.arange(len(roads.sites))[:, None]
    home = roads.sites["remoteness"] / 2
    savings = home[sites] + home[roads.neighbours] - distance[sites, roads.neighbours]
    site, rank = np.unravel_index(np.argsort(-savings, axis=None), savings.shape)
    pairs = np.column_stack([site, roads.neighbours[site, rank]])
    loads = np.ascontiguousarray(start.moved[:, :, 0] @ network.vehicles.use.T)
    order, firsts = join_routes(pairs, loads, network.vehicles.capacity[0])
    routes = np.split(order, firsts[1:])
    return start._replace(trips=tuple(Trip(0, 0, tuple(route.tolist())) for route in routes))
