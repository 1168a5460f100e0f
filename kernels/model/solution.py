"""A routing plan as plain arrays, numbered as in `Problem`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.kernels.model.tolerances import limit_tolerance

_TOLERANCE = 1 + 1e-9  # as a factor on a limit of time


class Trip(NamedTuple):
    """One route. The vehicle's plant, at both ends, is not listed."""

    period: int
    vehicle: int
    sites: tuple[int, ...]


class Solution(NamedTuple):
    """Trips, and the quantities that are moved and made.

    Attributes:
        trips: The routes.
        moved: [site, item, period]: what is delivered, or in assembly collected.
        made: [output, period]: the lots. With several plants, each one's outputs follow in turn.
        setups: [output, period], in the same order.
        numbers: Each trip's vehicle, from 0 within its period and type. Trips with the same three
            are one day, in the order listed. Without numbers each trip has a vehicle of its own.
        drops: For each trip [stop, item]. It is empty unless a site has two stops in a period,
            and `moved` is always their sum.
    """

    trips: tuple[Trip, ...]
    moved: Floats
    made: Floats
    setups: Flags
    numbers: tuple[int, ...] = ()
    drops: tuple[Floats, ...] = ()


def visits_of(problem: Problem, trips: Iterable[Trip]) -> Flags:
    """Return [site, period]: whether one of the trips stops there."""
    visited = np.zeros(problem.sites.open.shape, dtype=bool)
    for trip in trips:
        visited[list(trip.sites), trip.period] = True
    return visited


def tour_length(matrix: Floats, sites: Sequence[int], plant: int = -1) -> float:
    """Return the sum of a matrix along the tour from a plant's node through `sites` and back."""
    return float(matrix[[plant, *sites], [*sites, plant]].sum())


def longest_trip(problem: Problem) -> Floats:
    """Return [vehicle type]: the longest duration that the checker accepts."""
    return problem.fleet.max_duration + limit_tolerance(problem.fleet.max_duration)


def trip_cost(problem: Problem, trip: Trip) -> float:
    """Return what a trip costs as a vehicle's whole day.

    It is infinite if the trip lacks a road, cannot keep its times, or stops where it may not.
    """
    fleet, kind, sites = problem.fleet, trip.vehicle, list(trip.sites)
    length = tour_length(problem.distance, sites, problem.home_nodes[kind])
    if np.isinf(length) or not problem.sites.allows[sites, kind].all():
        return np.inf
    cost = fleet.fixed_cost[kind] + fleet.cost_per_distance[kind] * length
    if problem.timed:
        if np.isinf(duration := trip_duration(problem, trip)):
            return np.inf
        cost += fleet.cost_per_time[kind] * duration
    return float(cost + problem.sites.visit_cost[sites].sum())


def trip_duration(problem: Problem, trip: Trip) -> float:
    """Return the least duration of a trip as a vehicle's whole day: infinity if it is too late."""
    fleet, kind, stops, sites = problem.fleet, trip.vehicle, list(trip.sites), problem.sites
    home = problem.home_nodes[kind]
    legs = problem.travel_time[[home, *stops], [*stops, home]]
    legs[1:] += sites.service_time[stops]
    since_departure = np.cumsum(legs)  # to each stop and to the return, if it never waits
    duration, first = since_departure[-1], fleet.earliest[kind]
    if problem.has_windows:
        # Leaving at `first[stop]` or later, it waits nowhere up to that stop.
        opens = np.append(sites.earliest[stops, trip.period], 0.0)
        closes = np.append(sites.latest[stops, trip.period], fleet.latest[kind])
        released = sites.release[stops].max(initial=first)
        first = np.maximum.accumulate(np.maximum(opens - since_departure, released))
        if (first + since_departure > closes * _TOLERANCE).any():
            return np.inf
        duration += max(first[-1] - (closes - since_departure).min(), 0.0)
    elif first + duration > fleet.latest[kind] * _TOLERANCE:
        return np.inf
    return float(duration) if duration <= longest_trip(problem)[kind] else np.inf


def needed_setups(problem: Problem, made: Floats) -> Flags:
    """Return the cheapest set-ups that allow `made`.

    A small bucket keeps the line set up through idle periods between two lots of one item, and
    from the start to the first lot of the item that it starts with.
    """
    all_setups = made > 0
    for line, setups in zip(problem.lines, np.split(all_setups, len(problem.lines)), strict=True):
        if line.small_bucket:
            busy = np.flatnonzero(setups.any(axis=0))
            for first in busy[:1]:
                setups[setups[:, first] & line.starts_set_up, :first] = line.runs[:first]
            for earlier, later in pairwise(busy):
                same = setups[:, earlier] & setups[:, later]
                setups[same, earlier:later] = line.runs[earlier:later]
    return all_setups
