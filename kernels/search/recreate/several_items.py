"""Plans a site with several items, with uncertain demand, or with components to collect.

It is a shortest path from visit to visit. Each period keeps one label: the best way to arrive
there for a visit, with its stock credited at that period's prices. `loading.py` picks quantities.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.loading import Interval, load_visit, loaded
from matheur.kernels.search.recreate.splits import spare_of_positions
from matheur.kernels.search.recreate.visits import take_option
from matheur.kernels.search.reserves.loading import risk_after_visit, risk_without_visit
from matheur.kernels.search.state.amounts import set_amount, sum_between
from matheur.kernels.search.state.changes import reward_for_keeping
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.scratch import ANY_VEHICLE
from matheur.kernels.search.state.state import State

_START = -1  # the parent of a label that no visit leads to


@routine_if(lambda rules: not (rules.single_item or rules.fixed_quantities))
def plan_several_items(state: State, index: int, keep: bool) -> float:
    """Return the cost of a removed site's best visits, and `keep` them on request."""
    removal, labels = state.ruin.removals[index], state.labels.labels
    _begin(state, removal)
    for period in range(removal.first, removal.end):
        if labels[period, 0].cost < np.inf:
            for rank in range(state.insertions.counts[period]):
                _try_visit(state, removal, period, rank)
    if keep and labels[removal.end, 0].cost < np.inf:
        _follow_path(state, removal)
    return float(labels[removal.end, 0].cost)


@inline
def _is_pinned(state: State, removal: Record) -> bool:
    """Return whether later visits count on the same totals as before."""
    return bool(removal.end < len(state.draft.nodes))


@inline
def _begin(state: State, removal: Record) -> None:
    """Label the periods that the site can reach without a visit."""
    stocks, labels, site = state.stocks, state.labels.labels, removal.site
    first, end, is_pinned, held = removal.first, removal.end, _is_pinned(state, removal), 0.0
    for stage in range(first, end + 1):
        labels[stage, 0].cost = labels[stage, 0].key = np.inf
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        arrival, loading = state.labels.arrivals[first, item], state.labels.loading[item]
        arrival.total, arrival.moved = sum_between(state, site, item, 0, first), 0.0
        goal = arrival.total + sum_between(state, site, item, first, end)
        loading.goal, loading.quantity = goal if is_pinned else np.inf, 0.0
        held += stocks.items[item].unit_size * arrival.total
    labels[first, 0].cost, labels[first, 0].parent = 0.0, _START
    if state.rules.uncertain:
        labels[first, 0].cost = risk_without_visit(state, site, first, first)
    for until in range(first + 1, end + 1):
        if held < stocks.calendar[site, until - 1].least_volume * (1 - 1e-12) - stocks.noise:
            break
        if until == end or state.insertions.counts[until]:
            interval = Interval(site, first, until, is_pinned and until == end, 0.0, 0)
            risk = risk_without_visit(state, site, first, until) if state.rules.uncertain else 0.0
            _arrive(state, interval, risk + _wait(state, interval), _START, 0)


@inline
def _try_visit(state: State, removal: Record, period: int, rank: int) -> None:
    """Follow one option with a next visit in each later period, or with none."""
    option, end = state.insertions.options[period, rank], removal.end
    spare = _set_spare(state, period, rank)
    for until in range(period + 1, end + 1):
        if until < end and not state.insertions.counts[until]:
            continue
        closes = until == end and _is_pinned(state, removal)
        interval = Interval(removal.site, period, until, closes, option.least, option.plant)
        if not load_visit(state, interval):
            break
        cost, volume = _loading_cost(state, interval, option.weight)
        cost += option.cost + option.dual * min(volume, spare)
        if volume <= state.stocks.noise:
            cost += reward_for_keeping(state, removal.site, period)
        if state.rules.uncertain:
            cost += risk_after_visit(state, removal.site, period, until, option.cost < 0)
        cost += state.labels.labels[period, 0].cost + _wait(state, interval)
        _arrive(state, interval, cost, period, rank)
        if volume > 2 * spare + state.stocks.noise and until > period + 1:
            break


@inline
def _set_spare(state: State, period: int, rank: int) -> float:
    """Set what an option's vehicles can take in each dimension. Return that of volume."""
    option, spare = state.insertions.options[period, rank], state.labels.spare
    spare[0] = option.spare
    for dimension in range(len(spare) if len(spare) > 1 else 0):
        if option.visits > 1:
            spare[dimension] = spare_of_positions(state, period, rank, dimension)
        else:
            route = state.draft.nodes[period, option.after].route
            vehicle = state.vehicles.routes[route].vehicle
            vehicle = vehicle if option.vehicle == ANY_VEHICLE else option.vehicle
            load = state.draft.loads[period, route, dimension]
            spare[dimension] = max(state.vehicles.capacity[vehicle, dimension] - load, 0.0)
    return float(spare[0])


@inline
def _loading_cost(state: State, interval: Interval, weight: float) -> tuple[float, float]:
    """Return the cost and the volume of what is loaded."""
    stocks, labels, period = state.stocks, state.labels, interval.period
    cost = volume = short = 0.0
    for entry in range(stocks.item_counts[interval.site]):
        item = stocks.item_lists[interval.site, entry]
        quantity, outlook = labels.loading[item].quantity, labels.outlook[period, item]
        beyond = labels.arrivals[period, item].moved + quantity - outlook.headroom
        if state.rules.plants_differ:
            source = labels.sources[period, interval.plant, item]
            cost += quantity * source.premium
            beyond = max(beyond, quantity - source.available)
        cost += quantity * outlook.price
        volume += quantity * stocks.items[item].unit_size
        short += stocks.items[item].shortage_size * min(quantity, max(beyond, 0.0))
    over = max(volume - labels.spare[0], 0.0)
    for dimension in range(1, len(labels.spare)):
        over += max(loaded(state, interval.site, dimension) - labels.spare[dimension], 0.0)
    cost += state.penalties[OVERLOAD].felt * weight * over
    return cost + (
        0.0 if state.rules.collects else state.penalties[PLANT_LIMITS].felt * short
    ), volume


@inline
def _wait(state: State, interval: Interval) -> float:
    """Set the totals at the next visit. Return the cost until then of what is missing."""
    stocks, labels, site, cost = state.stocks, state.labels, interval.site, 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        loading, arrival = labels.loading[item], labels.arrivals[interval.period, item]
        last, total = (
            stocks.bounds[site, interval.until - 1, item],
            arrival.total + loading.quantity,
        )
        if state.rules.collects:
            owed = -labels.outlook[interval.until - 1, item].headroom - arrival.moved
            withheld = max(min(owed - loading.quantity, last.ceiling - total), 0.0)
            cost += state.penalties[PLANT_LIMITS].felt * stocks.items[item].shortage_size * withheld
        if total < last.floor - stocks.noise:
            for period in range(interval.period, interval.until):
                bound = stocks.bounds[site, period, item]
                if total < bound.floor - stocks.noise:
                    cost += bound.loss_cost * (bound.floor - total)
                    total = bound.floor
        if interval.closes and abs(total - loading.goal) > stocks.noise:
            return np.inf
        loading.total = total
    return cost


@inline
def _arrive(state: State, interval: Interval, cost: float, parent: int, option: int) -> None:
    stocks, labels, site, until = state.stocks, state.labels, interval.site, interval.until
    key, label = cost, labels.labels[until, 0]
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        key -= labels.outlook[until, item].price * labels.loading[item].total
    if key < label.key:
        label.cost, label.key, label.parent, label.option = cost, key, parent, option
        for entry in range(stocks.item_counts[site]):
            item = stocks.item_lists[site, entry]
            arrival, loading = labels.arrivals[until, item], labels.loading[item]
            arrival.total, arrival.quantity = loading.total, loading.quantity
            arrival.moved = labels.arrivals[interval.period, item].moved + loading.quantity


@helper
def _follow_path(state: State, removal: Record) -> None:
    """Put the path's visits, quantities and lost sales into the draft."""
    stocks, arrivals, site, until = state.stocks, state.labels.arrivals, removal.site, removal.end
    while until > removal.first:
        label = state.labels.labels[until, 0]
        start = removal.first if label.parent == _START else label.parent
        for entry in range(stocks.item_counts[site]):
            item = stocks.item_lists[site, entry]
            quantity = arrivals[until, item].quantity
            total = arrivals[start, item].total + quantity
            for period in range(start, until):
                short = stocks.bounds[site, period, item].floor - total
                lost = short if short > stocks.noise else 0.0
                set_amount(state, site, period, item, quantity if period == start else 0.0, lost)
                total += lost
        if label.parent != _START:
            take_option(state, site, start, label.option)
        until = start
