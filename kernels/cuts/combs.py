"""2-matchings and combs for optional visits (Ruokokoski and others).

With a handle H and an odd number q of teeth T, each with a site b in H and a site o outside it:

    entries(H) + sum of (entries(T) - z_b - z_o) >= -(q - 1) / 2.

The proof is a parity argument that holds for any number of vehicles, if no tooth holds the plant.
A tooth of two sites contributes just -x of its edge.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.cuts.buffer import ZERO, CutBuffer, add, finish
from matheur.kernels.cuts.graph import Layers, Support, add_entries, entries_into, take_component
from matheur.kernels.jit import helper
from matheur.kernels.model.problem import Ints

_THRESHOLDS = (0.001, 0.1, 0.2, 0.3, 0.4)  # an even grid up to one half, for the handles
_NEARLY_VIOLATED = 0.5  # the slack of a 2-matching up to which wider teeth are tried


class Teeth(NamedTuple):
    inner: Ints  # [tooth]: b
    outer: Ints  # [tooth]: o
    owner: Ints  # [node]: its tooth, or -1


def new_teeth(nodes: int) -> Teeth:
    return Teeth(*(np.zeros(size, dtype=np.int64) for size in (4 * nodes, 4 * nodes, nodes)))


@helper
def cut_combs(
    buffer: CutBuffer, graph: Layers, layer: int, support: Support, teeth: Teeth, widen: bool
) -> None:
    """Try as handles the components of the edges that are at least so far from 0 and 1."""
    nodes = len(support.done)
    for threshold in _THRESHOLDS:
        for node in range(nodes):
            support.done[node] = False
        for seed in range(nodes):
            if support.done[seed] or take_component(support, seed, 0.5 - threshold) < 3:
                continue
            count = _choose_teeth(support, teeth)
            if count < 3:
                continue
            violation = -entries_into(support, support.inside) - (count - 1) / 2
            for tooth in range(count):
                violation += support.weight[teeth.inner[tooth], teeth.outer[tooth]]
            disjoint = _assign_ends(teeth, count)
            if widen and disjoint and violation > -_NEARLY_VIOLATED:
                violation += _widen(support, teeth)
            if violation > buffer.least[0]:
                _write(buffer, graph, layer, support, teeth, count, disjoint)


@helper
def _choose_teeth(support: Support, teeth: Teeth) -> int:
    """Take the edges above one half that leave the handle, and make their number odd."""
    plant, count = len(support.inside) - 1, 0
    nearest, inner, outer, place_of_nearest = 1.0, -1, -1, -1
    for site in range(plant):
        for place in range(support.degree[site] * support.inside[site]):
            other = support.neighbour[site, place]
            if other == plant or support.inside[other]:
                continue
            weight = support.weight[site, other]
            if abs(weight - 0.5) < nearest:
                nearest, inner, outer = abs(weight - 0.5), site, other
                place_of_nearest = count if weight > 0.5 else -1
            if weight > 0.5:
                teeth.inner[count], teeth.outer[count] = site, other
                count += 1
    if count % 2 == 1 or count == 0:
        return count
    if place_of_nearest < 0:
        teeth.inner[count], teeth.outer[count] = inner, outer
        return count + 1
    teeth.inner[place_of_nearest] = teeth.inner[count - 1]
    teeth.outer[place_of_nearest] = teeth.outer[count - 1]
    return count - 1


@helper
def _assign_ends(teeth: Teeth, count: int) -> bool:
    """Give each tooth its two ends. Return whether no teeth touch."""
    for node in range(len(teeth.owner)):
        teeth.owner[node] = -1
    for tooth in range(count):
        if teeth.owner[teeth.inner[tooth]] >= 0 or teeth.owner[teeth.outer[tooth]] >= 0:
            return False
        teeth.owner[teeth.inner[tooth]] = teeth.owner[teeth.outer[tooth]] = tooth
    return True


@helper
def _widen(support: Support, teeth: Teeth) -> float:
    """Add sites to teeth while that lowers their entries. Return the violation gained."""
    gained, grown = 0.0, True
    while grown:
        grown = False
        for site in range(len(teeth.owner) - 1):
            for place in range(support.degree[site]):
                tooth = teeth.owner[support.neighbour[site, place]]
                if tooth < 0 or teeth.owner[site] >= 0:
                    continue
                gain = -support.visit[site]
                for again in range(support.degree[site]):
                    other = support.neighbour[site, again]
                    gain += (teeth.owner[other] == tooth) * support.weight[site, other]
                if gain > ZERO:
                    teeth.owner[site], gained, grown = tooth, gained + gain, True
    return gained


@helper
def _write(
    buffer: CutBuffer,
    graph: Layers,
    layer: int,
    support: Support,
    teeth: Teeth,
    count: int,
    wide: bool,
) -> None:
    add_entries(buffer, graph, layer, support.inside)
    for tooth in range(count):
        inner, outer = teeth.inner[tooth], teeth.outer[tooth]
        for node in range(len(teeth.owner)):
            is_end = node in (inner, outer)
            support.inside[node] = is_end or (wide and teeth.owner[node] == tooth)
        add_entries(buffer, graph, layer, support.inside)
        add(buffer, graph.visit[layer, inner], -1.0)
        add(buffer, graph.visit[layer, outer], -1.0)
    finish(buffer, -(count - 1) / 2)
