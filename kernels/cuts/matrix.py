"""Sparse products on some rows of a pool, which spans all columns whether priced in or not."""

import math

from matheur.kernels.jit import kernel
from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.rows import Rows


@kernel
def dual_bound(
    matrix: Rows, rows: Ints, prices: Floats, lower: Floats, upper: Floats, reduced: Floats
) -> tuple[float, float]:
    """Turn the costs in `reduced` into reduced costs. Return their bound and its terms' size.

    This is weak duality, which holds for any prices. So the bound depends neither on the LP
    solver's tolerances nor on the columns that it saw (Neumaier and Shcherbina).
    """
    bound, size = 0.0, 0.0
    for place in range(len(rows)):
        row, price = rows[place], prices[place]
        side = matrix.lower[row] if price > 0 else matrix.upper[row]
        if price != 0 and math.isfinite(side):
            bound, size = bound + price * side, size + abs(price * side)
            for entry in range(matrix.start[row], matrix.start[row + 1]):
                reduced[matrix.column[entry]] -= price * matrix.value[entry]
    for column in range(len(reduced)):
        if reduced[column] != 0:
            term = reduced[column] * (lower[column] if reduced[column] > 0 else upper[column])
            bound, size = bound + term, size + abs(term)
    return bound, size


@kernel
def violations(matrix: Rows, rows: Ints, point: Floats, found: Floats) -> None:
    """Write by how much `point` violates each of the rows."""
    for place in range(len(rows)):
        row, activity = rows[place], 0.0
        for entry in range(matrix.start[row], matrix.start[row + 1]):
            activity += matrix.value[entry] * point[matrix.column[entry]]
        found[place] = max(matrix.lower[row] - activity, activity - matrix.upper[row])


@kernel
def extract(matrix: Rows, rows: Ints, renamed: Ints, into: Rows) -> None:
    """Copy rows with their columns `renamed`, leaving out the columns renamed to -1."""
    end = 0
    for place in range(len(rows)):
        row = rows[place]
        for entry in range(matrix.start[row], matrix.start[row + 1]):
            column = renamed[matrix.column[entry]]
            if column >= 0:
                into.column[end], into.value[end] = column, matrix.value[entry]
                end += 1
        into.lower[place], into.upper[place] = matrix.lower[row], matrix.upper[row]
        into.start[place + 1] = end
