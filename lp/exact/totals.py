"""Floors and ceilings on the running totals of what is moved and made, in every valid plan.

The last axis is the moment before each period and after the last, so all start from 0.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.problem import Floats, Problem, Product, units_in
from matheur.lp.limits import most_made, most_moved, most_volume


class Band(NamedTuple):
    floor: Floats
    ceiling: Floats


class Totals(NamedTuple):
    moved: Band  # [site, item, moment]
    volume: Band  # [site, moment]
    carried: Band  # [item, moment]: over all sites
    fleet: Band  # [moment]: the volume over all sites
    made: Band  # [output, moment]


def running(amounts: Floats) -> Floats:
    """Return the totals of amounts by period, at each moment."""
    return np.concatenate([np.zeros_like(amounts[..., :1]), np.cumsum(amounts, axis=-1)], axis=-1)


def unasked(problem: Problem) -> Floats:
    """Return [item, moment]: what the plant has had by then without making or collecting it."""
    return problem.plant.initial[:, None] + running(problem.plant.supply)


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


def _in_room(size: Floats, amounts: Floats) -> Floats:
    """Sum over items, the last axis but one. Any amount of an item of size 0 takes no room."""
    return np.asarray(size[size > 0] @ amounts[..., size > 0, :])


def _distribution(problem: Problem) -> Totals:
    sites, size, whole = problem.sites, problem.size, problem.whole_units
    short = running(sites.rate) - sites.initial[:, :, None]
    floor = (short + sites.min_stock[:, :, None]) * np.isinf(sites.shortage_cost)[:, :, None]
    freed = short.copy()
    freed[:, :, 1:] -= sites.rate * (sites.open & problem.check_on_delivery)[:, None, :]
    room = units_in(sites.storage[:, None, None], size[:, None])
    moved = _band(floor, room + freed, most_moved(problem), whole)
    fitting = np.minimum(_in_room(size, moved.ceiling), sites.storage[:, None] + size @ freed)
    volume = _band(size @ moved.floor, fitting, most_volume(problem))

    carried, free = Band(moved.floor.sum(axis=0), moved.ceiling.sum(axis=0)), unasked(problem)
    needed = carried.floor - free
    if problem.line.lead_time:
        needed[:, :-1] = needed[:, 1:].copy()
    storable = units_in(problem.plant.storage, size[:, None]) + carried.ceiling - free
    made = _band(needed, storable, most_made(problem), whole)
    overflow = size @ (free + made.floor) - problem.plant.storage
    return Totals(moved, volume, carried, _fleet(problem, volume, overflow), made)


def _assembly(problem: Problem, product: Product) -> Totals:
    sites, size, whole = problem.sites, problem.size, problem.whole_units
    supplied, free = sites.initial[:, :, None] + running(sites.rate), unasked(problem)
    spare, most = supplied - sites.min_stock[:, :, None], most_moved(problem)
    room = units_in(sites.storage[:, None, None], size[:, None])
    moved = _band(supplied - room, spare, most, whole)
    overflow = np.maximum(size @ supplied - sites.storage[:, None], size @ moved.floor)

    sold = running(product.demand) - product.initial
    needed, kit = sold, float(size @ product.uses)
    if kit > 0:
        needed = np.maximum(
            sold, (size @ free + overflow.sum(axis=0) - problem.plant.storage) / kit
        )
    available = moved.ceiling.sum(axis=0)
    kits = units_in(free + available, product.uses[:, None]).min(axis=0)
    made = _band(needed[None], np.minimum(kits, sold + product.storage), most_made(problem), whole)

    used = np.maximum(product.uses[:, None] * made.floor - free, moved.floor.sum(axis=0))
    carried = _band(used, available, most.sum(axis=0), whole)
    beyond_others = carried.floor - (available - moved.ceiling)
    moved = _band(np.maximum(moved.floor, beyond_others), moved.ceiling, most, whole)
    least = np.maximum(overflow, size @ moved.floor)
    volume = _band(least, size @ moved.ceiling, most_volume(problem))
    return Totals(moved, volume, carried, _fleet(problem, volume, size @ carried.floor), made)


def _fleet(problem: Problem, volume: Band, least: Floats) -> Band:
    floor = np.maximum(volume.floor.sum(axis=0), least)
    return _band(floor, volume.ceiling.sum(axis=0), most_volume(problem).sum(axis=0))
