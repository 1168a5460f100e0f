"""Stops that serve several *mates*: the orders and the stock at one address.

Consecutive visits to mates are one stop. No step leaves a route with two stops at an address, or an
address with more stops in a period than it allows.
"""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import visit_node
from matheur.kernels.search.state.state import State


@inline
def has_mates(state: State, place: int) -> bool:
    sites = state.roads.sites
    return bool(state.rules.shared_stops and 0 <= place < len(sites) and sites[place].address >= 0)


@inline
def continues_stop(state: State, origin: int, site: int) -> bool:
    """Return whether a visit that follows one to the place `origin` is part of its stop."""
    sites, both = state.roads.sites, has_mates(state, site) and has_mates(state, origin)
    return bool(both and sites[origin].address == sites[site].address)


@inline
def begins_stop(state: State, period: int, visit: int) -> bool:
    node, site = state.draft.nodes[period, visit], state.roads.places[visit]
    return bool(node.route != NO_ROUTE and not continues_stop(state, node.preceding, site))


@inline
def least_drop(state: State, site: int, preceding: int, following: int) -> float:
    """Return the `min_drop` of a visit between two places. A stop with an order is free of it.

    Split deliveries keep theirs, since they are packed before they are placed.
    """
    own = state.roads.sites[site]
    is_free = continues_stop(state, preceding, site) or continues_stop(state, site, following)
    return 0.0 if is_free and own.most_visits == 1 else float(own.min_drop)


@inline
def count_join(state: State, period: int, route: int, origin: int, site: int, sign: int) -> None:
    """Add a leg to its route's sums, or take it off, if it lies within a stop."""
    if continues_stop(state, origin, site):
        record = state.draft.routes[period, route]
        record.joins += sign
        record.shared_cost += sign * state.roads.sites[site].visit_cost


@helper
def stops_at_address(state: State, period: int, site: int, route: int) -> tuple[int, int]:
    """Return the stops at a site's address, and how many of them a route makes."""
    mate, stops, own = site, 0, 0
    while True:
        for rank in range(state.roads.sites[mate].most_visits):
            visit = visit_node(state, mate, rank)
            if begins_stop(state, period, visit):
                stops, own = stops + 1, own + (state.draft.nodes[period, visit].route == route)
        mate = state.roads.sites[mate].mate
        if mate == site:
            return stops, own


@helper
def may_follow(state: State, period: int, site: int, after: int) -> bool:
    """Return whether a visit after a node joins a stop, or may begin one of its own."""
    origin, node = state.roads.places[after], state.draft.nodes[period, after]
    if continues_stop(state, origin, site):
        return True
    if continues_stop(state, origin, node.following):
        return False
    if not has_mates(state, site):
        return True
    stops, in_route = stops_at_address(state, period, site, node.route)
    return bool(stops < state.roads.sites[site].address_visits and not in_route)


@inline
def first_of_stop(state: State, period: int, visit: int) -> int:
    nodes, places = state.draft.nodes, state.roads.places
    while continues_stop(state, nodes[period, visit].preceding, places[visit]):
        visit = nodes[period, visit].previous
    return visit


@inline
def last_of_stop(state: State, period: int, visit: int) -> int:
    nodes, places = state.draft.nodes, state.roads.places
    while continues_stop(state, places[visit], nodes[period, visit].following):
        visit = nodes[period, visit].next
    return visit
