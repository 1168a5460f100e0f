"""The plants' lots. For given set-ups, each plant makes everything as late as possible.

Items take turns at the line, each with the capacity that the others leave. In assembly the lots
are given, and show only as a drain on the components' free stock.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.production.stores import free_stock, lot_limit
from matheur.kernels.search.production.transfers import feed_depots
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State


@routine
def run_plants(state: State, first_item: int) -> None:
    """Work out lots, stock, cost and broken limits from what the vehicles carry."""
    draft, items = state.draft, len(state.stocks.items)
    lines, breach = draft.lines, draft.breaches[PLANT_LIMITS]
    draft.costs.plants = breach.excess = 0.0
    if state.rules.lanes:
        feed_depots(state)
    for plant in range(len(lines)):
        for period in range(lines.shape[1]):
            lines[plant, period].stock_volume = 0.0
        for turn in range(first_item, first_item + items):
            item = turn if turn < items else turn - items
            _produce(state, plant, item, _find_requirements(state, plant, item))
        storage = state.stocks.plants[plant].storage
        for period in range(lines.shape[1]):
            breach.excess += excess(lines[plant, period].stock_volume, storage)
    breach.count = int(breach.excess > 0)


@inline
def _find_requirements(state: State, plant: int, item: int) -> float:
    """Set the stock if nothing were made, and how much must be ready by each period.

    Return how much must be made in all. A lot that cannot leave yet can still be kept in stock.
    """
    stocks, taken, required = state.stocks, 0.0, 0.0
    for period in range(len(state.draft.nodes)):
        store = state.draft.stores[plant, item, period]
        taken += stocks.outward * store.carried
        store.stock = free_stock(state, plant, item, period) - taken
        store.required = required = _at_least(state, required, -store.stock, taken)
        floor = stocks.plant_floors[plant, item, period]
        if floor.stock > 0:
            required = _at_least(state, required, floor.stock - store.stock, taken)
            store.required = store.required if stocks.plants[plant].lead_time else required
        if floor.carried > 0:
            _count_breach(state, item, excess(floor.carried, taken))
    return required


@inline
def _at_least(state: State, required: float, lacking: float, taken: float) -> float:
    noise = state.stocks.noise
    if lacking <= required + noise + 1e-12 * abs(taken):
        return required
    is_whole = state.rules.whole_units and not state.rules.collects
    return float(np.ceil(lacking - noise)) if is_whole else lacking


@inline
def _count_breach(state: State, item: int, units: float) -> None:
    state.draft.breaches[PLANT_LIMITS].excess += state.stocks.items[item].shortage_size * units


@inline
def _produce(state: State, plant: int, item: int, made_so_far: float) -> None:
    draft, stocks, stores = state.draft, state.stocks, state.draft.stores
    own, terms, sizes = stocks.plants[plant], stocks.plant_items[plant, item], stocks.items[item]
    cost, unpaid, beyond_limits = terms.unit_cost * made_so_far, False, 0.0
    for period in range(len(draft.nodes) - 1, -1, -1):
        store, line = stores[plant, item, period], draft.lines[plant, period]
        store.stock += made_so_far
        line.stock_volume += sizes.unit_size * store.stock
        cost += terms.holding_cost * store.stock
        beyond_limits += excess(store.stock, terms.max_stock)
        if store.set_up:
            due, before = period - 1 + own.lead_time, period - stocks.period_length
            ahead = made_so_far - (stores[plant, item, due].required if due >= 0 else 0.0)
            lot = min(ahead, lot_limit(state, plant, item, period))
            line.used += terms.capacity_use * (lot - store.made)
            store.made = lot
            made_so_far -= lot
            unpaid = unpaid or lot > stocks.noise
            if terms.life and lot > stocks.noise:
                beyond_limits += _spoilage(state, plant, item, period)
            was_set_up = stores[plant, item, before].set_up if before >= 0 else terms.starts_set_up
            if unpaid and not (own.small_bucket and was_set_up):
                cost, unpaid = cost + terms.setup_cost, False
    if made_so_far > 10 * stocks.noise:  # it would have had to be there before the start
        beyond_limits += made_so_far
    draft.costs.plants += cost
    _count_breach(state, item, beyond_limits)


@helper
def _spoilage(state: State, plant: int, item: int, period: int) -> float:
    """Return how much of the stock after a period's lot does not leave within the item's life."""
    stores, end = state.draft.stores, period + state.stocks.plant_items[plant, item].life
    if end > len(state.draft.nodes):
        return 0.0
    leaves = 0.0
    for later in range(period + 1, end):
        leaves += stores[plant, item, later].carried
    return excess(stores[plant, item, period].stock, leaves)


@inline
def most_fresh(state: State, plant: int, item: int, period: int) -> float:
    """Return the most stock at a period's end, of which none is past its life."""
    stocks, most = state.stocks, np.inf
    life, due = (
        stocks.plant_items[plant, item].life,
        stocks.plant_floors[plant, item, period].carried,
    )
    if 0 < life <= period + 1:
        most = _most_since(state, plant, item, period + 1 - life, period)
    if due > 0:
        left = free_stock(state, plant, item, period) - due
        for earlier in range(period + 1):
            left += state.draft.stores[plant, item, earlier].made
        most = min(most, left)
    return most


@helper
def _most_since(state: State, plant: int, item: int, first: int, last: int) -> float:
    """Return all that can come in after a lot in the period `first`, or infinity without one."""
    stocks, store = state.stocks, state.draft.stores[plant, item, first]
    if not store.set_up or store.made <= stocks.noise < store.stock:  # the next unit needs no lot
        return np.inf
    most = free_stock(state, plant, item, last) - free_stock(state, plant, item, first)
    for later in range(first + 1, last + 1):
        most += lot_limit(state, plant, item, later)
    return most
