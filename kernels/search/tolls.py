"""Tolls: what room in a full vehicle is worth, as the dual prices of the flow tell.

A site that is replanned pays them. It then leaves scarce room to the sites that gain more from
it, and load moves along chains of full periods that no single step could see.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.problem import Floats
from matheur.kernels.search.arrays import NOISE, Draft, Graph, Journal
from matheur.kernels.search.cycles import ARCS, NODES

_MOST_PASSES = 20


@inline
def fade(tolls: Floats, memory: float) -> None:
    for period in range(tolls.shape[0]):
        for slot in range(tolls.shape[1]):
            tolls[period, slot] *= memory


@helper
def raise_tolls(graph: Graph, tolls: Floats, weight: float, most: float, delivers: bool) -> None:
    """Add to each route's toll what one more unit of room would save, up to `most`, by `weight`.

    `graph` must hold the best flow. Its potentials are lost.
    """
    periods, slots = tolls.shape
    _find_lowest_potentials(graph, delivers)
    for number in range(1 + periods, graph.sizes[NODES]):
        node = graph.nodes[number]
        if node.name >= 0:
            period, slot = divmod(node.name - 1 - periods, slots)
            saving = node.potential - graph.nodes[1 + period].potential
            if saving > 0:
                tolls[period, slot] += weight * min(saving, most)


@inline
def _find_lowest_potentials(graph: Graph, delivers: bool) -> None:
    """Give each node what a unit there would save, on its best way to the outside.

    Collections are read against their arcs, which makes them deliveries.
    """
    nodes, count = graph.nodes, graph.sizes[ARCS]
    for number in range(graph.sizes[NODES]):
        nodes[number].potential = -np.inf if number else 0.0
    for turn in range(_MOST_PASSES):
        changed = False
        for index in range(count):
            arc = graph.arcs[index if turn % 2 else count - 1 - index]
            tail = nodes[arc.tail if delivers else arc.head]
            head = nodes[arc.head if delivers else arc.tail]
            if (arc.forward > NOISE) & (head.potential - arc.cost > tail.potential + 1e-9):
                tail.potential, changed = head.potential - arc.cost, True
            if (arc.backward > NOISE) & (tail.potential + arc.cost > head.potential + 1e-9):
                head.potential, changed = tail.potential + arc.cost, True
        if not changed:
            return


@helper
def tolls_paid(draft: Draft, accepted: Draft, journal: Journal, tolls: Floats) -> float:
    """Return the worth of the room that a step has taken up, less that of the room it has freed."""
    sites, paid = len(draft.amounts), 0.0
    for index in range(journal.length[0]):
        period, slot = journal.entries[index].period, int(journal.entries[index].node) - sites
        if slot >= 0:
            new, old = draft.routes[period, slot], accepted.routes[period, slot]
            if new.stops and old.stops:
                taken = min(new.load, new.capacity) - min(old.load, old.capacity)
                paid += tolls[period, slot] * taken
    return paid
