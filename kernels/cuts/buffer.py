"""The buffer into which separators write their cuts, each as `entries >= lower`."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.problem import Floats, Ints

CUTS, ENTRIES, OVERFLOWED = range(3)
ZERO = 1e-7  # an LP value below this is noise
_RECENT = 64  # cuts among which a repeat is looked for here. The caller removes the rest


class CutBuffer(NamedTuple):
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
    hash_weights: Floats  # [column]: random numbers, for the keys


def new_buffer(columns: int, cuts: int, entries: int) -> CutBuffer:
    return CutBuffer(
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
        hash_weights=np.random.default_rng(0).random(columns),
    )


@inline
def add(buffer: CutBuffer, column: int, value: float) -> None:
    """Add a term to the open cut. A negative column stands for the constant 0."""
    if column < 0 or value == 0:
        return
    place, end = buffer.place[column], buffer.fill[ENTRIES]
    if buffer.start[buffer.fill[CUTS]] <= place < end and buffer.column[place] == column:
        buffer.value[place] += value
    elif end == len(buffer.column):
        buffer.fill[OVERFLOWED] = 1
    else:
        buffer.column[end], buffer.value[end], buffer.place[column] = column, value, end
        buffer.fill[ENTRIES] = end + 1


@helper
def finish(buffer: CutBuffer, lower: float) -> None:
    """Close the open cut. It stays if it is whole, new and violated."""
    cut = buffer.fill[CUTS]
    end, violation, key, used = buffer.start[cut], lower, lower, 1
    for entry in range(buffer.start[cut], buffer.fill[ENTRIES]):
        column, value = buffer.column[entry], buffer.value[entry]
        if value != 0:
            buffer.column[end], buffer.value[end] = column, value
            end += 1
            violation -= value * buffer.point[column]
            key += value * buffer.hash_weights[column]
            used += buffer.point[column] > ZERO
    kept = violation > buffer.least[0] and cut < len(buffer.lower) and not buffer.fill[OVERFLOWED]
    for other in range(max(0, cut - _RECENT), cut):
        kept = kept and buffer.key[other] != key
    if kept:
        buffer.lower[cut], buffer.key[cut], buffer.score[cut] = lower, key, violation / used**0.5
        buffer.start[cut + 1] = end
        buffer.fill[CUTS] = cut + 1
    buffer.fill[ENTRIES], buffer.fill[OVERFLOWED] = buffer.start[buffer.fill[CUTS]], 0
