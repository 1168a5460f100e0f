"""A linear model, built a block of columns or rows at a time. It is plain data, and pickles."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.rows import Rows

ABSENT = -1  # in place of a column or row that does not exist
# Coefficients and the columns that they multiply, and perhaps an index of the rows that they go to.
Term = tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, Any]
_FLOAT_NOISE = 1e-15  # relative


class Entries(NamedTuple):
    """Entries of a matrix, in any order."""

    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def of(cls, row: ArrayLike, column: ArrayLike, value: ArrayLike) -> "Entries":
        """Return those that exist among entries whose shapes broadcast."""
        parts = np.broadcast_arrays(row, column, value)
        present = (parts[0] != ABSENT) & (parts[1] != ABSENT) & (parts[2] != 0)
        return cls(*(part[present] for part in parts))

    @classmethod
    def joined(cls, parts: "list[Entries]") -> "Entries":
        return cls(*(np.concatenate(field) for field in zip(*parts, strict=True)))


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
        self._blocks = [compress(Entries.of(ABSENT, ABSENT, 0), self.lower, self.upper)]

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
        where: ArrayLike = True,
    ) -> Ints:
        """Add a block of columns, and return their numbers, which are `ABSENT` outside `where`.

        Columns that hold amounts need a `unit` from `scaling.py`. Only the solver sees them in it.
        """
        kept, first = np.full(shape, where, dtype=bool), len(self.cost)
        old: tuple[Any, ...] = self.cost, self.lower, self.upper, self.integer, self.unit
        self.cost, self.lower, self.upper, self.integer, self.unit = (
            np.concatenate([values, np.broadcast_to(new, shape)[kept]])
            for values, new in zip(old, (cost, lower, upper, integer, unit), strict=True)
        )
        return _numbered(kept, first)

    def rows(
        self,
        shape: int | tuple[int, ...],
        *terms: Term,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
    ) -> Ints:
        """Add the block `lower <= sum of terms <= upper`, and return the rows' numbers.

        A term's leading axes are the block's `shape`, or that of the rows which its index picks.
        Its further axes are summed. Rows outside `where`, or without a finite side, are `ABSENT`.
        """
        low, high = np.broadcast_to(lower, shape), np.broadcast_to(upper, shape)
        kept = np.asarray((np.isfinite(low) | np.isfinite(high)) & np.asarray(where, dtype=bool))
        number = _numbered(kept, 0)
        entries = Entries.joined([_entries(number, *term) for term in terms])
        self._blocks.append(compress(entries, low[kept], high[kept]))
        first, self.row_count = self.row_count, self.row_count + int(kept.sum())
        return _numbered(kept, first)

    def differ_from(self, binaries: Ints, seen: Flags, distance: int) -> None:
        """Require a Hamming distance from earlier values (Fischetti, Polo and Scantamburlo)."""
        self.rows(1, (np.where(seen, -1, 1)[None], binaries[None]), lower=distance - seen.sum())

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
        free = rows.value * (self.lower < self.upper)[rows.column]
        moved.rows(self.row_count, (free, rows.column, row), lower=low, upper=high)
        return moved

    def all_rows(self) -> Rows:
        lower, upper, starts, column, value = zip(*self._blocks, strict=True)
        start = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
        return Rows(*map(np.concatenate, (lower, upper, [start], column, value)))


def compress(entries: Entries, lower: Floats, upper: Floats) -> Rows:
    """Turn entries into `Rows`, adding up those in the same place."""
    row, column, value = entries
    width = int(column.max(initial=0)) + 1
    place, which = np.unique(row * width + column, return_inverse=True)
    total = np.bincount(which, weights=value, minlength=len(place)).astype(float)
    place, total = place[total != 0], total[total != 0]
    start = np.searchsorted(place // width, np.arange(len(lower) + 1))
    return Rows(lower.astype(float), upper.astype(float), start, place % width, total)


def earlier(columns: Ints) -> Ints:
    """Return the columns of the period before, where the last axis is the period."""
    return np.concatenate([np.full_like(columns[..., :1], ABSENT), columns[..., :-1]], axis=-1)


def _numbered(kept: Flags, first: int) -> Ints:
    number = np.full(kept.shape, ABSENT)
    number[kept] = first + np.arange(np.count_nonzero(kept))
    return number


def _entries(number: Ints, factors: ArrayLike, columns: ArrayLike, index: Any = ...) -> Entries:
    value, column = np.broadcast_arrays(np.asarray(factors, float), np.asarray(columns, np.int64))
    row = number[index]
    return Entries.of(row.reshape(row.shape + (1,) * (column.ndim - row.ndim)), column, value)
