"""The prices of broken rules, and the one controller that sets them.

Each rule has a target: the share of steps that should end with the rule kept. Its price is
steered up when it is broken more often than that, and down otherwise. While the search is asked
for a valid plan, steering rests, and the prices of broken rules rise steeply until it has one.
"""

import math

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS, Draft
from matheur.kernels.search.state.state import State

_HIGHEST = 1e9  # price, as a multiple of the first
_LOWEST_IN_REPAIR = 0.3  # or a repair would first break the rules that have not bound for long
_LOWEST_BESIDE_ABSENCE = 1e6  # so that leaving a visit out is always the cheaper


@inline
def cost_of(draft: Draft) -> float:
    costs = draft.costs
    return float(costs.transport + costs.sites + costs.plants + costs.risk + costs.absence)


@inline
def penalised_cost(state: State, draft: Draft) -> float:
    cost = cost_of(draft)
    for rule in range(len(state.penalties)):
        cost += state.penalties[rule].price * draft.breaches[rule].excess
    return cost


@inline
def quantity_penalty(state: State, draft: Draft) -> float:
    """Return the part of the penalty that other quantities might remove."""
    overload = state.penalties[OVERLOAD].price * draft.breaches[OVERLOAD].excess
    at_plants = state.penalties[PLANT_LIMITS].price * draft.breaches[PLANT_LIMITS].excess
    return float(overload + at_plants)


@inline
def is_valid(draft: Draft) -> bool:
    broken = draft.costs.absentees
    for rule in range(len(draft.breaches)):
        broken += draft.breaches[rule].count
    return bool(broken == 0)


@inline
def is_broken(state: State, rule: int) -> bool:
    return bool(state.draft.breaches[rule].count > 0)


@helper
def set_urgency(state: State, urgency: float) -> None:
    """Set every price to a multiple of its steered value."""
    for rule in range(len(state.penalties)):
        _urge(state.penalties[rule], urgency)


@inline
def _urge(penalty: Record, urgency: float) -> None:
    penalty.urgency = urgency
    penalty.price = penalty.felt = urgency * penalty.steered


@helper
def resume_prices(state: State) -> None:
    """Begin some steps at the steered prices. A repair goes on from where they have risen to."""
    lowest = _LOWEST_BESIDE_ABSENCE if state.control.leaves_out else _LOWEST_IN_REPAIR
    for rule in range(len(state.penalties)):
        penalty = state.penalties[rule]
        least = lowest * penalty.first / penalty.steered
        _urge(penalty, max(penalty.urgency, least) if state.control.repairing else 1.0)


@inline
def steer(state: State) -> None:
    """Count a step, and adjust the prices if an interval is over."""
    state.control.steps += 1
    is_due = state.control.steps % state.settings.steering_interval == 0
    for rule in range(len(state.penalties)):
        penalty = state.penalties[rule]
        penalty.broken_steps += is_broken(state, rule)
        if is_due:
            _adjust(state, penalty, rule)


@helper
def _adjust(state: State, penalty: Record, rule: int) -> None:
    kept_share = 1 - penalty.broken_steps / state.settings.steering_interval
    if state.control.repairing:
        rise = state.settings.repair_rise if penalty.broken_steps else 1.0
        penalty.urgency = min(penalty.urgency * rise, _HIGHEST)
    elif kept_share > penalty.target or not is_high_enough(state, rule):
        lack = penalty.target - kept_share
        error = lack / (penalty.target if lack > 0 else 1 - penalty.target)  # from -1 to 1
        steered = penalty.steered * math.exp(state.settings.steering_gain * error)
        penalty.steered = min(max(steered, penalty.lowest), _HIGHEST * penalty.first)
    penalty.price, penalty.broken_steps = penalty.steered * penalty.urgency, 0


@inline
def is_high_enough(state: State, rule: int) -> bool:
    """Return whether a higher price would only freeze the search. The days' weights take over."""
    control, cost = state.control, cost_of(state.draft)
    if rule == PLANT_LIMITS:
        return False
    cost = max(cost, control.best_cost) if control.best_cost < math.inf else cost
    penalty = state.penalties[rule].price * state.draft.breaches[rule].excess
    return bool(penalty > state.settings.most_penalty_share * (cost + control.base_cost))
