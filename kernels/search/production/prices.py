"""What one more unit from a plant costs, and how many a site could have."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.production.arrivals import (
    count_spare,
    look_at_trucks,
    price_with_arrivals,
)
from matheur.kernels.search.production.lots import most_fresh
from matheur.kernels.search.production.stores import free_stock, lot_limit, spare_stock
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.search.state.state import State


@routine
def price_plants(state: State, excess_price: float) -> None:
    """Set each store's price. Running out is not in it: that is a limit, in `look_ahead`."""
    for turn in range(len(state.stocks.plants)):
        plant = state.stocks.plant_order[turn]
        for item in range(len(state.stocks.items)):
            _price_making(state, plant, item, excess_price)
            _price_taking_from_stock(state, plant, item, excess_price)
            if state.rules.lanes:
                count_spare(state, plant, item)


@inline
def _price_making(state: State, plant: int, item: int, excess_price: float) -> None:
    stocks, lead_time = state.stocks, state.stocks.plants[plant].lead_time
    unit_cost, price, possible = stocks.plant_items[plant, item].unit_cost, np.inf, 0.0
    for period in range(len(state.draft.nodes)):
        store, limit = (
            state.draft.stores[plant, item, period],
            lot_limit(state, plant, item, period),
        )
        if state.rules.lanes:
            price = price_with_arrivals(state, plant, item, period, price)
        fresh = min(price, unit_cost) if limit > store.made + stocks.noise else price
        store.price = price if lead_time else fresh
        store.attainable = free_stock(state, plant, item, period) + possible
        beyond_floor = limit - stocks.plant_floors[plant, item, period].stock
        store.attainable += min(beyond_floor, 0.0) if lead_time else beyond_floor
        price = fresh + _keeping_cost(state, plant, item, period, excess_price)
        if store.stock > most_fresh(state, plant, item, period) - stocks.noise:
            price += excess_price * stocks.items[item].shortage_size
        possible += limit


@inline
def _price_taking_from_stock(state: State, plant: int, item: int, excess_price: float) -> None:
    stocks, stores, last = state.stocks, state.draft.stores, len(state.draft.nodes) - 1
    is_left_over = spare_stock(state, plant, item, last) > stocks.noise
    price = 0.0 if is_left_over else stocks.plant_items[plant, item].unit_cost
    for period in range(last, -1, -1):
        store = stores[plant, item, period]
        if spare_stock(state, plant, item, period) > stocks.noise or store.price == np.inf:
            saved = _keeping_cost(state, plant, item, period, excess_price)
            if excess(store.stock, most_fresh(state, plant, item, period)):
                saved += excess_price * stocks.items[item].shortage_size
            store.price = min(store.price, price - saved)
        price = store.price


@inline
def _keeping_cost(state: State, plant: int, item: int, period: int, excess_price: float) -> float:
    stocks, terms = state.stocks, state.stocks.plant_items[plant, item]
    cost: float = terms.holding_cost
    volume, storage = state.draft.lines[plant, period].stock_volume, stocks.plants[plant].storage
    if excess(volume, storage):
        cost += stocks.items[item].unit_size * excess_price
    if excess(state.draft.stores[plant, item, period].stock, terms.max_stock):
        cost += stocks.items[item].shortage_size * excess_price
    return cost


@inline
def look_ahead(state: State, site: int, item: int, first: int, end: int) -> None:
    """Set a removed site's prices and headroom in the periods `first` to `end` - 1.

    The headroom is the most that it can take from the plants from `first` through a period, if
    all other sites keep their quantities. In assembly it is minus the least that it must give.
    With lanes it means nothing, and only each plant's own limit counts.
    """
    stocks, outlook, sources = state.stocks, state.labels.outlook, state.labels.sources
    plants = len(stocks.plants) if state.rules.plants_differ else 1
    for plant in range(plants):
        _look_at_plant(state, site, plant, item, first, end)
    if state.rules.lanes:
        look_at_trucks(state, site, item, first, end)
    cheapest = np.inf
    for period in range(end - 1, first - 1, -1):
        here, bound = outlook[period, item], stocks.bounds[site, period, item]
        price, here.headroom = np.inf, np.inf if state.rules.lanes else 0.0
        for plant in range(plants):
            source = sources[period, plant, item]
            price = min(price, source.premium)
            here.headroom += max(source.available, 0.0) if plants > 1 else source.available
        for plant in range(plants):
            sources[period, plant, item].premium -= price
        here.price = bound.unit_cost + stocks.outward * price
        here.later_price = 0.0 if cheapest == np.inf else cheapest
        cheapest = min(cheapest, bound.loss_cost)
        if stocks.calendar[site, period].open:
            cheapest = min(cheapest, here.price)
    outlook[end, item].price = 0.0


@helper
def _look_at_plant(state: State, site: int, plant: int, item: int, first: int, end: int) -> None:
    draft, sources, outward, others = state.draft, state.labels.sources, state.stocks.outward, 0.0
    for period in range(first):
        others += outward * draft.stores[plant, item, period].carried
    for period in range(first, end):
        store, source = draft.stores[plant, item, period], sources[period, plant, item]
        is_own = draft.nodes[period, site].plant == plant
        others += outward * (store.carried - is_own * draft.amounts[site, period, item].moved)
        source.premium, source.available = store.price, store.attainable - others
    for period in range(end - 2 if outward > 0 else -1, first - 1, -1):
        later = sources[period + 1, plant, item].available
        sources[period, plant, item].available = min(sources[period, plant, item].available, later)
