"""Subtour and capacity cuts, in the form for optional visits and variable loads.

Subtour: the entries into S are at least z of any site in S (Chitsaz, Cordeau and Jans, (28)).
Capacity: they are at least the load of S over a vehicle's capacity (their (12)).
"""

import numpy as np

from matheur.kernels.cuts.buffer import ZERO, CutBuffer, add, finish
from matheur.kernels.cuts.graph import (
    Layers,
    Support,
    add_entries,
    best_addition,
    entries_into,
    grow_set,
    minimum_cut,
    start_set,
    take_component,
)
from matheur.kernels.jit import helper

_GREEDY_WORK = 400_000  # sites looked at in one layer, about: beyond it, edges are skipped


@helper
def cut_components(
    buffer: CutBuffer, graph: Layers, layer: int, support: Support, both: bool
) -> None:
    """Try each connected set of sites. With `both` families, this is exact on integer points."""
    plant = len(support.done) - 1
    for node in range(plant + 1):
        support.done[node] = node == plant or support.visit[node] <= ZERO
    for site in range(plant):
        if not support.done[site]:
            take_component(support, site, np.inf)
            _cut_capacity(buffer, graph, layer, support)
            if both:
                _cut_subtour(buffer, graph, layer, support)


@helper
def cut_subtours(buffer: CutBuffer, graph: Layers, layer: int, support: Support) -> None:
    """Separate subtours exactly: a minimum cut between the plant and each site, fullest first."""
    plant = len(support.done) - 1
    for site in range(plant):
        support.done[site] = support.visit[site] <= buffer.least[0]
    while True:
        seed = -1
        for site in range(plant):
            support.amount[site] = 0.0
            if not support.done[site] and (seed < 0 or support.visit[site] > support.visit[seed]):
                seed = site
        if seed < 0:
            return
        support.done[seed], support.amount[seed] = True, 2 * support.visit[seed]
        if minimum_cut(support) > 2 * buffer.least[0]:
            _cut_subtour(buffer, graph, layer, support)
            for site in range(plant):
                support.done[site] |= support.inside[site]


@helper
def cut_edges(buffer: CutBuffer, graph: Layers, layer: int, support: Support) -> None:
    """Separate the subtours of two sites: an edge needs a visit at each end, (29)."""
    plant = len(support.done) - 1
    for site in range(plant):
        for place in range(support.degree[site]):
            other = support.neighbour[site, place]
            if other < plant and support.weight[site, other] > support.visit[site] + ZERO:
                add(buffer, graph.visit[layer, site], 1.0)
                add(buffer, graph.edge[layer, site, other], -1.0)
                add(buffer, graph.edge[layer, other, site], -1.0)
                finish(buffer, 0.0)


@helper
def cut_overloads(buffer: CutBuffer, graph: Layers, layer: int, support: Support) -> None:
    """Separate capacity cuts exactly: each site sends twice its share of a vehicle to the plant.

    The most violated set is split into its connected parts, whose violations add up to its own.
    """
    plant = len(support.done) - 1
    for site in range(plant):
        support.amount[site] = 2 * support.filled[site]
    if minimum_cut(support) > 2 * buffer.least[0]:
        for node in range(plant + 1):
            support.done[node] = not support.inside[node]
        for site in range(plant):
            if not support.done[site]:
                take_component(support, site, np.inf)
                _cut_capacity(buffer, graph, layer, support)


@helper
def cut_greedily(
    buffer: CutBuffer, graph: Layers, layer: int, support: Support, disjoint: bool
) -> None:
    """Grow a set from each edge, by the step that leaves the least spare capacity.

    This is A1 of Chitsaz, Cordeau and Jans, keeping each edge's most violated set. With `disjoint`
    it is their A2, which stops at the first violated set and never uses its sites again.
    """
    plant, edges = len(support.done) - 1, 0
    for site in range(plant):
        support.done[site] = False
        edges += support.degree[site]
    stride, turn = 1 + edges * plant * plant // (2 * _GREEDY_WORK), 0
    for site in range(plant):
        for place in range(support.degree[site]):
            other = support.neighbour[site, place]
            if site < other < plant and not support.done[site] and not support.done[other]:
                turn += 1
                if turn % stride == 0 and _grow(support, site, other, buffer.least[0], disjoint):
                    _cut_capacity(buffer, graph, layer, support)
                    for node in range(plant):
                        support.done[node] |= disjoint and support.inside[node]


@helper
def _grow(support: Support, site: int, second: int, least: float, first_found: bool) -> bool:
    """Select the most violated set on the greedy path from an edge, if there is one."""
    start_set(support)
    violation = support.filled[site] - grow_set(support, site)
    support.queue[0] = site
    site, size, best_size = second, 1, 0
    while site >= 0 and not (first_found and best_size):
        violation += support.filled[site] - grow_set(support, site)
        support.queue[size] = site
        size += 1
        if violation > least:
            least, best_size = violation, size
        site = best_addition(support)
    for place in range(best_size, size):
        support.inside[support.queue[place]] = False
    return best_size > 0


@helper
def _cut_subtour(buffer: CutBuffer, graph: Layers, layer: int, support: Support) -> None:
    fullest, most = -1, 0.0
    for site in range(len(support.inside) - 1):
        if support.inside[site] and support.visit[site] > most:
            fullest, most = site, support.visit[site]
    if most - entries_into(support, support.inside) > buffer.least[0]:
        add_entries(buffer, graph, layer, support.inside)
        add(buffer, graph.visit[layer, fullest], -1.0)
        finish(buffer, 0.0)


@helper
def _cut_capacity(buffer: CutBuffer, graph: Layers, layer: int, support: Support) -> None:
    filled = 0.0
    for site in range(len(support.inside) - 1):
        filled += support.inside[site] * support.filled[site]
    if filled - entries_into(support, support.inside) > buffer.least[0]:
        add_entries(buffer, graph, layer, support.inside)
        for site in range(len(support.inside) - 1):
            if support.inside[site]:
                add(buffer, graph.load[layer, site], -graph.share[layer])
        finish(buffer, 0.0)
