"""Plans the visits and quantities of a site with one item, by labels over the periods.

A label is a total that can be reached by the end of a period, with its cost. The totals worth
trying are: enough to last until a later period, a full site, a full vehicle, the smallest drop,
and all that the plants have. A label with a higher total beats another if it costs no more, once
its extra stock is credited at the cheapest later price.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.visits import take_option
from matheur.kernels.search.state.amounts import round_down, round_up, set_amount, sum_between
from matheur.kernels.search.state.changes import reward_for_keeping
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.state import State

_NO_VISIT = -1
_SMALL_DROP = 0.05  # of a site's room. A smallest drop below this hardly ever stands in the way


class _Terms(NamedTuple):
    """The terms of a visit in one period, in units of the item."""

    period: int
    floor: float  # the least total at the end of the period
    losable: float  # sales may be lost up to this total
    loss_cost: float
    later_price: float
    headroom: float  # the total, without lost sales, beyond which the plants run short
    shortage_price: float
    needed: float  # the total by the end of the window
    keeps_all: bool  # more stock can be a handicap, so only equal totals beat each other
    reward: float  # that the options' costs hold, and that an empty stop does not earn


@routine_if(lambda rules: rules.single_item and not rules.fixed_quantities)
def plan_single_item(state: State, index: int, keep: bool) -> float:
    """Return the cost of a removed site's best visits, and `keep` them on request."""
    removal, labels, best = state.ruin.removals[index], state.labels.labels, 0
    _fill_labels(state, removal.site, removal.first, removal.end)
    if not state.labels.counts[removal.end]:
        return np.inf
    for rank in range(state.labels.counts[removal.end]):
        if labels[removal.end, rank].cost < labels[removal.end, best].cost:
            best = rank
    if keep:
        _make_visits(state, removal, best)
    return float(labels[removal.end, best].cost)


@inline
def _fill_labels(state: State, site: int, first: int, end: int) -> None:
    stocks, fills, opening = state.stocks, state.rules.order_up_to, state.labels.labels[first, 0]
    start = sum_between(state, site, 0, 0, first)
    is_pinned = end < stocks.bounds.shape[1]  # later visits count on the same total as before
    needed = stocks.bounds[site, end - 1, 0].floor
    if is_pinned:
        needed = start + sum_between(state, site, 0, first, end)
    opening.total, opening.lost, opening.cost, state.labels.counts[first] = start, 0.0, 0.0, 1
    for period in range(first, end):
        outlook, bound = state.labels.outlook[period, 0], stocks.bounds[site, period, 0]
        terms = _terms(state, site, period, start, needed, period == end - 1)
        most = min(bound.ceiling, needed) if is_pinned else bound.ceiling
        top = most if fills or outlook.price < 0 else min(most, needed)
        _carry_over(state, terms)
        if state.insertions.counts[period] and most >= _lowest(terms) - stocks.noise:
            _express_in_units(state, period)
            if not fills:
                _visit_freely(state, terms, site, end, top, most)
            elif top >= bound.ceiling - stocks.noise:
                _reach(state, terms, top)


@inline
def _terms(
    state: State, site: int, period: int, start: float, needed: float, is_last: bool
) -> _Terms:
    outlook, bound = state.labels.outlook[period, 0], state.stocks.bounds[site, period, 0]
    headroom, ample = start + outlook.headroom, state.stocks.calendar[site, period].ample_volume
    has_large_drops = state.roads.sites[site].min_drop > _SMALL_DROP * ample
    return _Terms(
        period,
        needed if is_last else bound.floor,
        bound.floor if bound.loss_cost < np.inf else -np.inf,
        bound.loss_cost,
        outlook.later_price,
        np.floor(headroom + state.stocks.noise) if state.rules.whole_units else headroom,
        state.penalties[PLANT_LIMITS].felt * state.stocks.items[0].unit_size,
        needed,
        state.rules.order_up_to or has_large_drops,
        reward_for_keeping(state, site, period),
    )


@inline
def _lowest(terms: _Terms) -> float:
    """Return the lowest total with which the period can be got through."""
    return -np.inf if terms.losable >= terms.floor else terms.floor


@inline
def _express_in_units(state: State, period: int) -> None:
    """Turn the options' volumes into units, and give each its prices for a unit."""
    size, penalties = state.stocks.items[0].unit_size, state.penalties
    felt = penalties[OVERLOAD].felt
    for rank in range(state.insertions.counts[period]):
        option = state.insertions.options[period, rank]
        option.spare = round_down(state, option.spare / size)
        option.least = round_up(state, option.least / size)
        option.unit_price = state.labels.outlook[period, 0].price
        option.overload_price = felt * option.weight * size
        if state.rules.plants_differ:
            source = state.labels.sources[period, option.plant, 0]
            option.unit_price += source.premium
            if source.available < option.spare:  # its plant runs out before its vehicle is full
                option.spare = round_down(state, source.available)
                option.overload_price = penalties[PLANT_LIMITS].felt * size


@inline
def _carry_over(state: State, terms: _Terms) -> None:
    """Pass on the labels that last through the period. Driving through may even save cost."""
    period, found, labels = terms.period, state.insertions, state.labels
    cost, option = 0.0, _NO_VISIT
    for rank in range(0 if state.rules.order_up_to else found.counts[period]):
        passing = found.options[period, rank]
        if passing.cost + terms.reward < cost - 1e-9 * state.step_cost and passing.least == 0:
            cost, option = passing.cost + terms.reward, rank
    labels.counts[period + 1] = 0
    for parent in range(labels.counts[period]):
        label = labels.labels[period, parent]
        if label.total >= _lowest(terms) - state.stocks.noise:
            _keep(state, terms, label.total, label.cost + cost, parent, option)


@inline
def _visit_freely(
    state: State, terms: _Terms, site: int, end: int, top: float, most: float
) -> None:
    """Try each total that is worth reaching: up to `top`, or to `most` for a smallest drop."""
    period, bounds, noise = terms.period, state.stocks.bounds, state.stocks.noise
    lowest = _lowest(terms)
    for rank in range(state.insertions.counts[period]):
        option = state.insertions.options[period, rank]
        for parent in range(state.labels.counts[period]):
            label = state.labels.labels[period, parent]
            total = label.total + option.spare
            if option.spare > option.least + noise and lowest - noise <= total < top:
                _keep(state, terms, total, _cost(terms, label, option, total), parent, rank)
            total = label.total + option.least
            if option.least > 0 and lowest - noise <= total <= most + noise:
                _keep(state, terms, total, _cost(terms, label, option, total), parent, rank)
    if lowest - noise <= top < np.inf:
        _reach(state, terms, top)
    if lowest < terms.headroom < top:
        _reach(state, terms, terms.headroom)
    reached = terms.floor
    if reached < top:
        _reach(state, terms, reached)
    for later in range(period, min(end, period + 2 * state.labels.labels.shape[1] + 1)):
        total = bounds[site, later, 0].floor
        if total >= top:
            break
        if total > reached:
            _reach(state, terms, total)
            reached = total


@inline
def _cost(terms: _Terms, label: Record, option: Record, total: float) -> float:
    quantity = total - label.total
    short = min(quantity, max(total - label.lost - terms.headroom, 0.0))
    cost = label.cost + option.cost + quantity * option.unit_price + terms.shortage_price * short
    return float(cost + option.overload_price * max(quantity - option.spare, 0.0))


@inline
def _reach(state: State, terms: _Terms, total: float) -> None:
    """Keep the cheapest way to a total by a visit."""
    period, found, noise = terms.period, state.insertions, state.stocks.noise
    lowest, best_parent, best_option = np.inf, 0, 0
    may_be_empty = state.rules.order_up_to and terms.reward == 0
    for parent in range(state.labels.counts[period]):
        label = state.labels.labels[period, parent]
        if label.total < total + (noise if may_be_empty else -noise):
            for rank in range(found.counts[period]):
                option = found.options[period, rank]
                cost = _cost(terms, label, option, total)
                if cost < lowest and total - label.total >= option.least - noise:
                    lowest, best_parent, best_option = cost, parent, rank
    if lowest < np.inf:
        _keep(state, terms, total, lowest, best_parent, best_option)


@inline
def _keep(state: State, terms: _Terms, total: float, cost: float, parent: int, option: int) -> None:
    """Add a label, after the period's lost sales, unless another beats it."""
    labels, stage, kept, dearest = state.labels.labels, terms.period + 1, 0, 0
    before, lost = labels[terms.period, parent], 0.0
    quantity = max(total - before.total, 0.0)
    if total < terms.losable - state.stocks.noise:
        lost = terms.losable - total
        total, cost = terms.losable, cost + terms.loss_cost * lost
    key = cost - terms.later_price * (min(total, terms.needed) if terms.later_price > 0 else total)
    for rank in range(state.labels.counts[stage]):
        label = labels[stage, rank]
        is_rival = not terms.keeps_all or label.total == total
        if is_rival and label.total >= total and label.key <= key:
            return
        if not is_rival or label.total > total or label.key < key:
            if kept != rank:
                labels[stage, kept] = label
            if labels[stage, kept].key > labels[stage, dearest].key:
                dearest = kept
            kept += 1
    label = labels[stage, kept if kept < labels.shape[1] else dearest]
    label.total, label.lost, label.quantity = total, before.lost + lost, quantity
    label.cost, label.key, label.parent, label.option = cost, key, parent, option
    state.labels.counts[stage] = min(kept + 1, labels.shape[1])


@inline
def _make_visits(state: State, removal: Record, rank: int) -> None:
    """Put into the draft the visits that lead to a last label."""
    labels = state.labels.labels
    for period in range(removal.end - 1, removal.first - 1, -1):
        label = labels[period + 1, rank]
        rank = label.parent
        lost = label.lost - labels[period, rank].lost
        set_amount(state, removal.site, period, 0, label.quantity, lost)
        if label.option != _NO_VISIT:
            take_option(state, removal.site, period, label.option)
