"""What one plant has, can make and can keep of an item."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.state.amounts import round_down
from matheur.kernels.search.state.state import State


@inline
def is_fed(state: State, plant: int) -> bool:
    """Return whether some lane leads to a plant."""
    return bool(state.stocks.plants[plant].first_lane < state.stocks.plants[plant].end_lane)


@inline
def free_stock(state: State, plant: int, item: int, period: int) -> float:
    """Return the stock at a period's end if nothing were made or carried away."""
    received = state.draft.stores[plant, item, period].received
    return float(state.stocks.free_stock[plant, item, period] + received)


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
def spare_stock(state: State, plant: int, item: int, period: int) -> float:
    """Return the stock at a period's end that could have left, and need not be kept."""
    stocks, store = state.stocks, state.draft.stores[plant, item, period]
    not_ready = stocks.plants[plant].lead_time * store.made
    return float(store.stock - max(not_ready, stocks.plant_floors[plant, item, period].stock))


@helper
def room_in_store(state: State, plant: int, item: int, period: int) -> float:
    """Return the units that would fit beside the stocks at a period's end."""
    stocks, stores, size = state.stocks, state.draft.stores, state.stocks.items[item].unit_size
    room, tank = stocks.plants[plant].storage, stocks.plant_items[plant, item].max_stock
    for other in range(len(stocks.items) if 0 < room < np.inf else 0):
        room -= stocks.items[other].unit_size * max(stores[plant, other, period].stock, 0.0)
    tank -= max(stores[plant, item, period].stock, 0.0)
    return round_down(state, min(room / size, tank) if size > 0 else tank)
