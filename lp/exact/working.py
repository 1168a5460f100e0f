"""The LP in HiGHS: those rows and columns of the relaxation that matter just now.

HiGHS only suggests prices. Each bound, and each proof of infeasibility, is recomputed from them
over all columns, so neither a missing column nor a tolerance can make it wrong.
"""

import collections
import math
from typing import Any, Literal, NamedTuple, Protocol

import highspy
import numpy as np

from matheur.kernels.cuts.matrix import dual_bound
from matheur.kernels.problem import Floats, Ints
from matheur.lp.exact.pool import Pool
from matheur.lp.exact.relaxation import Relaxation
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import Model, Rows

_Status, _Kind = highspy.HighsModelStatus, highspy.HighsBasisStatus
_KINDS = np.array([_Kind.kLower, _Kind.kUpper, _Kind.kBasic], dtype=object)
_AT_UPPER, _BASIC = 1, 2
_ROW_AGE, _COLUMN_AGE = 10, 30  # solves for which one may idle in the LP
_MOST_ENTERING = 500
_MOST_ROWS_FOR_COLD_SIMPLEX = 1000
_MOST_ITERATIONS = 2**31 - 1


class Allowance(Protocol):
    """What the tree may spend, in ruin-and-recreate steps and in time."""

    @property
    def exhausted(self) -> bool: ...

    def spend(self, steps: float) -> None: ...

    def effort(self, gap: float) -> Effort: ...


class Basis(NamedTuple):
    """A basis in the numbers of the relaxation and the pool, so that it outlives this LP."""

    basic: Ints  # columns
    at_upper: Ints  # columns
    tight: Ints  # rows


class Solved(NamedTuple):
    """`bound` is proven in every case, and infinite where no point exists."""

    status: Literal["optimal", "beyond", "stopped", "failed"]  # beyond: the cutoff, or infeasible
    bound: float
    objective: float  # over the columns in the LP
    reduced: Floats  # [column]
    entering: Ints  # columns that would lower the objective


class WorkingLP:
    def __init__(self, relaxation: Relaxation) -> None:
        model = relaxation.model
        self.cost, self.lower, self.upper = model.cost, model.lower.copy(), model.upper.copy()
        self.pool = Pool(relaxation.rows, len(model.cost))
        self.point = np.zeros(len(model.cost))
        self.basis: Basis | None = None  # of the last optimal solve
        self.clock, self.steps = 0, 0.0  # solves so far, and the work that they took
        self._optional, self._cold = relaxation.optional, True
        self._column_used = np.zeros(len(model.cost), dtype=np.int64)
        present = (model.upper != 0) | (model.lower != 0)
        if relaxation.edges:
            present[relaxation.edges.far] = False
        present[0] = True  # HiGHS solves no LP without columns
        self.columns, self.rows = np.flatnonzero(present), np.empty(0, dtype=np.int64)
        self._place = np.where(present, np.cumsum(present) - 1, -1)
        start = Model()
        start.columns(len(self.columns), *(a[present] for a in (self.cost, self.lower, self.upper)))
        self._solver = Solver(start, relax=True, **OPTIONS)
        self._highs = self._solver.highs
        self.add_rows(np.arange(self.pool.count))

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Change the bounds of all columns."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower[changed], self.upper[changed] = lower[changed], upper[changed]
        present = changed[self._place[changed] >= 0]
        if len(present):
            self._solver.set_bounds(self._place[present], lower[present], upper[present])
        self.add_columns(changed[lower[changed] > 0])

    def add_rows(self, rows: Ints) -> int:
        """Bring rows of the pool into the LP. Return how many were not in it."""
        new = np.zeros(self.pool.count, dtype=bool)
        new[rows], new[self.rows] = True, False
        rows = np.flatnonzero(new)
        if len(rows):
            self._solver.add_rows(Rows(*self.pool.take(rows, self._place)))
            self.rows, self.pool.used[rows] = np.append(self.rows, rows), self.clock
        return len(rows)

    def add_columns(self, columns: Ints) -> None:
        columns = columns[self._place[columns] < 0]
        if not len(columns):
            return
        renamed = np.full(len(self.cost), -1)
        renamed[columns] = np.arange(len(columns))
        part = self.pool.take(self.rows, renamed)
        order = np.argsort(part.column, kind="stable")
        row = np.repeat(np.arange(len(self.rows), dtype=np.int32), np.diff(part.start))[order]
        start = np.searchsorted(part.column[order], np.arange(len(columns))).astype(np.int32)
        limits = self.cost[columns] * self._solver.scale, self.lower[columns], self.upper[columns]
        self._highs.addCols(len(columns), *limits, len(row), start, row, part.value[order])
        self._place[columns] = len(self.columns) + np.arange(len(columns))
        self.columns, self._column_used[columns] = np.append(self.columns, columns), self.clock

    def load(self, basis: Basis | None) -> None:
        """Go on from a basis, and on the way drop what has idled in the LP."""
        if basis is None:
            return
        self.pool.used[basis.tight] = self.clock
        self._column_used[basis.basic] = self._column_used[basis.at_upper] = self.clock
        if not self._drop_idle() and basis is self.basis:
            return
        self.add_columns(np.concatenate([basis.basic, basis.at_upper]).astype(np.int64))
        matrix = self.pool.matrix
        tight = basis.tight[matrix.start[basis.tight + 1] > matrix.start[basis.tight]]
        self.add_rows(tight)
        column_kind = np.zeros(len(self.columns), dtype=np.int8)
        column_kind[self._place[basis.at_upper]] = _AT_UPPER
        column_kind[self._place[basis.basic]] = _BASIC
        row_kind = np.full(self.pool.count, _BASIC, dtype=np.int8)
        row_kind[tight] = np.isinf(matrix.lower[tight])
        given = highspy.HighsBasis()
        given.col_status = _KINDS[column_kind].tolist()
        given.row_status = _KINDS[row_kind[self.rows]].tolist()
        given.valid, given.alien = True, len(tight) != len(basis.basic)
        self._highs.setBasis(given)
        self.basis, self._cold = basis, False

    def _drop_idle(self) -> bool:
        matrix, columns = self.pool.matrix, self.columns
        rows = self.pool.used[self.rows] < self.clock - _ROW_AGE
        rows &= matrix.lower[self.rows] < matrix.upper[self.rows]
        idle = self._column_used[columns] < self.clock - _COLUMN_AGE
        idle &= self._optional[columns] & (self.lower[columns] == 0)
        if rows.sum() + idle.sum() < 20 + (len(rows) + len(idle)) / 20:
            return False
        self._solver.delete_rows(np.flatnonzero(rows))
        self._highs.deleteCols(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        self.rows, self.columns = self.rows[~rows], columns[~idle]
        self._place[columns[idle]] = -1
        self._place[self.columns] = np.arange(len(self.columns))
        return True

    def solve(self, cutoff: float, allowance: Allowance) -> Solved:
        """Solve, or stop at the cutoff. If it is optimal, `point` and `basis` are its solution."""
        self.clock += 1
        self.basis = None
        cold, self._cold = self._cold, False
        if cold and len(self.rows) > _MOST_ROWS_FOR_COLD_SIMPLEX:
            self._solver.set_options(solver="ipm", presolve="on")
            solved = self._run(math.inf, allowance, _MOST_ITERATIONS)
            self._solver.set_options(solver="simplex", presolve="off")
            if solved.status == "stopped":
                self._cold = True
                return solved
        solved = self._run(cutoff, allowance, _MOST_ITERATIONS)
        if solved.status == "beyond" and solved.bound < cutoff and not len(solved.entering):
            solved = self._run(math.inf, allowance, _MOST_ITERATIONS)
        if solved.status == "failed":
            self._highs.clearSolver()
            solved = self._run(math.inf, allowance, _MOST_ITERATIONS)
        if solved.status == "optimal":
            self._read_solution()
        return solved

    def probe(
        self, column: int, lower: float, upper: float, cutoff: float, allowance: Allowance
    ) -> Solved:
        """Look a few iterations ahead with other bounds on one column of the LP."""
        before, place = self._highs.getBasis(), int(self._place[column])
        limits = self.lower[column], self.upper[column]
        self.lower[column], self.upper[column] = lower, upper
        self._highs.changeColBounds(place, lower, upper)
        solved = self._run(cutoff, allowance, PROBE[0])
        self.lower[column], self.upper[column] = limits
        self._highs.changeColBounds(place, *limits)
        self._highs.setBasis(before)
        return solved

    def _run(self, cutoff: float, allowance: Allowance, iterations: int) -> Solved:
        highs, scale = self._highs, self._solver.scale
        steps = 1 + (len(self.rows) + len(self.columns)) / 2000  # of one iteration
        limit = allowance.effort(0.0)
        highs.setOptionValue("objective_bound", cutoff * scale * (1 + 1e-9))
        highs.setOptionValue(
            "simplex_iteration_limit", int(min(iterations, 1000 + 200 * limit.nodes / steps))
        )
        highs.setOptionValue("time_limit", highs.getRunTime() + max(limit.seconds, 1e-3))
        self._listen(allowance)
        self._solver._run()
        info, status = highs.getInfo(), highs.getModelStatus()
        steps *= 20 + max(info.simplex_iteration_count, 0)
        allowance.spend(steps)
        self.steps += steps
        STATS["its"] += info.simplex_iteration_count
        STATS["runs"] += 1
        if status == _Status.kInfeasible:
            return self._infeasible()
        self._solution = highs.getSolution()
        prices = np.array(self._solution.row_dual) / scale
        reduced = self.cost.copy()
        if len(prices) != len(self.rows) or not np.isfinite(prices).all():
            prices = np.zeros(len(self.rows))
        bound, _ = dual_bound(self.pool.matrix, self.rows, prices, self.lower, self.upper, reduced)
        objective = info.objective_function_value / scale
        entering = self._entering(reduced, 1e-7 / scale)
        return Solved(_ENDINGS.get(status, "failed"), bound, objective, reduced, entering)

    def _listen(self, allowance: Allowance) -> None:
        def on_poll(event: Any) -> None:
            event.interrupt(allowance.exhausted)

        for poll in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt):
            poll.clear()
            poll.subscribe(on_poll)

    def _infeasible(self) -> Solved:
        """Check HiGHS's certificate, or find the columns that could spoil it."""
        _, found, ray = self._highs.getDualRay()
        reduced, none = np.zeros(len(self.cost)), self.rows[:0]
        if found and np.any(ray):
            prices = np.asarray(ray) / np.abs(ray).max()
        else:  # HiGHS gives no ray for a row that has no entries
            lengths = np.diff(self.pool.take(self.rows, self._place).start)
            lower, upper = self.pool.matrix.lower[self.rows], self.pool.matrix.upper[self.rows]
            prices = (lengths == 0) * ((lower > 0) - 1.0 * (upper < 0))
        matrix = self.pool.matrix
        excess, size = dual_bound(matrix, self.rows, prices, self.lower, self.upper, reduced)
        if excess > 1e-9 + 1e-12 * size:
            return Solved("beyond", math.inf, math.inf, reduced, none)
        entering = self._entering(reduced, 1e-11)
        return Solved("beyond" if len(entering) else "failed", 0.0, math.inf, self.cost, entering)

    def _entering(self, reduced: Floats, tolerance: float) -> Ints:
        columns = np.flatnonzero(reduced < -tolerance)
        columns = columns[(self._place[columns] < 0) & (self.upper[columns] > 0)]
        return columns[np.argsort(reduced[columns], kind="stable")[:_MOST_ENTERING]]

    def _read_solution(self) -> None:
        values = np.array(self._solution.col_value)
        self.point[:] = 0.0
        self.point[self.columns] = values
        _, basic = self._highs.getBasicVariables()
        tight = np.ones(len(self.rows), dtype=bool)
        tight[-1 - basic[basic < 0]] = False
        at_upper = (values >= self.upper[self.columns]) & (values != 0)
        at_upper[basic[basic >= 0]] = False
        parts = self.columns[basic[basic >= 0]], self.columns[at_upper], self.rows[tight]
        self.basis = Basis._make(part.astype(np.int32) for part in parts)
        self.pool.used[self.basis.tight] = self.clock
        self._column_used[self.basis.basic] = self._column_used[self.basis.at_upper] = self.clock


_ENDINGS: dict[Any, Literal["optimal", "beyond", "stopped"]] = {
    _Status.kOptimal: "optimal",
    _Status.kObjectiveBound: "beyond",
    _Status.kIterationLimit: "stopped",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
}
OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_callback_frequency": 500,
}
PROBE = [50]
STATS: Any = collections.Counter()
