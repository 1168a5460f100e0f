"""What sites ask for stops by a type of vehicle other than their usual one."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.stops import continues_stop
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.usual_vehicles)
def count_unusual_stops(state: State, period: int, day: int) -> None:
    """Bring a day's `unusual_cost` up to date."""
    record, vehicle = state.draft.days[period, day], state.vehicles.days[day].vehicle
    route, record.unusual_cost = record.first, 0.0
    while route != NO_ROUTE:
        record.unusual_cost += unusual_cost(state, period, route, vehicle)
        route = state.draft.routes[period, route].later


@routine_if(lambda rules: rules.usual_vehicles)
def unusual_cost(state: State, period: int, route: int, vehicle: int) -> float:
    """Return what a route's stops cost in a type of vehicle."""
    cost, after = 0.0, route_node(state, route)
    for _ in range(state.draft.routes[period, route].stops):
        visit = state.draft.nodes[period, after].next
        cost += _of_a_visit(state, state.roads.places[visit], after, vehicle)
        after = visit
    return cost


@inline
def added_unusual_cost(state: State, period: int, site: int, after: int) -> float:
    """Return what a visit after a node adds to it."""
    vehicle = state.vehicles.routes[state.draft.nodes[period, after].route].vehicle
    return _of_a_visit(state, site, after, vehicle)


@inline
def _of_a_visit(state: State, site: int, after: int, vehicle: int) -> float:
    is_a_stop = not continues_stop(state, state.roads.places[after], site)
    return float(state.vehicles.unusual_cost[site, vehicle] * is_a_stop)
