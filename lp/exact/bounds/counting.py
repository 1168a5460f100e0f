"""Bounds that take no LP, and so suit instances of any size."""

import math

import numpy as np

from matheur.kernels.model.problem import Fleet, Floats, Problem
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.exact.bounds.length_bounds import LengthBound, rates_by_period
from matheur.lp.exact.formulations.totals import Band, Totals, running, totals_of
from matheur.lp.limits import most_made, most_volume

_NOISE = 1e-9  # relative


def counting_bound(problem: Problem, lengths: list[LengthBound]) -> float:
    """Return the sum of production, the sites' holding and transport, each at its own lowest."""
    problem = for_proofs(problem)
    totals = totals_of(problem)
    line, made, holding = problem.line, totals.made.floor[:, -1], problem.sites.holding_cost
    setups = _fewest_periods(made, most_made(problem))
    if line.small_bucket:
        setups = np.minimum(setups, ~line.starts_set_up)
    cost = line.unit_cost @ made + line.setup_cost @ setups
    cost += problem.cost_offset + (holding * least_stock(problem, totals)).sum()
    return float(cost + serving_bound(problem, totals, lengths, holding))


def least_stock(problem: Problem, totals: Totals) -> Floats:
    """Return [site, item, period]: the stock that no plan avoids."""
    sites = problem.sites
    if problem.collects:
        change = running(sites.rate) - totals.moved.ceiling
    else:
        change = totals.moved.floor - running(sites.rate)
    return np.maximum(sites.initial[:, :, None] + change[:, :, 1:], 0.0)


def serving_bound(
    problem: Problem, totals: Totals, lengths: list[LengthBound], holding: Floats
) -> float:
    """Bound transport plus the customers' stock above their least, held at the cost `holding`."""
    drives, bulky = problem.sites.open.any(axis=0), problem.size > 0
    if not drives.any():
        return 0.0
    rate, filled = (figures[drives].min() for figures in rates_by_period(problem))
    by_volume = holding[:, bulky] / problem.size[bulky, None]
    price = by_volume.min(axis=1) if bulky.any() and not problem.collects else 0 * holding[:, 0]
    volume, count = totals.volume.floor[:, -1], problem.fleet.count.sum()
    visits = _fewest_periods(volume, most_volume(problem))
    trips = _fewest_trips(problem.fleet, totals.fleet.floor[-1])
    fixed, costs = problem.fleet.fixed_cost.min(), []
    for length_bound in lengths:
        visit, trip = rate * length_bound.visit, fixed + rate * length_bound.trip
        cycles = _cheapest_cycles(problem, totals.volume, visit, price)
        loads = rate * (filled * (length_bound.full_load @ volume) - length_bound.rounded_off)
        by_site = np.maximum(cycles, visit * visits).sum()
        costs.append(by_site + loads + trip * (trips if trip > 0 else count))
    return float(max(fixed * trips, *costs))


def _cheapest_cycles(problem: Problem, band: Band, visit: Floats, price: Floats) -> Floats:
    """Return [site]: the least cost of visits and of volume above its floor (Wagner and Whitin).

    Given its visits, a site is best served just enough to last until the next.
    """
    floor, periods = band.floor, price.shape[1]
    cheapest = np.where(floor == 0, 0.0, np.inf)  # [site, moment]: to last until then
    for first in range(periods):
        start = np.where(problem.sites.open[:, first], cheapest[:, first] + visit, np.inf)
        reach = band.ceiling[:, first + 1] * (1 + _NOISE) + _NOISE * floor[:, -1]
        held, priced = np.zeros_like(visit), np.zeros_like(visit)
        for end in range(first + 1, periods + 1):
            fits = floor[:, end] <= reach
            if not fits.any():
                break
            held += priced * (floor[:, end] - floor[:, end - 1])
            priced += price[:, end - 1]
            np.minimum(cheapest[:, end], start + held, out=cheapest[:, end], where=fits)
    return np.where(np.isfinite(cheapest[:, -1]), cheapest[:, -1], 0.0)


def _fewest_periods(needed: Floats, most: Floats) -> Floats:
    """Return how many periods it takes, at their `most`, to move what is needed."""
    most = np.sort(most, axis=1)[:, ::-1]
    is_short = running(most)[:, :-1] < needed[:, None] * (1 - _NOISE)
    return np.asarray((is_short & (most > 0)).sum(axis=1), dtype=float)


def _fewest_trips(fleet: Fleet, volume: float) -> int:
    """Return how many trips it takes to carry a volume, if the largest vehicles drive first."""
    trips, left = 0, volume * (1 - _NOISE)
    for capacity, count in sorted(zip(fleet.capacity, fleet.count.sum(axis=1), strict=True))[::-1]:
        if left > 0 and capacity > 0 and count:
            used = min(int(count), max(math.ceil(left / capacity), 1))
            trips, left = trips + used, left - used * capacity
    return trips
