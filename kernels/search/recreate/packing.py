"""Packs what a site takes in one period into several routes, one after another.

A *share* is the load of one position, after the shares that lead up to it. Share 0 has loaded
nothing, and `insertions.rests` has what is left of each item after each share.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.routes.loads import spare_load
from matheur.kernels.search.state.amounts import excess, round_down, round_up
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State

_EVEN, _UNEVEN, _FILLS_BOTH, _MODEST = range(4)  # the styles of packing
_VARIED_SHARE = 0.6  # of the packings, which draw their style


@inline
def draw_style(state: State, site: int, may_vary: bool) -> None:
    """Now and then let one item go ahead, fill up two limits, or make the smallest drops."""
    head, count = state.insertions.head, state.stocks.item_counts[site]
    head.style, head.evenness, head.first_entry = _EVEN, 1.0, 0
    has_choice = count > 1 or state.roads.sites[site].min_drop > 0
    if (
        has_choice
        and may_vary
        and not state.step.is_first
        and uniform(state.random) < _VARIED_SHARE
    ):
        head.style, head.first_entry = (
            _UNEVEN + below(state.random, 3),
            below(state.random, max(count, 1)),
        )
        head.evenness = uniform(state.random) ** 2 if head.style == _UNEVEN and count > 1 else 1.0


@inline
def begin_packing(state: State, site: int, period: int) -> float:
    """Set what is to be packed: the site's quantities, or else its usual mix. Return its bulk."""
    stocks, head, rests, bulk = state.stocks, state.insertions.head, state.insertions.rests, 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        last = stocks.bounds[site, len(state.draft.nodes) - 1, item]
        usual = max(last.ceiling if state.rules.collects else last.floor, stocks.noise)
        rests[0, item] = state.draft.amounts[site, period, item].moved if head.is_known else usual
    volume = load_left(state, site, 0, 0)
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        if not head.is_known and volume > 0:
            rests[0, item] = round_up(state, rests[0, item] / volume * head.ample)
        bulk += stocks.items[item].shortage_size * rests[0, item]
        if state.rules.plants_differ:
            _look_at_plants(state, site, period, item)
    return bulk


@inline
def _look_at_plants(state: State, site: int, period: int, item: int) -> None:
    """Set what each plant can give, and its price. What they all lack may come from any."""
    draft, supplies, plants = state.draft, state.insertions.supplies, len(state.stocks.plants)
    lacking, cheapest = state.insertions.rests[0, item], np.inf
    for plant in range(plants):
        is_own = draft.nodes[period, site].plant == plant
        taken, left = -(is_own * draft.amounts[site, period, item].moved), np.inf
        for other in range(len(draft.nodes)):
            taken += draft.stores[plant, item, other].carried
            if other >= period:
                left = min(left, draft.stores[plant, item, other].attainable - taken)
        supply = supplies[plant, item]
        supply.available = round_down(state, left)
        supply.premium = draft.stores[plant, item, period].price
        lacking, cheapest = lacking - supply.available, min(cheapest, supply.premium)
    for plant in range(plants):
        supplies[plant, item].available += max(lacking, 0.0)
        supplies[plant, item].premium -= cheapest
    state.labels.sources[period, plants, item].available = np.inf


@inline
def load_left(state: State, site: int, share: int, dimension: int) -> float:
    """Return what is left after a share, in one dimension."""
    load = 0.0
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        load += state.vehicles.use[dimension, item] * state.insertions.rests[share, item]
    return load


@inline
def route_of(state: State, period: int, position: Record) -> int:
    return int(state.draft.nodes[period, position.after].route)


@inline
def _available(state: State, position: Record, item: int) -> float:
    supply = state.insertions.supplies[position.plant, item]
    return float(max(supply.available, 0.0)) if state.rules.plants_differ else np.inf


@inline
def pack_a_drop(state: State, site: int, period: int, share: int) -> float:
    """Load a share, and leave a smallest drop for each vehicle that must follow.

    Return its bulk, in which every item counts, or 0 if it is too small for a stop.
    """
    stocks, found, least = state.stocks, state.insertions, state.roads.sites[site].min_drop
    record, bulk = found.shares[period, share], _pack(state, site, period, share, np.inf)
    if least == 0:
        return bulk
    if stocks.item_counts[site] == 1:
        size = stocks.items[stocks.item_lists[site, 0]].shortage_size
        least = size * round_up(state, least / size)
    before, rest = load_left(state, site, record.parent, 0), load_left(state, site, share, 0)
    if found.head.is_known and before > rest:
        route, alike = route_of(state, period, found.positions[period, record.position]), 0.0
        for entry in range(stocks.item_counts[site]):  # other goods may need other vehicles
            item = stocks.item_lists[site, entry]
            left = found.rests[share, item]
            alike += stocks.items[item].unit_size * left * (left < found.rests[record.parent, item])
        vehicles = np.ceil(alike / (before - rest + state.draft.loads[period, route, 0]) - 1e-9)
        lacking = max(least * vehicles - alike, least - rest)
        if found.head.style == _MODEST and state.draft.routes[period, route].stops:
            lacking = max(lacking, before - rest - least)
        if lacking > 0:
            bulk = _pack(state, site, period, share, max(before - rest - lacking, 0.0))
            rest = load_left(state, site, share, 0)
    return bulk if before - rest >= min(least, before) - stocks.noise else 0.0


@helper
def _pack(state: State, site: int, period: int, share: int, most: float) -> float:
    """Load a share with at `most` some volume, and return its bulk.

    It takes the same part of each item, so that the rest packs as well as the whole, and is then
    topped up. Whole units go largest first, and steps differ in how they round the parts.
    """
    stocks, found, use = state.stocks, state.insertions, state.vehicles.use
    record, count, part, bulk = found.shares[period, share], stocks.item_counts[site], 1.0, 0.0
    position, rests, room = found.positions[period, record.position], found.rests, found.room
    for dimension in range(len(use)):
        spare = max(spare_load(state, period, route_of(state, period, position), dimension), 0.0)
        room[dimension], load = spare if dimension else min(spare, most), 0.0
        for entry in range(count if count > 1 else 0):
            item = stocks.item_lists[site, entry]
            if _available(state, position, item) > 0:
                load += use[dimension, item] * rests[record.parent, item]
        part = min(part, room[dimension] / load) if load > 0 else part
    first, fills_both = found.head.first_entry, found.head.style == _FILLS_BOTH and len(use) > 1
    part = 1.0 if fills_both else part * found.head.evenness
    for turn in range(min(count, 2)):
        for entry in range(first, first + count):
            item = stocks.item_lists[site, entry if entry < count else entry - count]
            whole = rests[record.parent, item]
            rest = rests[share, item] if turn else whole
            units = round_up(state, part * rest) if state.step.splits_any else part * rest
            if fills_both and entry == first and count > 1:
                other = stocks.item_lists[site, (entry + 1) % count]
                units = min(units, _filling_both(state, item, other))
            units = min(rest if turn else units, _available(state, position, item) - (whole - rest))
            for dimension in range(len(use)):
                if use[dimension, item] > 0:
                    units = min(units, room[dimension] / use[dimension, item])
            units = round_down(state, units)
            for dimension in range(len(use)):
                room[dimension] -= units * use[dimension, item]
            rests[share, item], bulk = rest - units, bulk + units * stocks.items[item].shortage_size
    return bulk


@inline
def _filling_both(state: State, item: int, other: int) -> float:
    """Return the units of an item that, with enough of another, just fill the first two limits."""
    use, room = state.vehicles.use, state.insertions.room
    difference = use[0, item] * use[1, other] - use[1, item] * use[0, other]
    if difference == 0 or room[0] + room[1] == np.inf:
        return np.inf
    return float((room[0] * use[1, other] - room[1] * use[0, other]) / difference)


@inline
def breaches_of_the_rest(
    state: State, site: int, period: int, position: Record, share: int
) -> tuple[float, float]:
    """Return the overload and the plant's shortage, if a position takes all that a share leaves."""
    over = short = 0.0
    for dimension in range(len(state.vehicles.use)):
        spare = max(spare_load(state, period, route_of(state, period, position), dimension), 0.0)
        over += excess(load_left(state, site, share, dimension), spare)
    for entry in range(state.stocks.item_counts[site] if state.rules.plants_differ else 0):
        item = state.stocks.item_lists[site, entry]
        beyond = excess(state.insertions.rests[share, item], _available(state, position, item))
        short += state.stocks.items[item].shortage_size * beyond
    return over, short


@inline
def premiums(state: State, site: int, position: Record, before: int, after: int) -> float:
    """Return what its plant asks beyond the cheapest, for what lies between two shares' rests."""
    found, price = state.insertions, 0.0
    for entry in range(state.stocks.item_counts[site] if state.rules.plants_differ else 0):
        item = state.stocks.item_lists[site, entry]
        units = found.rests[before, item] - found.rests[after, item]
        price += found.supplies[position.plant, item].premium * units
    return price
