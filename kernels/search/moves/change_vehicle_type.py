"""The sites of some neighbouring routes go to another type of vehicle.

A lorry pays only once it has the loads of many vans, and small vehicles only once they have
emptied a large one. No single site would begin either.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.noise import ALMOST_FREE, draw_noise, prohibitive_cost
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.routes.days import NO_DAY, idle_day
from matheur.kernels.search.ruin.centre import draw_centre, route_at_centre
from matheur.kernels.search.ruin.removal import begin_ruin, pick_route, remove_picked
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.mixed_fleet)
def change_vehicle_type(state: State) -> bool:
    site, step = draw_centre(state), state.step
    route, vehicle = route_at_centre(state, site), below(state.random, len(state.vehicles.types))
    if route == NO_ROUTE or not _is_worth_a_try(state, route, vehicle):
        return False
    begin_ruin(state, site)
    _pick_a_load(state, site, state.vehicles.capacity[vehicle, 0])
    remove_picked(state, True)
    draw_noise(state)
    step.vehicle, step.new_route_surcharge, step.resizes = vehicle, prohibitive_cost(state), False
    step.favoured, step.new_route_discount = step.period, ALMOST_FREE * uniform(state.random)
    recreate_and_total(state)
    return True


@inline
def _is_worth_a_try(state: State, route: int, vehicle: int) -> bool:
    """The more sites it would take, the less often it is tried."""
    period = state.step.period
    if idle_day(state, period, state.insertions.pools[period, vehicle]) == NO_DAY:
        return False
    load = max(state.draft.loads[period, route, 0], state.stocks.noise)
    routes = max(state.vehicles.capacity[vehicle, 0] / load, 1.0)
    stops = min(routes * state.draft.routes[period, route].stops, len(state.roads.sites))
    is_other = vehicle != state.vehicles.routes[route].vehicle
    return bool(is_other and stops * uniform(state.random) < state.settings.empty_stops)


@inline
def _pick_a_load(state: State, site: int, room: float) -> None:
    """Pick a site's route, and as many of the nearest routes as fit in the room with it."""
    neighbours = state.roads.neighbours
    for rank in range(-1, neighbours.shape[1]):
        other = site if rank < 0 else int(neighbours[site, rank])
        route = route_at_centre(state, other)
        if route != NO_ROUTE and not state.ruin.waiting[other]:
            load = state.draft.loads[state.step.period, route, 0]
            if rank < 0 or load <= room:
                pick_route(state, route)
                room -= load
