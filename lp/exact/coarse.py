"""Bounds that need no edges, for instances too large for them.

Let r be a site's shortest distance from the plant. A trip moves at least twice as far in r as its
farthest site lies, so at least 2 r / Q for each unit that it carries. A part of each edge's length
pays for that. The rest pays for visits: each has two edges, and gets half of each.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.problem import Floats, Problem
from matheur.lp.exact.core import Core
from matheur.lp.exact.edges import shortest_from_plant
from matheur.lp.exact.totals import Totals, running
from matheur.lp.limits import most_made, most_volume

_RADIAL_PARTS = (0.0, 0.6, 0.9, 1.0)
_ROWS_AT_ONCE = 256


class Tariff(NamedTuple):
    """Lengths that add up to no more than the length of any set of trips."""

    visit: Floats  # [site]
    full_load: Floats  # [site]: for each vehicle's worth of volume that it is served
    trip: float  # may be negative


def tariffs(problem: Problem) -> list[Tariff]:
    length = problem.distance
    if not problem.symmetric:
        length = np.minimum(length, length.T)
    radius = shortest_from_plant(length)[:-1]
    radius[np.isinf(radius)] = 0.0  # no trip gets there, so any figure holds
    return [_tariff(length, radius, part) for part in _RADIAL_PARTS]


def _tariff(length: Floats, radius: Floats, part: float) -> Tariff:
    sites = len(radius)
    two = np.empty((sites, 2))
    for first in range(0, sites, _ROWS_AT_ONCE):
        rows = np.arange(first, min(first + _ROWS_AT_ONCE, sites))
        rest = np.full((len(rows), sites + 1), np.inf)
        rest[:, :-1] = length[rows, :-1] - part * np.abs(radius[rows, None] - radius)
        rest[np.arange(len(rows)), rows] = np.inf
        two[rows] = np.maximum(np.partition(rest, 1, axis=1)[:, :2], 0.0)
    to_plant = length[-1, :-1] - part * radius
    finite = two[np.isfinite(two)]
    rebate = float(np.quantile(finite, 0.9)) if finite.size else 0.0
    # A trip's two edges at the plant stand in for edges of its end sites, which `trip` corrects.
    two = np.minimum(two, (2 * to_plant + rebate)[:, None])
    two[np.isinf(two)] = 0.0
    trip = float((2 * to_plant - two[:, 1]).min(initial=np.inf))
    return Tariff(two.mean(axis=1), 2 * part * radius, trip if np.isfinite(trip) else 0.0)


def _by_period(problem: Problem) -> tuple[Floats, Floats]:
    """Return [period]: the lowest cost of distance, and the part of a vehicle that volume fills."""
    fleet, largest = problem.fleet, problem.largest_vehicle
    rate = np.where(fleet.count > 0, fleet.cost_per_distance[:, None], np.inf)
    cheapest = rate.min(axis=0, initial=np.inf)
    largest = np.minimum(largest, most_volume(problem).sum(axis=0))
    filled = np.divide(1.0, largest, out=np.zeros_like(largest), where=largest > 0)
    return np.where(np.isfinite(cheapest), cheapest, 0.0), filled


def add_tariffs(core: Core, charges: list[Tariff]) -> None:
    """Charge each period the highest of the tariffs, in place of edges."""
    rate, filled = _by_period(core.problem)
    most = max((t.visit + t.full_load + abs(t.trip)).sum() for t in charges)
    most *= 1 + core.problem.fleet.count.sum(axis=0)
    length = core.model.columns(len(rate), rate, upper=most)
    for tariff in charges:
        core.model.rows(
            len(rate),
            (1, length),
            (-tariff.visit[None], core.visits.T),
            (-np.outer(filled, tariff.full_load) * core.unit, core.volume.T),
            (-tariff.trip, core.vehicles.T),
            lower=0,
        )


def counting_bound(problem: Problem, totals: Totals, charges: list[Tariff]) -> float:
    """Return a bound that takes no LP: each kind of cost at its own lowest."""
    line, made = problem.line, totals.made.floor[:, -1]
    setups = _fewest(made, most_made(problem))
    cost = line.unit_cost @ made + line.setup_cost @ (setups > 0 if line.small_bucket else setups)
    cost += _least_holding(problem, totals)
    drives = problem.fleet.count.any(axis=0)
    if not drives.any():
        return float(cost)
    rate, filled = _by_period(problem)
    volume = totals.volume.floor[:, -1]
    visits = _fewest(volume, most_volume(problem))
    trips = _fewest(totals.fleet.floor[None, -1], problem.largest_vehicle[None])[0]
    lengths = [
        t.visit @ visits
        + filled[drives].min() * (t.full_load @ volume)
        + t.trip * (trips if t.trip > 0 else problem.fleet.count.sum())
        for t in charges
    ]
    fixed = problem.fleet.fixed_cost.min() * trips
    return float(cost + fixed + rate[drives].min() * max(0.0, *lengths))


def _fewest(needed: Floats, most: Floats) -> Floats:
    """Return how many periods it takes, at their `most`, to move what is needed."""
    reached = running(np.sort(most, axis=1)[:, ::-1])
    return np.asarray((reached < needed[:, None] * (1 - 1e-9) - 1e-6).sum(axis=1), dtype=float)


def _least_holding(problem: Problem, totals: Totals) -> float:
    """Each unit that exists and has not been used yet is held at the cheaper of its two places."""
    sites, plant = problem.sites, problem.plant
    cheaper = np.minimum(sites.holding_cost, plant.holding_cost[:, None])
    if problem.collects:
        least = sites.initial[:, :, None] + running(sites.rate) - totals.moved.ceiling
    else:
        least = sites.initial[:, :, None] - running(sites.rate) + totals.moved.floor
    least = np.maximum(least[:, :, 1:], sites.min_stock[:, :, None])
    cost = float((sites.holding_cost * least).sum())
    if not problem.collects and len(least):
        spare = plant.initial[:, None] + np.cumsum(plant.supply, axis=1)
        spare += (sites.initial[:, :, None] - np.cumsum(sites.rate, axis=2) - least).sum(axis=0)
        cost += float((cheaper.min(axis=0) * np.maximum(spare, 0.0)).sum())
    return cost
