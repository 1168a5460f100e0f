"""Changes to whole stretches of routes."""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.routes.legs import distance
from matheur.kernels.search.routes.rings import join, recount
from matheur.kernels.search.routes.stops import has_mates
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import is_visit, route_node
from matheur.kernels.search.state.state import State

_TWO_OPT_NEIGHBOURS = 8


@routine
def reverse(state: State, period: int, first: int, last: int) -> None:
    """Turn round the stretch of a ring from the node `first` to the node `last`."""
    nodes = state.draft.nodes
    before, following, node = nodes[period, first].previous, nodes[period, last].next, last
    while before != first:
        earlier = nodes[period, node].previous
        join(state, period, before, node)
        before, node = node, earlier
    join(state, period, first, following)
    recount(state, period, nodes[period, first].route, NO_ROUTE)


@routine
def exchange_tails(state: State, period: int, one: int, other: int, behind: int) -> None:
    """Exchange all that follows two nodes of different routes.

    If the other route had no stops, it joins its day after the route `behind`.
    """
    nodes = state.draft.nodes
    route, other_route = nodes[period, one].route, nodes[period, other].route
    home, other_home = route_node(state, route), route_node(state, other_route)
    first, last = nodes[period, one].next, nodes[period, home].previous
    other_first, other_last = nodes[period, other].next, nodes[period, other_home].previous
    _append(state, period, one, other_first, other_last, home)
    _append(state, period, other, first, last, other_home)
    recount(state, period, other_route, behind)
    recount(state, period, route, NO_ROUTE)


@helper
def _append(state: State, period: int, end: int, first: int, last: int, home: int) -> None:
    """Go on from `end` through the visits `first` to `last`, if there are any, and then home."""
    if is_visit(state, first):
        join(state, period, end, first)
        end = last
    join(state, period, end, home)


@inline
def two_opt(state: State, period: int, site: int) -> None:
    """Uncross a route at one of its stops, if that shortens it. It must be reversible."""
    nodes, roads = state.draft.nodes, state.roads
    own = nodes[period, site]
    inward = nodes[period, own.previous].leg
    for rank in range(min(_TWO_OPT_NEIGHBOURS, roads.neighbours.shape[1])):
        other = int(roads.neighbours[site, rank])
        direct, theirs = distance(roads, site, other), nodes[period, other]
        if direct >= max(own.leg, inward):
            return
        if theirs.route != own.route or has_mates(state, site) or has_mates(state, other):
            continue
        onward = distance(roads, own.following, theirs.following)
        if direct + onward < (own.leg + theirs.leg) * (1 - 1e-12):
            reverse(state, period, own.next, other)
            return
        back = distance(roads, own.preceding, theirs.preceding)
        if direct + back < (inward + nodes[period, theirs.previous].leg) * (1 - 1e-12):
            reverse(state, period, site, theirs.previous)
            return
