"""Puts the removed sites back, one after another."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.absences import leave_out
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import call_at, routine
from matheur.kernels.search.production.prices import look_ahead
from matheur.kernels.search.recreate.candidates import NO_PIN
from matheur.kernels.search.recreate.options import find_options
from matheur.kernels.search.recreate.orders import plan_order
from matheur.kernels.search.recreate.several_items import plan_several_items
from matheur.kernels.search.recreate.single_item import plan_single_item
from matheur.kernels.search.recreate.visits import take_option
from matheur.kernels.search.routes.exchanges import two_opt
from matheur.kernels.search.routes.usual_days import NEW_VISIT, usual_day
from matheur.kernels.search.ruin.removal import remove_visits
from matheur.kernels.search.state.amounts import load_of_visit
from matheur.kernels.search.state.draft import NO_ROUTE, OVERLOAD
from matheur.kernels.search.state.orders import is_order, period_of
from matheur.kernels.search.state.scratch import NO_PERIOD
from matheur.kernels.search.state.state import State


@routine
def recreate(state: State) -> bool:
    """Insert the removed sites that a user's operator leaves, in their order.

    Return whether each found a place, within the step's allowance.
    """
    ruin, parts, complete = state.ruin, state.parts, True
    if state.rules.own_recreate and not state.step.is_first:
        parts.calls.recreating = True
        call_at(parts.calls.recreate, parts)
        parts.calls.recreating = False
    for index in range(ruin.head.length):
        site = ruin.removals[index].site
        if complete and ruin.waiting[site]:
            cost = plan_site(state, index, True)
            if state.control.leaves_out and state.step.reroutes:
                cost = _leave_out_if_cheaper(state, index, cost)
            complete = cost < state.step.allowance
            state.step.allowance -= cost
        ruin.waiting[site] = False
        for period in range(len(parts.pins) if state.rules.own_recreate else 0):
            parts.pins[period, site] = NO_PIN
    for index in range(ruin.head.length if complete and state.rules.reversible else 0):
        removal = ruin.removals[index]
        for period in range(removal.first, removal.end):
            keeps_order = usual_day(state, period, removal.site) != NEW_VISIT
            if state.draft.nodes[period, removal.site].route != NO_ROUTE and not keeps_order:
                two_opt(state, period, removal.site)
    return complete


@routine
def plan_site(state: State, index: int, keep: bool) -> float:
    """Return the cost of a removed site's best visits and quantities, and `keep` them on request.

    The cost is infinite if there are none.
    """
    removal = state.ruin.removals[index]
    if is_order(state, removal.site):
        cost = plan_order(state, index, keep)
    elif state.step.reroutes:
        cost = _reroute(state, removal.site, removal.first, keep)
    else:
        _survey(state, removal)
        if state.rules.single_item:
            cost = plan_single_item(state, index, keep)
        else:
            cost = plan_several_items(state, index, keep)
    if keep and cost < np.inf:
        state.ruin.waiting[removal.site] = False
    return cost


@routine
def _leave_out_if_cheaper(state: State, index: int, cost: float) -> float:
    """Take back a visit that has just been placed, if its absence costs less. Return the less."""
    site, period = state.ruin.removals[index].site, state.ruin.removals[index].first
    if is_order(state, site) and cost < np.inf:
        period = period_of(state, site)
    if period == NO_PERIOD or cost <= state.absence_prices[period, site].current:
        return cost
    remove_visits(state, site, period)
    leave_out(state, site, period)
    return float(state.absence_prices[period, site].current)


@inline
def _reroute(state: State, site: int, period: int, keep: bool) -> float:
    """Insert one period's visit, with the quantities that it had."""
    found, volume = state.insertions, load_of_visit(state, site, period, 0)
    for dimension in range(1, len(found.volume_per_load)):
        load = load_of_visit(state, site, period, dimension)
        found.volume_per_load[dimension] = volume / load if load > 0 else 0.0
    find_options(state, site, period, volume, state.step.allowance)
    lowest, best = np.inf, 0
    for rank in range(found.counts[period]):
        option = found.options[period, rank]
        price = state.penalties[OVERLOAD].felt * option.weight
        cost = option.cost + price * (volume - option.spare)
        if cost < lowest and option.least <= volume + state.stocks.noise:
            lowest, best = cost, rank
    if keep and lowest < np.inf:
        take_option(state, site, period, best)
    return lowest


@inline
def _survey(state: State, removal: Record) -> None:
    """Find a site's options, and its prices at the plants, in the periods of its removal."""
    stocks, found, site = state.stocks, state.insertions, removal.site
    for dimension in range(1, len(found.volume_per_load)):
        found.volume_per_load[dimension] = _usual_volume_per_load(state, site, dimension)
    for period in range(removal.first, removal.end):
        found.counts[period] = 0
        if stocks.calendar[site, period].open:
            ample = stocks.calendar[site, period].ample_volume
            find_options(state, site, period, ample, state.step.allowance)
    for entry in range(stocks.item_counts[site]):
        look_ahead(state, site, stocks.item_lists[site, entry], removal.first, removal.end)


@inline
def _usual_volume_per_load(state: State, site: int, dimension: int) -> float:
    bounds, use, volume, load = state.stocks.bounds, state.vehicles.use, 0.0, 0.0
    for item in range(len(state.stocks.items)):
        last = bounds[site, bounds.shape[1] - 1, item]
        needed = last.ceiling if state.rules.collects else last.floor
        volume, load = volume + use[0, item] * needed, load + use[dimension, item] * needed
    return volume / load if load > 0 else 0.0
