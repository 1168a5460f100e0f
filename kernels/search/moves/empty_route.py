"""A whole route is removed. It may not come back, and is often invited to a period nearby."""

from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.recreate.noise import ALMOST_FREE, draw_noise, prohibitive_cost
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.ruin.centre import draw_centre, route_at_centre
from matheur.kernels.search.ruin.removal import begin_ruin, pick_route, remove_picked
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State


@routine
def empty_route(state: State) -> bool:
    site, settings, step = draw_centre(state), state.settings, state.step
    route = route_at_centre(state, site)
    stops = state.draft.routes[step.period, route].stops if route != NO_ROUTE else 0
    # Emptying a long route is slow and seldom works, so it is tried less often.
    if not stops or stops * uniform(state.random) > settings.empty_stops:
        return False
    begin_ruin(state, site)
    pick_route(state, route)
    remove_picked(state, uniform(state.random) < 0.5)  # in its old order, it is soon rebuilt
    draw_noise(state)
    step.new_route_surcharge = prohibitive_cost(state)
    if uniform(state.random) < settings.invite_share:
        step.favoured = step.period + 2 * below(state.random, 2) - 1
        step.new_route_discount = ALMOST_FREE
    recreate_and_total(state)
    return True
