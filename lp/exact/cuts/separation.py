"""Calls the separators on an LP solution, and picks the best of their cuts."""

import numpy as np

from matheur.kernels.cuts.buffer import CUTS, CutBuffer, new_buffer
from matheur.kernels.cuts.combs import new_teeth
from matheur.kernels.cuts.graph import new_support
from matheur.kernels.cuts.layers import Wanted, cut_layers
from matheur.kernels.cuts.lot_sizing import cut_lot_sizing
from matheur.kernels.cuts.rounded_capacity import Volumes, cut_intervals, new_interval
from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.rows import Rows
from matheur.lp.exact.cuts.pool import take
from matheur.lp.exact.formulations.relaxation import Relaxation


class Separator:
    """One worker's separators, with their workspace."""

    def __init__(self, relaxation: Relaxation, most_entries: int) -> None:
        columns, (sites, _, periods) = len(relaxation.model.cost), relaxation.core.problem.shape
        cuts = 1000 + 3 * relaxation.sets.most.size
        self._buffer = new_buffer(columns, cuts, min(most_entries, 100 * columns + 30 * cuts))
        self.hash_weights, self._same, self._turn = self._buffer.hash_weights, np.arange(columns), 0
        self._sets, self._periods = relaxation.sets, periods
        graph, families = relaxation.edges.graph, relaxation.families
        self._wanted = Wanted(*(name.replace("_", "-") in families for name in Wanted._fields))
        self._graph = graph._replace(edge=graph.edge.copy())
        self._support, self._teeth = new_support(sites + 1), new_teeth(sites + 1)
        self._rounds_loads = "rounded-capacity" in families and graph.share.any()
        self._volumes, self._interval = _volumes(relaxation), new_interval(sites, periods)

    def leave_out(self, closed: Flags) -> None:
        """Write no more entries for the edges that are closed for good."""
        self._graph.edge[closed[self._graph.edge]] = -1

    def cuts(self, point: Floats, least: float, most: int) -> tuple[Rows, Floats]:
        """Return the `most` best cuts that are violated by more than `least`, and their keys."""
        buffer = self._emptied_buffer(point, least)
        cut_lot_sizing(buffer, self._sets, np.zeros(self._periods + 1), np.zeros(self._periods))
        graph, support = self._graph, self._support
        cut_layers(buffer, graph, self._wanted, support, self._teeth)
        if self._rounds_loads:
            self._turn += 1
            cut_intervals(buffer, graph, self._volumes, support, self._interval, self._turn)
        return self._best(most)

    def route_cuts(self, point: Floats) -> tuple[Rows, Floats]:
        """Return the subtours and overloads of an integer point, whichever families are off."""
        buffer = self._emptied_buffer(point, 1e-5)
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


def _volumes(relaxation: Relaxation) -> Volumes:
    core, edges = relaxation.core, relaxation.edges
    floor, ceiling = (np.ascontiguousarray(limit / core.size) for limit in core.totals.volume)
    first_layer = np.searchsorted(edges.period, np.arange(core.problem.shape[2] + 1))
    capacity = core.problem.largest_vehicle / core.size
    return Volumes(core.volume, core.visits, floor, ceiling, capacity, first_layer)
