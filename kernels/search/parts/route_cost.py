"""Asks a user's function for its extra cost on a route."""

import math

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import call_at, routine_if
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State

_NO_NODE = -1


@routine_if(lambda rules: rules.own_route_cost)
def ask_route_cost(state: State, period: int, route: int) -> None:
    """Bring a route's `own_cost` up to date."""
    record = state.draft.routes[period, route]
    record.own_cost = _cost(state, period, route, 0, _NO_NODE, 0.0) if record.stops else 0.0


@routine_if(lambda rules: rules.own_route_cost)
def added_route_cost(state: State, period: int, site: int, after: int, detour: float) -> float:
    """Return what a visit after a node adds to it. The visit's own load is not yet known."""
    route = state.draft.nodes[period, after].route
    if math.isnan(state.draft.routes[period, route].own_cost):
        ask_route_cost(state, period, route)
    before: float = state.draft.routes[period, route].own_cost
    return _cost(state, period, route, site, after, detour) - before


@helper
def _cost(state: State, period: int, route: int, site: int, after: int, detour: float) -> float:
    parts, stops, node = state.parts, 0, route_node(state, route)
    while True:
        if node == after:
            stops = _add_stop(state, stops, site)
        node = state.draft.nodes[period, node].next
        if node == route_node(state, route):
            break
        stops = _add_stop(state, stops, state.roads.places[node])
    length = state.draft.routes[period, route].length + detour
    vehicle, load = state.vehicles.routes[route].vehicle, state.draft.loads[period, route, 0]
    cost = call_at(parts.calls.route_cost, parts, period, vehicle, stops, length, load)
    parts.calls.failed |= not math.isfinite(cost)
    return cost if math.isfinite(cost) else 0.0


@inline
def _add_stop(state: State, stops: int, site: int) -> int:
    """List a site by its number in the instance, unless it continues a stop. Return the count."""
    listed, address = state.parts.route_sites, state.roads.sites[site].address
    listed[stops] = site if address < 0 else address
    return stops + (stops == 0 or address < 0 or listed[stops - 1] != address)
