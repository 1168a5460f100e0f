"""What a route may not have: a leg without a road, or a stop that its vehicle may not make."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.routes.legs import distance, distance_from
from matheur.kernels.search.routes.roaming import begins_a_way, new_legs
from matheur.kernels.search.routes.stops import continues_stop
from matheur.kernels.search.state.draft import BARRED
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State


@inline
def missing_roads(state: State, inward: float, onward: float, bypass: float) -> int:
    """Return how many more missing roads two legs have than the one that they replace."""
    no_road = state.roads.no_road
    return int(inward >= no_road) + int(onward >= no_road) - int(bypass >= no_road)


@inline
def is_barred(state: State, visit: int, route: int) -> bool:
    vehicle = state.vehicles.routes[route].vehicle
    return not state.vehicles.allowed[state.roads.places[visit], vehicle]


@inline
def surplus_stops(state: State, period: int, route: int, vehicle: int, more: int) -> int:
    """Return by how many a route's stops, with some `more`, pass a type's limit."""
    record = state.draft.routes[period, route]
    stops = record.stops - record.joins + more
    return int(max(stops - state.vehicles.types[vehicle].max_stops, 0.0))


@inline
def barred_cost(state: State, period: int, site: int, after: int, behind: int) -> float:
    """Return the price of what a visit after a node would break."""
    roads, node = state.roads, state.draft.nodes[period, after]
    owner = state.vehicles.routes[node.route]
    if not state.vehicles.allowed[site, owner.vehicle]:
        return np.inf
    inward = distance_from(roads, site, roads.places[after])
    onward = distance(roads, site, node.following)
    broken = missing_roads(state, inward, onward, node.leg)
    if begins_a_way(state, period, node.route):
        to_plant, onward, bypass = new_legs(state, period, site, node.route, behind)
        broken = missing_roads(state, inward, onward, bypass) + int(to_plant >= roads.no_road)
    if not continues_stop(state, roads.places[after], site):
        broken += surplus_stops(state, period, node.route, owner.vehicle, 1) > 0
    return float(broken * state.penalties[BARRED].felt * state.weights[period, owner.day, BARRED])


@inline
def may_take_over(state: State, period: int, route: int, other: int) -> bool:
    """Return whether another route's vehicle may make a route's stops."""
    visit = state.draft.nodes[period, route_node(state, route)].next
    while visit != route_node(state, route):
        if is_barred(state, visit, other):
            return False
        visit = state.draft.nodes[period, visit].next
    return not surplus_stops(state, period, route, state.vehicles.routes[other].vehicle, 0)
