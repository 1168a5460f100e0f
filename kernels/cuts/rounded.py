"""Rounded capacity cuts over several periods.

In a window of periods a set of sites must be served at least some volume, less slacks that are
chosen for each site as in `streams`. Rounding that gives the fewest entries into the set.
"""

import math
from typing import NamedTuple

from matheur.kernels.cuts.graph import (
    Graph,
    Support,
    add_entries,
    best_addition,
    clear,
    grow_set,
    overlay,
    start_set,
)
from matheur.kernels.cuts.sheet import ZERO, Sheet, add, finish
from matheur.kernels.cuts.streams import rounding
from matheur.kernels.jit import helper, kernel
from matheur.kernels.problem import Flags, Floats, Ints

_LONGEST_WINDOW = 12
_WORK = 2_000_000  # sites looked at, in one call
_NEAR = 0.25  # of the way from one limit to the other


class Volumes(NamedTuple):
    """What sites are served, in the unit of the `volume` columns. Moments are as in `streams`."""

    volume: Ints  # [site, period]
    floor: Floats  # [site, period + 1]
    ceiling: Floats  # [site, period + 1]
    capacity: Floats  # [period]: of the largest vehicle
    first_layer: Ints  # [period + 1]


class Window(NamedTuple):
    """Room to work in. Each site is served at least `need - slack` in the window."""

    total: Floats  # [site, period + 1]
    need: Floats  # [site]
    slack: Floats  # [site]
    early: Flags  # [site]: whether the slack counts the total above its floor at the start
    late: Flags  # [site]: whether it counts the total below its ceiling at the end


@kernel
def cut_windows(
    sheet: Sheet, graph: Graph, volumes: Volumes, support: Support, window: Window, turn: int
) -> None:
    """Grow a set from each site in each window, or from some that change with `turn`."""
    sites, periods = volumes.volume.shape
    for site in range(sites):
        for period in range(periods):
            served = sheet.point[volumes.volume[site, period]]
            window.total[site, period + 1] = window.total[site, period] + served
    stride = 1 + periods * min(periods, _LONGEST_WINDOW) * sites**3 // (2 * _WORK)
    for first in range(periods):
        clear(support)
        capacity = 0.0
        for end in range(first + 1, min(first + _LONGEST_WINDOW, periods) + 1):
            for layer in range(volumes.first_layer[end - 1], volumes.first_layer[end]):
                overlay(support, graph, layer, sheet.point)
            capacity = max(capacity, volumes.capacity[end - 1])
            if volumes.capacity[first] == 0 or not 0 < capacity < math.inf:
                continue
            _choose_slacks(volumes, window, support, first, end, capacity)
            turn += 1
            for seed in range(turn % stride, sites, stride):
                count, weight = _grow(support, window, seed, sheet.least[0])
                if count > 0:
                    for layer in range(volumes.first_layer[first], volumes.first_layer[end]):
                        add_entries(sheet, graph, layer, support.inside, 1.0)
                    weight /= capacity
                    limits = _add_slacks(sheet, volumes, window, support.inside, first, end, weight)
                    finish(sheet, count + limits)


@helper
def _choose_slacks(
    volumes: Volumes, window: Window, support: Support, first: int, end: int, capacity: float
) -> None:
    for site in range(len(window.need)):
        floor, ceiling, total = volumes.floor[site], volumes.ceiling[site], window.total[site]
        early = total[first] - floor[first] < _NEAR * (ceiling[first] - floor[first])
        late = ceiling[end] - total[end] < _NEAR * (ceiling[end] - floor[end])
        high = ceiling[end] if late else floor[end]
        low = floor[first] if early else ceiling[first]
        slack = (high - total[end]) * late + (total[first] - low if early else 0.0)
        if high - low <= slack:
            early, late, high, low, slack = False, False, 0.0, 0.0, 0.0
        window.early[site], window.late[site] = early, late
        window.need[site], window.slack[site] = (high - low) / capacity, slack / capacity
        support.filled[site], support.done[site] = window.need[site] - window.slack[site], False


@helper
def _grow(support: Support, window: Window, site: int, least: float) -> tuple[float, float]:
    """Leave in hand the most violated set on the greedy path. Return its count and weight."""
    if window.need[site] <= ZERO:
        return 0.0, 0.0
    start_set(support)
    entries, need, slack, has_slack = 0.0, 0.0, 0.0, False
    size, best_size, best = 0, 0, (0.0, 0.0)
    while site >= 0:
        entries += grow_set(support, site)
        need, slack = need + window.need[site], slack + window.slack[site]
        has_slack = has_slack or window.early[site] or window.late[site]
        support.queue[size] = site
        size += 1
        needed, count, weight = rounding(need, slack, has_slack)
        if needed - entries > least:
            least, best_size, best = needed - entries, size, (count, weight)
        site = best_addition(support)
    for place in range(best_size, size):
        support.inside[support.queue[place]] = False
    return best


@helper
def _add_slacks(
    sheet: Sheet,
    volumes: Volumes,
    window: Window,
    inside: Flags,
    first: int,
    end: int,
    weight: float,
) -> float:
    """Add the set's slacks to the open cut. Return their constants, moved to the other side."""
    limits = 0.0
    for site in range(len(window.need)):
        if inside[site] and window.early[site]:
            for period in range(first):
                add(sheet, volumes.volume[site, period], weight)
            limits += weight * volumes.floor[site, first]
        if inside[site] and window.late[site]:
            for period in range(end):
                add(sheet, volumes.volume[site, period], -weight)
            limits -= weight * volumes.ceiling[site, end]
    return limits
