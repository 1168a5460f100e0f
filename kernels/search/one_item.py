"""Replans the visits and quantities of a site with one item, by labels over the periods.

A label is a total that can be reached by the end of a period, with its cost. The totals worth
trying are: enough to last until a later period, a full site, a full vehicle, and all that the
plant has. A label with a higher total beats another if it costs no more, once its extra stock is
credited at the cheapest later price.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.amounts import set_amount, sum_between
from matheur.kernels.search.arrays import (
    MOST_LABELS,
    NOISE,
    Draft,
    Insertions,
    Journal,
    Labels,
    Prices,
    Record,
    Roads,
    Stocks,
)
from matheur.kernels.search.routes import link

_NO_VISIT = -1


class _Terms(NamedTuple):
    """The terms of a visit in one period, in units of the item."""

    period: int
    price: float
    later_price: float
    headroom: float  # the total beyond which the plant runs short
    needed: float  # the total by the end of the window
    overload_price: float
    shortage_price: float
    exact: bool  # whether only equal totals can beat each other


@helper
def choose_visits(
    stocks: Stocks, draft: Draft, found: Insertions, room: Labels, prices: Prices, removal: Record
) -> int:
    """Fill the labels of a removed site. Return the best last label, or -1 if there is none."""
    site, first, end = removal.site, removal.first, removal.end
    size, fills = stocks.items[0].unit_size, stocks.rules.order_up_to
    start = sum_between(draft, site, 0, 0, first)
    pinned = end < stocks.bounds.shape[1]  # later visits count on the same total as before
    needed = stocks.bounds[site, end - 1, 0].floor
    if pinned:
        needed = start + sum_between(draft, site, 0, first, end)
    room.labels[first, 0].total, room.labels[first, 0].cost = start, 0.0
    room.counts[first] = 1
    for period in range(first, end):
        outlook, bound = room.outlook[period, 0], stocks.bounds[site, period, 0]
        headroom = start + outlook.headroom
        terms = _Terms(
            period,
            outlook.price,
            outlook.later_price,
            np.floor(headroom + NOISE) if stocks.rules.whole_units else headroom,
            needed,
            prices.overload * size,
            prices.plant_excess * size,
            fills,
        )
        floor, top = needed if period == end - 1 else bound.floor, bound.ceiling
        if pinned or not (fills or outlook.price < 0):
            top = min(top, needed)
        _carry_over(found, room, terms, floor)
        if found.counts[period] and top >= floor - NOISE:
            _express_in_units(found, period, size, stocks.rules.whole_units)
            if not fills:
                _visit_freely(stocks, found, room, terms, site, end, (floor, top))
            elif top >= bound.ceiling - NOISE:
                _reach(found, room, terms, top)
    return _cheapest(room, end)


@inline
def _express_in_units(found: Insertions, period: int, size: float, whole: bool) -> None:
    for rank in range(found.counts[period]):
        spare = found.options[period, rank].spare / size
        found.options[period, rank].toll *= size
        found.options[period, rank].spare = np.floor(spare + NOISE) if whole else spare


@inline
def _carry_over(found: Insertions, room: Labels, terms: _Terms, floor: float) -> None:
    """Pass on the labels that last through the period. Driving through may even save cost."""
    period, cost, option = terms.period, 0.0, _NO_VISIT
    for rank in range(0 if terms.exact else found.counts[period]):
        if found.options[period, rank].cost < cost - NOISE:
            cost, option = found.options[period, rank].cost, rank
    room.counts[period + 1] = 0
    for parent in range(room.counts[period]):
        label = room.labels[period, parent]
        if label.total >= floor - NOISE:
            _keep(room, terms, label.total, label.cost + cost, parent, option)


@inline
def _visit_freely(
    stocks: Stocks,
    found: Insertions,
    room: Labels,
    terms: _Terms,
    site: int,
    end: int,
    limits: tuple[float, float],
) -> None:
    period, (floor, top) = terms.period, limits
    for rank in range(found.counts[period]):
        option = found.options[period, rank]
        for parent in range(room.counts[period]):
            label = room.labels[period, parent]
            total = label.total + option.spare
            if option.spare > NOISE and floor - NOISE <= total < top:
                _keep(room, terms, total, _cost(terms, label, option, total), parent, rank)
    if top < np.inf:
        _reach(found, room, terms, top)
    if floor < terms.headroom < top:
        _reach(found, room, terms, terms.headroom)
    total, later = floor, period
    while total < top:
        _reach(found, room, terms, total)
        while later < end and stocks.bounds[site, later, 0].floor <= total:
            later += 1
        if later == end or later > period + 2 * MOST_LABELS:
            break
        total = stocks.bounds[site, later, 0].floor


@inline
def _cost(terms: _Terms, label: Record, option: Record, total: float) -> float:
    quantity = total - label.total
    cost: float = label.cost + option.cost + quantity * (terms.price + option.toll)
    cost += max(terms.overload_price - option.toll, 0.0) * max(quantity - option.spare, 0.0)
    return float(cost + terms.shortage_price * min(quantity, max(total - terms.headroom, 0.0)))


@inline
def _reach(found: Insertions, room: Labels, terms: _Terms, total: float) -> None:
    """Keep the cheapest way to a total by a visit."""
    period, best, best_parent, best_option = terms.period, np.inf, 0, 0
    for parent in range(room.counts[period]):
        label = room.labels[period, parent]
        if label.total < total + (NOISE if terms.exact else -NOISE):
            for rank in range(found.counts[period]):
                cost = _cost(terms, label, found.options[period, rank], total)
                if cost < best:
                    best, best_parent, best_option = cost, parent, rank
    if best < np.inf:
        _keep(room, terms, total, best, best_parent, best_option)


@inline
def _keep(room: Labels, terms: _Terms, total: float, cost: float, parent: int, option: int) -> None:
    labels, row, kept, dearest = room.labels, terms.period + 1, 0, 0
    credited = min(total, terms.needed) if terms.later_price > 0 else total
    key = cost - terms.later_price * credited
    for rank in range(room.counts[row]):
        label = labels[row, rank]
        comparable = not terms.exact or label.total == total
        if comparable and label.total >= total and label.key <= key:
            return
        if not comparable or label.total > total or label.key < key:
            labels[row, kept] = label
            if label.key > labels[row, dearest].key:
                dearest = kept
            kept += 1
    label = labels[row, kept if kept < MOST_LABELS else dearest]
    label.total, label.cost, label.key, label.parent, label.option = (
        total,
        cost,
        key,
        parent,
        option,
    )
    room.counts[row] = min(kept + 1, MOST_LABELS)


@inline
def _cheapest(room: Labels, row: int) -> int:
    best = -1
    for rank in range(room.counts[row]):
        if best < 0 or room.labels[row, rank].cost < room.labels[row, best].cost:
            best = rank
    return best


@inline
def make_visits(
    roads: Roads,
    stocks: Stocks,
    draft: Draft,
    journal: Journal,
    found: Insertions,
    room: Labels,
    removal: Record,
    rank: int,
) -> None:
    """Put into the draft the visits that lead to a last label."""
    for period in range(removal.end - 1, removal.first - 1, -1):
        label = room.labels[period + 1, rank]
        rank = int(label.parent)
        quantity = max(label.total - room.labels[period, rank].total, 0.0)
        set_amount(stocks, draft, journal, (removal.site, period, 0), quantity, 0.0)
        if label.option != _NO_VISIT:
            after, volume = (
                int(found.options[period, label.option].after),
                quantity * stocks.items[0].unit_size,
            )
            link(roads, draft, journal, period, removal.site, after, volume)
