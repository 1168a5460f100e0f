"""Keeps the set-ups and a few numbers of routes whole, in a MIP that sees the sites in cuts.

Any prices of the flow LP bound that rest by a linear function of what the plants send (Benders).
"""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.flow.relaxation import FlowRelaxation, Prices
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import Model

_STEEPEST = 10.0  # of the cost, for a column's unit. HiGHS would lose the rest of a steeper cut
_FLATTEST = 1e-7  # the same: HiGHS might lose a flatter slope, so it goes into the constant
_MOST_CUTS = 200
_FEW_CHOICES = 14  # up to so many set-ups and numbers of routes, the latter are whole too


class Proposal(NamedTuple):
    bound: float
    choices: Floats | None  # the values of `Schedules.choices`, if the MIP was solved
    steps: float  # the work that it took


class Schedules:
    """It serves every relaxation of one problem, since all number the plants' figures alike."""

    def __init__(self, flow: FlowRelaxation) -> None:
        (row, column, value), model = flow.entries, flow.model
        counts = flow.transport.counts
        setups = np.count_nonzero(model.integer & (model.upper > 0))
        counts = counts if len(counts) + setups <= _FEW_CHOICES else counts[:0]
        elsewhere = ~np.isin(column, np.append(flow.inventory.of_plants, counts))
        elsewhere |= row >= flow.transport.shared_rows
        kept = (np.bincount(row, elsewhere, model.row_count) == 0)[row]
        self._rows, own_row = np.unique(row[kept], return_inverse=True)
        own, own_column = np.unique(column[kept], return_inverse=True)
        self._columns, self._model = own, Model()
        limits = model.cost[own], model.lower[own], model.upper[own]
        self._model.columns(len(own), *limits, unit=model.unit[own])
        self._model.integer = model.integer[own] | np.isin(own, counts)
        low, high = flow.rows.lower[self._rows], flow.rows.upper[self._rows]
        self._model.rows(len(low), (value[kept], own_column, own_row), lower=low, upper=high)
        self._offset, self.size = model.offset, self._model.size  # no other cost is negative
        self.choices: Ints = own[self._model.integer]
        self._cuts: list[tuple[float, Floats]] = []

    @property
    def has_cuts(self) -> bool:
        return bool(self._cuts)

    def add_cut(self, flow: FlowRelaxation, prices: Prices, cost: float) -> None:
        """Add what some prices prove. `cost` is roughly that of a plan."""
        own, mip = self._columns, self._model
        prices = prices._replace(of_rows=prices.of_rows.copy())
        prices.of_rows[self._rows] = 0.0  # the MIP has these rows itself
        lower, upper = flow.model.lower.copy(), flow.model.upper.copy()
        lower[own] = upper[own] = 0.0
        slope = flow.reduced_costs(prices)[own] - mip.cost
        steepness = np.abs(slope) * np.nan_to_num(mip.unit, nan=1.0)
        flat = (steepness < _FLATTEST * cost) & (slope != 0)
        constant = flow.bound(prices, lower, upper)
        constant += slope[flat] @ np.where(slope < 0, mip.upper, mip.lower)[flat]
        if np.isfinite(constant) and steepness.max(initial=0.0) < _STEEPEST * cost:
            self._cuts = [*self._cuts[-_MOST_CUTS:], (constant, slope * ~flat)]

    def solve(self, effort: Effort, cost: float, report: Callable[[float], None]) -> Proposal:
        """Solve the MIP, and `report` its bound as that rises."""
        model, own = deepcopy(self._model), np.arange(len(self._columns))
        constants, slopes = map(np.array, zip(*self._cuts, strict=True))
        rest = model.columns(1, 1.0, lower=self._offset, unit=2 ** np.round(np.log2(cost / 32)))
        model.rows(len(constants), (1, rest), (-slopes, own[None]), lower=constants)

        solver = Solver(model, mip_allow_restart=False, mip_heuristic_run_feasibility_jump=False)
        outcome = solver.bound(effort, report)
        values = outcome.values if outcome.status == "optimal" else None
        choices = None if values is None else values[model.integer].round()
        # That there is no plan is for the tree to prove.
        return Proposal(outcome.bound if outcome.bound < np.inf else -np.inf, choices, solver.steps)
