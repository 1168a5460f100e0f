"""Solves an LP roughly, from any start. No proof rests on how well it does."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.bounds.primal_dual import Matrix, Side, iterate, sort_by_row
from matheur.kernels.model.problem import Floats
from matheur.lp.model import Entries

_SAFE_STEP = 0.99
_FAVOUR = 0.55  # shortens the prices' steps, which keeps them nearer to feasible


class Variables(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats
    typical: Floats  # the size of a value, which makes the steps independent of units


class FirstOrder:
    """One run of iterations, with the diagonal steps of Pock and Chambolle (2011).

    `balance` is the size of the prices over that of the values. It lengthens the prices' steps.
    """

    def __init__(
        self,
        entries: Entries,
        columns: Variables,
        sides: tuple[Floats, Floats],
        start: tuple[Floats, Floats],
        balance: float,
    ) -> None:
        row, column, value = entries
        height, width, self._unit = len(sides[0]), len(columns.cost), columns.typical
        value = value * self._unit[column]
        size, lengths = np.abs(value), np.bincount(row, minlength=height)
        # Weighted by size, so that a row's small entries do not decide its scale.
        total, squares = np.bincount(row, size, height), np.bincount(row, size * size, height)
        self._factor = np.divide(total, squares, out=np.ones(height), where=squares > 0)
        value *= self._factor[row]
        of_rows, of_columns = total * self._factor, np.bincount(column, np.abs(value), width)

        ends = np.cumsum(lengths)
        self._matrix = Matrix(
            np.append(0, ends).astype(np.uint32),
            np.empty(len(row), np.uint32),
            np.empty(len(row), np.float32),
        )
        sort_by_row(row, column, value, ends - lengths, self._matrix)
        values, prices = start[0] / self._unit, start[1] / self._factor
        steps = _SAFE_STEP / balance / np.maximum(of_columns, 1e-3)
        self._columns = _side(columns.lower / self._unit, columns.upper / self._unit, steps, values)
        steps = _SAFE_STEP * balance / np.maximum(of_rows, 1e-3)
        self._rows = _side(sides[0] * self._factor, sides[1] * self._factor, steps, prices)
        self._cost = columns.cost * self._unit
        self._reduced = self._cost - np.bincount(column, value * prices[row], width)
        self._reflected, self._balance = np.empty(width), balance
        self.iterations, self.entries = 0, len(row)
        self.size = len(row) + 2 * (height + width)  # the work of an iteration

    def advance(self, iterations: int) -> None:
        arrays = self._matrix, self._columns, self._rows, self._cost, self._reduced, self._reflected
        iterate(*arrays, self.iterations, self.iterations + iterations)
        self.iterations += iterations

    @property
    def values(self) -> Floats:
        return self._columns.result * self._unit

    @property
    def prices(self) -> Floats:
        return self._rows.result * self._factor

    @property
    def cost(self) -> float:
        """Of the values, which keep the rows only roughly."""
        return float(self._cost @ self._columns.result)

    def next_balance(self) -> float:
        """Return a balance halfway to the one that suits the present values and prices."""
        of_values, of_prices = (
            float((np.square(side.result) / side.step).sum())
            for side in (self._columns, self._rows)
        )
        if not (of_values > 0 and of_prices > 0):
            return self._balance
        suited = (_FAVOUR**2 * of_prices / of_values) ** 0.25
        return self._balance * float(np.clip(suited, 0.25, 4.0))


def _side(lower: Floats, upper: Floats, step: Floats, start: Floats) -> Side:
    return Side(lower, upper, step, start, start.copy(), start.copy())
