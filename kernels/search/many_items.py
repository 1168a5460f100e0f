"""Replans a site with several items, lost sales or components to collect.

It is a shortest path from visit to visit. Each period keeps one label: the best way to arrive
there for a visit, with its stock credited at that period's prices. `loading` picks quantities.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.amounts import set_amount, sum_between
from matheur.kernels.search.arrays import (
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
from matheur.kernels.search.loading import Leg, load
from matheur.kernels.search.routes import link
from matheur.kernels.search.settings import Step

_START = -1  # the parent of a label that no visit leads to


@helper
def choose_path(
    stocks: Stocks, draft: Draft, found: Insertions, room: Labels, step: Step, removal: Record
) -> bool:
    """Fill the labels of a removed site. Return whether a path reaches the window's end."""
    site, first, end = removal.site, removal.first, removal.end
    pinned = end < stocks.bounds.shape[1]
    _begin(stocks, draft, found, room, step.prices, removal)
    for period in range(first, end):
        if room.labels[period, 0].cost == np.inf:
            continue
        for rank in range(found.counts[period]):
            option = found.options[period, rank]
            for until in range(period + 1, end + 1):
                if until < end and not found.counts[until]:
                    continue
                leg = Leg(site, period, until, pinned and until == end, option.spare, step.generous)
                if not load(stocks, room, leg, step.prices.plant_excess):
                    break
                cost, volume = _visit_cost(stocks, room, leg, step.prices)
                cost += option.cost + option.toll * min(volume, option.spare)
                cost += room.labels[period, 0].cost + _wait(stocks, room, leg, step.prices)
                _arrive(stocks, room, leg, cost, period, rank)
                if volume > 2 * option.spare + NOISE and until > period + 1:
                    break
    return bool(room.labels[end, 0].cost < np.inf)


@inline
def _begin(
    stocks: Stocks, draft: Draft, found: Insertions, room: Labels, prices: Prices, removal: Record
) -> None:
    """Label the periods that the site can reach without a visit."""
    site, first, end = removal.site, removal.first, removal.end
    pinned, held = end < stocks.bounds.shape[1], 0.0
    for period in range(first, end + 1):
        room.labels[period, 0].cost = room.labels[period, 0].key = np.inf
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        position, loading = room.positions[first, item], room.loading[item]
        position.total, position.moved = sum_between(draft, site, item, 0, first), 0.0
        loading.goal = position.total + sum_between(draft, site, item, first, end)
        loading.goal, loading.quantity = loading.goal if pinned else np.inf, 0.0
        held += stocks.items[item].unit_size * position.total
    room.labels[first, 0].cost, room.labels[first, 0].parent = 0.0, _START
    for until in range(first + 1, end + 1):
        if held < stocks.calendar[site, until - 1].least_volume * (1 - 1e-12) - NOISE:
            break
        if until == end or found.counts[until]:
            leg = Leg(site, first, until, pinned and until == end, 0.0, False)
            _arrive(stocks, room, leg, _wait(stocks, room, leg, prices), _START, 0)


@inline
def _visit_cost(stocks: Stocks, room: Labels, leg: Leg, prices: Prices) -> tuple[float, float]:
    """Return the cost and the volume of what is loaded."""
    cost = volume = 0.0
    for entry in range(stocks.item_counts[leg.site]):
        item = stocks.item_lists[leg.site, entry]
        quantity, outlook = room.loading[item].quantity, room.outlook[leg.period, item]
        cost += quantity * outlook.price
        volume += quantity * stocks.items[item].unit_size
        if stocks.rules.outward > 0:
            beyond = room.positions[leg.period, item].moved + quantity - outlook.headroom
            cost += (
                prices.plant_excess * stocks.items[item].weight * min(quantity, max(beyond, 0.0))
            )
    return cost + prices.overload * max(volume - leg.spare, 0.0), volume


@inline
def _wait(stocks: Stocks, room: Labels, leg: Leg, prices: Prices) -> float:
    """Set the totals at the next visit. Return the cost until then of what is missing."""
    cost = 0.0
    for entry in range(stocks.item_counts[leg.site]):
        item = stocks.item_lists[leg.site, entry]
        loading, position = room.loading[item], room.positions[leg.period, item]
        last = stocks.bounds[leg.site, leg.until - 1, item]
        total = position.total + loading.quantity
        if stocks.rules.outward < 0:
            owed = -room.outlook[leg.until - 1, item].headroom - position.moved - loading.quantity
            withheld = min(owed, last.ceiling - total)
            cost += prices.plant_excess * stocks.items[item].weight * max(withheld, 0.0)
        elif total < last.floor - NOISE:
            for period in range(leg.period, leg.until):
                bound = stocks.bounds[leg.site, period, item]
                if total < bound.floor - NOISE:
                    cost += bound.loss_cost * (bound.floor - total)
                    total = bound.floor
        if leg.closes and abs(total - loading.goal) > NOISE:
            return np.inf
        loading.total = total
    return cost


@inline
def _arrive(stocks: Stocks, room: Labels, leg: Leg, cost: float, parent: int, option: int) -> None:
    key, label = cost, room.labels[leg.until, 0]
    for entry in range(stocks.item_counts[leg.site]):
        item = stocks.item_lists[leg.site, entry]
        key -= room.outlook[leg.until, item].price * room.loading[item].total
    if key < label.key:
        label.cost, label.key, label.parent, label.option = cost, key, parent, option
        for entry in range(stocks.item_counts[leg.site]):
            item = stocks.item_lists[leg.site, entry]
            position, loading = room.positions[leg.until, item], room.loading[item]
            position.total, position.quantity = loading.total, loading.quantity
            position.moved = room.positions[leg.period, item].moved + loading.quantity


@helper
def follow_path(
    roads: Roads,
    stocks: Stocks,
    draft: Draft,
    journal: Journal,
    found: Insertions,
    room: Labels,
    removal: Record,
) -> None:
    """Put the path's visits, quantities and lost sales into the draft."""
    site, until = removal.site, removal.end
    while until > removal.first:
        label = room.labels[until, 0]
        visit, volume = removal.first if label.parent == _START else int(label.parent), 0.0
        for entry in range(stocks.item_counts[site]):
            item = stocks.item_lists[site, entry]
            quantity = room.positions[until, item].quantity
            total = room.positions[visit, item].total + quantity
            volume += quantity * stocks.items[item].unit_size
            for period in range(visit, until):
                short = stocks.bounds[site, period, item].floor - total
                lost, moved = short if short > NOISE else 0.0, quantity if period == visit else 0.0
                set_amount(stocks, draft, journal, (site, period, item), moved, lost)
                total += lost
        if label.parent != _START:
            after = int(found.options[visit, label.option].after)
            link(roads, draft, journal, visit, site, after, volume)
        until = visit
