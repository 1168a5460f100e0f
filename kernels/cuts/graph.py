"""The edge model's columns, and the graph of an LP solution in one layer.

A layer is one vehicle type in one period. The plant is the last node. Cuts are written in terms of
the entries into a set S of sites, which are half of x(δ(S)).
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.cuts.buffer import ZERO, CutBuffer, add
from matheur.kernels.jit import helper
from matheur.kernels.model.problem import Flags, Floats, Ints


class Layers(NamedTuple):
    """Columns are -1 where they do not exist. An undirected edge stands above the diagonal."""

    edge: Ints  # [layer, node, node]: x
    visit: Ints  # [layer, node]: z, which at the plant counts vehicles
    load: Ints  # [layer, site]
    share: Floats  # [layer]: the part of a vehicle that one unit of `load` fills


class Support(NamedTuple):
    """One layer of an LP solution, with directions forgotten, and workspace."""

    weight: Floats  # [node, node]
    neighbour: Ints  # [node, place]
    degree: Ints  # [node]
    visit: Floats  # [node]
    filled: Floats  # [node]: the part of a vehicle that the site's load fills
    inside: Flags  # [node]: the selected set
    done: Flags  # [node]
    label: Ints  # [node]
    queue: Ints  # [node]
    amount: Floats  # [node]
    flow: Floats  # [node, node]


def new_support(nodes: int) -> Support:
    return Support(
        weight=np.zeros((nodes, nodes)),
        neighbour=np.zeros((nodes, nodes), dtype=np.int64),
        degree=np.zeros(nodes, dtype=np.int64),
        visit=np.zeros(nodes),
        filled=np.zeros(nodes),
        inside=np.zeros(nodes, dtype=bool),
        done=np.zeros(nodes, dtype=bool),
        label=np.zeros(nodes, dtype=np.int64),
        queue=np.zeros(nodes, dtype=np.int64),
        amount=np.zeros(nodes),
        flow=np.zeros((nodes, nodes)),
    )


@helper
def clear(support: Support) -> None:
    for node in range(len(support.degree)):
        for place in range(support.degree[node]):
            support.weight[node, support.neighbour[node, place]] = 0.0
        support.degree[node], support.visit[node], support.filled[node] = 0, 0.0, 0.0


@helper
def overlay(support: Support, graph: Layers, layer: int, point: Floats) -> None:
    """Add one layer of an LP solution to the support."""
    nodes = len(support.degree)
    for node in range(nodes):
        visit = point[graph.visit[layer, node]]
        if visit <= ZERO:
            continue
        support.visit[node] += visit
        if node < nodes - 1:
            support.filled[node] += graph.share[layer] * point[graph.load[layer, node]]
        for other in range(nodes):
            column = graph.edge[layer, node, other]
            if column >= 0 and point[column] > ZERO:
                if support.weight[node, other] == 0:
                    support.neighbour[node, support.degree[node]] = other
                    support.neighbour[other, support.degree[other]] = node
                    support.degree[node] += 1
                    support.degree[other] += 1
                support.weight[node, other] += point[column]
                support.weight[other, node] += point[column]


@helper
def entries_into(support: Support, inside: Flags) -> float:
    crossing = 0.0
    for node in range(len(inside)):
        if inside[node]:
            for place in range(support.degree[node]):
                other = support.neighbour[node, place]
                if not inside[other]:
                    crossing += support.weight[node, other]
    return crossing / 2


@helper
def add_entries(buffer: CutBuffer, graph: Layers, layer: int, inside: Flags) -> None:
    """Add the entries into a set: by the degree rows, z - x(E) on the smaller side of the cut."""
    nodes, size = len(inside), 0
    for node in range(nodes):
        size += inside[node]
    side = 2 * size <= nodes
    for node in range(nodes):
        if inside[node] == side:
            add(buffer, graph.visit[layer, node], 1.0)
            for other in range(nodes):
                if inside[other] == side:
                    add(buffer, graph.edge[layer, node, other], -1.0)


@helper
def take_component(support: Support, seed: int, near_half: float) -> int:
    """Select the nodes that `seed` reaches through those not yet done, and mark them done.

    It follows the edges whose weight is within `near_half` of one half. Return how many it took.
    """
    for node in range(len(support.inside)):
        support.inside[node] = node == seed
    support.done[seed], support.queue[0] = True, seed
    head, end = 0, 1
    while head < end:
        node = support.queue[head]
        head += 1
        for place in range(support.degree[node]):
            other = support.neighbour[node, place]
            if not support.done[other] and abs(support.weight[node, other] - 0.5) < near_half:
                support.done[other], support.inside[other], support.queue[end] = True, True, other
                end += 1
    return end


@helper
def minimum_cut(support: Support) -> float:
    """Send each site's `amount` to the plant. Return what stays behind.

    The sites that the remainder reaches are then selected: the source's side of a minimum cut.
    """
    plant = len(support.degree) - 1
    for node in range(plant + 1):
        for place in range(support.degree[node]):
            support.flow[node, support.neighbour[node, place]] = 0.0
    for _ in range((plant + 2) ** 3):  # more than the shortest paths can be (Edmonds and Karp)
        if not _reaches_plant(support):
            left = 0.0
            for node in range(plant):
                left += support.amount[node]
            return left
        node, sent = plant, np.inf
        while support.label[node] >= 0:
            before = support.label[node]
            sent = min(sent, support.weight[before, node] - support.flow[before, node])
            node = before
        sent = min(sent, support.amount[node])
        support.amount[node] -= sent
        node = plant
        while support.label[node] >= 0:
            before = support.label[node]
            support.flow[before, node] += sent
            support.flow[node, before] -= sent
            node = before
    return 0.0


@helper
def _reaches_plant(support: Support) -> bool:
    """Search breadth first for an augmenting path, and leave each node's predecessor in `label`."""
    plant, head, end = len(support.degree) - 1, 0, 0
    for node in range(plant + 1):
        support.inside[node] = node < plant and support.amount[node] > ZERO
        if support.inside[node]:
            support.label[node], support.queue[end] = -1, node
            end += 1
    while head < end:
        node = support.queue[head]
        head += 1
        for place in range(support.degree[node]):
            other = support.neighbour[node, place]
            residual = support.weight[node, other] - support.flow[node, other]
            if residual > ZERO and not support.inside[other]:
                support.inside[other], support.label[other], support.queue[end] = True, node, other
                end += 1
                if other == plant:
                    return True
    return False


@helper
def start_set(support: Support) -> None:
    """Empty the selected set. While it grows, `amount` is each node's weight of edges to it."""
    for node in range(len(support.inside)):
        support.inside[node], support.amount[node] = False, 0.0


@helper
def grow_set(support: Support, site: int) -> float:
    """Select one more site. Return the change in the entries into the set."""
    support.inside[site] = True
    for place in range(support.degree[site]):
        other = support.neighbour[site, place]
        support.amount[other] += support.weight[site, other]
    return float(support.visit[site] - support.amount[site])


@helper
def best_addition(support: Support) -> int:
    """Return the neighbouring site that leaves the set the least spare capacity, or -1."""
    best, least = -1, np.inf
    for site in range(len(support.inside) - 1):
        if support.amount[site] > ZERO and not support.inside[site] and not support.done[site]:
            spare = support.visit[site] - support.amount[site] - support.filled[site]
            if spare < least:
                best, least = site, spare
    return best
