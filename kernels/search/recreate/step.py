"""The second half of a ruin-and-recreate step."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.acceptance import REJECT, draw_threshold
from matheur.kernels.search.flow.duals import worth_of_room_taken
from matheur.kernels.search.flow.items import improve_items
from matheur.kernels.search.flow.scope import list_touched_sites, widened
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.penalties import penalised_cost, quantity_penalty
from matheur.kernels.search.production.lots import run_plants
from matheur.kernels.search.recreate.sites import recreate
from matheur.kernels.search.routes.totals import total_routes
from matheur.kernels.search.routes.vehicle_types import use_cheaper_vehicles
from matheur.kernels.search.state.draft import BARRED, PLANT_LIMITS
from matheur.kernels.search.state.orders import is_order
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State

_LOOSE_FLOW_SHARE = 0.05  # of the steps that meet no limit, and get the flow all the same
_PATIENT_SHARE = 0.2
_EARLY_RESIZE_SHARE = 0.5  # of the steps that resize: insertions then pay for the room they use


@routine
def recreate_and_total(state: State) -> None:
    """Put the removed sites back, and improve quantities if that could get the step accepted."""
    draw_threshold(state, state.control.temperature)
    if state.step.resizes and uniform(state.random) < _EARLY_RESIZE_SHARE:
        use_cheaper_vehicles(state)
    state.step.allowance = np.inf
    if state.step.reroutes or _is_about_orders(state):  # each insertion then only adds to the cost
        total_routes(state)
        state.step.allowance = state.step.threshold - penalised_cost(state, state.draft)
        if state.rules.orders and state.draft.breaches[BARRED].count:  # but may bridge a gap
            state.step.allowance = np.inf
    if not recreate(state):
        state.step.threshold = REJECT
        return
    if state.step.resizes:
        use_cheaper_vehicles(state)
    meets_full_route = total_routes(state)
    if state.rules.fixed_quantities:
        return
    run_plants(state, 0)
    at_plant_limit = state.draft.breaches[PLANT_LIMITS].count > 0
    at_a_limit = meets_full_route or at_plant_limit or uniform(state.random) < _LOOSE_FLOW_SHARE
    expects_gain = state.step.expected_gain > 0
    if (at_a_limit or expects_gain) and state.control.flow_credit >= 0 and _is_promising(state):
        first, end = _ruined_periods(state)
        # A route that has room to spare before and after has nothing to gain.
        list_touched_sites(
            state, first, end, expects_gain or at_plant_limit or not meets_full_route
        )
        improve_items(state, below(state.random, len(state.stocks.items)), False, False)


@inline
def _is_about_orders(state: State) -> bool:
    """Return whether only orders are removed. Some steps wait for the plants all the same."""
    if not state.rules.orders or uniform(state.random) < _PATIENT_SHARE:
        return False
    orders = 0
    for index in range(state.ruin.head.length):
        orders += is_order(state, state.ruin.removals[index].site)
    return bool(orders == state.ruin.head.length)


@inline
def _is_promising(state: State) -> bool:
    cost, before = penalised_cost(state, state.draft), penalised_cost(state, state.accepted)
    added = quantity_penalty(state, state.draft) - quantity_penalty(state, state.accepted)
    freed = max(-worth_of_room_taken(state), 0.0) + state.step.expected_gain
    has_changed = abs(cost - before) > 1e-12 * abs(cost)
    return bool(has_changed and cost - max(added, 0.0) - freed < state.step.threshold)


@inline
def _ruined_periods(state: State) -> tuple[int, int]:
    first, end = len(state.draft.nodes), 0
    for index in range(state.ruin.head.length):
        removal = state.ruin.removals[index]
        first, end = min(first, removal.first), max(end, removal.end)
    return widened(state, first, end, 1)
