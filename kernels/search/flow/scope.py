"""Which sites and periods take part when quantities are improved. Orders never do."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.routes.loads import is_or_was_full
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.journal import noted
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.orders import is_order
from matheur.kernels.search.state.state import State

_USUAL_PERIODS = 6


@inline
def widened(state: State, first: int, end: int, least: int) -> tuple[int, int]:
    """Return a span of periods with some more on each side: at `least` so many."""
    margin = max(least, _USUAL_PERIODS - (end - first))
    return max(first - margin, 0), min(end + margin, len(state.draft.nodes))


@inline
def list_touched_sites(state: State, first: int, end: int, on_every_route: bool) -> None:
    """List the sites on the routes that the step touched, or on those that are or were full."""
    flows, routes, nodes = state.flows, state.since_accepted.routes, state.draft.nodes
    scope = flows.scope
    scope.sites, scope.first, scope.end = 0, first, end
    for index in range(routes.head.length):
        period, route = noted(routes, index)
        if on_every_route or is_or_was_full(state, period, route):
            home = route_node(state, route)
            node = nodes[period, home]
            while node.next != home:
                if not (flows.listed[node.following] or is_order(state, node.following)):
                    flows.listed[node.following], flows.sites[scope.sites] = True, node.following
                    scope.sites += 1
                node = nodes[period, node.next]
    for index in range(scope.sites):
        flows.listed[flows.sites[index]] = False


@routine
def list_visited_sites(state: State, first: int, end: int) -> None:
    """List the sites with a visit in the periods `first` to `end` - 1."""
    scope = state.flows.scope
    scope.sites, scope.first, scope.end = 0, first, end
    for site in range(len(state.roads.sites)):
        for period in range(first, first if is_order(state, site) else end):
            if state.draft.nodes[period, site].route != NO_ROUTE:
                state.flows.sites[scope.sites] = site
                scope.sites += 1
                break


@inline
def list_sites_of_plant(state: State, plant: int, first: int, end: int) -> None:
    """List the sites that a plant serves in the periods `first` to `end` - 1."""
    list_visited_sites(state, first, end)
    flows, visited = state.flows, state.flows.scope.sites
    flows.scope.sites = 0
    for index in range(visited):
        site, is_served = flows.sites[index], False
        for period in range(first, end):
            node = state.draft.nodes[period, site]
            is_served |= node.route != NO_ROUTE and node.plant == plant
        flows.sites[flows.scope.sites] = site
        flows.scope.sites += is_served
