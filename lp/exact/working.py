"""Solves a worker's LP, and proves what it claims.

HiGHS only suggests prices. Each bound, and each proof of infeasibility, is recomputed from them
over all columns, so neither a missing column nor a tolerance can make it wrong.
"""

import math
from typing import Any, Literal, NamedTuple, Protocol

import highspy
import numpy as np

from matheur.kernels.cuts.matrix import dual_bound
from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.relaxation import Relaxation
from matheur.lp.exact.subset import Subset
from matheur.lp.highs import Effort

Ending = Literal["optimal", "beyond", "stopped", "failed"]  # beyond: the cutoff, or infeasible

_Status = highspy.HighsModelStatus
_ENDINGS: dict[Any, Ending] = {
    _Status.kOptimal: "optimal",
    _Status.kObjectiveBound: "beyond",
    _Status.kIterationLimit: "stopped",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
}
_MOST_ENTERING = 500
_MOST_ROWS_FOR_COLD_SIMPLEX = 1000
_MOST_ITERATIONS, _PROBE_ITERATIONS = 2**31 - 1, 80


class Allowance(Protocol):
    """What the tree may spend, in ruin-and-recreate steps and in time."""

    @property
    def exhausted(self) -> bool: ...

    @property
    def steps_left(self) -> float: ...

    def spend(self, steps: float) -> None: ...

    def effort(self, gap: float) -> Effort: ...


class Solved(NamedTuple):
    """`bound` is proven in every case, and infinite where no point exists."""

    status: Ending
    bound: float
    objective: float  # over the columns in the LP
    reduced: Floats  # [column]
    entering: Ints  # columns that would lower the objective


class WorkingLP(Subset):
    def __init__(self, relaxation: Relaxation) -> None:
        super().__init__(relaxation)
        self.point = np.zeros(len(self.cost))
        self.steps = 0.0  # the work so far
        self._offset, self._highs = relaxation.model.offset, self.solver.highs
        self._values: Floats | None = None
        self.solver.set_options(simplex_callback_frequency=300)

    def solve(self, cutoff: float, allowance: Allowance) -> Solved:
        """Solve, or stop at the cutoff. If it is optimal, `point` and `basis` are its solution."""
        self.clock, self.basis = self.clock + 1, None
        if self.cold and len(self.rows) > _MOST_ROWS_FOR_COLD_SIMPLEX:
            self.solver.set_options(solver="ipm", presolve="on")
            solved = self._run(math.inf, allowance)
            self.solver.set_options(solver="simplex", presolve="off")
            if solved.status == "stopped" and allowance.exhausted:
                return solved
        self.cold = False
        solved = self._run(cutoff, allowance)
        if solved.status == "beyond" and solved.bound < cutoff and not len(solved.entering):
            solved = self._run(math.inf, allowance)
        if solved.status == "failed":
            self._highs.clearSolver()
            solved = self._run(math.inf, allowance)
        if solved.status == "optimal" and self._values is not None:
            self.point[:] = 0.0
            self.point[self.columns] = self._values
            self.read_basis(self._values)
        return solved

    def probe(
        self, column: int, lower: float, upper: float, cutoff: float, allowance: Allowance
    ) -> Solved:
        """Look a few iterations ahead with other bounds on one column of the LP."""
        before, place = self._highs.getBasis(), int(self.place[column])
        limits = self.lower[column], self.upper[column]
        self.lower[column], self.upper[column] = lower, upper
        self._highs.changeColBounds(place, lower, upper)
        solved = self._run(cutoff, allowance, _PROBE_ITERATIONS)
        self.lower[column], self.upper[column] = limits
        self._highs.changeColBounds(place, *limits)
        self._highs.setBasis(before)
        return solved

    def _run(self, cutoff: float, allowance: Allowance, most: int = _MOST_ITERATIONS) -> Solved:
        scale, steps = self.solver.scale, 2 + (len(self.rows) + len(self.columns)) / 1000
        self.solver.set_options(
            objective_bound=(cutoff - self._offset) * scale * (1 + 1e-9),
            simplex_iteration_limit=int(min(most, 100 + allowance.steps_left / steps)),
        )
        self._listen(allowance)
        self._values = self.solver.solve(allowance.effort(0.0)).values
        info, status = self._highs.getInfo(), self._highs.getModelStatus()
        steps *= 20 + max(info.simplex_iteration_count, 0) + 100 * max(info.ipm_iteration_count, 0)
        allowance.spend(steps)
        self.steps += steps
        if status == _Status.kInfeasible:
            return self._infeasible()
        prices, reduced = np.array(self._highs.getSolution().row_dual) / scale, self.cost.copy()
        if len(prices) != len(self.rows) or not np.isfinite(prices).all():
            prices = np.zeros(len(self.rows))
        bound, _ = dual_bound(self.pool.matrix, self.rows, prices, self.lower, self.upper, reduced)
        bound, objective = (
            bound + self._offset,
            info.objective_function_value / scale + self._offset,
        )
        ending = _ENDINGS.get(status, "failed")
        entering = self._entering(reduced, 1e-7 / scale) if ending != "stopped" else self.rows[:0]
        return Solved(ending, bound, objective, reduced, entering)

    def _listen(self, allowance: Allowance) -> None:
        def on_poll(event: Any) -> None:
            event.interrupt(allowance.exhausted)

        for poll in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt):
            poll.clear()
            poll.subscribe(on_poll)

    def _infeasible(self) -> Solved:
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
            return Solved("beyond", math.inf, math.inf, reduced, self.rows[:0])
        entering = self._entering(reduced, 1e-11)
        return Solved("beyond" if len(entering) else "failed", 0.0, math.inf, self.cost, entering)

    def _entering(self, reduced: Floats, tolerance: float) -> Ints:
        columns = np.flatnonzero(reduced < -tolerance)
        columns = columns[(self.place[columns] < 0) & (self.upper[columns] > 0)]
        return columns[np.argsort(reduced[columns], kind="stable")[:_MOST_ENTERING]]
