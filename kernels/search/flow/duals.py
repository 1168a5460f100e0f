"""What room in a full vehicle is worth, as the dual prices of the flow tell.

A step that frees such room gets the flow, since other sites may gain more by it than the step lost.
"""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.flow.network import cost_tolerance
from matheur.kernels.search.flow.vertices import (
    NAMELESS,
    OUTSIDE,
    first_route_vertex,
    period_and_route,
    plant_vertex,
)
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.state.draft import OVERLOAD
from matheur.kernels.search.state.journal import noted
from matheur.kernels.search.state.scratch import Graph
from matheur.kernels.search.state.state import State

_MOST_PASSES = 20


@routine_if(lambda rules: rules.has_flow)
def raise_duals(state: State, item: int) -> None:
    """Add an item's part to each route's dual, from the flow that was just solved for it."""
    graph, size = state.flows.graph, state.stocks.items[item].unit_size
    if size == 0:
        return
    weight = (1 - state.settings.dual_memory) / (size * len(state.stocks.items))
    find_savings(graph, state.rules.collects, cost_tolerance(state, item), state.stocks.noise)
    for number in range(first_route_vertex(state), graph.sizes.vertices):
        vertex = graph.vertices[number]
        if vertex.name != NAMELESS:
            period, route = period_and_route(state, vertex.name)
            plant = graph.vertices[plant_vertex(state, state.vehicles.routes[route].plant, period)]
            if vertex.potential > plant.potential:
                saving = min(
                    vertex.potential - plant.potential, state.penalties[OVERLOAD].price * size
                )
                state.insertions.duals[period, route] += weight * saving


@inline
def find_savings(graph: Graph, collects: bool, tolerance: float, noise: float) -> None:
    """Make each vertex's potential what a unit there would save, on its best way to the outside.

    The graph must hold the best flow. Collections are read against their arcs, as deliveries.
    """
    vertices, count = graph.vertices, graph.sizes.arcs
    for number in range(graph.sizes.vertices):
        vertices[number].potential = 0.0 if number == OUTSIDE else -np.inf
    for turn in range(_MOST_PASSES):
        changed = False
        for index in range(count):
            arc = graph.arcs[index if turn % 2 else count - 1 - index]
            tail = vertices[arc.head if collects else arc.tail]
            head = vertices[arc.tail if collects else arc.head]
            if (arc.forward > noise) & (head.potential - arc.cost > tail.potential + tolerance):
                tail.potential, changed = head.potential - arc.cost, True
            if (arc.backward > noise) & (tail.potential + arc.cost > head.potential + tolerance):
                head.potential, changed = tail.potential + arc.cost, True
        if not changed:
            return


@inline
def worth_of_room_taken(state: State) -> float:
    """Return the worth of the room that the step has taken up, less that of the room it freed."""
    now, before, routes, worth = state.draft, state.accepted, state.since_accepted.routes, 0.0
    for index in range(routes.head.length):
        period, route = noted(routes, index)
        if now.routes[period, route].stops and before.routes[period, route].stops:
            capacity = state.vehicles.capacity[state.vehicles.routes[route].vehicle, 0]
            taken = min(now.loads[period, route, 0], capacity)
            taken -= min(before.loads[period, route, 0], capacity)
            worth += state.insertions.duals[period, route] * taken
    return worth
