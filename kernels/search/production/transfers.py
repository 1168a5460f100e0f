"""What the trucks between plants carry. A depot is a plant whose lots are trucks.

The loads stay from one step to the next, since the flow may have had its reasons for them. They
only follow the changes in what leaves each depot: less is cut, and more takes the cheapest room.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.production.stores import is_fed, lot_limit, room_in_store
from matheur.kernels.search.production.trucks import (
    landed_price,
    may_add_a_truck,
    room_in_trucks,
    share_of_a_truck,
    ship,
    total_transfer,
    trucks_for,
)
from matheur.kernels.search.state.amounts import round_down, round_up
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State

_NO_LANE = -1


@routine_if(lambda rules: rules.lanes)
def feed_depots(state: State) -> None:
    """Adapt the loads to what leaves the depots, and add their cost and what still lacks."""
    draft, stocks, items = state.draft, state.stocks, len(state.stocks.items)
    for turn in range(len(stocks.plants) - 1, -1, -1):  # a depot before those that feed it
        plant = stocks.plant_order[turn]
        for item in range(items * is_fed(state, plant)):
            _count_surplus(state, plant, item)
            _send_less(state, plant, item)
        for item in range(items * is_fed(state, plant)):
            _send_more(state, plant, item)
            _total_arrivals(state, plant, item)
    for lane in range(len(stocks.lanes)):
        for period in range(len(draft.nodes)):
            if draft.transfers[lane, period].trucks or draft.transfers[lane, period].used:
                draft.costs.plants += total_transfer(state, lane, period)


@inline
def _arriving(state: State, plant: int, item: int, period: int) -> float:
    """Return what comes in a period, by truck or from nowhere."""
    own = state.stocks.plants[plant]
    units: float = state.draft.feeds[plant, item, period].lacking
    for lane in range(own.first_lane, own.end_lane):
        leaves = period - state.stocks.lanes[lane].delay
        units += state.draft.shipped[lane, item, leaves] if leaves >= 0 else 0.0
    return units


@inline
def _count_surplus(state: State, plant: int, item: int) -> None:
    """Put in place of each period's stock what would be left above its floor, without lots."""
    stocks, balance = state.stocks, 0.0
    for period in range(len(state.draft.nodes)):
        store = state.draft.stores[plant, item, period]
        balance += _arriving(state, plant, item, period) - store.carried
        kept = stocks.plant_floors[plant, item, period].stock
        store.stock = stocks.free_stock[plant, item, period] + balance - kept


@helper
def _add_surplus(state: State, plant: int, item: int, period: int, units: float) -> None:
    for later in range(period, len(state.draft.nodes)):
        state.draft.stores[plant, item, later].stock += units


@inline
def _send_less(state: State, plant: int, item: int) -> None:
    """Cut the loads by what no longer leaves. A works makes less instead."""
    for period in range(0 if state.stocks.plants[plant].produces else len(state.draft.nodes)):
        feed = state.draft.feeds[plant, item, period]
        units = feed.covered - feed.lacking - state.draft.stores[plant, item, period].carried
        if units > state.stocks.noise:
            _cut(state, plant, item, period, round_up(state, units))


@helper
def _cut(state: State, plant: int, item: int, due: int, units: float) -> None:
    """Take units that were meant for the period `due` off the trucks, the earliest first."""
    stores, own, noise = state.draft.stores, state.stocks.plants[plant], state.stocks.noise
    first = due
    while first > 0 and stores[plant, item, first - 1].stock > noise:
        first -= 1
    for arrives in range(first, len(state.draft.nodes)):
        for lane in range(own.end_lane - 1, own.first_lane - 1, -1):  # the dearest is the last
            period = arrives - state.stocks.lanes[lane].delay
            cut = min(units, state.draft.shipped[lane, item, period]) if period >= 0 else 0.0
            for held in range(arrives, due if cut > noise else 0):
                cut = min(cut, round_down(state, stores[plant, item, held].stock))
            if cut > noise:
                ship(state, lane, item, period, -cut)
                _add_surplus(state, plant, item, arrives, -cut)
                units -= cut
        if units <= noise:
            return


@inline
def _send_more(state: State, plant: int, item: int) -> None:
    """Fetch what neither the stock nor the plant's own lots can cover.

    What no truck has room for comes from nowhere, in the period in which it is due.
    """
    draft, lead_time, possible = state.draft, state.stocks.plants[plant].lead_time, 0.0
    for period in range(len(draft.nodes)):
        feed, lot = draft.feeds[plant, item, period], lot_limit(state, plant, item, period)
        short = feed.lacking - draft.stores[plant, item, period].stock - possible
        short -= 0.0 if lead_time else lot
        lacking = _fetch(state, plant, item, period, short) if short > state.stocks.noise else 0.0
        if lacking != feed.lacking:
            _add_surplus(state, plant, item, period, lacking - feed.lacking)
        feed.lacking, possible = lacking, possible + lot


@inline
def _total_arrivals(state: State, plant: int, item: int) -> None:
    draft, stocks, received, lacking = state.draft, state.stocks, 0.0, 0.0
    for period in range(len(draft.nodes)):
        store, feed = draft.stores[plant, item, period], draft.feeds[plant, item, period]
        received += _arriving(state, plant, item, period)
        store.received, feed.covered, lacking = received, store.carried, lacking + feed.lacking
    draft.costs.plants += stocks.plant_items[plant, item].unit_cost * lacking
    draft.breaches[PLANT_LIMITS].excess += stocks.items[item].shortage_size * lacking


@helper
def _fetch(state: State, plant: int, item: int, due: int, units: float) -> float:
    """Load units onto trucks that arrive in time, new ones last. Return those that are left."""
    own, units, is_new = state.stocks.plants[plant], round_up(state, units), False
    for _ in range(1 + 3 * (own.end_lane - own.first_lane) * (due + 1)):
        lane, period, load = _cheapest_room(state, plant, item, due, units, is_new)
        if lane != _NO_LANE:
            ship(state, lane, item, period, load)
            _add_surplus(state, plant, item, period + state.stocks.lanes[lane].delay, load)
            transfer, units = state.draft.transfers[lane, period], units - load
            if is_new:
                needed = max(transfer.trucks, trucks_for(state, lane, transfer.volume))
                transfer.trucks = min(needed, state.stocks.most_trucks[lane, period])
        if units <= state.stocks.noise:
            return 0.0
        if lane == _NO_LANE and (is_new or not state.control.adds_trucks):
            break
        is_new = lane == _NO_LANE
    return units


@inline
def _cheapest_room(
    state: State, plant: int, item: int, due: int, units: float, is_new: bool
) -> tuple[int, int, float]:
    """Return a lane, a period of leaving, and how many of the units can come then and be kept.

    A sender that has nothing to spare comes last.
    """
    stocks, own, noise = state.stocks, state.stocks.plants[plant], state.stocks.noise
    best, lowest, has_goods, holding = (_NO_LANE, 0, 0.0), np.inf, False, 0.0
    for arrives in range(due, -1, -1):
        for lane in range(own.first_lane, own.end_lane):
            way = stocks.lanes[lane]
            period = arrives - way.delay
            load = min(units, _room(state, lane, item, period, is_new)) if period >= 0 else 0.0
            if load > noise and not way.turns_back:
                spare = round_down(state, state.draft.feeds[way.origin, item, period].spare)
                price = landed_price(state, lane, item, period) + holding
                price += max(share_of_a_truck(state, lane, item), is_new * way.trip_cost / load)
                is_there, is_cheaper = spare > noise, price < lowest - 1e-9 * abs(price)
                if is_cheaper if is_there == has_goods else is_there:
                    best = lane, period, min(load, spare) if is_there else load
                    lowest, has_goods = price, is_there
        units = min(units, room_in_store(state, plant, item, max(arrives - 1, 0)))
        holding += stocks.plant_items[plant, item].holding_cost
        if units <= noise:
            break
    return best


@inline
def _room(state: State, lane: int, item: int, period: int, is_new: bool) -> float:
    trucks = state.draft.transfers[lane, period].trucks
    if is_new and may_add_a_truck(state, lane, period):
        trucks = state.stocks.most_trucks[lane, period]
    return room_in_trucks(state, lane, item, period, trucks)
