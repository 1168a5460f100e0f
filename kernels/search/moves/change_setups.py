"""One plant's set-ups change at random. Visits stay as they are, and quantities adapt."""

from matheur.kernels.jit import inline
from matheur.kernels.search.acceptance import REJECT, draw_threshold
from matheur.kernels.search.flow.items import improve_items
from matheur.kernels.search.flow.scope import list_visited_sites, widened
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.penalties import penalised_cost, quantity_penalty
from matheur.kernels.search.production.lots import run_plants
from matheur.kernels.search.production.setups import change_schedule
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.random_numbers import below
from matheur.kernels.search.state.state import State

_RECOVERABLE = 0.5  # other deliveries can win back some holding, but hardly a whole set-up
_FLOW_MARGIN = 6  # periods on each side of the change


@routine_if(lambda rules: rules.produces)
def change_setups(state: State) -> bool:
    plant = below(state.random, len(state.stocks.plants))
    if state.control.keeps_setups or not state.stocks.plants[plant].produces:
        return False
    draw_threshold(state, state.control.setup_temperature)
    state.ruin.head.length = 0
    change = change_schedule(state, plant)
    run_plants(state, change.item)
    if _is_promising(state, state.stocks.plant_items[plant, change.item].setup_cost):
        first, end = widened(state, change.first, change.end, _FLOW_MARGIN)
        list_visited_sites(state, first, end)
        improve_items(state, change.item, False, False)
    if _falls_short(state) and len(state.stocks.items) == len(state.stocks.plants) == 1:
        state.step.threshold = REJECT  # visits could not make up for a whole lot
    return True


@inline
def _is_promising(state: State, setup_cost: float) -> bool:
    """Return whether better quantities could get the new schedule accepted."""
    draft, accepted = state.draft, state.accepted
    same_excess = draft.breaches[PLANT_LIMITS].excess == accepted.breaches[PLANT_LIMITS].excess
    if (
        same_excess and draft.costs.plants == accepted.costs.plants
    ) or state.control.flow_credit < 0:
        return False
    added = max(quantity_penalty(state, draft) - quantity_penalty(state, accepted), 0.0)
    reachable = state.step.threshold + _RECOVERABLE * setup_cost
    return bool(penalised_cost(state, draft) - added <= reachable)


@inline
def _falls_short(state: State) -> bool:
    before = state.accepted.breaches[PLANT_LIMITS].excess
    return bool(state.draft.breaches[PLANT_LIMITS].excess > before)
