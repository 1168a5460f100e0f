"""Plans an order: the cheapest place in any of its periods, or a carrier, or nothing."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.production.prices import look_ahead
from matheur.kernels.search.recreate.options import cutoff_for, find_options
from matheur.kernels.search.recreate.visits import take_option
from matheur.kernels.search.state.amounts import book_to_plant, load_of_visit
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.orders import book_order, is_order, moves_orders
from matheur.kernels.search.state.random_numbers import below
from matheur.kernels.search.state.scratch import ANY_VEHICLE
from matheur.kernels.search.state.state import State

_BY_CARRIER, _LEFT_OUT = -1, -2  # in place of the rank of an option
_FIRST_RELUCTANCE = 30.0  # steps find it far easier to close a route than to open one that pays


class _Way(NamedTuple):
    """One way to deal with an order."""

    felt: float  # its cost, as this step compares it
    cost: float
    period: int
    rank: int
    plant: int


@routine_if(lambda rules: rules.orders)
def plan_order(state: State, index: int, keep: bool) -> float:
    """Return the cost of the best way for a removed order, and `keep` it on request.

    Its goods count only for what they cost more than those that are still booked for it.
    """
    removal = state.ruin.removals[index]
    site, periods = removal.site, removal.end - removal.first
    for entry in range(0 if state.step.reroutes else state.stocks.item_counts[site]):
        look_ahead(state, site, state.stocks.item_lists[site, entry], removal.first, removal.end)
    best, booked = _best_without_a_route(state, removal), _cost_of_booked_goods(state, removal)
    start = state.step.period - removal.first  # likely the best, and it cuts the others short
    if not 0 <= start < periods:
        start = below(state.random, periods)
    for turn in range(start, start + periods):
        period = removal.first + (turn if turn < periods else turn - periods)
        if state.stocks.calendar[site, period].open:
            best = _best_with_visits(state, site, period, best, state.step.allowance + booked)
    state.insertions.head.returns = 0.0
    if keep and best.cost < np.inf:
        _take(state, removal, best)
    return best.cost - booked


@inline
def _best_without_a_route(state: State, removal: Record) -> _Way:
    orders, site = state.orders, removal.site
    reluctance = _FIRST_RELUCTANCE if state.step.is_first else state.step.reluctance
    if not (state.rules.unrouted_orders and moves_orders(state)):
        return _Way(np.inf, np.inf, removal.first, _LEFT_OUT, 0)
    cost = orders.terms[site].omission_cost
    best = _Way(cost * (1 + reluctance), cost, removal.first, _LEFT_OUT, 0)
    for period in range(removal.first, removal.end * orders.terms[site].has_carrier):
        charge = orders.carrier_cost[site, period]
        for plant in range(len(orders.open_plants)):
            cost = charge + _cost_of_goods(state, site, period, plant)
            if orders.open_plants[plant, period] and cost + reluctance * charge < best.felt:
                best = _Way(cost + reluctance * charge, cost, period, _BY_CARRIER, plant)
    return best


@inline
def _best_with_visits(state: State, site: int, period: int, best: _Way, allowance: float) -> _Way:
    """Return the best way so far, with a period's options."""
    found, ample = state.insertions, _seek_room(state, site, period)
    of_mates = found.head.brings - state.orders.brings[site, 0]
    most = min(best.felt, allowance) - _least_cost_of_goods(state, site, period)
    find_options(state, site, period, ample, cutoff_for(state, site, period, most))
    for rank in range(found.counts[period]):
        option = found.options[period, rank]
        price, lack = state.penalties[OVERLOAD].felt * option.weight, ample - option.spare
        cost = option.cost + _cost_of_goods(state, site, period, option.plant)
        if cost + price * lack < best.felt:
            own_lack = max(lack - of_mates, 0.0)
            best = _Way(cost + price * lack, cost + price * own_lack, period, rank, option.plant)
    return best


@inline
def _seek_room(state: State, site: int, period: int) -> float:
    """Tell the insertions what an order brings and takes back. Return the larger volume."""
    found, head = state.insertions, state.insertions.head
    head.brings, head.returns = _load_of_stop(state, site, period, 0)
    found.returns[0] = head.returns
    for dimension in range(1, len(found.returns)):
        load, found.returns[dimension] = _load_of_stop(state, site, period, dimension)
        found.volume_per_load[dimension] = head.brings / load if load > 0 else 0.0
        head.returns = max(head.returns, found.returns[dimension])
    return float(max(head.brings, head.returns))


@helper
def _load_of_stop(state: State, site: int, period: int, dimension: int) -> tuple[float, float]:
    """Return what is brought and taken back for an order, and for the mates that will join it."""
    orders, mate = state.orders, state.roads.sites[site].mate
    brings, returns = orders.brings[site, dimension], orders.returns[site, dimension]
    while state.rules.shared_stops and mate != site:
        if state.ruin.waiting[mate] and _will_join(state, mate, period):
            if is_order(state, mate):
                brings += orders.brings[mate, dimension]
                returns += orders.returns[mate, dimension]
            else:
                brings += load_of_visit(state, mate, period, dimension)
        mate = state.roads.sites[mate].mate
    return brings, returns


@inline
def _will_join(state: State, mate: int, period: int) -> bool:
    """Some steps keep room for each mate that could, and the others for those that must."""
    step, terms = state.step, state.orders.terms[mate]
    if not state.stocks.calendar[mate, period].open:
        return False
    has_choice = terms.end - terms.first > 1 or terms.has_carrier or terms.omission_cost < np.inf
    must_come = not moves_orders(state) or not has_choice
    return bool(step.stocks_up or (must_come and state.roads.sites[mate].address_visits == 1))


@inline
def _cost_of_booked_goods(state: State, removal: Record) -> float:
    site, item = removal.site, state.stocks.item_lists[removal.site, 0]
    for period in range(removal.first, removal.first if state.step.reroutes else removal.end):
        if state.draft.amounts[site, period, item].moved > 0:
            return _cost_of_goods(state, site, period, state.draft.nodes[period, site].plant)
    return 0.0


@inline
def _least_cost_of_goods(state: State, site: int, period: int) -> float:
    cost = 0.0
    for entry in range(0 if state.step.reroutes else state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        cost += state.orders.goods[site, item] * state.labels.outlook[period, item].price
    return cost


@helper
def _cost_of_goods(state: State, site: int, period: int, plant: int) -> float:
    """Return what it costs a plant to send an order's goods, or to run short of them."""
    stocks, cost = state.stocks, _least_cost_of_goods(state, site, period)
    for entry in range(0 if state.step.reroutes else stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        source = state.labels.sources[period, plant * state.rules.plants_differ, item]
        goods = state.orders.goods[site, item]
        short = stocks.items[item].shortage_size * min(max(goods - source.available, 0.0), goods)
        cost += goods * source.premium + state.penalties[PLANT_LIMITS].felt * short
    return cost


@inline
def _take(state: State, removal: Record, way: _Way) -> None:
    site, step, charge = removal.site, state.step, 0.0
    if way.rank == _BY_CARRIER:
        charge = state.orders.carrier_cost[site, way.period]
        book_to_plant(state, site, way.period, way.plant)
    elif way.rank == _LEFT_OUT:
        charge = state.orders.terms[site].omission_cost
    for period in range(removal.first, removal.end):
        is_then = period == way.period
        book_order(state, site, period, is_then and way.rank != _LEFT_OUT, charge * is_then)
    if way.rank >= 0:
        take_option(state, site, way.period, way.rank)
        route = state.draft.routes[way.period, state.draft.nodes[way.period, site].route]
        if route.stops == 1 and step.vehicle == ANY_VEHICLE:  # the others should fill it first
            step.new_route_discount = 0.0
