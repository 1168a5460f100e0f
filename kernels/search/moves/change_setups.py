"""One plant's set-ups change at random. Visits stay as they are, and quantities adapt."""

from matheur.kernels.jit import inline
from matheur.kernels.search.acceptance import REJECT, draw_threshold
from matheur.kernels.search.flow.items import improve_items, is_worth_a_flow
from matheur.kernels.search.flow.scope import list_visited_sites, widened
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.production.lots import run_plants
from matheur.kernels.search.production.setups import change_schedule
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.random_numbers import below
from matheur.kernels.search.state.state import State

_FLOW_MARGIN = 6  # periods on each side of the change


@routine_if(lambda rules: rules.produces)
def change_setups(state: State) -> bool:
    plant = below(state.random, len(state.stocks.plants))
    for _ in range(2 * len(state.stocks.plants) * state.rules.lanes):  # most of them are depots
        if not state.stocks.plants[plant].produces:
            plant = below(state.random, len(state.stocks.plants))
    if state.control.keeps_setups or not state.stocks.plants[plant].produces:
        return False
    draw_threshold(state, state.control.setup_temperature)
    state.ruin.head.length = 0
    change = change_schedule(state, plant)
    run_plants(state, change.item)
    if is_worth_a_flow(state, state.stocks.plant_items[plant, change.item].setup_cost, False):
        first, end = widened(state, change.first, change.end, _FLOW_MARGIN)
        list_visited_sites(state, first, end)
        improve_items(state, change.item, False, False)
    if _falls_short(state) and len(state.stocks.items) == len(state.stocks.plants) == 1:
        state.step.threshold = REJECT  # visits could not make up for a whole lot
    return True


@inline
def _falls_short(state: State) -> bool:
    before = state.accepted.breaches[PLANT_LIMITS].excess
    return bool(state.draft.breaches[PLANT_LIMITS].excess > before)
