"""The annealing loop: change the draft, improve its quantities, and accept or undo."""

import math

import numpy as np

from matheur.kernels.jit import inline, kernel
from matheur.kernels.model.problem import Ints
from matheur.kernels.search.appraise import (
    appraise_setups,
    appraise_visits,
    begin_review,
    improve_items,
)
from matheur.kernels.search.arrays import Prices, Record
from matheur.kernels.search.chance import uniform
from matheur.kernels.search.journal import copy_noted, pass_on
from matheur.kernels.search.moves import REVIEW, SETUPS, draw_ruin
from matheur.kernels.search.part_calls import highest_accepted
from matheur.kernels.search.plant import price_plant, run_plant
from matheur.kernels.search.recreate import recreate
from matheur.kernels.search.scope import Scope
from matheur.kernels.search.settings import EVERY_PERIOD, NO_PERIOD, Settings, Step
from matheur.kernels.search.setups import change_setups
from matheur.kernels.search.state import State, breaks_no_rule, cost_of, value_of

_MOST_CREDIT = 1e6
_REVIEW_INTERVAL = 32  # steps, at least
_STEERING_INTERVAL, _STEERING_GAIN = 100, 0.05


@kernel
def anneal(
    state: State, settings: Settings, steps: int, temperatures: tuple[float, float], unrouted: Ints
) -> bool:
    """Make `steps` steps, at one temperature for visits and another for set-ups.

    With no steps it takes in a loaded draft instead, and inserts the sites in `unrouted`
    [entry, (site, first period, end)]. Return whether they all found a place. Both jobs share
    one kernel, which halves the compile time.
    """
    control, loading = state.control[0], steps == 0
    for _ in range(max(steps, 1)):
        prices = Prices(control.overload_price, control.overtime_price, control.plant_excess_price)
        if not loading and _review_is_due(control, settings):
            move, limit, scope = REVIEW, _limit(state, prices, 0.0), begin_review(state, settings)
        elif not loading and uniform(state.chance) < settings.setup_share:
            move, limit = SETUPS, _limit(state, prices, temperatures[1])
            state.ruin.length[0] = 0
            change = change_setups(state.stocks, state.draft, state.chance)
            scope = appraise_setups(state, change, prices, limit)
        else:
            if loading:
                move, reroute, limit = REVIEW, settings.keep_quantities, np.inf
                step = _list_unrouted(state, settings, prices, unrouted)
            else:
                move, reroute, step = draw_ruin(state, settings, prices)
                limit = _limit(state, prices, temperatures[0])
            if recreate(state, settings, step, reroute):
                scope = appraise_visits(state, settings, prices, limit, loading)
            elif loading:
                return False
            else:
                scope, limit = Scope(0, 0, 0, 0), -np.inf
        if scope.sites and not state.stocks.rules.order_up_to:
            improve_items(state, settings, prices, scope, move == REVIEW)
        if move == SETUPS and _strands_the_plant(state):
            limit = -np.inf
        _decide(state, prices, limit, state.tally[move])
        _steer(state, settings)
    return True


@inline
def _review_is_due(control: Record, settings: Settings) -> bool:
    affordable = control.review_credit > 0 and not settings.keep_quantities
    return bool(affordable and control.steps % _REVIEW_INTERVAL == 0)


@inline
def _limit(state: State, prices: Prices, temperature: float) -> float:
    """Return the value under which this step is accepted."""
    current = value_of(state.accepted.totals[0], prices)
    limit = highest_accepted(state.control[0], current, temperature, uniform(state.chance))
    if math.isnan(limit):
        state.ruin.failed[0] = True
    return limit


@inline
def _list_unrouted(state: State, settings: Settings, prices: Prices, unrouted: Ints) -> Step:
    state.ruin.length[0] = len(unrouted)
    for index in range(len(unrouted)):
        removal = state.ruin.removals[index]
        removal.site, removal.first, removal.end = (
            unrouted[index, 0],
            unrouted[index, 1],
            unrouted[index, 2],
        )
    if not settings.keep_quantities:
        run_plant(state.stocks, state.draft, 0)
        price_plant(state.stocks, state.draft, 0.0)
    discount = settings.first_discount
    return Step(prices, NO_PERIOD, 0.0, 0.0, EVERY_PERIOD, discount, 0.0, False, False)


@inline
def _strands_the_plant(state: State) -> bool:
    """Whether a lone item's new set-ups fall short. Visits could not make up for a whole lot."""
    worse = state.draft.totals[0].plant_excess > state.accepted.totals[0].plant_excess
    return bool(worse and len(state.stocks.items) == 1)


@inline
def _decide(state: State, prices: Prices, limit: float, tally: Record) -> None:
    """Accept the draft if its value is under `limit` or it is a new best. Otherwise undo it."""
    control, totals = state.control[0], state.draft.totals[0]
    cost = cost_of(totals)
    is_best = (
        limit > -np.inf and breaks_no_rule(totals) and cost + 1e-12 * abs(cost) < control.best_cost
    )
    tally.tried += 1
    if is_best or value_of(totals, prices) < limit:
        tally.accepted += 1
        price_plant(state.stocks, state.draft, prices.plant_excess)
        pass_on(state.since_accepted, state.since_best)
        copy_noted(state.since_accepted, state.draft, state.accepted)
    else:
        copy_noted(state.since_accepted, state.accepted, state.draft)
    if is_best:
        tally.improved_best += 1
        control.best_cost = cost
        copy_noted(state.since_best, state.draft, state.best)


@inline
def _steer(state: State, settings: Settings) -> None:
    """Count a step. Raise the price of a rule that is broken too often, and lower it otherwise."""
    control, totals = state.control[0], state.draft.totals[0]
    control.steps += 1
    control.flow_credit = min(control.flow_credit + settings.flow_allowance, _MOST_CREDIT)
    control.review_credit = min(control.review_credit + settings.review_allowance, 1.0)
    control.overloaded_steps += totals.overloaded_routes > 0
    control.late_steps += totals.late_routes > 0
    control.overdrawn_steps += totals.plant_excess > 0
    if control.steps % _STEERING_INTERVAL == 0:
        control.overload_price *= _factor(control.overloaded_steps, settings.feasible_share)
        control.overtime_price *= _factor(control.late_steps, 0.6)
        control.plant_excess_price *= _factor(control.overdrawn_steps, 0.9)
        control.overloaded_steps = control.late_steps = control.overdrawn_steps = 0


@inline
def _factor(broken_steps: int, target: float) -> float:
    surplus = 1 - broken_steps / _STEERING_INTERVAL - target
    return math.exp(-_STEERING_GAIN * surplus / (1 - target if surplus > 0 else target))
