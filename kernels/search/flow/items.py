"""Improves the quantities in the scope, one item after another."""

from matheur.kernels.jit import inline
from matheur.kernels.search.flow.duals import raise_duals
from matheur.kernels.search.flow.network import improve_item
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.penalties import penalised_cost, quantity_penalty
from matheur.kernels.search.production.lots import run_plants
from matheur.kernels.search.routes.totals import total_routes
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State

_REVIEW_WORK = 1.5  # with its duals, as a multiple of the flow alone
MOST_FLOW_CREDIT = 1e6  # scans of an arc that can be saved up
_AMPLE_CREDIT = MOST_FLOW_CREDIT / 2
_RECOVERABLE = 0.5  # other deliveries can win back some holding, but hardly a whole set-up
_SAMPLE_ITEMS = 2  # whose gain shows what the others will bring


@routine
def improve_items(state: State, first_item: int, every_item: bool, for_duals: bool) -> None:
    """Improve the items that the step touched, and others for as long as a limit is broken."""
    items, control = len(state.stocks.items), state.control
    began, done = penalised_cost(state, state.draft), 0
    has_choice = state.rules.lanes or (state.flows.scope.sites and not state.rules.order_up_to)
    for turn in range(items if has_choice else 0):
        item = (first_item + turn) % items
        if not (every_item or quantity_penalty(state, state.draft) > 0 or _is_touched(state, item)):
            continue
        if done and not (every_item or _is_worth_going_on(state, began, done, items - turn)):
            return
        has_moved, done = improve_item(state, item), done + 1
        if for_duals:
            control.review_credit -= _REVIEW_WORK * state.flows.graph.sizes.work
            raise_duals(state, item)
        else:
            control.flow_credit -= state.flows.graph.sizes.work
        if has_moved:
            run_plants(state, item)
            total_routes(state)


@inline
def is_worth_a_flow(state: State, at_stake: float, has_new_room: bool) -> bool:
    """Return whether better quantities could get other set-ups or trucks accepted."""
    draft, accepted = state.draft, state.accepted
    same_excess = draft.breaches[PLANT_LIMITS].excess == accepted.breaches[PLANT_LIMITS].excess
    is_same = same_excess and draft.costs.plants == accepted.costs.plants
    if (is_same and not has_new_room) or state.control.flow_credit < 0:
        return False
    added = max(quantity_penalty(state, draft) - quantity_penalty(state, accepted), 0.0)
    reachable = state.step.threshold + _RECOVERABLE * at_stake
    return bool(penalised_cost(state, draft) - added <= reachable)


@inline
def _is_worth_going_on(state: State, began: float, done: int, left: int) -> bool:
    """Where the flow's work is scarce, it goes on only while it could decide the step."""
    if state.control.flow_credit > _AMPLE_CREDIT:
        return True
    cost = penalised_cost(state, state.draft)
    lacking = cost - state.step.threshold
    added = quantity_penalty(state, state.draft) - quantity_penalty(state, state.accepted)
    is_in_reach = done < _SAMPLE_ITEMS or (began - cost) * left / done >= lacking
    return bool(lacking >= 0 and is_in_reach and (added > 0 or state.step.expected_gain > 0))


@inline
def _is_touched(state: State, item: int) -> bool:
    now, before, scope = state.draft.stores, state.accepted.stores, state.flows.scope
    for index in range(state.ruin.head.length):
        if state.stocks.handles[item, state.ruin.removals[index].site]:
            return True
    for plant in range(len(now)):
        for period in range(scope.first, scope.end):
            if now[plant, item, period].set_up != before[plant, item, period].set_up:
                return True
    return False
