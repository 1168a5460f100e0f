"""Routes that do not return to the plant at which they load.

A route stays a ring, but its last visit's `following` and `leg` lead to where the next route loads,
or to where the day ends. The drive to the first loading is the day's `approach`.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.legs import distance, distance_from
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.journal import note, note_load
from matheur.kernels.search.state.numbering import is_visit, route_node
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.roaming)
def join_routes(state: State, period: int, day: int) -> None:
    """Bring the legs between a day's routes up to date."""
    roads, record = state.roads, state.draft.days[period, day]
    route, home = record.first, state.vehicles.types[state.vehicles.days[day].vehicle].home
    record.approach = (
        0.0 if route == NO_ROUTE else distance(roads, home, start_of(state, day, route))
    )
    while route != NO_ROUTE:
        own, last = state.draft.routes[period, route], _last_node(state, period, route)
        node, end = state.draft.nodes[period, last], start_of(state, day, own.later)
        if node.following != end and is_visit(state, last):
            note(state.since_accepted.nodes, period, last)
            note_load(state, period, route)
            leg = distance(roads, roads.places[last], end)
            own.length += leg - node.leg
            own.barred += int(leg >= roads.no_road) - int(node.leg >= roads.no_road)
            node.following, node.leg = end, leg
        route = own.later


@inline
def start_of(state: State, day: int, route: int) -> int:
    """Return the place at which a route loads, or else that at which the day ends."""
    if route == NO_ROUTE:
        return int(state.vehicles.types[state.vehicles.days[day].vehicle].end)
    return int(state.roads.places[route_node(state, route)])


@inline
def _last_node(state: State, period: int, route: int) -> int:
    return int(state.draft.nodes[period, route_node(state, route)].previous)


@inline
def begins_a_way(state: State, period: int, route: int) -> bool:
    """Return whether a visit in a route would change the legs between routes."""
    return bool(state.rules.roaming and not state.draft.routes[period, route].stops)


@inline
def new_legs(
    state: State, period: int, site: int, route: int, behind: int
) -> tuple[float, float, float]:
    """Return the legs to a new route's plant and on from its site, and the one they replace."""
    roads, owner = state.roads, state.vehicles.routes[route]
    day = state.draft.days[period, owner.day]
    place, later, bypass = int(state.vehicles.types[owner.vehicle].home), day.first, day.approach
    if behind != NO_ROUTE:
        last, later = _last_node(state, period, behind), state.draft.routes[period, behind].later
        place, bypass = int(roads.places[last]), state.draft.nodes[period, last].leg
    to_plant = distance(roads, place, start_of(state, owner.day, route))
    return to_plant, distance(roads, site, start_of(state, owner.day, later)), bypass


@inline
def added_length(state: State, period: int, site: int, after: int, behind: int) -> float:
    """Return what a visit after a node adds to its day. A new route follows the route `behind`."""
    roads, node = state.roads, state.draft.nodes[period, after]
    inward = distance_from(roads, site, roads.places[after])
    if begins_a_way(state, period, node.route):
        to_plant, onward, bypass = new_legs(state, period, site, node.route, behind)
        return to_plant + inward + onward - bypass
    return float(inward + distance(roads, site, node.following) - node.leg)
