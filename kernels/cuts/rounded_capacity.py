"""Rounded capacity cuts over several periods.

In an interval a site is served X(end) - X(start), with X as in `lot_sizing`. X(end) is at
least a later floor less the flows until then, or its ceiling less a slack. X(start) is at most an
earlier ceiling plus the flows since, or its floor plus a slack. So the entries into a set of sites,
with those slacks, cover a known number of vehicle loads, which mixed-integer rounding rounds up.
A flow among the slacks may be replaced by its visit, since a visit moves at most one load.
"""

import math
from typing import NamedTuple

import numpy as np

from matheur.kernels.cuts.buffer import ZERO, CutBuffer, add, finish
from matheur.kernels.cuts.graph import (
    Layers,
    Support,
    add_entries,
    best_addition,
    clear,
    grow_set,
    overlay,
    start_set,
)
from matheur.kernels.cuts.lot_sizing import rounding
from matheur.kernels.jit import helper, kernel
from matheur.kernels.model.problem import Floats, Ints

_LONGEST_INTERVAL = 12  # periods: it limits the cuts of a long horizon
_WORK = 1_000_000  # sites looked at in one call, about: beyond it, the seeds take turns
_START, _END = 0, 1
_OPPOSITE = -1  # in place of a moment: the floor at the start, or the ceiling at the end
# Rounding weighs a slack by 1 over a remainder that is not known until the set is. Calls take turns
# at guessing that it is large, middling or small.
_SLACK_PRICES = (1.5, 3.0, 8.0)


class Volumes(NamedTuple):
    """What sites are served, in the `volume` columns' unit. Moments are as in `lot_sizing`."""

    volume: Ints  # [site, period]
    visit: Ints  # [site, period]
    floor: Floats  # [site, moment]
    ceiling: Floats  # [site, moment]
    capacity: Floats  # [period]: of the largest vehicle
    first_layer: Ints  # [period + 1]


class IntervalSums(NamedTuple):
    """Workspace. Amounts are in vehicle loads, and a side is the start or the end."""

    served: Floats  # [site, moment]: X
    visited: Floats  # [site, moment]: the visits until then
    need: Floats  # [site]
    moment: Ints  # [side, site]: whose limit stands in for X
    slack: Floats  # [side, site]
    visits: Floats  # [side, site]: those that may replace the slack, or infinity


def new_interval(sites: int, periods: int) -> IntervalSums:
    totals, sides = np.zeros((2, sites, periods + 1)), np.zeros((2, 2, sites))
    moment = np.zeros((2, sites), dtype=np.int64)
    return IntervalSums(totals[0], totals[1], np.zeros(sites), moment, sides[0], sides[1])


@kernel
def cut_intervals(
    buffer: CutBuffer,
    graph: Layers,
    volumes: Volumes,
    support: Support,
    interval: IntervalSums,
    turn: int,
) -> None:
    """Grow a set from each site in each interval, or from some that change with `turn`."""
    sites, periods = volumes.volume.shape
    largest = 0.0
    for period in range(periods):
        largest = max(largest, volumes.capacity[period])
        for site in range(sites):
            served = buffer.point[volumes.volume[site, period]]
            interval.served[site, period + 1] = interval.served[site, period] + served
            visited = buffer.point[volumes.visit[site, period]]
            interval.visited[site, period + 1] = interval.visited[site, period] + visited
    stride = 1 + periods * min(periods, _LONGEST_INTERVAL) * sites**3 // (2 * _WORK)
    price = _SLACK_PRICES[turn % len(_SLACK_PRICES)]
    for first in range(periods):
        clear(support)
        capacity = 0.0
        for end in range(first + 1, min(first + _LONGEST_INTERVAL, periods) + 1):
            for layer in range(volumes.first_layer[end - 1], volumes.first_layer[end]):
                overlay(support, graph, layer, buffer.point)
            capacity = max(capacity, volumes.capacity[end - 1])
            if min(volumes.capacity[first], volumes.capacity[end - 1]) == 0 or capacity == math.inf:
                continue
            span = first, end, capacity
            for site in range(sites):
                _choose_slacks(volumes, interval, site, span, price, capacity == largest)
                slack = interval.slack[_START, site] + interval.slack[_END, site]
                support.filled[site], support.done[site] = interval.need[site] - slack, False
            turn += 1
            for seed in range(turn % stride, sites, stride):
                count, weight = _grow(support, interval, seed, buffer.least[0])
                if count > 0:
                    for layer in range(volumes.first_layer[first], volumes.first_layer[end]):
                        add_entries(buffer, graph, layer, support.inside)
                    for site in range(sites):
                        if support.inside[site]:
                            count += _add_slacks(buffer, volumes, interval, site, span, weight)
                    finish(buffer, count)


@helper
def _choose_slacks(
    volumes: Volumes,
    interval: IntervalSums,
    site: int,
    span: tuple[int, int, float],
    price: float,
    by_visits: bool,
) -> None:
    """On each side take the limit that needs the most, less its slack at a price."""
    first, end, capacity = span
    served, visited = interval.served[site], interval.visited[site]
    interval.need[site] = 0.0
    for side in (_START, _END):
        own, other = volumes.floor[site], volumes.ceiling[site]
        edge, step, stop = end, 1, len(served)
        if side == _START:
            own, other, edge, step, stop = other, own, first, -1, -1
        level, slack = other[edge], step * (other[edge] - served[edge])
        chosen, visits = _OPPOSITE, math.inf
        best = step * level - price * slack - ZERO if math.isfinite(level) else -math.inf
        for moment in range(edge, stop, step):
            flows = abs(served[moment] - served[edge])
            stops = abs(visited[moment] - visited[edge]) if by_visits else math.inf
            worth = step * own[moment] - min(price * flows, capacity * stops)
            if worth > best + ZERO:
                best, level, chosen, slack, visits = worth, own[moment], moment, flows, stops
        interval.need[site] += step * level / capacity
        interval.moment[side, site], interval.visits[side, site] = chosen, visits
        interval.slack[side, site] = slack / capacity
    if not interval.need[site] > interval.slack[_START, site] + interval.slack[_END, site]:
        interval.need[site], interval.moment[_START, site], interval.moment[_END, site] = (
            0.0,
            first,
            end,
        )
        for side in (_START, _END):
            interval.slack[side, site] = 0.0


@helper
def _grow(support: Support, interval: IntervalSums, site: int, least: float) -> tuple[float, float]:
    """Select the most violated set on the greedy path. Return its count and weight."""
    if interval.need[site] <= ZERO:
        return 0.0, 0.0
    start_set(support)
    entries, need, members, best_members, best = 0.0, 0.0, 0, 0, (0.0, 0.0)
    while site >= 0:
        entries += grow_set(support, site)
        need += interval.need[site]
        support.queue[members] = site
        members += 1
        count, weight = rounding(need)
        violation = count - entries
        for place in range(members if violation > least else 0):
            member = support.queue[place]
            for side in (_START, _END):
                violation -= min(
                    weight * interval.slack[side, member], interval.visits[side, member]
                )
        if violation > least:
            least, best_members, best = violation, members, (count, weight)
        site = best_addition(support)
    for place in range(best_members, members):
        support.inside[support.queue[place]] = False
    return best


@helper
def _add_slacks(
    buffer: CutBuffer,
    volumes: Volumes,
    interval: IntervalSums,
    site: int,
    span: tuple[int, int, float],
    weight: float,
) -> float:
    """Add a site's slacks to the open cut. Return their constants, moved to the other side."""
    first, end, capacity = span
    constant = 0.0
    for side in (_START, _END):
        edge, moment = (first, end)[side], interval.moment[side, site]
        columns, factor = volumes.volume[site], weight / capacity
        if moment == _OPPOSITE:
            moment, factor = 0, factor if side == _START else -factor
            constant += factor * (volumes.floor if side == _START else volumes.ceiling)[site, edge]
        elif interval.visits[side, site] < weight * interval.slack[side, site]:
            columns, factor = volumes.visit[site], 1.0
        for period in range(min(edge, moment), max(edge, moment)):
            add(buffer, columns[period], factor)
    return constant
