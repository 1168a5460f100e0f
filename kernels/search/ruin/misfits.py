"""Picks the sites that cannot stay in a route, after it has traded stops with another."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.routes.stops import has_mates, stops_at_address
from matheur.kernels.search.state.numbering import route_node, visit_node
from matheur.kernels.search.state.state import State


@inline
def pick_misfits(state: State, route: int, other_route: int) -> None:
    if state.rules.barred or state.rules.splits or state.rules.shared_stops:
        _pick_in_route(state, route)
        _pick_in_route(state, other_route)


@routine_if(lambda rules: rules.barred or rules.splits or rules.shared_stops)
def _pick_in_route(state: State, route: int) -> None:
    """Pick the sites at which the route's vehicle may not stop, or stops twice."""
    nodes, period, vehicle = (
        state.draft.nodes,
        state.step.period,
        state.vehicles.routes[route].vehicle,
    )
    node = nodes[period, route_node(state, route)]
    while node.following < len(state.roads.sites):
        site, stops = node.following, 0
        for rank in range(state.roads.sites[site].most_visits):
            stops += nodes[period, visit_node(state, site, rank)].route == route
        if has_mates(state, site):
            stops = max(stops, stops_at_address(state, period, site, route)[1])
        if stops > 1 or not state.vehicles.allowed[site, vehicle]:
            remove(state.parts.plan_view, site)
        node = nodes[period, node.next]
