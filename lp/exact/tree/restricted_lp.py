"""The part of a relaxation that is loaded into HiGHS: the rows and columns that matter just now."""

from typing import NamedTuple

import highspy
import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.cuts.pool import CutPool
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.highs import Solver
from matheur.lp.model import Model

_Kind = highspy.HighsBasisStatus
_KINDS = np.array([_Kind.kLower, _Kind.kUpper, _Kind.kBasic], dtype=object)
_AT_UPPER, _BASIC = 1, 2
_ROW_AGE, _COLUMN_AGE = 8, 20  # solves for which one may idle in the LP
_DEVEX = 1  # steepest edge would recompute its weights after every change


class Basis(NamedTuple):
    """A basis in the numbers of the relaxation and the pool, so that it outlives this LP."""

    basic: Ints  # columns
    at_upper: Ints  # columns
    tight: Ints  # rows


class RestrictedLP:
    """Columns outside it are 0. All numbers are the relaxation's, and `place` gives HiGHS's."""

    def __init__(self, relaxation: Relaxation) -> None:
        model = relaxation.model
        self.cost, self.lower, self.upper = model.cost, model.lower.copy(), model.upper.copy()
        self.pool = CutPool(relaxation.rows, len(model.cost))
        self.basis: Basis | None = None  # the one in HiGHS, if it has been read
        self.solves = 0
        self.cold = True  # whether HiGHS has no basis to start from
        self._optional = relaxation.optional
        self._column_used = np.zeros(len(model.cost), dtype=np.int64)
        present = (model.upper != 0) | (model.lower != 0)
        present[relaxation.edges.far] = False
        present[0] = True  # HiGHS solves no LP without columns
        self.columns, self.rows = np.flatnonzero(present), np.empty(0, dtype=np.int64)
        self.place = np.where(present, np.cumsum(present) - 1, -1)
        start = Model()
        limits = self.lower[present], self.upper[present]
        start.columns(len(self.columns), self.cost[present], *limits, unit=model.unit[present])
        self.solver = Solver(
            start, relax=True, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX
        )
        self.add_rows(np.arange(relaxation.initial_rows))

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Change the bounds of all columns."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower[changed], self.upper[changed] = lower[changed], upper[changed]
        present = changed[self.place[changed] >= 0]
        if len(present):
            self.solver.set_bounds(self.place[present], lower[present], upper[present])
        self.add_columns(changed[lower[changed] > 0])

    def add_rows(self, rows: Ints) -> int:
        """Bring rows of the pool into the LP. Return how many were not in it."""
        new = np.zeros(self.pool.count, dtype=bool)
        new[rows], new[self.rows] = True, False
        rows = np.flatnonzero(new)
        if len(rows):
            self.solver.add_rows(self.pool.take(rows, self.place))
            self.rows, self.pool.used[rows] = np.append(self.rows, rows), self.solves
        return len(rows)

    def add_columns(self, columns: Ints) -> None:
        columns = columns[self.place[columns] < 0]
        if not len(columns):
            return
        renamed = np.full(len(self.cost), -1)
        renamed[columns] = np.arange(len(columns))
        limits = self.lower[columns], self.upper[columns]
        self.solver.add_columns(self.cost[columns], *limits, self.pool.take(self.rows, renamed))
        self.place[columns] = len(self.columns) + np.arange(len(columns))
        self.columns, self._column_used[columns] = np.append(self.columns, columns), self.solves

    def read_basis(self, values: Floats) -> None:
        """Set `basis` from HiGHS, given the values of the columns in it."""
        _, basic = self.solver.highs.getBasicVariables()
        tight = np.ones(len(self.rows), dtype=bool)
        tight[-1 - basic[basic < 0]] = False
        at_upper = (values >= self.upper[self.columns]) & (values != 0)
        at_upper[basic[basic >= 0]] = False
        parts = self.columns[basic[basic >= 0]], self.columns[at_upper], self.rows[tight]
        self.basis = Basis._make(part.astype(np.int32) for part in parts)
        self._mark_used(self.basis)

    def load(self, basis: Basis) -> None:
        """Go on from a basis, and on the way drop what has idled in the LP."""
        self._mark_used(basis)
        if not self._drop_idle() and basis is self.basis:
            return
        self.add_columns(np.concatenate([basis.basic, basis.at_upper]).astype(np.int64))
        matrix = self.pool.matrix
        tight = basis.tight[matrix.start[basis.tight + 1] > matrix.start[basis.tight]]
        self.add_rows(tight)
        column_kind = np.zeros(len(self.columns), dtype=np.int8)
        column_kind[self.place[basis.at_upper]] = _AT_UPPER
        column_kind[self.place[basis.basic]] = _BASIC
        row_kind = np.full(self.pool.count, _BASIC, dtype=np.int8)
        row_kind[tight] = np.isinf(matrix.lower[tight]) * _AT_UPPER
        given = highspy.HighsBasis()
        given.col_status = _KINDS[column_kind].tolist()
        given.row_status = _KINDS[row_kind[self.rows]].tolist()
        # HiGHS repairs an alien basis: here, one whose cuts the pool has forgotten.
        given.valid, given.alien = True, len(tight) != len(basis.basic)
        self.solver.highs.setBasis(given)
        self.basis, self.cold = basis, False

    def _mark_used(self, basis: Basis) -> None:
        self.pool.used[basis.tight] = self.solves
        self._column_used[basis.basic] = self._column_used[basis.at_upper] = self.solves

    def _drop_idle(self) -> bool:
        matrix, columns = self.pool.matrix, self.columns
        rows = self.pool.used[self.rows] < self.solves - _ROW_AGE
        rows &= matrix.lower[self.rows] < matrix.upper[self.rows]
        idle = self._column_used[columns] < self.solves - _COLUMN_AGE
        idle &= self._optional[columns] & (self.lower[columns] == 0)
        # Deleting costs HiGHS its factorisation, so it waits until a twentieth can go.
        if rows.sum() + idle.sum() < 20 + (len(rows) + len(idle)) / 20:
            return False
        self.solver.delete_rows(np.flatnonzero(rows))
        self.solver.delete_columns(np.flatnonzero(idle))
        self.rows, self.columns = self.rows[~rows], columns[~idle]
        self.place[columns[idle]] = -1
        self.place[self.columns] = np.arange(len(self.columns))
        return True
