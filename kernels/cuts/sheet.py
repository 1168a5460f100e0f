"""The sheet on which separators write their cuts, each as `entries >= lower`."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.problem import Floats, Ints

CUTS, ENTRIES, OVERFLOWED = range(3)
ZERO = 1e-7  # an LP value below this is noise
_RECENT = 64


class Sheet(NamedTuple):
    """Cuts that `point` violates. A violation is measured in visits, set-ups or vehicles."""

    point: Floats  # [column]
    least: Floats  # [1]: the smallest violation that is worth a cut
    fill: Ints  # indexed by CUTS, ENTRIES and OVERFLOWED
    start: Ints  # [cut + 1]
    lower: Floats  # [cut]
    score: Floats  # [cut]: the violation, discounted for density
    key: Floats  # [cut]: the same for equal cuts
    column: Ints  # [entry]
    value: Floats  # [entry]
    place: Ints  # [column]: its entry in the open cut, if it has one
    salt: Floats  # [column]: random numbers, for the keys


def new_sheet(columns: int, cuts: int, entries: int) -> Sheet:
    return Sheet(
        point=np.zeros(columns),
        least=np.full(1, 1e-6),
        fill=np.zeros(3, dtype=np.int64),
        start=np.zeros(cuts + 1, dtype=np.int64),
        lower=np.zeros(cuts),
        score=np.zeros(cuts),
        key=np.zeros(cuts),
        column=np.zeros(entries, dtype=np.int64),
        value=np.zeros(entries),
        place=np.zeros(columns, dtype=np.int64),
        salt=np.random.default_rng(0).random(columns),
    )


@inline
def add(sheet: Sheet, column: int, value: float) -> None:
    """Add a term to the open cut. A negative column stands for the constant 0."""
    if column < 0 or value == 0:
        return
    place, end = sheet.place[column], sheet.fill[ENTRIES]
    if sheet.start[sheet.fill[CUTS]] <= place < end and sheet.column[place] == column:
        sheet.value[place] += value
    elif end == len(sheet.column):
        sheet.fill[OVERFLOWED] = 1
    else:
        sheet.column[end], sheet.value[end], sheet.place[column] = column, value, end
        sheet.fill[ENTRIES] = end + 1


@helper
def finish(sheet: Sheet, lower: float) -> None:
    """Close the open cut. It stays if it is whole, new and violated."""
    cut = sheet.fill[CUTS]
    end, violation, key, used = sheet.start[cut], lower, lower, 1
    for entry in range(sheet.start[cut], sheet.fill[ENTRIES]):
        column, value = sheet.column[entry], sheet.value[entry]
        if value != 0:
            sheet.column[end], sheet.value[end] = column, value
            end += 1
            violation -= value * sheet.point[column]
            key += value * sheet.salt[column]
            used += sheet.point[column] > ZERO
    kept = violation > sheet.least[0] and cut < len(sheet.lower) and not sheet.fill[OVERFLOWED]
    for other in range(max(0, cut - _RECENT), cut):
        kept = kept and sheet.key[other] != key
    if kept:
        sheet.lower[cut], sheet.key[cut], sheet.score[cut] = lower, key, violation / used**0.5
        sheet.start[cut + 1] = end
        sheet.fill[CUTS] = cut + 1
    sheet.fill[ENTRIES], sheet.fill[OVERFLOWED] = sheet.start[sheet.fill[CUTS]], 0
