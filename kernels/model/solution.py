"""A routing plan as plain arrays, numbered as in `Problem`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem


class Trip(NamedTuple):
    """One vehicle's route. The plant, at both ends, is not listed."""

    period: int
    vehicle: int
    sites: tuple[int, ...]


class Solution(NamedTuple):
    trips: tuple[Trip, ...]
    moved: Floats  # [site, item, period]: delivered, or in assembly collected
    made: Floats  # [output, period]
    setups: Flags  # [output, period]


def visits_of(problem: Problem, trips: Iterable[Trip]) -> Flags:
    """Return [site, period]: whether one of the trips stops there."""
    visited = np.zeros(problem.sites.open.shape, dtype=bool)
    for trip in trips:
        visited[list(trip.sites), trip.period] = True
    return visited


def tour_length(matrix: Floats, sites: Sequence[int]) -> float:
    """Return the sum of a matrix along the tour from the plant through `sites` and back."""
    plant = len(matrix) - 1
    return float(matrix[[plant, *sites], [*sites, plant]].sum())


def trip_cost(problem: Problem, trip: Trip) -> float:
    """Return what a trip costs: infinity if it takes too long or lacks a road."""
    fleet, length = problem.fleet, tour_length(problem.distance, trip.sites)
    if np.isinf(length):
        return np.inf
    if problem.limits_duration:
        service = problem.sites.service_time[list(trip.sites)].sum()
        duration = tour_length(problem.travel_time, trip.sites) + service
        if duration > fleet.max_duration[trip.vehicle] * (1 + 1e-9):
            return np.inf
    return float(fleet.fixed_cost[trip.vehicle] + fleet.cost_per_distance[trip.vehicle] * length)


def needed_setups(problem: Problem, made: Floats) -> Flags:
    """Return the cheapest set-ups that allow `made`.

    A small bucket keeps the line set up through idle periods between two lots of one item.
    """
    setups = made > 0
    if problem.line.small_bucket:
        busy = np.flatnonzero(setups.any(axis=0))
        for earlier, later in pairwise(busy):
            same = setups[:, earlier] & setups[:, later]
            setups[same, earlier:later] = problem.line.runs[earlier:later]
    return setups
