"""What a route may not have: a leg without a road, or a stop that its vehicle may not make."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.routes.legs import distance, distance_from
from matheur.kernels.search.state.draft import BARRED
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State


@inline
def missing_roads(state: State, inward: float, onward: float, bypass: float) -> int:
    """Return how many more missing roads two legs have than the one that they replace."""
    no_road = state.roads.no_road
    return int(inward >= no_road) + int(onward >= no_road) - int(bypass >= no_road)


@inline
def bars_to_stop(state: State, visit: int, route: int, others: int) -> int:
    """Return the rules that a visit breaks in a route, which has so many other stops."""
    vehicle = state.vehicles.routes[route].vehicle
    is_too_many = others >= state.vehicles.types[vehicle].max_stops
    return int(is_too_many) + int(not state.vehicles.allowed[state.roads.places[visit], vehicle])


@inline
def barred_cost(state: State, period: int, site: int, after: int) -> float:
    """Return the price of what a visit after a node would break."""
    roads, node = state.roads, state.draft.nodes[period, after]
    owner = state.vehicles.routes[node.route]
    if not state.vehicles.allowed[site, owner.vehicle]:
        return np.inf
    inward = distance_from(roads, site, roads.places[after])
    onward = distance(roads, site, node.following)
    broken = missing_roads(state, inward, onward, node.leg)
    broken += bars_to_stop(state, site, node.route, state.draft.routes[period, node.route].stops)
    return float(broken * state.penalties[BARRED].felt * state.weights[period, owner.day, BARRED])


@inline
def may_take_over(state: State, period: int, route: int, other: int) -> bool:
    """Return whether another route's vehicle may make a route's stops."""
    visit, others = state.draft.nodes[period, route_node(state, route)].next, 0
    while visit != route_node(state, route):
        if bars_to_stop(state, visit, other, others):
            return False
        visit, others = state.draft.nodes[period, visit].next, others + 1
    return True
