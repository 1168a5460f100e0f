"""The best quantities of one item for given routes, as a small minimum-cost flow.

An arc between two consecutive visits to a site shifts quantity from the later to the earlier.
Only the sites in the scope take part, and all other items stay as they are.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.flow.cycles import add_arc, cancel_cycles
from matheur.kernels.search.flow.lanes import add_lanes, apply_lanes
from matheur.kernels.search.flow.shifts import add_carrying_arc, add_site, apply_shifts
from matheur.kernels.search.flow.vertices import (
    NAMELESS,
    OUTSIDE,
    add_vertex,
    first_route_vertex,
    period_and_route,
    plant_vertex,
)
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.production.lots import most_fresh
from matheur.kernels.search.production.stores import free_stock, lot_limit, spare_stock
from matheur.kernels.search.routes.loads import peak_load
from matheur.kernels.search.state.amounts import excess, round_down
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.state import State

_PRICE_SPREAD = 0.3


@routine_if(lambda rules: rules.has_flow)
def improve_item(state: State, item: int) -> bool:
    """Return whether any quantity changed. The lots must then be worked out anew."""
    flows, graph, stocks = state.flows, state.flows.graph, state.stocks
    graph.sizes.arcs = graph.sizes.vertices = flows.scope.shifts = 0
    for name in range(first_route_vertex(state)):
        add_vertex(state, name, flows.potentials[item, name])
    for plant in range(len(stocks.plants)):
        _add_plant(state, plant, item)
    first_lane_arc = graph.sizes.arcs
    if state.rules.lanes:
        add_lanes(state, item)
    for index in range(0 if state.rules.order_up_to else flows.scope.sites):
        if stocks.handles[item, flows.sites[index]]:
            add_site(state, flows.sites[index], item)
    for vertex in range(first_route_vertex(state), graph.sizes.vertices):
        if graph.vertices[vertex].name != NAMELESS:
            _add_vehicle(state, vertex, item)
    has_moved = cancel_cycles(graph, cost_tolerance(state, item), stocks.noise)
    for vertex in range(graph.sizes.vertices):
        name, potential = graph.vertices[vertex].name, graph.vertices[vertex].potential
        if name != NAMELESS:
            flows.potentials[item, name] = potential - graph.vertices[OUTSIDE].potential
            flows.numbers[name] = 0
    if has_moved:
        apply_shifts(state, item)
        if state.rules.lanes:
            apply_lanes(state, item, first_lane_arc)
    return has_moved


@inline
def cost_tolerance(state: State, item: int) -> float:
    """Return the difference in a unit's cost that is only rounding."""
    overload = state.penalties[OVERLOAD].price * state.stocks.items[item].shortage_size
    return float(1e-9 * (state.stocks.plant_items[0, item].holding_cost + overload))


@helper
def _units_under(state: State, load: float, limit: float, use: float) -> tuple[float, float]:
    """Return the units that still fit under a limit, and the units that are over it."""
    if use == 0 or limit == np.inf:
        return np.inf, 0.0
    over = excess(load, limit) / use
    return round_down(state, (limit - load) / use), np.ceil(
        over
    ) if state.rules.whole_units else over


@inline
def _add_plant(state: State, plant: int, item: int) -> None:
    graph, stocks, periods = state.flows.graph, state.stocks, len(state.draft.nodes)
    terms, lead_time = stocks.plant_items[plant, item], stocks.plants[plant].lead_time
    opening = state.draft.stores[plant, item, 0]
    short = opening.stock - opening.made - free_stock(state, plant, item, 0)
    short += stocks.outward * opening.carried
    short = np.ceil(short - stocks.noise) if state.rules.whole_units else short
    penalty = state.penalties[PLANT_LIMITS].price * stocks.items[item].shortage_size
    add_arc(graph, OUTSIDE, plant_vertex(state, plant, 0), terms.unit_cost + penalty, np.inf, short)
    for period in range(periods):
        store, here = state.draft.stores[plant, item, period], plant_vertex(state, plant, period)
        onward = here + 1 if period + 1 < periods else OUTSIDE
        kept = round_down(state, spare_stock(state, plant, item, period))
        fits, over = _units_in_store(state, plant, item, period)
        over = min(over, kept)
        if fits < np.inf:
            add_arc(graph, here, onward, terms.holding_cost + penalty, np.inf, over)
        add_arc(graph, here, onward, terms.holding_cost, fits, kept - over)
        # An idle set-up stays idle: its cost is not in the flow.
        is_in_use = store.made > stocks.noise or terms.setup_cost == 0 or short > stocks.noise
        if store.set_up and is_in_use and not (lead_time and onward == OUTSIDE):
            cost = terms.unit_cost + lead_time * terms.holding_cost
            spare = lot_limit(state, plant, item, period) - store.made
            add_arc(graph, OUTSIDE, onward if lead_time else here, cost, spare, store.made)


@inline
def _units_in_store(state: State, plant: int, item: int, period: int) -> tuple[float, float]:
    """Return the units that still fit in a plant's storage and the item's tank, and those over."""
    stocks, volume = state.stocks, state.draft.lines[plant, period].stock_volume
    size, stock = stocks.items[item].unit_size, state.draft.stores[plant, item, period].stock
    fits, over = _units_under(state, volume, stocks.plants[plant].storage, size)
    most = min(stocks.plant_items[plant, item].max_stock, most_fresh(state, plant, item, period))
    in_tank, over_tank = _units_under(state, stock, most, 1.0)
    return min(fits, in_tank), max(over, over_tank)


@inline
def _add_vehicle(state: State, vertex: int, item: int) -> None:
    """Join a route to its plant, by the dimension in which the item has the least room.

    With several items the price of overload varies at random between the routes. One item can
    then hand an overload on to another full route, for the next item to pass on.
    """
    period, route = period_and_route(state, state.flows.graph.vertices[vertex].name)
    vehicles, owner = state.vehicles, state.vehicles.routes[route]
    fits, over, use = np.inf, 0.0, 0.0
    for dimension in range(len(vehicles.use)):
        load = peak_load(state, period, route, dimension)
        capacity, own_use = (
            vehicles.capacity[owner.vehicle, dimension],
            vehicles.use[dimension, item],
        )
        own_fits, own_over = _units_under(state, load, capacity, own_use)
        if own_fits - own_over < fits - over:
            fits, over, use = own_fits, own_over, own_use
    plant, price = plant_vertex(state, owner.plant, period), state.penalties[OVERLOAD].price * use
    price *= state.weights[period, owner.day, OVERLOAD]
    if len(state.stocks.items) > 1:
        price *= 1 + _PRICE_SPREAD * (2 * uniform(state.random) - 1)
    add_carrying_arc(state, plant, vertex, 0.0, fits, np.inf)
    add_carrying_arc(state, plant, vertex, price, np.inf, over)
