"""Every row that one worker knows: the model's own, then cuts. Only some are in its LP."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.cuts.matrix import extract, violations
from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.rows import Rows

Vector = NDArray[Any]


class CutPool:
    """A row keeps its number for ever. A forgotten cut stays as an empty row with no limits."""

    def __init__(self, rows: Rows, columns: int) -> None:
        self.matrix = Rows._make(part.copy() for part in rows)
        self.count = self.given = len(rows.lower)
        self.used = np.zeros(self.count, dtype=np.int64)  # when each row was last tight
        self.key = np.zeros(self.count)
        self._row_of: dict[float, int] = {}
        self._same = np.arange(columns)

    @property
    def entries(self) -> int:
        return int(self.matrix.start[self.count])

    def add(self, cuts: Rows, keys: Floats, now: int) -> Ints:
        """Keep the cuts that are new, and return the numbers of all."""
        numbers: list[int] = []
        new: list[int] = []
        for place, key in enumerate(keys.tolist()):
            numbers.append(self._row_of.setdefault(key, self.count + len(new)))
            if numbers[-1] == self.count + len(new):
                new.append(place)
        self._append(take(cuts, np.array(new, dtype=np.int64), self._same), keys[new])
        self.used[numbers] = now
        return np.array(numbers, dtype=np.int64)

    def take(self, rows: Ints, renamed: Ints | None = None) -> Rows:
        return take(self.matrix, rows, self._same if renamed is None else renamed)

    def violations(self, rows: Ints, point: Floats) -> Floats:
        found = np.empty(len(rows))
        violations(self.matrix, rows, point, found)
        return found

    def forget_oldest(self, needed: Ints) -> None:
        """Empty the half of the cuts that have been slack the longest, except those `needed`."""
        lengths = np.diff(self.matrix.start[: self.count + 1])
        old: Flags = lengths > 0
        old[: self.given] = old[needed] = False
        if not old.any():
            return
        old &= self.used[: self.count] <= np.median(self.used[: self.count][old])
        for key in self.key[: self.count][old].tolist():
            del self._row_of[key]
        matrix, kept = self.matrix, np.repeat(~old, lengths)
        matrix.lower[: self.count][old], matrix.upper[: self.count][old] = -np.inf, np.inf
        for part in (matrix.column, matrix.value):
            part[: kept.sum()] = part[: len(kept)][kept]
        matrix.start[1 : self.count + 1] = np.cumsum(lengths * ~old)

    def _append(self, rows: Rows, keys: Floats) -> None:
        old, count, entries = self.matrix, self.count, self.entries
        self.matrix = Rows(
            _extended(old.lower, count, rows.lower),
            _extended(old.upper, count, rows.upper),
            _extended(old.start, count + 1, rows.start[1:] + entries),
            _extended(old.column, entries, rows.column),
            _extended(old.value, entries, rows.value),
        )
        self.key = _extended(self.key, count, keys)
        self.used = _extended(self.used, count, np.zeros(len(keys), dtype=np.int64))
        self.count += len(keys)


def take(matrix: Rows, rows: Ints, renamed: Ints) -> Rows:
    """Return some rows with their columns `renamed`, without those renamed to -1."""
    most = int((matrix.start[rows + 1] - matrix.start[rows]).sum())
    start, column = np.zeros(len(rows) + 1, dtype=np.int64), np.empty(most, dtype=np.int64)
    into = Rows(np.empty(len(rows)), np.empty(len(rows)), start, column, np.empty(most))
    extract(matrix, rows, renamed, into)
    return into._replace(column=column[: start[-1]], value=into.value[: start[-1]])


def _extended(array: Vector, used: int, more: Vector) -> Vector:
    if used + len(more) > len(array):
        array = np.concatenate([array[:used], np.zeros(len(more) + used // 2, dtype=array.dtype)])
    array[used : used + len(more)] = more
    return array
