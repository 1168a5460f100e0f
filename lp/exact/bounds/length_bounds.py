"""A lower bound on the length of trips that needs no edges.

Let r be a site's shortest distance from the plant. A trip moves at least twice as far in r as its
farthest site lies, so at least 2 r / Q for each unit that it carries. A part of each edge's length
pays for that. The rest pays for visits: each has two edges, and gets half of each.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.legs import Beelines, is_vast
from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.paths import shortest_from_plant
from matheur.lp.limits import most_volume

# Any part gives a valid bound: 0 suits light loads, 1 full ones, and the highest bound counts.
_RADIAL_PARTS = (0.0, 0.6, 0.9, 1.0)
_NEAR = 24  # points, among which a site looks for its cheapest edges
_ROWS_AT_ONCE = 256  # of the distances, so that no copy of the whole matrix is made


class LengthBound(NamedTuple):
    """Lengths that add up to no more than the length of any set of trips."""

    visit: Floats  # [site]
    full_load: Floats  # [site]: for each vehicle's worth of volume that it is served
    trip: float  # may be negative
    rounded_off: float = 0.0  # to be taken from the sum of all these


def length_bounds(problem: Problem) -> list[LengthBound]:
    if is_vast(length := problem.distance):
        return _between_points(problem, length)
    length = np.asarray(length)
    if not problem.symmetric:
        length = np.minimum(length, length.T)
    radius = shortest_from_plant(length)[:-1]
    radius[np.isinf(radius)] = 0.0  # no trip gets there, so any figure holds
    return [
        _length_bound(_two_cheapest(length, radius, part), length[-1, :-1], part * radius)
        for part in _RADIAL_PARTS
    ]


def _between_points(problem: Problem, legs: Beelines) -> list[LengthBound]:
    """Return the bounds from each site's nearest points. They hold with all of the rules.

    They are for the exact lengths, less the most that the rounding takes from each edge. A trip
    that does not return is at least half as long as one that does.
    """
    sites, exact, plants = problem.shape[0], legs.exact, range(problem.shape[0], len(legs))
    radius = reduce(np.minimum, (exact[plant, :sites] for plant in plants))
    near = legs.nearest(sites, _NEAR)
    length, rise = exact[np.arange(sites)[:, None], near], np.abs(radius[:, None] - radius[near])
    visits = problem.sites.open.sum(axis=1) @ problem.sites.max_visits
    edges, bounds = visits + min(visits, problem.fleet.routes.sum()), []
    share = 0.5 if problem.fleet.open_end.any() else 1.0
    for part in _RADIAL_PARTS:
        two = np.sort(length - part * rise, axis=1)[:, :2]
        two = two.clip(0, (1 - part) * length[:, -1:])  # what a farther site may leave
        bound = _length_bound(two, radius, part * radius, has_rebate=not problem.splits)
        visit, full_load, trip = share * bound.visit, share * bound.full_load, share * bound.trip
        bounds.append(LengthBound(visit, full_load, trip, legs.loss * edges))
    return bounds


def _two_cheapest(length: Floats, radius: Floats, part: float) -> Floats:
    """Return [site, 2]: its two cheapest edges to other sites, less their radial part."""
    sites = len(radius)
    two = np.empty((sites, 2))
    for first in range(0, sites, _ROWS_AT_ONCE):
        rows = np.arange(first, min(first + _ROWS_AT_ONCE, sites))
        rest = np.full((len(rows), sites + 1), np.inf)
        rest[:, :-1] = length[rows, :-1] - part * np.abs(radius[rows, None] - radius)
        rest[np.arange(len(rows)), rows] = np.inf
        two[rows] = np.maximum(np.partition(rest, 1, axis=1)[:, :2], 0.0)
    return two


def _length_bound(two: Floats, way: Floats, radial: Floats, has_rebate: bool = True) -> LengthBound:
    to_plant, finite = way - radial, two[np.isfinite(two)]
    # Any rebate is valid. One that most inner edges stay under leaves them their length.
    rebate = float(np.quantile(finite, 0.9)) if finite.size and has_rebate else 0.0
    # A trip's two edges at the plant stand in for edges of its end sites, which `trip` corrects.
    two = np.minimum(two, (2 * to_plant + rebate)[:, None])
    two[np.isinf(two)] = 0.0
    trip = float((2 * to_plant - two[:, 1]).min(initial=np.inf))
    return LengthBound(two.mean(axis=1), 2 * radial, trip if np.isfinite(trip) else 0.0)


def rates_by_period(problem: Problem) -> tuple[Floats, Floats]:
    """Return [period]: the lowest cost of distance, and the part of a vehicle that volume fills."""
    fleet, largest = problem.fleet, problem.largest_vehicle
    rate = np.where(fleet.count > 0, fleet.cost_per_distance[:, None], np.inf)
    cheapest = rate.min(axis=0, initial=np.inf)
    largest = np.minimum(largest, most_volume(problem).sum(axis=0))
    filled = np.divide(1.0, largest, out=np.zeros_like(largest), where=largest > 0)
    return cheapest, filled
