"""Keeps the paths into a period that no other beats in both cost and leeway.

They all arrive with the same totals: those of the cheapest, with its stock credited at that
period's prices.
"""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.recreate.frontier import BEATEN
from matheur.kernels.search.recreate.loading import Interval
from matheur.kernels.search.state.draft import OVERLOAD
from matheur.kernels.search.state.state import State

START = -1  # the period of the last visit of a path that has none


@inline
def compare_totals(state: State, interval: Interval) -> tuple[bool, float]:
    """Return whether the loading arrives with the paths' totals, and the worth of its surplus."""
    stocks, labels, site, until = state.stocks, state.labels, interval.site, interval.until
    difference = worth = 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        loading, arrival = labels.loading[item], labels.arrivals[until, item]
        moved = labels.arrivals[interval.period, item].moved + loading.quantity
        difference += abs(loading.total - arrival.total) + abs(moved - arrival.moved)
        worth += labels.outlook[until, item].price * (loading.total - arrival.total)
    return labels.counts[until] > 0 and difference <= stocks.noise, worth


@inline
def adopt_totals(state: State, interval: Interval) -> None:
    """Drop the paths into the next visit's period, and let new ones arrive as loaded."""
    stocks, labels, site, until = state.stocks, state.labels, interval.site, interval.until
    labels.counts[until] = 0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        arrival, loading = labels.arrivals[until, item], labels.loading[item]
        arrival.total = loading.total
        arrival.moved = labels.arrivals[interval.period, item].moved + loading.quantity


@inline
def least_cost(state: State, stage: int) -> float:
    lowest = np.inf
    for rank in range(state.labels.counts[stage]):
        lowest = min(lowest, state.labels.paths[stage, rank].cost)
    return lowest


@inline
def most_leeway(state: State, stage: int) -> float:
    most = 0.0
    for rank in range(state.labels.counts[stage]):
        most = max(most, state.labels.paths[stage, rank].leeway)
    return most


@inline
def admit_path(state: State, stage: int, cost: float, leeway: float) -> int:
    """Drop the paths that a new one beats. Return the rank for the caller to fill, or `BEATEN`.

    Leeway saves at most the price of overload. If there are too many paths, the dearest gives way.
    """
    paths, kept, dearest = state.labels.paths, 0, 0
    worth = state.penalties[OVERLOAD].felt
    for rank in range(state.labels.counts[stage]):
        path = paths[stage, rank]
        if path.cost + worth * max(leeway - path.leeway, 0.0) <= cost:
            return BEATEN
        if cost + worth * max(path.leeway - leeway, 0.0) > path.cost:
            if kept != rank:
                paths[stage, kept] = path
            if paths[stage, kept].cost > paths[stage, dearest].cost:
                dearest = kept
            kept += 1
    if kept < paths.shape[1]:
        state.labels.counts[stage] = kept + 1
        return kept
    return dearest if cost < paths[stage, dearest].cost else BEATEN
