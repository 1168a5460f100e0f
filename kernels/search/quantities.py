"""The best quantities of one item for given routes, as a small minimum-cost flow.

The nodes are the outside world, the plant in each period, and the routes. An arc between two
consecutive visits to a site shifts quantity from the later to the earlier. Only the sites on the
routes that a step touched take part, and all other items stay as they are.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.amounts import round_down, set_amount, sum_between
from matheur.kernels.search.arrays import (
    NO_ROUTE,
    NOISE,
    Chance,
    Draft,
    Flows,
    Journal,
    Prices,
    Stocks,
)
from matheur.kernels.search.chance import uniform
from matheur.kernels.search.cycles import ARCS, NODES, add_arc, cancel_cycles
from matheur.kernels.search.journal import note
from matheur.kernels.search.plant import lot_limit
from matheur.kernels.search.routes import excess
from matheur.kernels.search.scope import Scope

_OUTSIDE = 0  # the plant's periods are the next nodes
_NO_VISIT = -1
_MOST_PASSES = 100
_PRICE_SPREAD = 0.3


@helper
def improve_quantities(
    stocks: Stocks,
    draft: Draft,
    journal: Journal,
    flows: Flows,
    prices: Prices,
    scope: Scope,
    chance: Chance,
) -> bool:
    """Return whether any quantity changed. The plant is then due for `run_plant`."""
    graph, item = flows.graph, scope.item
    graph.sizes[ARCS] = graph.sizes[NODES] = 0
    _add_plant(stocks, draft, flows, prices, item)
    shifts = 0
    for index in range(scope.sites):
        if stocks.handles[item, flows.sites[index]]:
            shifts = _add_site(stocks, draft, flows, scope, flows.sites[index], shifts)
    _add_vehicles(stocks, draft, flows, prices, item, chance)
    scale = stocks.items[item].holding_cost + prices.overload * stocks.items[item].weight
    moved = cancel_cycles(graph, 1e-9 * scale, _MOST_PASSES)
    for number in range(graph.sizes[NODES]):
        name, potential = graph.nodes[number].name, graph.nodes[number].potential
        if name >= 0:
            flows.potentials[item, name] = potential - graph.nodes[_OUTSIDE].potential
            flows.numbers[name] = -1
    for index in range(shifts if moved else 0):
        shift = flows.shifts[index]
        flow = graph.arcs[shift.arc].flow
        if flow != 0:
            _change(stocks, draft, journal, (shift.site, shift.period, item), flow)
            if shift.later != _NO_VISIT:
                _change(stocks, draft, journal, (shift.site, shift.later, item), -flow)
    return moved


@inline
def _add_node(flows: Flows, name: int, potential: float) -> int:
    number = int(flows.graph.sizes[NODES])
    flows.graph.nodes[number].name, flows.graph.nodes[number].potential = name, potential
    flows.graph.sizes[NODES] += 1
    return number


@inline
def _route_node(draft: Draft, flows: Flows, item: int, period: int, slot: int) -> int:
    periods, slots = draft.routes.shape
    name = 1 + periods + period * slots + slot
    if flows.numbers[name] < 0:
        flows.numbers[name] = _add_node(flows, name, flows.potentials[item, name])
    return int(flows.numbers[name])


@inline
def _split(stocks: Stocks, volume: float, limit: float, size: float) -> tuple[float, float]:
    """Return the units that still fit under a limit, and the units that are over it."""
    if size == 0:
        return np.inf, 0.0
    over = excess(volume, limit) / size
    over = np.ceil(over) if stocks.rules.whole_units else over
    return round_down(stocks, (limit - volume) / size), over


@inline
def _add_plant(stocks: Stocks, draft: Draft, flows: Flows, prices: Prices, item: int) -> None:
    graph, costs, rules = flows.graph, stocks.items[item], stocks.rules
    periods = draft.plant.shape[1]
    for name in range(periods + 1):
        _add_node(flows, name, flows.potentials[item, name])
    opening = draft.plant[item, 0]
    short = opening.stock - opening.made - stocks.free_stock[item, 0]
    short += rules.outward * opening.carried
    short = np.ceil(short - NOISE) if rules.whole_units else short
    add_arc(graph, _OUTSIDE, 1, costs.unit_cost + prices.plant_excess * costs.weight, np.inf, short)
    for period in range(periods):
        here, onward = draft.plant[item, period], period + 2 if period + 1 < periods else _OUTSIDE
        kept = round_down(stocks, here.stock - rules.lead_time * here.made)
        fits, over = np.inf, 0.0
        if rules.plant_storage < np.inf:
            volume = draft.line[period].stock_volume
            fits, over = _split(stocks, volume, rules.plant_storage, costs.unit_size)
            over, penalty = min(over, kept), prices.plant_excess * costs.unit_size
            add_arc(graph, period + 1, onward, costs.holding_cost + penalty, np.inf, over)
        add_arc(graph, period + 1, onward, costs.holding_cost, fits, kept - over)
        # An idle set-up stays idle: its cost is not in the flow.
        capacity = lot_limit(stocks, draft, item, period)
        if here.set_up and (here.made > NOISE or costs.setup_cost == 0 or short > NOISE):
            ready = onward if rules.lead_time else period + 1
            cost = costs.unit_cost + rules.lead_time * costs.holding_cost
            add_arc(graph, _OUTSIDE, ready, cost, capacity - here.made, here.made)


@inline
def _add_carrying_arc(
    stocks: Stocks,
    flows: Flows,
    ends: tuple[int, int],
    cost: float,
    forward: float,
    backward: float,
) -> None:
    """Add an arc that is drawn for deliveries. Collections run the other way."""
    tail, head = ends if stocks.rules.outward > 0 else (ends[1], ends[0])
    add_arc(flows.graph, tail, head, cost, forward, backward)


@inline
def _add_vehicles(
    stocks: Stocks, draft: Draft, flows: Flows, prices: Prices, item: int, chance: Chance
) -> None:
    """With several items the price of overload varies at random between the routes.

    One item can then hand an overload on to another full route, for the next item to pass on.
    """
    (periods, slots), size = draft.routes.shape, stocks.items[item].unit_size
    for number in range(1 + periods, flows.graph.sizes[NODES]):
        name = flows.graph.nodes[number].name
        if name >= 0:
            period, slot = divmod(name - 1 - periods, slots)
            route, ends = draft.routes[period, slot], (period + 1, number)
            fits, over = _split(stocks, route.load, route.capacity, size)
            _add_carrying_arc(stocks, flows, ends, 0.0, fits, np.inf)
            price = prices.overload * size
            if len(stocks.items) > 1:
                price *= 1 + _PRICE_SPREAD * (2 * uniform(chance) - 1)
            _add_carrying_arc(stocks, flows, ends, price, np.inf, over)


@inline
def _add_site(
    stocks: Stocks, draft: Draft, flows: Flows, scope: Scope, site: int, shifts: int
) -> int:
    """Add the arcs between a site's visits. Return the new number of shifts."""
    item, periods = scope.item, draft.stops.shape[0]
    total, volume = sum_between(draft, site, item, 0, scope.first), 0.0
    several = not stocks.rules.one_item
    for period in range(scope.first if several else 0):
        volume += _volume_at(stocks, draft, site, period)
    visit, up, down, arriving = _NO_VISIT, 0.0, 0.0, _NO_VISIT
    for period in range(scope.first, periods + 1):
        stops_here = period < periods and draft.stops[period, site].route != NO_ROUTE
        if stops_here or period == periods:
            if stops_here and period >= scope.end:
                up = down = 0.0
            if visit != _NO_VISIT:
                later = period if stops_here else _NO_VISIT
                arriving = _add_visit(
                    stocks, draft, flows, (site, visit, item), later, (up, down), arriving
                )
                if arriving != _NO_VISIT:
                    shift = flows.shifts[shifts]
                    shift.arc, shift.site, shift.period, shift.later = arriving, site, visit, later
                    shifts += 1
            if period >= scope.end:
                break
            visit, up, down = period, np.inf, np.inf
        amount, bound = draft.amounts[site, period, item], stocks.bounds[site, period, item]
        total += amount.moved + amount.lost
        up, down = min(up, bound.ceiling - total), min(down, total - bound.floor)
        if several:
            volume += _volume_at(stocks, draft, site, period)
            limits, size = stocks.calendar[site, period], max(stocks.items[item].unit_size, 1e-100)
            up = min(up, (limits.most_volume - volume + 1e-50) / size)
            down = min(down, (volume - limits.least_volume + 1e-50) / size)
    return shifts


@inline
def _volume_at(stocks: Stocks, draft: Draft, site: int, period: int) -> float:
    volume = 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        amount = draft.amounts[site, period, item]
        volume += stocks.items[item].unit_size * (amount.moved + amount.lost)
    return volume


@inline
def _add_visit(
    stocks: Stocks,
    draft: Draft,
    flows: Flows,
    index: tuple[int, int, int],
    later: int,
    room: tuple[float, float],
    arriving: int,
) -> int:
    """Add the arc from a visit to the `later` one, and return it, unless it can take no flow.

    `room` is how far the total between them can rise and fall. A visit needs a node of its own
    only where this arc and the `arriving` one could together make its quantity negative.
    """
    (site, period, item), graph = index, flows.graph
    up, down = round_down(stocks, room[0]), round_down(stocks, room[1])
    quantity = draft.amounts[site, period, item].moved
    if arriving == _NO_VISIT:
        down = min(down, quantity)
    if up <= NOISE and down <= NOISE:
        if arriving != _NO_VISIT:
            graph.arcs[arriving].forward = min(graph.arcs[arriving].forward, quantity)
        return _NO_VISIT
    node = _route_node(draft, flows, item, period, int(draft.stops[period, site].route))
    if arriving != _NO_VISIT and graph.arcs[arriving].forward + down > quantity + NOISE:
        route, node = node, _add_node(flows, -1, graph.nodes[node].potential)
        _add_carrying_arc(stocks, flows, (route, node), 0.0, np.inf, quantity)
        if stocks.rules.outward > 0:
            graph.arcs[arriving].head = node
        else:
            graph.arcs[arriving].tail = node
    cost, head = stocks.bounds[site, period, item].unit_cost, _OUTSIDE
    if later != _NO_VISIT:
        cost -= stocks.bounds[site, later, item].unit_cost
        head = _route_node(draft, flows, item, later, int(draft.stops[later, site].route))
    _add_carrying_arc(stocks, flows, (node, head), cost, up, down)
    return int(graph.sizes[ARCS] - 1)


@inline
def _change(
    stocks: Stocks, draft: Draft, journal: Journal, index: tuple[int, int, int], extra: float
) -> None:
    site, period, item = index
    amount, stop = draft.amounts[site, period, item], draft.stops[period, site]
    set_amount(stocks, draft, journal, index, amount.moved + extra, amount.lost)
    note(journal, period, len(draft.amounts) + stop.route)
    stop.volume += extra * stocks.items[item].unit_size
    draft.routes[period, stop.route].load += extra * stocks.items[item].unit_size
