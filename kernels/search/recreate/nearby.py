"""Picks the nodes beside which an insertion is tried: a few, however large the instance is.

Whether a node is picked could not be predicted, so no branch is spent on that.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.loads import spare_volume
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.state import State

_FEWEST = 2  # where routes are full, the neighbours are gone through until so many have room


@inline
def pick_nearby(state: State, site: int, period: int, least: float) -> int:
    """Fill `insertions.picked` from the routes with at `least` some room. Return the count."""
    count = _pick_neighbours(state, site, period, least)
    if state.rules.splits:
        count = _pick_further_visits(state, period, count)
    touched = state.since_accepted.routes  # these are likely to have room
    for index in range(
        min(touched.head.length, state.settings.touched_routes) * state.step.reroutes
    ):
        if touched.entries[index].period == period:
            count = pick_plant(state, period, touched.entries[index].number, least, count)
    return count


@inline
def pick_plant(state: State, period: int, route: int, least: float, count: int) -> int:
    """Pick the node at which a route begins and ends."""
    is_open = state.draft.routes[period, route].stops > 0
    if least > 0:
        is_open &= spare_volume(state, period, route) >= least
    return _pick(state, route_node(state, route), count, is_open)


@inline
def _pick(state: State, node: int, count: int, is_wanted: bool) -> int:
    state.insertions.picked[count] = node
    return count + (is_wanted & (count < len(state.insertions.picked) - 1))


@inline
def _pick_neighbours(state: State, site: int, period: int, least: float) -> int:
    """Pick the nearest visited sites, but now and then overlook one."""
    neighbours, settings, seen, count = state.roads.neighbours, state.settings, 0, 0
    overlooked = int(uniform(state.random) * (1 / settings.blink))
    for rank in range(neighbours.shape[1]):
        other = int(neighbours[site, rank])
        route = state.draft.nodes[period, other].route
        is_open, route = route != NO_ROUTE, max(route, 0)
        if state.rules.barred:
            is_open &= state.vehicles.allowed[site, state.vehicles.routes[route].vehicle]
        seen += is_open
        if least > 0:
            is_open &= spare_volume(state, period, route) >= least
        count = _pick(state, other, count, is_open & (rank != overlooked))
        if (seen >= settings.neighbours) & (count >= _FEWEST):
            break
    return count


@routine_if(lambda rules: rules.splits)
def _pick_further_visits(state: State, period: int, count: int) -> int:
    for number in range(count):
        other = state.roads.sites[state.insertions.picked[number]]
        for visit in range(other.second_visit, other.second_visit + other.most_visits - 1):
            if state.draft.nodes[period, visit].route == NO_ROUTE:
                break
            count = _pick(state, visit, count, True)
    return count
