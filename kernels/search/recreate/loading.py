"""What to move at one visit to a site with several items, given when the next visit is."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.reserves.loading import weigh_reserves
from matheur.kernels.search.state.amounts import round_down, round_up
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State


class Interval(NamedTuple):
    """A visit in `period`, after which the site is on its own until the period `until`."""

    site: int
    period: int
    until: int
    closes: bool  # whether it must reach the totals that later visits count on
    min_drop: float
    plant: int


@inline
def load_visit(state: State, interval: Interval) -> bool:
    """Fill `labels.loading` with the visit's quantities. Return whether the site's rules hold.

    What the site must have comes first, then what saves a lost sale or a shortage at the plant,
    then reserves, then what is cheaper now than at the next visit, then whatever a least volume
    still asks.
    """
    stocks, labels, site = state.stocks, state.labels, interval.site
    held = volume = 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        if not _start_with_needs(state, interval, item):
            return False
        held += stocks.items[item].unit_size * labels.arrivals[interval.period, item].total
        volume += stocks.items[item].unit_size * labels.loading[item].quantity
    space = stocks.calendar[site, interval.period].most_volume - held
    least = stocks.calendar[site, interval.until - 1].least_volume - held
    least = max(space if state.rules.order_up_to else least, interval.min_drop)
    fitting, collects = min(space, labels.spare[0]), state.rules.collects
    # The plant must have its components, even from a full vehicle.
    volume = _top_up(state, site, volume, space if collects else fitting, not collects, False)
    if state.rules.uncertain:
        volume = _add_reserves(state, interval, volume, space, False)
        volume = _add_reserves(state, interval, volume, fitting, True)
    if state.step.stocks_up:
        _weigh_extras(state, interval, False)
        volume = _top_up(state, site, volume, fitting, True, False)
    if volume < least - stocks.noise:
        _weigh_extras(state, interval, True)
        volume = _top_up(state, site, volume, least, False, True)
    slack = stocks.noise + 1e-12 * held
    return least - slack <= volume <= space + slack and _fits_after_demand(state, interval)


@inline
def loaded(state: State, site: int, dimension: int) -> float:
    """Return what the visit's quantities so far take of one dimension."""
    load = 0.0
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        load += state.vehicles.use[dimension, item] * state.labels.loading[item].quantity
    return load


@inline
def _start_with_needs(state: State, interval: Interval, item: int) -> bool:
    bounds, labels, site, period = state.stocks.bounds, state.labels, interval.site, interval.period
    loading, arrival, noise = (
        labels.loading[item],
        labels.arrivals[period, item],
        state.stocks.noise,
    )
    last, price = bounds[site, interval.until - 1, item], labels.outlook[period, item].price
    ceiling = min(bounds[site, period, item].ceiling, loading.goal)
    loading.most = round_down(state, ceiling - arrival.total)
    need = round_up(state, (loading.goal if interval.closes else last.floor) - arrival.total)
    loading.quantity, loading.limit, loading.gain = need, 0.0, 0.0
    if state.rules.collects:
        owed = -labels.outlook[interval.until - 1, item].headroom - arrival.moved
        loading.limit = min(round_up(state, owed), loading.most)
        loading.gain = state.penalties[PLANT_LIMITS].felt * state.stocks.items[item].shortage_size
    elif last.loss_cost < np.inf and not (interval.closes and loading.goal > last.floor + noise):
        worthwhile = interval.until - 1
        while worthwhile > period and bounds[site, worthwhile, item].loss_cost <= price:
            worthwhile -= 1
        sale = bounds[site, worthwhile, item]
        loading.quantity, loading.gain = 0.0, sale.loss_cost - price
        wanted = round_up(state, sale.floor - arrival.total)
        loading.limit = min(wanted, loading.most, _available(state, interval, item))
    return bool(loading.quantity <= loading.most + noise)


@inline
def _available(state: State, interval: Interval, item: int) -> float:
    """Return the most that the visit can take without running its plant short."""
    labels, period = state.labels, interval.period
    available = labels.outlook[period, item].headroom - labels.arrivals[period, item].moved
    if state.rules.plants_differ:
        available = min(available, labels.sources[period, interval.plant, item].available)
    return round_down(state, available)


@inline
def _add_reserves(
    state: State, interval: Interval, volume: float, target: float, must_fit: bool
) -> float:
    site = interval.site
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        state.labels.loading[item].limit = _available(state, interval, item)
    weigh_reserves(state, site, interval.period, interval.until, target - volume, must_fit)
    return _top_up(state, site, volume, target, must_fit, False)


@inline
def _weigh_extras(state: State, interval: Interval, is_forced: bool) -> None:
    """Set the gain of moving each item now and not at the next visit, and the limit on that."""
    stocks, labels, site = state.stocks, state.labels, interval.site
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        loading, price = labels.loading[item], labels.outlook[interval.period, item].price
        loading.gain = labels.outlook[interval.until, item].price - price
        loading.limit = loading.most
        if state.rules.collects or state.rules.order_up_to:
            loading.limit = loading.most if is_forced or price < 0 else 0.0
            continue
        if price >= 0 and not (is_forced and interval.min_drop > 0):
            last = stocks.bounds[site, stocks.bounds.shape[1] - 1, item]
            useful = last.floor - labels.arrivals[interval.period, item].total
            loading.limit = min(loading.limit, round_up(state, useful))
        if not is_forced:
            loading.limit = min(loading.limit, _available(state, interval, item))


@inline
def _top_up(
    state: State, site: int, volume: float, target: float, must_fit: bool, is_forced: bool
) -> float:
    """Add items up to their limits, the best gain for the room first. Return the new volume."""
    stocks, labels, use = state.stocks, state.labels, state.vehicles.use
    for _ in range(stocks.item_counts[site]):
        if volume >= target - stocks.noise:
            break
        best, best_gain = -1, -np.inf if is_forced else 0.0
        for entry in range(stocks.item_counts[site]):
            item = stocks.item_lists[site, entry]
            loading = labels.loading[item]
            if loading.limit > loading.quantity + stocks.noise:
                gain = loading.gain / max(stocks.items[item].unit_size, 1e-100)
                if gain > best_gain:
                    best, best_gain = item, gain
        if best < 0:
            break
        loading, size = labels.loading[best], stocks.items[best].unit_size
        fits = (target - volume) / size if size > 0 else np.inf
        for dimension in range(1, len(use) if must_fit else 0):
            if use[dimension, best] > 0:
                spare = labels.spare[dimension] - loaded(state, site, dimension)
                fits = min(fits, spare / use[dimension, best])
        fits = round_up(state, fits) if is_forced else round_down(state, fits)
        extra = min(loading.limit - loading.quantity, fits)
        loading.quantity, loading.limit = loading.quantity + extra, 0.0
        volume += size * extra
    return volume


@inline
def _fits_after_demand(state: State, interval: Interval) -> bool:
    """Check the end of the period: an item that runs out leaves no more than its own room."""
    if state.rules.check_on_delivery or state.rules.collects:
        return True
    stocks, labels, site, period = state.stocks, state.labels, interval.site, interval.period
    volume = 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        total = labels.arrivals[period, item].total + labels.loading[item].quantity
        volume += stocks.items[item].unit_size * max(total, stocks.bounds[site, period, item].floor)
    return bool(volume <= stocks.calendar[site, period].most_volume * (1 + 1e-12) + stocks.noise)
