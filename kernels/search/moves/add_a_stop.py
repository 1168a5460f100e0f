"""A site is planned anew with a visit in a period in which it has none, and the flow fills it.

At the present prices that visit need not pay. It may once the other sites' quantities have adapted.
"""

from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.recreate.noise import draw_noise, prohibitive_cost
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.ruin.centre import route_at_centre
from matheur.kernels.search.ruin.removal import begin_ruin, remove_picked
from matheur.kernels.search.state.changes import reward_for_keeping
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.has_flow and not (rules.single_item or rules.uncertain))
def add_a_stop(state: State) -> bool:
    step, random = state.step, state.random
    site, step.period = below(random, len(state.roads.sites)), below(random, len(state.draft.nodes))
    is_open = state.stocks.calendar[site, step.period].open
    if not is_open or route_at_centre(state, site) != NO_ROUTE:
        return False
    if reward_for_keeping(state, site, step.period):  # an empty stop would stay for that
        return False
    begin_ruin(state, site)
    remove(state.parts.plan_view, site)
    remove_picked(state, False)
    draw_noise(state)
    step.surcharge = -prohibitive_cost(state)
    step.expected_gain = state.settings.stop_gain * state.step_cost * uniform(random)
    recreate_and_total(state)
    return True
