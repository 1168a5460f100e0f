"""A route goes to another vehicle or plant, or trades places with another vehicle's route."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.noise import draw_noise
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.routes.days import NO_DAY, idle_day, route_from, unused_route
from matheur.kernels.search.routes.exchanges import exchange_tails
from matheur.kernels.search.ruin.centre import draw_centre, route_at_centre
from matheur.kernels.search.ruin.misfits import pick_misfits
from matheur.kernels.search.ruin.removal import begin_ruin, pick_strings, remove_picked
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.choice_of_vehicles)
def change_vehicle(state: State) -> bool:
    site, day = draw_centre(state), _draw_day(state)
    period, own = state.step.period, route_at_centre(state, site)
    if own == NO_ROUTE or day == NO_DAY:
        return False
    behind = _draw_route(state, day)
    other = unused_route(state, period, day, _draw_plant(state, day))
    if other == NO_ROUTE or (behind != NO_ROUTE and uniform(state.random) < 0.5):
        other = state.draft.days[period, day].first if behind == NO_ROUTE else behind
    if state.rules.roaming and uniform(state.random) < 0.5:  # it only loads elsewhere
        day, behind = state.vehicles.routes[own].day, own
        other = route_from(state, period, day, _draw_plant(state, day))
    if other in (own, NO_ROUTE):
        return False
    count = begin_ruin(state, site)
    exchange_tails(state, period, route_node(state, own), route_node(state, other), behind)
    pick_misfits(state, own, other)
    pick_strings(state, site, state.ruin.head.length + count)
    remove_picked(state, True)
    draw_noise(state)
    recreate_and_total(state)
    return True


@inline
def _draw_day(state: State) -> int:
    """Return an idle vehicle of some type, or a busy one."""
    period, pools = state.step.period, state.insertions.pools
    pool = pools[period, below(state.random, pools.shape[1])]
    day = idle_day(state, period, pool)
    if pool.used > pool.first and (day == NO_DAY or uniform(state.random) < 0.5):
        return int(pool.first + below(state.random, pool.used - pool.first))
    return day


@inline
def _draw_plant(state: State, day: int) -> int:
    """Return the plant of one of a day's routes, whether that has stops or not."""
    days, routes = state.vehicles.days, state.vehicles.routes
    first, end = (
        days[day].first_route,
        days[day + 1].first_route if day + 1 < len(days) else len(routes),
    )
    return int(
        routes[first + (below(state.random, end - first) if state.rules.roaming else 0)].plant
    )


@inline
def _draw_route(state: State, day: int) -> int:
    """Return one of a day's routes, or `NO_ROUTE` for the time before them."""
    record, route = state.draft.days[state.step.period, day], NO_ROUTE
    for passed in range(below(state.random, record.routes + 1)):
        route = state.draft.routes[state.step.period, route].later if passed else record.first
    return route
