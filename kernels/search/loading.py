"""What to move at one visit to a site with several items, given when the next visit is."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.amounts import round_down, round_up
from matheur.kernels.search.arrays import NOISE, Labels, Stocks


class Leg(NamedTuple):
    """A visit in `period`, after which the site is on its own until `until`."""

    site: int
    period: int
    until: int
    closes: bool  # whether it must reach the totals that later visits count on
    spare: float  # in the vehicle
    generous: bool


@inline
def load(stocks: Stocks, room: Labels, leg: Leg, shortage_price: float) -> bool:
    """Fill `room.loading` with the visit's quantities. Return whether the site's rules hold.

    What the site must have comes first, then what saves a lost sale or a shortage at the plant,
    then what is cheaper now than at the next visit, then whatever a minimum volume still asks.
    """
    held = volume = 0.0
    for entry in range(stocks.item_counts[leg.site]):
        item = stocks.item_lists[leg.site, entry]
        if not _start_with_needs(stocks, room, leg, item, shortage_price):
            return False
        held += stocks.items[item].unit_size * room.positions[leg.period, item].total
        volume += stocks.items[item].unit_size * room.loading[item].quantity
    space = stocks.calendar[leg.site, leg.period].most_volume - held
    least = stocks.calendar[leg.site, leg.until - 1].least_volume - held
    if stocks.rules.order_up_to:
        least = space
    for tier in range(3):
        limit = min(space, leg.spare)
        if tier == 0 and stocks.rules.outward < 0:
            limit = space  # the plant must have its components, even from a full vehicle
        elif tier > 0:
            if (volume >= least - NOISE) if tier == 2 else not leg.generous:
                continue
            _weigh_extras(stocks, room, leg, tier == 2)
        volume = _top_up(stocks, room, leg.site, volume, least if tier == 2 else limit, tier == 2)
    slack = NOISE + 1e-12 * held
    return least - slack <= volume <= space + slack and _fits_at_night(stocks, room, leg)


@inline
def _start_with_needs(
    stocks: Stocks, room: Labels, leg: Leg, item: int, shortage_price: float
) -> bool:
    loading, position = room.loading[item], room.positions[leg.period, item]
    last, outlook = stocks.bounds[leg.site, leg.until - 1, item], room.outlook[leg.period, item]
    ceiling = min(stocks.bounds[leg.site, leg.period, item].ceiling, loading.goal)
    loading.most = round_down(stocks, ceiling - position.total)
    need = round_up(stocks, (loading.goal if leg.closes else last.floor) - position.total)
    loading.quantity, loading.limit, loading.gain = need, 0.0, 0.0
    if stocks.rules.outward < 0:
        owed = -room.outlook[leg.until - 1, item].headroom - position.moved
        loading.limit = min(round_up(stocks, owed), loading.most)
        loading.gain = shortage_price * stocks.items[item].weight
    elif last.loss_cost < np.inf and not (leg.closes and loading.goal > last.floor + NOISE):
        worthwhile = leg.until - 1
        while worthwhile > leg.period and (
            stocks.bounds[leg.site, worthwhile, item].loss_cost <= outlook.price
        ):
            worthwhile -= 1
        sale = stocks.bounds[leg.site, worthwhile, item]
        available = min(loading.most, round_down(stocks, outlook.headroom - position.moved))
        loading.quantity, loading.gain = 0.0, sale.loss_cost - outlook.price
        loading.limit = min(round_up(stocks, sale.floor - position.total), available)
    return bool(loading.quantity <= loading.most + NOISE)


@inline
def _weigh_extras(stocks: Stocks, room: Labels, leg: Leg, forced: bool) -> None:
    horizon = stocks.bounds.shape[1]
    for entry in range(stocks.item_counts[leg.site]):
        item = stocks.item_lists[leg.site, entry]
        loading, position = room.loading[item], room.positions[leg.period, item]
        outlook = room.outlook[leg.period, item]
        loading.gain = room.outlook[leg.until, item].price - outlook.price
        loading.limit = loading.most
        if stocks.rules.outward > 0 and not stocks.rules.order_up_to:
            if outlook.price >= 0:
                useful = stocks.bounds[leg.site, horizon - 1, item].floor - position.total
                loading.limit = min(loading.limit, round_up(stocks, useful))
            if not forced:
                loading.limit = min(
                    loading.limit, round_down(stocks, outlook.headroom - position.moved)
                )
        elif not forced and outlook.price >= 0:
            loading.limit = 0.0


@inline
def _top_up(
    stocks: Stocks, room: Labels, site: int, volume: float, target: float, forced: bool
) -> float:
    """Add items up to their limits, the best gain for the room first. Return the new volume."""
    while volume < target - NOISE:
        best, best_gain = -1, -np.inf if forced else 0.0
        for entry in range(stocks.item_counts[site]):
            item = stocks.item_lists[site, entry]
            loading = room.loading[item]
            if loading.limit > loading.quantity + NOISE:
                gain = loading.gain / max(stocks.items[item].unit_size, NOISE)
                if gain > best_gain:
                    best, best_gain = item, gain
        if best < 0:
            break
        loading, size = room.loading[best], stocks.items[best].unit_size
        fits = (target - volume) / size if size > 0 else np.inf
        extra = min(
            loading.limit - loading.quantity,
            round_up(stocks, fits) if forced else round_down(stocks, fits),
        )
        loading.quantity += extra
        loading.limit = 0.0
        volume += size * extra
    return volume


@inline
def _fits_at_night(stocks: Stocks, room: Labels, leg: Leg) -> bool:
    """Check the end of the period: an item that runs out leaves no more than its own room."""
    if stocks.rules.check_on_delivery or stocks.rules.outward < 0:
        return True
    volume = 0.0
    for entry in range(stocks.item_counts[leg.site]):
        item = stocks.item_lists[leg.site, entry]
        total = room.positions[leg.period, item].total + room.loading[item].quantity
        volume += stocks.items[item].unit_size * max(
            total, stocks.bounds[leg.site, leg.period, item].floor
        )
    return bool(volume <= stocks.calendar[leg.site, leg.period].most_volume * (1 + 1e-12) + NOISE)
