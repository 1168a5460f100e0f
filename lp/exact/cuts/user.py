"""Cuts from a user's separators."""

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.model.solution import Solution, visits_of
from matheur.lp.exact.formulations.edges import edges_of
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.model import ABSENT


class Cut(NamedTuple):
    """The row `sum(coefficients * columns) >= lower`. Columns may repeat, and -1 counts as 0."""

    columns: ArrayLike
    coefficients: ArrayLike
    lower: float


@dataclass(frozen=True)
class Point:
    """A solution of the LP. Its arrays hold the numbers of columns, and `value` reads them.

    A layer is one vehicle type in one period. The plant is the last node. With symmetric roads,
    an edge is under [layer, lower node, higher node], and one at the plant can be driven twice.

    Attributes:
        setups: [output, period]
        made: [output, period]
        moved: [site, item, period]
        visits: [site, period]
        vehicles: [type, period]: how many drive.
        edges: [layer, from, to], with -1 where there is no column.
        layer_period: [layer]
        layer_vehicle: [layer]
    """

    setups: Ints
    made: Ints
    moved: Ints
    visits: Ints
    vehicles: Ints
    edges: Ints
    layer_period: Ints
    layer_vehicle: Ints
    _values: Floats  # [column], and a last 0 for the absent ones

    def value(self, columns: ArrayLike) -> Floats:
        """Return the values of some columns, in their shape."""
        return self._values[np.asarray(columns, dtype=np.int64)]


CutSeparator = Callable[[Point], Iterable[Cut]]


class BadCut(ValueError):
    """A separator returned what is no valid cut."""


class UserCuts:
    """Calls the separators, and tries each of their cuts on the best plan."""

    def __init__(
        self,
        relaxation: Relaxation,
        separators: Sequence[CutSeparator],
        best: Callable[[], Solution | None],
    ) -> None:
        core, edges, stock = relaxation.core, relaxation.edges, relaxation.core.stock
        self._core, self._edges, self._separators, self._best = core, edges, separators, best
        routes = core.visits, core.vehicles, edges.graph.edge, edges.period, edges.vehicle
        self._columns = deepcopy((stock.setups, stock.made, stock.moved, *routes))

    def violated(self, values: Floats, least: float) -> list[Cut]:
        """Return the cuts that an LP solution violates by more than `least`, as flat arrays."""
        point = Point(*self._columns, np.append(values, 0.0))
        cuts = [_flat(cut, len(values)) for find in self._separators for cut in find(point) or ()]
        if cuts and (best := self._best()) is not None:
            plan = self._values_of(best, len(values))
            if any(_violation(cut, plan) > 1e-4 * (1 + abs(cut.lower)) for cut in cuts):
                raise BadCut("a cut removes a valid plan, so no bound could be trusted")
        return [cut for cut in cuts if _violation(cut, point._values) > least]

    def _values_of(self, solution: Solution, columns: int) -> Floats:
        core, edges, values = self._core, self._edges, np.zeros(columns + 1)
        problem, stock = core.problem, core.stock
        values[stock.setups], values[stock.made] = solution.setups, solution.made
        values[stock.moved] = solution.moved
        values[core.visits] = visits_of(problem, solution.trips)
        for trip in solution.trips:
            values[core.vehicles[trip.vehicle, trip.period]] += 1
            np.add.at(values, edges_of(problem, edges, trip)[1], 1)
        values[ABSENT] = 0.0
        return values


def _flat(cut: Cut, count: int) -> Cut:
    try:
        given, factors, lower = cut
        columns = np.asarray(given).astype(np.int64, casting="same_kind")
        coefficients = np.broadcast_to(np.asarray(factors, dtype=float), columns.shape)
        finite = np.isfinite(coefficients).all() and np.isfinite(lower)
    except (TypeError, ValueError):
        finite = False
    if not finite or ((columns < ABSENT) | (columns >= count)).any():
        raise BadCut("a cut needs columns of the point, finite coefficients, and a finite limit")
    return Cut(columns.ravel(), coefficients.ravel(), float(lower))


def _violation(cut: Cut, values: Floats) -> float:
    return float(cut.lower - np.dot(cut.coefficients, values[np.asarray(cut.columns)]))
