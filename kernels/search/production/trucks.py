"""The trucks that leave on one lane in one period: their room, their load and its price.

A truck that is on offer and stays empty costs nothing, as an idle set-up does.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.state.amounts import excess, round_down
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State

NO_PLANT = -1


@helper
def ship(state: State, lane: int, item: int, period: int, units: float) -> None:
    """Add to what leaves on a lane. For the sender it is what a route's load is."""
    draft, sender = state.draft, state.stocks.lanes[lane].origin
    draft.shipped[lane, item, period] += units
    draft.transfers[lane, period].volume += units * state.stocks.items[item].unit_size
    draft.stores[sender, item, period].carried += units
    for later in range(period, len(draft.nodes)):
        draft.feeds[sender, item, later].spare -= units


@inline
def room_in_trucks(state: State, lane: int, item: int, period: int, trucks: int) -> float:
    """Return the units that so many trucks could take beside the load."""
    size = state.stocks.items[item].unit_size
    room = trucks * state.stocks.lanes[lane].capacity - state.draft.transfers[lane, period].volume
    return round_down(state, room / size) if size else np.inf if trucks else 0.0


@inline
def trucks_for(state: State, lane: int, volume: float) -> int:
    """Return how many trucks a load takes."""
    capacity = state.stocks.lanes[lane].capacity
    trucks = max(int(np.ceil(volume / capacity)), 1)
    return trucks - 1 if trucks > 1 and not excess(volume, (trucks - 1) * capacity) else trucks


@inline
def may_add_a_truck(state: State, lane: int, period: int) -> bool:
    """Return whether the step adds trucks, and has neither taken one here nor shut a plant."""
    control, way = state.control, state.stocks.lanes[lane]
    if not control.adds_trucks or control.idle_plant in (way.origin, way.destination):
        return False
    trucks, before = state.draft.transfers[lane, period].trucks, state.accepted.transfers
    return bool(before[lane, period].trucks <= trucks < state.stocks.most_trucks[lane, period])


@inline
def cost_on_the_road(state: State, lane: int, item: int, period: int) -> float:
    """Return what a unit pays for holding until it arrives."""
    way = state.stocks.lanes[lane]
    ends = min(way.delay, len(state.draft.nodes) - period)
    return float(ends * state.stocks.plant_items[way.origin, item].holding_cost)


@inline
def landed_price(state: State, lane: int, item: int, period: int) -> float:
    """Return the sender's price of a unit, with its holding on the road."""
    store = state.draft.stores[state.stocks.lanes[lane].origin, item, period]
    return float(store.price + cost_on_the_road(state, lane, item, period))


@inline
def share_of_a_truck(state: State, lane: int, item: int) -> float:
    """Return a unit's part of the cost of a full truck."""
    way = state.stocks.lanes[lane]
    return float(way.trip_cost * state.stocks.items[item].unit_size / way.capacity)


@inline
def total_transfer(state: State, lane: int, period: int) -> float:
    """Count the trucks that the load uses. Return their cost, with its holding."""
    stocks, transfer = state.stocks, state.draft.transfers[lane, period]
    volume = most = cost = 0.0
    for item in range(len(stocks.items)):
        units = state.draft.shipped[lane, item, period]
        volume, most = volume + units * stocks.items[item].unit_size, max(most, units)
        cost += units * cost_on_the_road(state, lane, item, period)
    used = min(trucks_for(state, lane, volume), transfer.trucks) if most > stocks.noise else 0
    transfer.volume, transfer.used = volume, used
    return float(cost + stocks.lanes[lane].trip_cost * used)


@routine_if(lambda rules: rules.lanes)
def withdraw_idle_trucks(state: State) -> None:
    """End a step's offers. Else later steps would load them, blind to what they cost."""
    draft, lanes = state.draft, state.stocks.lanes
    if not (state.control.keeps_setups or draft.breaches[PLANT_LIMITS].count):
        for lane in range(len(lanes)):
            for period in range(len(draft.nodes) if lanes[lane].trip_cost else 0):
                draft.transfers[lane, period].trucks = draft.transfers[lane, period].used
