"""Calls the separators on an LP solution, and picks the best of their cuts."""

import numpy as np

from matheur.kernels.cuts.buffer import CUTS, CutBuffer, new_buffer
from matheur.kernels.cuts.combs import new_teeth
from matheur.kernels.cuts.graph import Graph, new_support
from matheur.kernels.cuts.layers import Wanted, cut_layers
from matheur.kernels.cuts.lot_sizing import cut_lot_sizing
from matheur.kernels.cuts.rounded_capacity import Volumes, cut_intervals, new_interval
from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.rows import Rows
from matheur.lp.exact.cuts.pool import take
from matheur.lp.exact.formulations.edges import Edges
from matheur.lp.exact.formulations.relaxation import Relaxation


class Separator:
    """One worker's separators, with their workspace."""

    def __init__(self, relaxation: Relaxation, most_entries: int) -> None:
        columns, (sites, _, periods) = len(relaxation.model.cost), relaxation.core.problem.shape
        cuts = 1000 + 3 * relaxation.sets.most.size
        self._buffer = new_buffer(columns, cuts, min(most_entries, 100 * columns + 30 * cuts))
        self.hash_weights, self._same, self._turn = self._buffer.hash_weights, np.arange(columns), 0
        self._sets, self._periods = relaxation.sets, periods
        self._graph: Graph | None = None
        self._volumes: Volumes | None = None
        if edges := relaxation.edges:
            names = (name.replace("_", "-") for name in Wanted._fields)
            self._wanted = Wanted(*(name in relaxation.families for name in names))
            self._graph = edges.graph._replace(edge=edges.graph.edge.copy())
            self._support, self._teeth = new_support(sites + 1), new_teeth(sites + 1)
            if "rounded-capacity" in relaxation.families and edges.graph.share.any():
                self._volumes = _volumes(relaxation, edges)
                self._interval = new_interval(sites, periods)

    def leave_out(self, closed: Flags) -> None:
        """Write no more entries for the edges that are closed for good."""
        if self._graph:
            self._graph.edge[closed[self._graph.edge]] = -1

    def cuts(self, point: Floats, least: float, most: int) -> tuple[Rows, Floats]:
        """Return the `most` best cuts that are violated by more than `least`, and their keys."""
        buffer = self._emptied_buffer(point, least)
        cut_lot_sizing(buffer, self._sets, np.zeros(self._periods + 1), np.zeros(self._periods))
        if self._graph:
            cut_layers(buffer, self._graph, self._wanted, self._support, self._teeth)
            if self._volumes:
                self._turn += 1
                cut_intervals(
                    buffer, self._graph, self._volumes, self._support, self._interval, self._turn
                )
        return self._best(most)

    def route_cuts(self, point: Floats) -> tuple[Rows, Floats]:
        """Return the subtours and overloads of an integer point, whichever families are off."""
        buffer = self._emptied_buffer(point, 1e-5)
        if self._graph:
            cut_layers(buffer, self._graph, Wanted(subtour=True), self._support, self._teeth)
        return self._best(len(buffer.lower))

    def _emptied_buffer(self, point: Floats, least: float) -> CutBuffer:
        buffer = self._buffer._replace(point=point)
        buffer.fill[:], buffer.least[0] = 0, least
        return buffer

    def _best(self, most: int) -> tuple[Rows, Floats]:
        buffer, count = self._buffer, self._buffer.fill[CUTS]
        _, distinct = np.unique(buffer.key[:count], return_index=True)
        best: Ints = distinct[np.argsort(-buffer.score[distinct], kind="stable")[:most]]
        written = Rows(
            buffer.lower, np.full(count, np.inf), buffer.start, buffer.column, buffer.value
        )
        return take(written, best, self._same), buffer.key[best]


def _volumes(relaxation: Relaxation, edges: Edges) -> Volumes:
    core = relaxation.core
    floor, ceiling = (np.ascontiguousarray(limit / core.size) for limit in core.totals.volume)
    first_layer = np.searchsorted(edges.period, np.arange(core.problem.shape[2] + 1))
    capacity = core.problem.largest_vehicle / core.size
    return Volumes(core.volume, core.visits, floor, ceiling, capacity, first_layer)
