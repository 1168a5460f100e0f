"""Hands a whole route to an idle vehicle of another type."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.barred import may_take_over
from matheur.kernels.search.routes.clock import fits_shift, overtime_cost
from matheur.kernels.search.routes.days import NO_DAY, idle_day, route_from
from matheur.kernels.search.routes.exchanges import exchange_tails
from matheur.kernels.search.routes.loads import overload, peak_load
from matheur.kernels.search.routes.usual_vehicles import unusual_cost
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.search.state.draft import NO_ROUTE, OVERLOAD
from matheur.kernels.search.state.journal import noted
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.mixed_fleet)
def hand_to(state: State, period: int, route: int, vehicle: int) -> None:
    """The type must have an idle vehicle that can load at the route's plant."""
    day = idle_day(state, period, state.insertions.pools[period, vehicle])
    other = route_from(state, period, day, state.vehicles.routes[route].plant)
    exchange_tails(state, period, route_node(state, route), route_node(state, other), NO_ROUTE)


@inline
def is_a_whole_day(state: State, period: int, route: int) -> bool:
    day = state.draft.days[period, state.vehicles.routes[route].day]
    return bool(day.routes == 1 and day.first == route)


@helper
def cost_of_change(state: State, period: int, route: int, vehicle: int, detour: float) -> float:
    """Return how much dearer a route with a detour would be in a type: infinite if it cannot be.

    Loads are left to the caller, and times are only estimated.
    """
    vehicles, day = state.vehicles, idle_day(state, period, state.insertions.pools[period, vehicle])
    if day == NO_DAY:
        return np.inf
    owner = vehicles.routes[route]
    other, record = route_from(state, period, day, owner.plant), state.draft.days[period, owner.day]
    old, new = vehicles.types[owner.vehicle], vehicles.types[vehicle]
    is_alike = other != NO_ROUTE and new.home == old.home and new.end == old.end
    if not is_alike or not fits_shift(state, period, owner.day, vehicle):
        return np.inf
    if state.rules.barred and not may_take_over(state, period, route, other):
        return np.inf
    length = state.draft.routes[period, route].length + detour + record.approach
    driving = (new.cost_per_distance - old.cost_per_distance) * length
    working = (new.cost_per_time - old.cost_per_time) * record.duration
    working += overtime_cost(new, record.duration) - overtime_cost(old, record.duration)
    if state.rules.usual_vehicles:
        working += unusual_cost(state, period, route, vehicle)
        working -= unusual_cost(state, period, route, owner.vehicle)
    return float(new.fixed_cost - old.fixed_cost + driving + working)


@routine_if(lambda rules: rules.mixed_fleet)
def use_cheaper_vehicles(state: State) -> None:
    """Hand each route that the step has touched to the type in which it costs the least."""
    routes = state.since_accepted.routes
    for index in range(routes.head.length):
        period, route = noted(routes, index)
        if is_a_whole_day(state, period, route):
            vehicle = _cheapest_type(state, period, route)
            if vehicle != state.vehicles.routes[route].vehicle:
                hand_to(state, period, route, vehicle)


@inline
def _cheapest_type(state: State, period: int, route: int) -> int:
    owner, price = state.vehicles.routes[route], state.penalties[OVERLOAD].price
    price *= state.weights[period, owner.day, OVERLOAD]
    best, lowest = int(owner.vehicle), price * overload(state, state.draft, period, route)
    lowest -= 1e-9 * state.step_cost
    for vehicle in range(len(state.vehicles.types)):
        cost = 0.0
        for dimension in range(state.draft.loads.shape[2]):
            load = peak_load(state, period, route, dimension)
            cost += price * excess(load, state.vehicles.capacity[vehicle, dimension])
        cost += cost_of_change(state, period, route, vehicle, 0.0)
        if cost < lowest and vehicle != owner.vehicle:
            best, lowest = vehicle, cost
    return best
