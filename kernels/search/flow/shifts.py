"""The arcs that shift one item's quantity between a site's visits."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.flow.cycles import add_arc
from matheur.kernels.search.flow.vertices import NAMELESS, OUTSIDE, add_vertex, route_vertex
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.reserves.arcs import through_risk
from matheur.kernels.search.routes.stops import least_drop
from matheur.kernels.search.state.amounts import round_down, set_amount, sum_between
from matheur.kernels.search.state.changes import least_kept_volume
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.journal import note, note_load
from matheur.kernels.search.state.numbering import visit_node
from matheur.kernels.search.state.state import State

_NONE = -1


class _Visit(NamedTuple):
    node: int
    period: int


@inline
def add_carrying_arc(
    state: State, tail: int, head: int, cost: float, forward: float, backward: float
) -> None:
    """Add an arc that is drawn for deliveries. Collections run the other way."""
    if state.rules.collects:
        tail, head = head, tail
    add_arc(state.flows.graph, tail, head, cost, forward, backward)


@routine_if(lambda rules: rules.has_flow)
def add_site(state: State, site: int, item: int) -> None:
    """Add an arc from each visit to the next, with how far the total between them can move."""
    scope, stocks, shares_storage = state.flows.scope, state.stocks, not state.rules.single_item
    total = sum_between(state, site, item, 0, scope.first)
    volume = _volume_between(state, site, 0, scope.first) if shares_storage else 0.0
    earlier, up, down, arriving = _Visit(_NONE, 0), 0.0, 0.0, _NONE
    for period in range(scope.first, len(state.draft.nodes)):
        for rank in range(state.roads.sites[site].most_visits):
            visit = _Visit(visit_node(state, site, rank), period)
            amount = state.draft.amounts[visit.node, period, item]
            total += amount.moved + amount.lost
            if state.draft.nodes[period, visit.node].route == NO_ROUTE:
                break
            if period >= scope.end:
                _add_shift(state, item, earlier, visit, 0.0, 0.0, arriving)
                return
            arriving = _add_shift(state, item, earlier, visit, up, down, arriving)
            earlier, up, down = visit, np.inf, np.inf
        bound = stocks.bounds[site, period, item]
        up, down = min(up, bound.ceiling - total), min(down, total - bound.floor)
        if shares_storage:
            volume += _volume_between(state, site, period, period + 1)
            limits, size = stocks.calendar[site, period], max(stocks.items[item].unit_size, 1e-100)
            up = min(up, (limits.most_volume - volume + 1e-50) / size)
            down = min(down, (volume - limits.least_volume + 1e-50) / size)
    _add_shift(state, item, earlier, _Visit(_NONE, 0), up, down, arriving)


@inline
def _volume_between(state: State, site: int, first: int, end: int) -> float:
    volume = 0.0
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        volume += state.stocks.items[item].unit_size * sum_between(state, site, item, first, end)
    return volume


@inline
def _add_shift(
    state: State, item: int, visit: _Visit, later: _Visit, up: float, down: float, arriving: int
) -> int:
    """Add the arc from a visit to the `later` one, and return it, unless it can take no flow.

    The total between them can go `up` and `down` so far. A visit needs a vertex of its own only
    where this arc and the `arriving` one could together take more than it can give.
    """
    if visit.node == _NONE:
        return _NONE
    flows, graph, noise = state.flows, state.flows.graph, state.stocks.noise
    up, down, spare = round_down(state, up), round_down(state, down), _spare(state, visit, item)
    if arriving == _NONE:
        down = min(down, spare)
    if up <= noise and down <= noise:
        if arriving != _NONE:
            graph.arcs[arriving].forward = min(graph.arcs[arriving].forward, spare)
        return _NONE
    tail, head, site = _vertex(state, visit, item), OUTSIDE, state.roads.places[visit.node]
    if arriving != _NONE and graph.arcs[arriving].forward + down > spare + noise:
        route, tail = tail, add_vertex(state, NAMELESS, graph.vertices[tail].potential)
        add_carrying_arc(state, route, tail, 0.0, np.inf, spare)
        if state.rules.collects:
            graph.arcs[arriving].tail = tail
        else:
            graph.arcs[arriving].head = tail
    cost = state.stocks.bounds[site, visit.period, item].unit_cost
    if later.node != _NONE:
        cost -= state.stocks.bounds[site, later.period, item].unit_cost
        head = _vertex(state, later, item)
    if state.rules.uncertain:
        until = len(state.draft.nodes) if later.node == _NONE else later.period
        tail = through_risk(state, tail, site, item, visit.period, until)
    shift = flows.shifts[flows.scope.shifts]
    shift.arc, shift.visit, shift.period = graph.sizes.arcs, visit.node, visit.period
    shift.later_visit, shift.later_period = later.node, later.period
    flows.scope.shifts += 1
    add_carrying_arc(state, tail, head, cost, up, down)
    return int(shift.arc)


@inline
def _vertex(state: State, visit: _Visit, item: int) -> int:
    return route_vertex(
        state, item, visit.period, state.draft.nodes[visit.period, visit.node].route
    )


@inline
def _spare(state: State, visit: _Visit, item: int) -> float:
    """Return how many units a visit can give up, and still make its smallest drop."""
    quantity: float = state.draft.amounts[visit.node, visit.period, item].moved
    node = state.draft.nodes[visit.period, visit.node]
    least = least_drop(state, state.roads.places[visit.node], node.preceding, node.following)
    least = max(least, least_kept_volume(state, visit.node, visit.period))
    size = state.stocks.items[item].unit_size
    if least > 0 and size > 0:
        return min(quantity, round_down(state, (node.volume - least) / size))
    return quantity


@inline
def apply_shifts(state: State, item: int) -> None:
    """Change the quantities and loads by the flow on the shifts' arcs."""
    flows = state.flows
    for index in range(flows.scope.shifts):
        shift = flows.shifts[index]
        flow = flows.graph.arcs[shift.arc].flow
        if flow != 0:
            _add_units(state, shift.visit, shift.period, item, flow)
            if shift.later_visit != _NONE:
                _add_units(state, shift.later_visit, shift.later_period, item, -flow)


@helper
def _add_units(state: State, visit: int, period: int, item: int, units: float) -> None:
    draft, use = state.draft, state.vehicles.use
    amount, node = draft.amounts[visit, period, item], draft.nodes[period, visit]
    set_amount(state, visit, period, item, amount.moved + units, amount.lost)
    note(state.since_accepted.nodes, period, visit)
    note_load(state, period, node.route)
    node.volume += units * use[0, item]
    for dimension in range(len(use)):
        draft.loads[period, node.route, dimension] += units * use[dimension, item]
