"""The usual move: a ruin operator picks some sites, and they are planned anew."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import call_at, routine
from matheur.kernels.search.parts.view import NEAREST, STRINGS, remove
from matheur.kernels.search.recreate.noise import draw_noise
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.ruin.centre import draw_centre, route_at_centre
from matheur.kernels.search.ruin.operators import nearest
from matheur.kernels.search.ruin.removal import begin_ruin, pick_strings, remove_picked
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.state import State


@routine
def ruin_near_a_site(state: State) -> None:
    parts, operator, site = state.parts, _draw_operator(state), draw_centre(state)
    state.step.move = len(state.move_shares) + operator
    count, address = begin_ruin(state, site), parts.ruins[operator].address
    if address == NEAREST:
        nearest(parts.plan_view, site, state.step.period, count)
    elif address == STRINGS:
        pick_strings(state, site, count)
    else:
        call_at(address, parts, site, state.step.period, count)
    if route_at_centre(state, site) == NO_ROUTE:  # an operator that follows routes never gets there
        remove(parts.plan_view, site)
    remove_picked(state, True)
    draw_noise(state)
    recreate_and_total(state)


@inline
def _draw_operator(state: State) -> int:
    operators, draw = state.parts.ruins, uniform(state.random)
    for number in range(len(operators) - 1):
        draw -= operators[number].share
        if draw < 0:
            return number
    return len(operators) - 1
