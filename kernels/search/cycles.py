"""A minimum-cost circulation, by cancelling the negative cycles that Bellman-Ford finds."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import NOISE, Graph

ARCS, NODES, WORK = 0, 1, 2  # the places in `Graph.sizes`
_NO_ARC = -1
_BUILDING = 15  # an arc takes as long as this many scans of it


@inline
def add_arc(
    graph: Graph, tail: int, head: int, cost: float, forward: float, backward: float
) -> None:
    arc = graph.arcs[graph.sizes[ARCS]]
    arc.tail, arc.head, arc.cost = tail, head, cost
    arc.forward, arc.backward, arc.flow = forward, backward, 0.0
    graph.sizes[ARCS] += 1


@helper
def cancel_cycles(graph: Graph, tolerance: float, most_passes: int) -> bool:
    """Push flow round negative cycles until none is left. Return whether any flow moved.

    Any potentials will do to start from; those of a similar graph make it quick.
    """
    for node in range(graph.sizes[NODES]):
        graph.nodes[node].parent = _NO_ARC
    moved = False
    graph.sizes[WORK] = _BUILDING * graph.sizes[ARCS]
    for turn in range(most_passes):
        graph.sizes[WORK] += graph.sizes[ARCS] + 2 * graph.sizes[NODES]
        if not _relax(graph, tolerance, turn % 2 == 1):
            break
        moved |= _cancel_among_parents(graph)
    return moved


@inline
def _relax(graph: Graph, tolerance: float, backwards: bool) -> bool:
    """Lower the potentials along every arc. A parent is 2 x the arc, plus 1 if against it."""
    nodes, count, changed = graph.nodes, graph.sizes[ARCS], False
    for turn in range(count):
        number = count - 1 - turn if backwards else turn
        arc = graph.arcs[number]
        reduced = nodes[arc.tail].potential + arc.cost - nodes[arc.head].potential
        # One rare branch, in place of several that cannot be predicted.
        along = (reduced < -tolerance) & (arc.forward > NOISE)
        against = (reduced > tolerance) & (arc.backward > NOISE)
        if along | against:
            node = nodes[arc.head if along else arc.tail]
            node.potential -= abs(reduced)
            node.parent = 2 * number + (0 if along else 1)
            changed = True
    return changed


@inline
def _origin(graph: Graph, node: int) -> int:
    parent = graph.nodes[node].parent
    return int(graph.arcs[parent >> 1].head if parent & 1 else graph.arcs[parent >> 1].tail)


@inline
def _cancel_among_parents(graph: Graph) -> bool:
    nodes, moved = graph.nodes, False
    for node in range(graph.sizes[NODES]):
        nodes[node].seen = -1
    for start in range(graph.sizes[NODES]):
        node = start
        while nodes[node].seen < 0 and nodes[node].parent != _NO_ARC:
            nodes[node].seen = start
            node = _origin(graph, node)
        if nodes[node].seen == start:
            moved |= _push_round(graph, node)
    return moved


@inline
def _push_round(graph: Graph, start: int) -> bool:
    nodes, amount, node = graph.nodes, np.inf, start
    while True:
        arc = graph.arcs[nodes[node].parent >> 1]
        amount = min(amount, arc.backward if nodes[node].parent & 1 else arc.forward)
        node = _origin(graph, node)
        if node == start:
            break
    amount = amount if amount < np.inf else 0.0  # only rounding makes an open cycle negative
    while True:
        arc, against = graph.arcs[nodes[node].parent >> 1], nodes[node].parent & 1
        change, origin = -amount if against else amount, _origin(graph, node)
        arc.flow += change
        arc.forward -= change
        arc.backward += change
        if (arc.backward if against else arc.forward) <= NOISE or amount == 0:
            nodes[node].parent = _NO_ARC
        node = origin
        if node == start:
            return amount > 0
