"""A minimum-cost circulation, by cancelling the negative cycles that Bellman-Ford finds."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.state.scratch import Graph

_NO_ARC = -1
_BUILDING = 15  # an arc takes as long as this many scans of it
_MOST_PASSES = 100


@inline
def add_arc(
    graph: Graph, tail: int, head: int, cost: float, forward: float, backward: float
) -> None:
    arc = graph.arcs[graph.sizes.arcs]
    arc.tail, arc.head, arc.cost = tail, head, cost
    arc.forward, arc.backward, arc.flow = forward, backward, 0.0
    graph.sizes.arcs += 1


@routine_if(lambda rules: rules.has_flow)
def cancel_cycles(graph: Graph, tolerance: float, noise: float) -> bool:
    """Push flow round negative cycles until none is left. Return whether any flow moved.

    `tolerance` is for costs and `noise` for flows. Any potentials will do to start from, but
    those of a similar graph make it quick.
    """
    sizes, moved, walks = graph.sizes, False, 0
    for vertex in range(sizes.vertices):
        graph.vertices[vertex].parent, graph.vertices[vertex].seen = _NO_ARC, -1
    sizes.work = _BUILDING * sizes.arcs
    for turn in range(_MOST_PASSES):
        sizes.work += sizes.arcs + 2 * sizes.vertices
        lowered = _relax(graph, tolerance, noise, turn % 2 == 1)
        if not lowered:
            break
        moved |= _cancel_among_parents(graph, noise, lowered, walks)
        walks += lowered
    return moved


@inline
def _relax(graph: Graph, tolerance: float, noise: float, backwards: bool) -> int:
    """Lower the potentials along every arc, and return how often.

    A parent is 2 x the arc, plus 1 if against it.
    """
    vertices, count, lowered = graph.vertices, graph.sizes.arcs, 0
    for turn in range(count):
        number = count - 1 - turn if backwards else turn
        arc = graph.arcs[number]
        reduced = vertices[arc.tail].potential + arc.cost - vertices[arc.head].potential
        # One rare branch, in place of several that cannot be predicted.
        along = (reduced < -tolerance) & (arc.forward > noise)
        against = (reduced > tolerance) & (arc.backward > noise)
        if along | against:
            graph.lowered[lowered] = arc.head if along else arc.tail
            vertex = vertices[graph.lowered[lowered]]
            vertex.potential -= abs(reduced)
            vertex.parent = 2 * number + (0 if along else 1)
            lowered += 1
    return lowered


@inline
def _origin(graph: Graph, vertex: int) -> int:
    parent = graph.vertices[vertex].parent
    return int(graph.arcs[parent >> 1].head if parent & 1 else graph.arcs[parent >> 1].tail)


@inline
def _cancel_among_parents(graph: Graph, noise: float, lowered: int, earlier_walks: int) -> bool:
    """A new cycle has a new parent in it, so the walks begin at the lowered vertices."""
    vertices, moved = graph.vertices, False
    for number in range(lowered):
        vertex, walk = graph.lowered[number], earlier_walks + number
        while vertices[vertex].seen < earlier_walks and vertices[vertex].parent != _NO_ARC:
            vertices[vertex].seen = walk
            vertex = _origin(graph, vertex)
        if vertices[vertex].seen == walk:
            moved |= _push_round(graph, vertex, noise)
    return moved


@inline
def _push_round(graph: Graph, start: int, noise: float) -> bool:
    vertices, amount, vertex = graph.vertices, np.inf, start
    while True:
        arc = graph.arcs[vertices[vertex].parent >> 1]
        amount = min(amount, arc.backward if vertices[vertex].parent & 1 else arc.forward)
        vertex = _origin(graph, vertex)
        if vertex == start:
            break
    amount = amount if amount < np.inf else 0.0  # only rounding makes an open cycle negative
    while True:
        arc, against = graph.arcs[vertices[vertex].parent >> 1], vertices[vertex].parent & 1
        change, origin = -amount if against else amount, _origin(graph, vertex)
        arc.flow += change
        arc.forward -= change
        arc.backward += change
        if (arc.backward if against else arc.forward) <= noise or amount == 0:
            vertices[vertex].parent = _NO_ARC
        vertex = origin
        if vertex == start:
            return amount > 0
