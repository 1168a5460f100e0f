"""Lot-sizing cuts, written once for every single-item lot-sizing set.

Such a set has a flow in each period (a lot, a delivery, a fleet's load) that needs a whole-numbered
indicator (a set-up, a visit, vehicles). The flow's running total X lies between a floor F and a
ceiling C. Index t of X, F and C is the moment before period t.
"""

import math
from typing import NamedTuple

from matheur.kernels.cuts.buffer import CutBuffer, add, finish
from matheur.kernels.jit import helper, kernel
from matheur.kernels.model.problem import Flags, Floats, Ints

FLOOR, CEILING, COUNT = range(3)
LONGEST_INTERVAL = 30  # periods: it limits the cuts of a long horizon
_SMALLEST_REMAINDER = 1e-3  # a cut's weights are 1 over the remainder, and must stay moderate


class Sums(NamedTuple):
    """Sums of columns in compressed form, one for each set and period."""

    start: Ints
    column: Ints


class LotSizingSets(NamedTuple):
    flow: Sums
    indicator: Sums
    floor: Floats  # [set, period + 1]: never falls
    ceiling: Floats  # [set, period + 1]: never falls
    most: Floats  # [set, period]: the largest flow for each unit of the indicator
    wanted: Flags  # [set, kind]: indexed by FLOOR, CEILING and COUNT


@kernel
def cut_lot_sizing(
    buffer: CutBuffer, sets: LotSizingSets, total: Floats, indicator: Floats
) -> None:
    """Write the cuts that `buffer.point` violates. `total` and `indicator` are workspace."""
    periods = sets.most.shape[1]
    for set_number in range(len(sets.most)):
        for period in range(periods):
            cell = set_number * periods + period
            total[period + 1] = total[period] + _value(sets.flow, cell, buffer.point)
            indicator[period] = _value(sets.indicator, cell, buffer.point)
        for period in range(periods):
            if sets.wanted[set_number, FLOOR]:
                _cut_floor(buffer, sets, set_number, period, total, indicator)
            if sets.wanted[set_number, CEILING]:
                _cut_ceiling(buffer, sets, set_number, period, total, indicator)
            if sets.wanted[set_number, COUNT]:
                _cut_count(buffer, sets, set_number, period, total, indicator)


@helper
def rounding(need: float) -> tuple[float, float]:
    """Round `n + slack >= need`, for a whole n, into `n + weight * slack >= count`.

    Return the count and the weight. A need that is barely above a whole number is rounded down.
    """
    count = float(math.ceil(need - _SMALLEST_REMAINDER - 1e-6 * abs(need)))
    return max(count, 0.0), 1 / min(need - count + 1, 1.0)


@helper
def _value(sums: Sums, cell: int, point: Floats) -> float:
    value = 0.0
    for entry in range(sums.start[cell], sums.start[cell + 1]):
        value += point[sums.column[entry]]
    return value


@helper
def _add_sums(buffer: CutBuffer, sums: Sums, first: int, end: int, factor: float) -> None:
    for entry in range(sums.start[first], sums.start[end]):
        add(buffer, sums.column[entry], factor)


@helper
def _cut_floor(
    buffer: CutBuffer,
    sets: LotSizingSets,
    set_number: int,
    last: int,
    total: Floats,
    indicator: Floats,
) -> None:
    """The (l,S) inequality: each period adds to F(l) its flow, or all that is due from then on."""
    floor, base = sets.floor[set_number], set_number * len(indicator)
    due, covered, scale = floor[last + 1], 0.0, 0.0
    for period in range(last + 1):
        flow, reach = total[period + 1] - total[period], due - floor[period]
        covered += min(flow, reach * indicator[period])
        if reach * indicator[period] < flow:
            scale = max(scale, reach)
    if due > floor[last] and scale > 1e-6 * due and due - covered > buffer.least[0] * scale:
        for period in range(last + 1):
            cell, reach = base + period, due - floor[period]
            if reach * indicator[period] < total[period + 1] - total[period]:
                _add_sums(buffer, sets.indicator, cell, cell + 1, reach / scale)
            else:
                _add_sums(buffer, sets.flow, cell, cell + 1, 1 / scale)
        finish(buffer, due / scale)


@helper
def _cut_ceiling(
    buffer: CutBuffer,
    sets: LotSizingSets,
    set_number: int,
    first: int,
    total: Floats,
    indicator: Floats,
) -> None:
    """Its mirror image: later flows use the room at `first`, or room that has opened since."""
    ceiling, base = sets.ceiling[set_number], set_number * len(indicator)
    if not math.isfinite(ceiling[len(indicator)]):
        return
    excess, scale = total[first] - ceiling[first], 0.0
    for period in range(first, len(indicator)):
        flow, opened = total[period + 1] - total[period], ceiling[period + 1] - ceiling[first]
        if flow > opened * indicator[period]:
            excess, scale = excess + flow - opened * indicator[period], max(scale, opened)
    if scale > 1e-6 * ceiling[first] and excess > buffer.least[0] * scale:
        _add_sums(buffer, sets.flow, base, base + first, -1 / scale)
        for period in range(first, len(indicator)):
            cell, opened = base + period, ceiling[period + 1] - ceiling[first]
            if total[period + 1] - total[period] > opened * indicator[period]:
                _add_sums(buffer, sets.flow, cell, cell + 1, -1 / scale)
                _add_sums(buffer, sets.indicator, cell, cell + 1, opened / scale)
        finish(buffer, -ceiling[first] / scale)


@helper
def _cut_count(
    buffer: CutBuffer,
    sets: LotSizingSets,
    set_number: int,
    last: int,
    total: Floats,
    indicator: Floats,
) -> None:
    """The fewest indicators in an interval that ends with `last`, by mixed-integer rounding.

    The interval's flow is at least F(end) - C(start). In place of F(end) it may use X(end) as a
    slack below its ceiling, and in place of C(start), X(start) as a slack above its floor.
    """
    floor, ceiling, end = sets.floor[set_number], sets.ceiling[set_number], last + 1
    best, chosen = buffer.least[0], (-1, False, False, 0.0, 0.0)
    indicators, most = 0.0, 0.0
    for first in range(last, -1, -1):
        indicators, most = indicators + indicator[first], max(most, sets.most[set_number, first])
        if not 0 < most < math.inf or (first > 0 and last - first >= LONGEST_INTERVAL):
            continue
        for variant in range(4):
            early, late = variant % 2 == 1, variant >= 2
            high = ceiling[end] if late else floor[end]
            low = floor[first] if early else ceiling[first]
            if math.isfinite(high - low):
                slack = (high - total[end]) * late + (total[first] - low) * early
                count, weight = rounding((high - low) / most)
                needed = count - weight * slack / most
                if count > 0 and needed - indicators > best + 1e-9:
                    best, chosen = needed - indicators, (first, early, late, count, weight / most)
    first, early, late, lower, weight = chosen
    if first >= 0:
        base = set_number * len(indicator)
        _add_sums(buffer, sets.indicator, base + first, base + end, 1.0)
        if early:
            _add_sums(buffer, sets.flow, base, base + first, weight)
            lower += weight * floor[first]
        if late:
            _add_sums(buffer, sets.flow, base, base + end, -weight)
            lower -= weight * ceiling[end]
        finish(buffer, lower)
