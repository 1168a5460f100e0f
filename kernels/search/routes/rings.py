"""Adds visits to routes and removes them. Each change keeps the route's sums up to date."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.routes.barred import is_barred, missing_roads, surplus_stops
from matheur.kernels.search.routes.days import close_route, open_route
from matheur.kernels.search.routes.legs import distance
from matheur.kernels.search.routes.roaming import join_routes
from matheur.kernels.search.routes.stops import count_join
from matheur.kernels.search.state.amounts import book_to_plant, load_of_visit
from matheur.kernels.search.state.changes import change_cost
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.journal import note, note_stops
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State


@inline
def join(state: State, period: int, start: int, end: int) -> None:
    """Make the node `end` follow the node `start`. The route's sums are left as they are."""
    note(state.since_accepted.nodes, period, start)
    note(state.since_accepted.nodes, period, end)
    before, after = state.draft.nodes[period, start], state.draft.nodes[period, end]
    origin, destination = state.roads.places[start], state.roads.places[end]
    before.next, before.following = end, destination
    before.leg = distance(state.roads, origin, destination)
    after.previous, after.preceding = start, origin


@routine
def link(state: State, period: int, visit: int, after: int, behind: int) -> None:
    """Insert a visit, with the quantities that it has, after a node.

    If the route had no stops, it joins its day after the route `behind`.
    """
    before, node = state.draft.nodes[period, after], state.draft.nodes[period, visit]
    route, following, bypass = before.route, before.next, before.leg
    note_stops(state, period, route)
    if not state.draft.routes[period, route].stops:
        open_route(state, period, route, behind)
    join(state, period, after, visit)
    join(state, period, visit, following)
    node.volume = load_of_visit(state, visit, period, 0)
    _claim(state, period, visit, route)
    _count_visit(state, period, visit, bypass, 1)
    if state.rules.roaming:
        join_routes(state, period, state.vehicles.routes[route].day)


@routine
def unlink(state: State, period: int, visit: int) -> None:
    """Remove a visit. Its quantities stay with it, so that no other site takes them away."""
    node = state.draft.nodes[period, visit]
    route, bypass = node.route, distance(state.roads, node.preceding, state.roads.places[node.next])
    note_stops(state, period, route)
    note(state.since_accepted.nodes, period, visit)
    _count_visit(state, period, visit, bypass, -1)
    join(state, period, node.previous, node.next)
    node.route = NO_ROUTE
    if not state.draft.routes[period, route].stops:
        _clear_sums(state, period, route)  # which sheds rounding errors
        close_route(state, period, route)
    if state.rules.roaming:
        join_routes(state, period, state.vehicles.routes[route].day)


@inline
def _claim(state: State, period: int, visit: int, route: int) -> None:
    node, plant = state.draft.nodes[period, visit], state.vehicles.routes[route].plant
    node.route = route
    if node.plant != plant:
        book_to_plant(state, visit, period, plant)


@inline
def _count_visit(state: State, period: int, visit: int, bypass: float, sign: int) -> None:
    """Add a linked visit to its route's sums, or take it off. `bypass` is the leg without it."""
    draft, node = state.draft, state.draft.nodes[period, visit]
    route, inward = draft.routes[period, node.route], draft.nodes[period, node.previous].leg
    site, vehicle = state.roads.places[visit], state.vehicles.routes[node.route].vehicle
    if state.rules.barred:
        route.barred -= surplus_stops(state, period, node.route, vehicle, 0)
    route.stops += sign
    count_join(state, period, node.route, node.preceding, site, sign)
    count_join(state, period, node.route, site, node.following, sign)
    count_join(state, period, node.route, node.preceding, node.following, -sign)
    route.length += sign * (inward + node.leg - bypass)
    _count_load(state, period, visit, sign)
    visit_cost = state.roads.sites[site].visit_cost
    draft.costs.sites += sign * (visit_cost + change_cost(state, visit, period))
    if state.rules.barred:
        missing = missing_roads(state, inward, node.leg, bypass)
        route.barred += sign * (missing + is_barred(state, visit, node.route))
        route.barred += surplus_stops(state, period, node.route, vehicle, 0)


@inline
def _count_load(state: State, period: int, visit: int, sign: int) -> None:
    loads, node = state.draft.loads, state.draft.nodes[period, visit]
    loads[period, node.route, 0] += sign * node.volume
    for dimension in range(1, loads.shape[2]):
        loads[period, node.route, dimension] += sign * load_of_visit(
            state, visit, period, dimension
        )


@inline
def _clear_sums(state: State, period: int, route: int) -> None:
    record = state.draft.routes[period, route]
    record.stops, record.barred, record.length = 0, 0, 0.0
    record.joins, record.shared_cost = 0, 0.0
    for dimension in range(state.draft.loads.shape[2]):
        state.draft.loads[period, route, dimension] = 0.0


@routine
def recount(state: State, period: int, route: int, behind: int) -> None:
    """Walk a ring that has been rejoined: claim its visits for the route, and sum them anew.

    If the route had no stops before, it joins its day after the route `behind`.
    """
    home, record = route_node(state, route), state.draft.routes[period, route]
    had_stops, node = record.stops > 0, state.draft.nodes[period, home]
    note_stops(state, period, route)
    _clear_sums(state, period, route)
    _count_leg(state, period, home)
    while node.next != home:
        visit = node.next
        node = state.draft.nodes[period, visit]
        if node.route != route:
            note(state.since_accepted.nodes, period, visit)
            _claim(state, period, visit, route)
        record.stops += 1
        _count_leg(state, period, visit)
        _count_load(state, period, visit, 1)
        count_join(state, period, route, node.preceding, state.roads.places[visit], 1)
        if state.rules.barred:
            record.barred += is_barred(state, visit, route)
    if state.rules.barred:
        record.barred += surplus_stops(
            state, period, route, state.vehicles.routes[route].vehicle, 0
        )
    if had_stops and not record.stops:
        close_route(state, period, route)
    elif record.stops and not had_stops:
        open_route(state, period, route, behind)
    if state.rules.roaming:
        join_routes(state, period, state.vehicles.routes[route].day)


@inline
def _count_leg(state: State, period: int, start: int) -> None:
    node = state.draft.nodes[period, start]
    record = state.draft.routes[period, node.route]
    record.length += node.leg
    record.barred += node.leg >= state.roads.no_road
