"""The kernel that runs the separators of single layers."""

from typing import NamedTuple

from matheur.kernels.cuts.buffer import CUTS, CutBuffer
from matheur.kernels.cuts.combs import Teeth, cut_combs
from matheur.kernels.cuts.graph import Layers, Support, clear, overlay
from matheur.kernels.cuts.subtours import (
    cut_components,
    cut_edges,
    cut_greedily,
    cut_overloads,
    cut_subtours,
)
from matheur.kernels.jit import kernel


class Wanted(NamedTuple):
    """The separators to run, besides the capacity cuts of connected components."""

    subtour: bool = False
    edge_visit: bool = False
    min_cut: bool = False
    a1: bool = False
    a2: bool = False
    two_matching: bool = False
    comb: bool = False


@kernel
def cut_layers(
    buffer: CutBuffer, graph: Layers, wanted: Wanted, support: Support, teeth: Teeth
) -> None:
    """Write the cuts that `buffer.point` violates in each layer."""
    for layer in range(len(graph.share)):
        clear(support)
        overlay(support, graph, layer, buffer.point)
        before = buffer.fill[CUTS]
        cut_components(buffer, graph, layer, support, wanted.subtour)
        if wanted.edge_visit:
            cut_edges(buffer, graph, layer, support)
        if wanted.subtour:
            cut_subtours(buffer, graph, layer, support)
        if graph.share[layer] > 0:
            if wanted.min_cut:
                cut_overloads(buffer, graph, layer, support)
            # A literal True or False would make Numba compile `cut_greedily` twice.
            if wanted.a2:
                cut_greedily(buffer, graph, layer, support, wanted.a2)
            if wanted.a1:
                cut_greedily(buffer, graph, layer, support, not wanted.a1)
        if wanted.two_matching and buffer.fill[CUTS] < before + 5:
            cut_combs(buffer, graph, layer, support, teeth, wanted.comb)
