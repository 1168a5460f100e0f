"""A vehicle's day: those of its routes that have stops, linked in the order of driving."""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.journal import note
from matheur.kernels.search.state.state import State

NO_DAY = -1


@helper
def open_route(state: State, period: int, route: int, behind: int) -> None:
    """Put a route into its day after the route `behind`, or first if that has no stops."""
    routes, day = state.draft.routes, state.vehicles.routes[route].day
    if behind != NO_ROUTE and not routes[period, behind].stops:
        behind = NO_ROUTE
    record = state.draft.days[period, day]
    later = record.first if behind == NO_ROUTE else routes[period, behind].later
    _chain(state, period, day, behind, route)
    _chain(state, period, day, route, later)
    record.routes += 1


@helper
def close_route(state: State, period: int, route: int) -> None:
    """Take a route that has lost its last stop out of its day."""
    record, day = state.draft.routes[period, route], state.vehicles.routes[route].day
    _chain(state, period, day, record.earlier, record.later)
    state.draft.days[period, day].routes -= 1


@helper
def _chain(state: State, period: int, day: int, earlier: int, later: int) -> None:
    journal = state.since_accepted
    note(journal.days, period, day)
    if earlier == NO_ROUTE:
        state.draft.days[period, day].first = later
    else:
        note(journal.routes, period, earlier)
        state.draft.routes[period, earlier].later = later
    if later != NO_ROUTE:
        note(journal.routes, period, later)
        state.draft.routes[period, later].earlier = earlier


@inline
def idle_day(state: State, period: int, pool: Record) -> int:
    """Return a day of the pool whose vehicle does not drive, or `NO_DAY`."""
    days = state.draft.days
    if pool.idle < pool.end and not days[period, pool.idle].routes:
        return int(pool.idle)
    for day in range(pool.first, pool.end):
        if not days[period, day].routes:
            pool.idle, pool.used = day, max(pool.used, day + 1)
            return day
    return NO_DAY


@inline
def unused_route(state: State, period: int, day: int, plant: int) -> int:
    """Return one more route that the day may drive from a plant, or `NO_ROUTE`."""
    most = state.vehicles.types[state.vehicles.days[day].vehicle].most_routes
    has_time = state.draft.days[period, day].routes < most
    return route_from(state, period, day, plant) if has_time else NO_ROUTE


@inline
def route_from(state: State, period: int, day: int, plant: int) -> int:
    """Return a route of the day that loads at a plant and has no stops, or `NO_ROUTE`."""
    owner = state.vehicles.days[day]
    offset = state.vehicles.offsets[period, owner.vehicle, plant]
    if offset != NO_ROUTE:
        first = owner.first_route + offset
        for route in range(first, first + state.vehicles.types[owner.vehicle].most_routes):
            if not state.draft.routes[period, route].stops:
                return route
    return NO_ROUTE
