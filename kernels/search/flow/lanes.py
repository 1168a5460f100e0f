"""The arcs that carry one item between plants, in the trucks that are on offer."""

from matheur.kernels.search.flow.cycles import add_arc
from matheur.kernels.search.flow.vertices import OUTSIDE, plant_vertex
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.production.trucks import (
    cost_on_the_road,
    room_in_trucks,
    share_of_a_truck,
    ship,
)
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.lanes)
def add_lanes(state: State, item: int) -> None:
    """Add two arcs for each transfer: for the trucks that run anyway, and for the idle ones."""
    draft, stocks, graph = state.draft, state.stocks, state.flows.graph
    for lane in range(len(stocks.lanes)):
        way, share = stocks.lanes[lane], share_of_a_truck(state, lane, item)
        for period in range(len(draft.nodes)):
            transfer, arrives = draft.transfers[lane, period], period + way.delay
            if transfer.trucks:
                tail, head = plant_vertex(state, way.origin, period), OUTSIDE
                if arrives < len(draft.nodes):
                    head = plant_vertex(state, way.destination, arrives)
                cost = cost_on_the_road(state, lane, item, period)
                paid = room_in_trucks(state, lane, item, period, transfer.used)
                room = room_in_trucks(state, lane, item, period, transfer.trucks)
                add_arc(graph, tail, head, cost, paid, draft.shipped[lane, item, period])
                add_arc(graph, tail, head, cost + share, room - paid if room > paid else 0.0, 0.0)
    penalty = state.penalties[PLANT_LIMITS].price * stocks.items[item].shortage_size
    for plant in range(len(stocks.plants)):
        for period in range(len(draft.nodes)):
            lacking = draft.feeds[plant, item, period].lacking
            if lacking:
                cost = stocks.plant_items[plant, item].unit_cost + penalty
                add_arc(graph, OUTSIDE, plant_vertex(state, plant, period), cost, 0.0, lacking)


@routine_if(lambda rules: rules.lanes)
def apply_lanes(state: State, item: int, arc: int) -> None:
    """Change the loads by the flow on the arcs from `arc` on. The visits must have theirs."""
    draft, arcs = state.draft, state.flows.graph.arcs
    for lane in range(len(state.stocks.lanes)):
        for period in range(len(draft.nodes)):
            if draft.transfers[lane, period].trucks:
                units = arcs[arc].flow + arcs[arc + 1].flow
                if units:
                    ship(state, lane, item, period, units)
                arc += 2
    for plant in range(len(state.stocks.plants)):
        for period in range(len(draft.nodes)):
            feed = draft.feeds[plant, item, period]
            feed.covered, feed.lacking = draft.stores[plant, item, period].carried, 0.0
