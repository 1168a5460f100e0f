"""Floors and ceilings on the running totals of what is moved and made, in every valid plan.

The last axis is the moment before each period and after the last, so all start from 0.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import EndProduct, Floats, Problem, units_in
from matheur.kernels.model.stock_limits import excess, stock_limits, volume_of
from matheur.lp.limits import most_made, most_moved, most_volume


class Band(NamedTuple):
    floor: Floats
    ceiling: Floats


class Totals(NamedTuple):
    moved: Band  # [site, item, moment]
    volume: Band  # [site, moment]
    carried: Band  # [item, moment]: over all sites
    fleet: Band  # [moment]: the volume over all sites
    made: Band  # [output, moment]: over all plants


def running(amounts: Floats) -> Floats:
    """Return the totals of amounts by period, at each moment."""
    return np.concatenate([np.zeros_like(amounts[..., :1]), np.cumsum(amounts, axis=-1)], axis=-1)


def free_totals(problem: Problem) -> Floats:
    """Return [item, moment]: what the plants have had by then without making or collecting it."""
    return np.asarray(
        (problem.plants.initial[..., None] + running(problem.plants.supply)).sum(axis=0)
    )


def totals_of(problem: Problem) -> Totals:
    if problem.product:
        return _assembly(problem, problem.product)
    return _distribution(problem)


def _band(floor: Floats, ceiling: Floats, most: Floats, whole: bool = False) -> Band:
    """Tighten limits on a total that never falls, and grows by at most `most` in a period."""
    floor, ceiling = np.maximum(floor, 0.0), np.clip(ceiling, 0.0, running(most))
    floor[..., 0] = 0.0
    if whole:
        floor, ceiling = np.ceil(floor * (1 - 1e-12) - 1e-6), np.floor(ceiling * (1 + 1e-12) + 1e-6)
    floor = np.maximum.accumulate(np.abs(floor), axis=-1)
    return Band(floor, np.minimum.accumulate(ceiling[..., ::-1], axis=-1)[..., ::-1].copy())


def _at_moments(limits: Floats) -> Floats:
    """Put the moment before the first period, when every total is 0, before limits by period."""
    return np.concatenate([np.zeros_like(limits[..., :1]), limits], axis=-1)


def _distribution(problem: Problem) -> Totals:
    size, whole, limits = problem.size, problem.whole_units, stock_limits(problem)
    floor, ceiling = _at_moments(limits.firm_floor), _at_moments(limits.ceiling)
    moved = _band(floor, ceiling, most_moved(problem), whole)
    fitting = np.minimum(volume_of(problem, moved.ceiling), _at_moments(limits.most_volume))
    volume = _band(size @ moved.floor, fitting, most_volume(problem))

    carried, free = Band(moved.floor.sum(axis=0), moved.ceiling.sum(axis=0)), free_totals(problem)
    needed = excess(carried.floor, free)
    if problem.lines.lead_time.all():
        needed[:, :-1] = needed[:, 1:].copy()
    kept = problem.plants.least_stock.sum(axis=0)
    needed = np.maximum(needed, excess(carried.floor + _at_moments(kept), free))
    storage = problem.plants.storage.sum() + problem.lanes.most_on_the_road
    storable = units_in(storage, size[:, None]) + carried.ceiling - free
    lots = most_made(problem).reshape(-1, *problem.shape[1:]).sum(axis=0)
    made = _band(needed, storable, lots, whole)
    overflow = excess(size @ (free + made.floor), storage)
    return Totals(moved, volume, carried, _fleet(problem, volume, overflow), made)


def _assembly(problem: Problem, product: EndProduct) -> Totals:
    size, whole, limits = problem.size, problem.whole_units, stock_limits(problem)
    free, most = free_totals(problem), most_moved(problem)
    moved = _band(_at_moments(limits.floor), _at_moments(limits.ceiling), most, whole)
    overflow = np.maximum(_at_moments(limits.least_volume), size @ moved.floor)

    sold = running(product.demand) - product.initial
    needed, kit = excess(running(product.demand), product.initial), float(size @ product.uses)
    if kit > 0:
        surplus = excess(size @ free + overflow.sum(axis=0), problem.plant.storage)
        needed = np.maximum(needed, surplus / kit)
    available = moved.ceiling.sum(axis=0)
    kits = units_in(free + available, product.uses[:, None]).min(axis=0)
    made = _band(needed[None], np.minimum(kits, sold + product.storage), most_made(problem), whole)

    used = np.maximum(excess(product.uses[:, None] * made.floor, free), moved.floor.sum(axis=0))
    carried = _band(used, available, most.sum(axis=0), whole)
    beyond_others = excess(carried.floor + moved.ceiling, available)
    moved = _band(np.maximum(moved.floor, beyond_others), moved.ceiling, most, whole)
    least = np.maximum(overflow, size @ moved.floor)
    volume = _band(least, size @ moved.ceiling, most_volume(problem))
    return Totals(moved, volume, carried, _fleet(problem, volume, size @ carried.floor), made)


def _fleet(problem: Problem, volume: Band, least: Floats) -> Band:
    floor = np.maximum(volume.floor.sum(axis=0), least)
    return _band(floor, volume.ceiling.sum(axis=0), most_volume(problem).sum(axis=0))
