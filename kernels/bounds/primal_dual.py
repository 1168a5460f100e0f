"""The primal-dual hybrid gradient method for an LP, with Halpern's anchor and reflection.

It is the iteration of Lu and Yang (2024). Each one passes over the matrix once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.jit import kernel
from matheur.kernels.model.problem import Floats, Ints


class Matrix(NamedTuple):
    """Compressed rows in narrow types, since an iteration waits mostly for memory."""

    start: NDArray[np.uint32]
    column: NDArray[np.uint32]
    value: NDArray[np.float32]


class Side(NamedTuple):
    """The columns with their values, or the rows with their prices."""

    lower: Floats
    upper: Floats
    step: Floats
    anchor: Floats  # where the iterations started
    current: Floats
    result: Floats  # the last step from `current`, which keeps the bounds or the signs


@kernel
def sort_by_row(row: Ints, column: Ints, value: Floats, place: Ints, into: Matrix) -> None:
    """Write entries in any order into a matrix. `place` starts as where each row starts."""
    for entry in range(len(row)):
        at = place[row[entry]]
        into.column[at], into.value[at] = column[entry], value[entry]
        place[row[entry]] = at + 1


@kernel
def iterate(
    matrix: Matrix,
    columns: Side,
    rows: Side,
    cost: Floats,
    reduced: Floats,
    reflected: Floats,
    first: int,
    last: int,
) -> None:
    """Make the iterations from `first` up to `last`. `reduced` holds the current reduced costs."""
    start, column, value = matrix
    for iteration in range(first, last):
        pull = 1.0 / (iteration + 2)
        for at in range(len(cost)):
            now = columns.current[at]
            moved = now - columns.step[at] * reduced[at]
            moved = min(max(moved, columns.lower[at]), columns.upper[at])
            columns.result[at], reflected[at], reduced[at] = moved, 2 * moved - now, cost[at]
            columns.current[at] = (1 - pull) * (2 * moved - now) + pull * columns.anchor[at]
        for row in range(len(rows.step)):
            activity, now, step = 0.0, rows.current[row], rows.step[row]
            for entry in range(start[row], start[row + 1]):
                activity += value[entry] * reflected[column[entry]]
            moved = max(now + step * (rows.lower[row] - activity), 0.0)
            moved += min(now + step * (rows.upper[row] - activity), 0.0)
            price = (1 - pull) * (2 * moved - now) + pull * rows.anchor[row]
            rows.result[row], rows.current[row] = moved, price
            if price != 0:
                for entry in range(start[row], start[row + 1]):
                    reduced[column[entry]] -= value[entry] * price
