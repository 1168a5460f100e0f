"""The plants' lots. For given set-ups, each plant makes everything as late as possible.

Items take turns at the line, each with the capacity that the others leave. In assembly the lots
are given, and show only as a drain on the components' free stock.
"""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.state.amounts import excess, round_down
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State


@routine
def run_plants(state: State, first_item: int) -> None:
    """Work out lots, stock, cost and broken limits from what the vehicles carry."""
    draft, items = state.draft, len(state.stocks.items)
    lines, breach = draft.lines, draft.breaches[PLANT_LIMITS]
    draft.costs.plants = breach.excess = 0.0
    for plant in range(len(lines)):
        for period in range(lines.shape[1]):
            lines[plant, period].stock_volume = 0.0
        for turn in range(first_item, first_item + items):
            item = turn if turn < items else turn - items
            _find_requirements(state, plant, item)
            _produce(state, plant, item)
        storage = state.stocks.plants[plant].storage
        for period in range(lines.shape[1]):
            breach.excess += excess(lines[plant, period].stock_volume, storage)
    breach.count = int(breach.excess > 0)


@inline
def lot_limit(state: State, plant: int, item: int, period: int) -> float:
    """Return the largest lot of an item, beside the other items' lots."""
    store = state.draft.stores[plant, item, period]
    if not store.set_up:
        return 0.0
    use = state.stocks.plant_items[plant, item].capacity_use
    free = state.stocks.line_capacity[plant, period] - state.draft.lines[plant, period].used
    return round_down(state, store.made + max(free, 0.0) / use) if use > 0 else np.inf


@inline
def _find_requirements(state: State, plant: int, item: int) -> None:
    """Set the stock if nothing were made, and how much must be ready by each period."""
    stocks, taken, required = state.stocks, 0.0, 0.0
    for period in range(len(state.draft.nodes)):
        store = state.draft.stores[plant, item, period]
        taken += stocks.outward * store.carried
        store.stock = stocks.free_stock[plant, item, period] - taken
        if store.stock < -required - stocks.noise - 1e-12 * abs(taken):
            required = -store.stock
            if state.rules.whole_units and not state.rules.collects:
                required = np.ceil(required - stocks.noise)
        store.required = required


@inline
def _produce(state: State, plant: int, item: int) -> None:
    draft, stocks, stores = state.draft, state.stocks, state.draft.stores
    own, terms, sizes = stocks.plants[plant], stocks.plant_items[plant, item], stocks.items[item]
    made_so_far = stores[plant, item, len(draft.nodes) - 1].required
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
            is_carried_over = (
                own.small_bucket and before >= 0 and stores[plant, item, before].set_up
            )
            if unpaid and not is_carried_over:
                cost, unpaid = cost + terms.setup_cost, False
    if made_so_far > 10 * stocks.noise:  # it would have had to be there before the start
        beyond_limits += made_so_far
    draft.costs.plants += cost
    draft.breaches[PLANT_LIMITS].excess += sizes.shortage_size * beyond_limits
