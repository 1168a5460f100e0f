"""Lets earlier visits bring what does not fit the vehicle of a later one.

A path for several items gives each visit only what is wanted until the next. Its leeway is the
volume that its visits could bring beyond that, in their vehicles and in the site's storage.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.recreate.loading import Interval
from matheur.kernels.search.state.amounts import round_down, round_up
from matheur.kernels.search.state.changes import least_kept_volume
from matheur.kernels.search.state.state import State

_NO_ITEM = -1


@inline
def free_storage(state: State, interval: Interval) -> float:
    """Return the volume that a site could take at a visit, beyond what is loaded for it."""
    stocks, site = state.stocks, interval.site
    # More goods might not pack into a split delivery, and a first draft should be valid.
    if state.rules.collects or (state.step.is_first and state.roads.sites[site].most_visits > 1):
        return 0.0
    space: float = stocks.calendar[site, interval.period].most_volume
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        space -= stocks.items[item].unit_size * state.labels.loading[item].total
    return space


@inline
def least_volume(state: State, site: int, period: int, option: Record) -> float:
    """Return the volume that a visit must keep."""
    return float(max(option.least, least_kept_volume(state, site, period)))


@inline
def _last_option(state: State, path: Record) -> Record:
    return state.insertions.options[path.period, path.option]


@inline
def _movable(state: State, site: int, path: Record, period: int, item: int) -> float:
    """Return how many more units the last visit of a path into `period` could bring."""
    labels = state.labels
    before, after = labels.arrivals[path.period, item], labels.arrivals[period, item]
    brought = after.moved - before.moved
    if after.total > before.total + brought + state.stocks.noise:
        return 0.0  # they would go to the sales that are lost in between
    units = state.stocks.bounds[site, path.period, item].ceiling - after.total
    units = min(units, labels.outlook[path.period, item].headroom - after.moved)
    if state.rules.plants_differ:
        source = labels.sources[path.period, _last_option(state, path).plant, item]
        units = min(units, source.available - brought)
    return round_down(state, units)


@inline
def _extra_cost(state: State, path: Record, period: int, item: int) -> float:
    """Return by how much a unit is dearer at the last visit of a path than in `period`."""
    outlook = state.labels.outlook
    return float(outlook[path.period, item].price - outlook[period, item].price)


@inline
def offer_of_path(state: State, site: int, path: Record, period: int) -> tuple[float, float]:
    """Return how much of the loaded volume a path could bring earlier, and at what price."""
    stocks, volume, cost = state.stocks, 0.0, 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        units = min(state.labels.loading[item].quantity, _movable(state, site, path, period, item))
        volume += units * stocks.items[item].unit_size
        cost += units * _extra_cost(state, path, period, item)
    return volume, max(cost / volume, 0.0) if volume > 0 else np.inf


@helper
def bring_earlier(state: State, site: int, visit: Record, until: int, price: float) -> None:
    """Hand the overload of a path's last visit to the one before, if that costs less than `price`.

    The items that cost least for their volume go first.
    """
    stocks, labels, period, volume = state.stocks, state.labels, visit.period, 0.0
    path, option = labels.paths[period, visit.parent], _last_option(state, visit)
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        quantity = labels.arrivals[until, item].moved - labels.arrivals[period, item].moved
        volume += stocks.items[item].unit_size * quantity
        labels.loading[item].limit = min(quantity, _movable(state, site, path, period, item))
    room = min(path.leeway, volume - least_volume(state, site, period, option))
    wanted = min(room, volume - option.spare)
    for _ in range(stocks.item_counts[site]):
        if wanted <= stocks.noise:
            return
        item = _cheapest_to_move(state, site, path, period, price)
        if item == _NO_ITEM:
            return
        size, loading = stocks.items[item].unit_size, labels.loading[item]
        units = min(loading.limit, round_up(state, wanted / size), round_down(state, room / size))
        labels.arrivals[period, item].moved += units
        labels.arrivals[period, item].total += units
        loading.limit, wanted, room = 0.0, wanted - size * units, room - size * units


@inline
def _cheapest_to_move(state: State, site: int, path: Record, period: int, price: float) -> int:
    stocks, best = state.stocks, _NO_ITEM
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        size, cost = stocks.items[item].unit_size, _extra_cost(state, path, period, item)
        if state.labels.loading[item].limit > 0 and size > 0 and cost < price * size:
            best, price = item, cost / size
    return best
