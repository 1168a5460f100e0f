"""A linear model, built a block of columns or rows at a time. It is plain data, and pickles."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.rows import Rows

ABSENT = -1  # in place of a column or row that does not exist
Term = tuple[ArrayLike, ArrayLike]  # coefficients, and the columns that they multiply
_FLOAT_NOISE = 1e-15  # relative


class Model:
    """Minimise `cost` x + `offset` within the columns' bounds and the rows."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.cost: Floats = np.empty(0)
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Flags = np.empty(0, dtype=bool)
        self.unit: Floats = np.empty(0)  # of each amount, and NaN for a count or a share
        self.row_count = 0
        self._blocks: list[Rows] = []

    @property
    def size(self) -> int:
        return self.row_count + len(self.cost)

    def columns(
        self,
        shape: int | tuple[int, ...],
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        unit: ArrayLike = np.nan,
    ) -> Ints:
        """Add a block of columns, and return their numbers in that shape.

        Columns that hold amounts need a `unit` from `scaling.py`. Only the solver sees them in it.
        """

        def extended(old: Floats, new: ArrayLike) -> Floats:
            return np.concatenate([old, np.broadcast_to(new, shape).ravel()])

        first = len(self.cost)
        self.cost = extended(self.cost, cost)
        self.lower, self.upper = extended(self.lower, lower), extended(self.upper, upper)
        self.unit = extended(self.unit, unit)
        self.integer = np.concatenate([self.integer, np.full(shape, integer).ravel()])
        return np.arange(first, len(self.cost)).reshape(shape)

    def rows(
        self,
        shape: int | tuple[int, ...],
        *terms: Term,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
    ) -> Ints:
        """Add the block `lower <= sum of terms <= upper`, and return the rows' numbers.

        A term's leading axes are the block's `shape`; its further axes are summed. Rows that
        `where` leaves out, or that have no finite side, are `ABSENT`.
        """
        low, high = np.broadcast_to(lower, shape), np.broadcast_to(upper, shape)
        kept = np.asarray((np.isfinite(low) | np.isfinite(high)) & np.asarray(where, dtype=bool))
        number = np.where(kept, np.cumsum(kept).reshape(kept.shape) - 1, ABSENT)
        entries = [_entries(number, term) for term in terms]
        row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
        first = self.sparse_rows(row, column, value, low[kept], high[kept])
        return np.where(kept, number + first, ABSENT)

    def sparse_rows(self, row: Ints, column: Ints, value: Floats, low: Floats, high: Floats) -> int:
        """Add rows from their entries, numbered from 0. Return the first row's number."""
        self._blocks.append(compress(row, column, value, low, high))
        self.row_count += len(low)
        return self.row_count - len(low)

    def limit(self, columns: Ints, most: Floats) -> None:
        """Lower the upper bounds, but not below the lower ones."""
        self.upper[columns] = np.minimum(self.upper[columns], most).clip(self.lower[columns])

    def fix(self, columns: Ints, values: ArrayLike) -> None:
        self.lower[columns] = self.upper[columns] = values
        self.integer[columns] = False

    def around(self, point: Floats, reach: float) -> "Model":
        """Return the model of the changes to a point, of at most `reach` in any integer column.

        However large the point's amounts, their changes are small, and need no unit.
        """
        moved, rows = Model(), self.all_rows()
        noise = _FLOAT_NOISE * np.abs(point) * (~self.integer & (self.lower < self.upper))
        most = np.where(self.integer, reach, np.inf)
        lower, upper = self.lower - point - noise, self.upper - point + noise
        moved.columns(len(point), self.cost, np.maximum(lower, -most), np.minimum(upper, most))
        moved.integer, moved.unit = self.integer.copy(), np.where(np.isnan(self.unit), np.nan, 1.0)
        row = rows.row_numbers()
        terms = rows.value * point[rows.column]
        activity = np.bincount(row, terms, self.row_count)
        error = _FLOAT_NOISE * np.bincount(row, np.abs(terms), self.row_count)
        low, high = rows.lower - activity - error, rows.upper - activity + error
        free = (self.lower < self.upper)[rows.column]
        moved.sparse_rows(row[free], rows.column[free], rows.value[free], low, high)
        return moved

    def all_rows(self) -> Rows:
        return stack(self._blocks)


def compress(row: Ints, column: Ints, value: Floats, lower: Floats, upper: Floats) -> Rows:
    """Turn entries in any order into `Rows`, adding up those in the same place.

    An `ABSENT` column counts as 0.
    """
    present = column != ABSENT
    row, column, value = row[present], column[present], value[present]
    width = int(column.max(initial=0)) + 1
    place, which = np.unique(row * width + column, return_inverse=True)
    total = np.bincount(which, weights=value, minlength=len(place)).astype(float)
    place, total = place[total != 0], total[total != 0]
    start = np.searchsorted(place // width, np.arange(len(lower) + 1))
    return Rows(lower.astype(float), upper.astype(float), start, place % width, total)


def stack(blocks: Sequence[Rows]) -> Rows:
    """Join blocks of rows into one."""
    none, no_index = np.empty(0), np.empty(0, dtype=np.int64)
    lengths = np.concatenate([np.zeros(1, dtype=np.int64), *(np.diff(b.start) for b in blocks)])
    return Rows(
        np.concatenate([none, *(block.lower for block in blocks)]),
        np.concatenate([none, *(block.upper for block in blocks)]),
        np.cumsum(lengths),
        np.concatenate([no_index, *(block.column for block in blocks)]),
        np.concatenate([none, *(block.value for block in blocks)]),
    )


def earlier(columns: Ints) -> Ints:
    """Return the columns of the period before, where the last axis is the period."""
    return np.concatenate([np.full_like(columns[..., :1], ABSENT), columns[..., :-1]], axis=-1)


def grouped(columns: Ints, group_of: Ints, groups: int) -> Ints:
    """Arrange columns [member, ...] as [group, place, ...], padded with `ABSENT`."""
    order, sizes = np.argsort(group_of, kind="stable"), np.bincount(group_of, minlength=groups)
    table = np.full((groups, sizes.max(initial=1), *columns.shape[1:]), ABSENT)
    place = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[group_of[order]]
    table[group_of[order], place] = columns[order]
    return table


def _entries(number: Ints, term: Term) -> tuple[Ints, Ints, Floats]:
    value, column = np.broadcast_arrays(np.asarray(term[0], float), np.asarray(term[1], np.int64))
    row = number.reshape(number.shape + (1,) * (column.ndim - number.ndim))
    row, column, value = np.broadcast_arrays(row, column, value)
    present = (row != ABSENT) & (column != ABSENT) & (value != 0)
    return row[present], column[present], value[present]
