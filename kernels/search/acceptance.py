"""Whether a step stays. The threshold is drawn first, so that hopeless work can be skipped."""

import math

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import call_at, routine
from matheur.kernels.search.parts.view import BUILT_IN
from matheur.kernels.search.penalties import cost_of, is_valid, penalised_cost
from matheur.kernels.search.production.prices import price_plants
from matheur.kernels.search.production.trucks import withdraw_idle_trucks
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.journal import commit, copy_noted, undo
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.state import State

REJECT = -np.inf  # the threshold of a step that has failed


@inline
def annealing(current: float, best: float, temperature: float, chance: float) -> float:
    """Accept a rise in cost with the probability exp(-rise / temperature)."""
    return current - temperature * math.log(1 - chance)


@routine
def draw_threshold(state: State, temperature: float) -> None:
    """Set the penalised cost under which this step is accepted."""
    control, parts = state.control, state.parts
    current, chance = penalised_cost(state, state.accepted), uniform(state.random)
    if parts.calls.acceptance == BUILT_IN:
        state.step.threshold = annealing(current, control.best_cost, temperature, chance)
        return
    base = control.base_cost  # users think in whole costs
    best = control.best_cost + base
    answer = call_at(parts.calls.acceptance, parts, current + base, best, temperature, chance)
    state.step.threshold = answer - base
    parts.calls.failed |= math.isnan(answer)


@routine
def decide(state: State) -> None:
    """Accept the draft if it is under the threshold or a new best. Otherwise undo the step."""
    draft, threshold, tally = state.draft, state.step.threshold, state.tally[state.step.move]
    cost = cost_of(draft)
    is_better = cost + 1e-12 * abs(cost) < state.control.best_cost
    is_best = threshold > REJECT and is_better and is_valid(draft)
    tally.tried += 1
    if is_best or penalised_cost(state, draft) < threshold:
        tally.accepted += 1
        if state.rules.lanes:
            withdraw_idle_trucks(state)
        if not state.rules.fixed_quantities:
            price_plants(state, state.penalties[PLANT_LIMITS].price)
        commit(state)
    else:
        undo(state)
    if is_best:
        tally.improved_best += 1
        state.control.best_cost = cost
        copy_noted(state.since_best, draft, state.best)
