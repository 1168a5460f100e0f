"""Lot-sizing cuts, written once for every stream.

A stream is a flow in each period (a lot, a delivery, a fleet's load) that needs a whole-numbered
switch (a set-up, a visit, vehicles), and whose running total X lies between a floor F and a
ceiling C. Index t of X, F and C is the moment before period t.
"""

import math
from typing import NamedTuple

from matheur.kernels.cuts.sheet import Sheet, add, finish
from matheur.kernels.jit import helper, kernel
from matheur.kernels.model.problem import Flags, Floats, Ints

FLOOR, CEILING, COUNT = range(3)
LONGEST_WINDOW = 30
_SMALLEST_REMAINDER = 1e-3


class Sums(NamedTuple):
    """Sums of columns in compressed form, one for each stream and period."""

    start: Ints
    column: Ints


class Streams(NamedTuple):
    flow: Sums
    switch: Sums
    floor: Floats  # [stream, period + 1]: never falls
    ceiling: Floats  # [stream, period + 1]: never falls
    most: Floats  # [stream, period]: the largest flow for each unit of the switch
    wanted: Flags  # [stream, kind]: indexed by FLOOR, CEILING and COUNT


@kernel
def cut_streams(sheet: Sheet, streams: Streams, total: Floats, switch: Floats) -> None:
    """Write the cuts that `sheet.point` violates. `total` and `switch` are room to work in."""
    periods = streams.most.shape[1]
    for stream in range(len(streams.most)):
        for period in range(periods):
            cell = stream * periods + period
            total[period + 1] = total[period] + _value(streams.flow, cell, sheet.point)
            switch[period] = _value(streams.switch, cell, sheet.point)
        for period in range(periods):
            if streams.wanted[stream, FLOOR]:
                _cut_floor(sheet, streams, stream, period, total, switch)
            if streams.wanted[stream, CEILING]:
                _cut_ceiling(sheet, streams, stream, period, total, switch)
            if streams.wanted[stream, COUNT]:
                _cut_count(sheet, streams, stream, period, total, switch)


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
def _add_sums(sheet: Sheet, sums: Sums, first: int, end: int, factor: float) -> None:
    for entry in range(sums.start[first], sums.start[end]):
        add(sheet, sums.column[entry], factor)


@helper
def _cut_floor(
    sheet: Sheet, streams: Streams, stream: int, last: int, total: Floats, switch: Floats
) -> None:
    """The (l,S) inequality: each period adds to F(l) its flow, or all that is due from then on."""
    floor, base = streams.floor[stream], stream * len(switch)
    due, covered, scale = floor[last + 1], 0.0, 0.0
    for period in range(last + 1):
        flow, reach = total[period + 1] - total[period], due - floor[period]
        covered += min(flow, reach * switch[period])
        if reach * switch[period] < flow:
            scale = max(scale, reach)
    if due > floor[last] and scale > 1e-6 * due and due - covered > sheet.least[0] * scale:
        for period in range(last + 1):
            cell, reach = base + period, due - floor[period]
            if reach * switch[period] < total[period + 1] - total[period]:
                _add_sums(sheet, streams.switch, cell, cell + 1, reach / scale)
            else:
                _add_sums(sheet, streams.flow, cell, cell + 1, 1 / scale)
        finish(sheet, due / scale)


@helper
def _cut_ceiling(
    sheet: Sheet, streams: Streams, stream: int, first: int, total: Floats, switch: Floats
) -> None:
    """Its mirror image: later flows use the room at `first`, or room that has opened since."""
    ceiling, base = streams.ceiling[stream], stream * len(switch)
    if not math.isfinite(ceiling[len(switch)]):
        return
    excess, scale = total[first] - ceiling[first], 0.0
    for period in range(first, len(switch)):
        flow, opened = total[period + 1] - total[period], ceiling[period + 1] - ceiling[first]
        if flow > opened * switch[period]:
            excess, scale = excess + flow - opened * switch[period], max(scale, opened)
    if scale > 1e-6 * ceiling[first] and excess > sheet.least[0] * scale:
        _add_sums(sheet, streams.flow, base, base + first, -1 / scale)
        for period in range(first, len(switch)):
            cell, opened = base + period, ceiling[period + 1] - ceiling[first]
            if total[period + 1] - total[period] > opened * switch[period]:
                _add_sums(sheet, streams.flow, cell, cell + 1, -1 / scale)
                _add_sums(sheet, streams.switch, cell, cell + 1, opened / scale)
        finish(sheet, -ceiling[first] / scale)


@helper
def _cut_count(
    sheet: Sheet, streams: Streams, stream: int, last: int, total: Floats, switch: Floats
) -> None:
    """The fewest switches in a window that ends with `last`, by mixed-integer rounding.

    The window's flow is at least F(end) - C(start). In place of F(end) it may use X(end) as a
    slack below its ceiling, and in place of C(start), X(start) as a slack above its floor.
    """
    floor, ceiling, end = streams.floor[stream], streams.ceiling[stream], last + 1
    best, chosen = sheet.least[0], (-1, False, False, 0.0, 0.0)
    switches, most = 0.0, 0.0
    for first in range(last, -1, -1):
        switches, most = switches + switch[first], max(most, streams.most[stream, first])
        if not 0 < most < math.inf or (first > 0 and last - first >= LONGEST_WINDOW):
            continue
        for variant in range(4):
            early, late = variant % 2 == 1, variant >= 2
            high = ceiling[end] if late else floor[end]
            low = floor[first] if early else ceiling[first]
            if math.isfinite(high - low):
                slack = (high - total[end]) * late + (total[first] - low) * early
                count, weight = rounding((high - low) / most)
                needed = count - weight * slack / most
                if count > 0 and needed - switches > best + 1e-9:
                    best, chosen = needed - switches, (first, early, late, count, weight / most)
    first, early, late, lower, weight = chosen
    if first >= 0:
        base = stream * len(switch)
        _add_sums(sheet, streams.switch, base + first, base + end, 1.0)
        if early:
            _add_sums(sheet, streams.flow, base, base + first, weight)
            lower += weight * floor[first]
        if late:
            _add_sums(sheet, streams.flow, base, base + end, -weight)
            lower -= weight * ceiling[end]
        finish(sheet, lower)
