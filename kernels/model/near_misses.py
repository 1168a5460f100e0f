"""Stocks that miss a limit by less than the checker's tolerance, as typed decimals do."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.stock_limits import excess, rounded_up, stock_limits
from matheur.kernels.model.tolerances import (
    FLOAT_NOISE,
    Additions,
    Place,
    floor_tolerance,
    least_throughput,
    limit_tolerance,
    with_more_stock,
)

_LARGEST_FRACTION = 0.01  # of a whole unit: more was not caused by typed decimals


def with_rounding_forgiven(problem: Problem) -> Problem:
    """Return the problem in which no stock asks for a visit or a lot just by a rounding error.

    An initial stock of 6.66666 then lasts for a demand of 20/3, as it does for the checker. Without
    such near misses no figure changes.
    """
    problem = with_more_stock(problem, _shortfalls(problem))
    sites, product, size = problem.sites, problem.product, problem.size
    limits = stock_limits(problem)
    held = limits.idle_stock.clip(0)[:, :, problem.limited_periods]
    if problem.check_on_delivery:
        held = np.concatenate([held, sites.initial[:, :, None]], axis=2)
    roomy = _with_room_for(sites, held, size)
    if problem.whole_units and len(size) == 1 and not problem.collects:
        ceiling = np.nan_to_num(limits.ceiling[:, 0], posinf=0.0)
        lacking = excess(np.ceil(ceiling), ceiling)  # for the last whole unit to fit
        lacking[lacking > _LARGEST_FRACTION] = 0.0
        storage = _widened(sites.storage, sites.storage[:, None] + size * lacking)
        roomy = replace(roomy, storage=np.maximum(roomy.storage, storage))
    if product:
        unsold = product.initial - np.cumsum(product.demand)
        product = replace(product, storage=float(_widened(product.storage, unsold)))
    plants = _with_room_for(problem.plants, problem.plants.free_stock, size)
    return replace(problem, sites=roomy, plants=plants, product=product)


def _with_room_for(place: Place, held: Floats, size: Floats) -> Place:
    return place.with_limits(
        lambda most, of: _widened(most, size @ held if of == "volume" else held)
    )


def _shortfalls(problem: Problem) -> Additions:
    """Return the shortfalls that the checker forgives, and that would otherwise have to be met."""
    limits, product, sold = stock_limits(problem), problem.product, 0.0
    site_flow, plant_flow, product_flow = least_throughput(problem)
    short = -limits.ceiling if problem.collects else limits.firm_floor
    sites = _forgiven(problem, short, site_flow) * (site_flow > 0)
    if product:
        unmet = np.cumsum(product.demand) - product.initial
        sold = float(_forgiven(problem, unmet, np.array(product_flow)))
        needed = np.outer(product.uses, rounded_up(problem, (unmet - sold).clip(0)))
    else:
        needed = rounded_up(problem, (short - sites[:, :, None]).clip(0)).sum(axis=0)
    free = problem.plants.spare_stock
    return Additions(sites, _forgiven(problem, needed - free, plant_flow), sold)


def _forgiven(problem: Problem, short: Floats, throughput: Floats) -> Floats:
    """Return the largest of the shortfalls [..., period] that the checker lets pass, or 0."""
    tolerance = floor_tolerance(throughput)[..., None]
    if problem.whole_units:
        short, tolerance = short % 1, np.minimum(tolerance, _LARGEST_FRACTION)
    noise = FLOAT_NOISE * throughput[..., None]
    return np.asarray(np.where((short > noise) & (short < tolerance), short, 0.0).max(axis=-1))


def _widened(limit: Floats | float, held: Floats) -> Floats:
    """Raise limits to what is held [..., period], where that exceeds them within the tolerance."""
    exact = np.asarray(limit)[..., None]
    nearly = (held > exact) & (held < exact + limit_tolerance(exact))
    return np.asarray(np.where(nearly, held, exact).max(axis=-1))
