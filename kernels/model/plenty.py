"""Plants whose stock stands for no limit, as 1e12 does."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Floats, Problem, units_in
from matheur.kernels.model.stock_limits import most_stock

_KEPT = 1000  # times all that can leave a plant's store
_WIDEST_RANGE = 1e7  # times all the demand


def without_untouched_stock(problem: Problem) -> Problem:
    """Take out of each plant the stock that no plan comes near, and charge for holding it.

    Beside such a stock a float has too few digits for a delivery, and HiGHS may find no plan.
    """
    plants, kept = problem.plants, _KEPT * (1 + _most_drawn(problem))
    spare = np.floor(plants.initial - plants.least_stock.max(axis=(1, 2))[:, None] - kept).clip(0)
    if not spare.any():
        return problem
    held = problem.shape[2] * float((spare * plants.holding_cost).sum())
    plants = plants.with_stock_added(-spare, problem.size)
    return replace(problem, plants=plants, cost_offset=problem.cost_offset + held)


def drowns_deliveries(problem: Problem) -> bool:
    """Return whether a plant has such a stock that plans could draw on, so that it must stay."""
    stock = without_untouched_stock(problem).plants.initial
    return bool((stock > _WIDEST_RANGE * (1 + problem.sites.rate.sum(axis=(0, 2)))).any())


def _most_drawn(problem: Problem) -> Floats:
    """Return [item], or [plant, item] with lanes: the most that a good plan takes from a plant."""
    if product := problem.product:
        made = units_in(problem.lines.capacity.sum(axis=1), problem.lines.capacity_use[:, 0]).sum()
        made = min(made, product.storage + product.demand.sum())
        return np.asarray(np.where(product.uses > 0, made, 0.0) * product.uses)
    taken = (most_stock(problem) + problem.sites.rate.sum(axis=2)).sum(axis=0)
    taken = np.minimum(taken, units_in(float(problem.fleet_volume.sum()), problem.size))
    if lanes := problem.lanes:
        room = np.bincount(lanes.origin, lanes.most_volume.sum(axis=1), len(problem.plants))
        shipped = units_in(room[:, None].astype(float), problem.size)
        shipped[~np.isin(range(len(room)), lanes.origin)] = 0.0
        kept = problem.plants.least_stock.max(axis=2).sum(axis=0)
        taken = taken + np.where(problem.minds_stock, shipped, kept)
    return np.asarray(taken)
