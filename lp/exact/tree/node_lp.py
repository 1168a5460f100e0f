"""Solves a worker's LP, and proves what it claims.

HiGHS only suggests prices. Each bound, and each proof of infeasibility, is recomputed from them
over all columns, so neither a missing column nor a tolerance can make it wrong.
"""

import math
from dataclasses import replace
from typing import Any, Literal, NamedTuple, Protocol

import highspy
import numpy as np

from matheur.kernels.cuts.matrix import dual_bound
from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.exact.tree.restricted_lp import RestrictedLP
from matheur.lp.highs import Effort

LPStatus = Literal["optimal", "cutoff", "stopped", "failed"]  # cutoff: also if infeasible

_Status = highspy.HighsModelStatus
_STATUSES: dict[Any, LPStatus] = {
    _Status.kOptimal: "optimal",
    _Status.kObjectiveBound: "cutoff",
    _Status.kIterationLimit: "stopped",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
}
_MOST_ENTERING = 500  # columns in one round of pricing, since the next prices make most needless
_MOST_ROWS_FOR_COLD_SIMPLEX = 1000  # a larger LP without a basis starts by interior point
_PROBE_ITERATIONS = 80  # strong branching needs a direction, not an optimum
_LEAST_ITERATIONS, _MOST_ITERATIONS = 100, 2**31 - 1


class WorkBudget(Protocol):
    """What the tree may spend, in ruin-and-recreate steps and in time."""

    @property
    def exhausted(self) -> bool: ...

    @property
    def steps_left(self) -> float: ...

    def spend(self, steps: float) -> None: ...

    def beside(self, share: float) -> "WorkBudget": ...

    def effort(self, gap: float) -> Effort: ...


class LPResult(NamedTuple):
    """`bound` is proven in every case, and infinite where no point exists."""

    status: LPStatus
    bound: float
    objective: float  # over the columns in the LP
    reduced: Floats  # [column]
    entering: Ints  # columns that would lower the objective


class NodeLP(RestrictedLP):
    def __init__(self, relaxation: Relaxation) -> None:
        super().__init__(relaxation)
        self.point = np.zeros(len(self.cost))
        self.steps = 0.0  # the work so far
        self._offset, self._highs = relaxation.model.offset, self.solver.highs
        self._values: Floats | None = None

    def solve(self, cutoff: float, budget: WorkBudget) -> LPResult:
        """Solve, or stop at the cutoff. If it is optimal, `point` and `basis` are its solution."""
        self.solves, self.basis = self.solves + 1, None
        if self.cold and len(self.rows) > _MOST_ROWS_FOR_COLD_SIMPLEX:
            self.solver.set_options(solver="ipm", presolve="on")
            solved = self._run(math.inf, budget)
            self.solver.set_options(solver="simplex", presolve="off")
            if solved.status == "stopped" and budget.exhausted:
                return solved
        self.cold = False
        solved = self._run(cutoff, budget)
        if solved.status == "cutoff" and solved.bound < cutoff and not len(solved.entering):
            solved = self._run(math.inf, budget)
        if solved.status == "failed":
            self._highs.clearSolver()
            solved = self._run(math.inf, budget)
        if solved.status == "optimal" and self._values is not None:
            self.point[:] = 0.0
            self.point[self.columns] = self._values
            self.read_basis(self._values)
        return solved

    def probe(
        self, column: int, lower: float, upper: float, cutoff: float, budget: WorkBudget
    ) -> LPResult:
        """Look a few iterations ahead with other bounds on one column of the LP."""
        before, place = self._highs.getBasis(), int(self.place[column])
        limits = self.lower[column], self.upper[column]
        self.lower[column], self.upper[column] = lower, upper
        self._highs.changeColBounds(place, lower, upper)
        solved = self._run(cutoff, budget, _PROBE_ITERATIONS)
        self.lower[column], self.upper[column] = limits
        self._highs.changeColBounds(place, *limits)
        self._highs.setBasis(before)
        return solved

    def _run(self, cutoff: float, budget: WorkBudget, most: int = _MOST_ITERATIONS) -> LPResult:
        scale, steps = self.solver.scale, 2 + (len(self.rows) + len(self.columns)) / 1000
        self.solver.set_options(objective_bound=(cutoff - self._offset) * scale * (1 + 1e-9))
        iterations = int(min(most, _LEAST_ITERATIONS + budget.steps_left / steps))
        effort = replace(budget.effort(0.0), iterations=iterations, passes=0)
        self._values = self.solver.solve(effort).values
        if effort.called_off:  # HiGHS may not have run, and still hold the last solve's status
            return LPResult("stopped", 0.0, math.inf, self.cost, self.rows[:0])
        info, status = self._highs.getInfo(), self._highs.getModelStatus()
        # Starting costs as much as 20 simplex iterations, and one of the interior point 100.
        steps *= 20 + max(info.simplex_iteration_count, 0) + 100 * max(info.ipm_iteration_count, 0)
        budget.spend(steps)
        self.steps += steps
        if status == _Status.kInfeasible:
            return self._infeasible()
        prices, reduced = np.array(self._highs.getSolution().row_dual) / scale, self.cost.copy()
        if len(prices) != len(self.rows) or not np.isfinite(prices).all():
            prices = np.zeros(len(self.rows))
        bound, _ = dual_bound(self.pool.matrix, self.rows, prices, self.lower, self.upper, reduced)
        objective = info.objective_function_value / scale + self._offset
        ending = _STATUSES.get(status, "failed")
        entering = self._entering(reduced, 1e-7 / scale) if ending != "stopped" else self.rows[:0]
        return LPResult(ending, bound + self._offset, objective, reduced, entering)

    def _infeasible(self) -> LPResult:
        """Check HiGHS's certificate, or find the columns that could spoil it."""
        matrix, reduced = self.pool.matrix, np.zeros(len(self.cost))
        _, found, ray = self._highs.getDualRay()
        if found and np.any(ray):
            prices = np.asarray(ray) / np.abs(ray).max()
        else:  # HiGHS gives no ray for a row that has no entries
            empty = np.diff(self.pool.take(self.rows, self.place).start) == 0
            prices = empty * ((matrix.lower[self.rows] > 0) - 1.0 * (matrix.upper[self.rows] < 0))
        excess, size = dual_bound(matrix, self.rows, prices, self.lower, self.upper, reduced)
        if excess > 1e-9 + 1e-12 * size:
            return LPResult("cutoff", math.inf, math.inf, reduced, self.rows[:0])
        entering = self._entering(reduced, 1e-11)
        return LPResult("cutoff" if len(entering) else "failed", 0.0, math.inf, self.cost, entering)

    def _entering(self, reduced: Floats, tolerance: float) -> Ints:
        columns = np.flatnonzero(reduced < -tolerance)
        columns = columns[(self.place[columns] < 0) & (self.upper[columns] > 0)]
        return columns[np.argsort(reduced[columns], kind="stable")[:_MOST_ENTERING]]
