"""Fills the room that is left on the vehicles, where more stock at a site costs nothing.

A tank may last far longer than a plan looks ahead. The cheapest plans then differ only in what
they leave for the time after, and the one that leaves the most is the best.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.kernels.model.solution import Solution, least_drops
from matheur.kernels.model.stock_limits import most_stock
from matheur.kernels.model.stocking_up import levels_and_losses, may_hold_more, stock_to_fill
from matheur.lp.highs import Effort
from matheur.lp.model import ABSENT
from matheur.lp.quantities import QuantityModel

_LEAST_REWARD = 1e-3  # of the largest


def topped_up(problem: Problem, solution: Solution, effort: Effort) -> Solution | None:
    """Return the same trips with more stock in the real periods, or None if none is found.

    Every plant must be unlimited. No site has less stock, a smaller least drop or more lost sales.
    """
    is_free = may_hold_more(problem)
    if problem.order_up_to or not is_free.any() or not solution.trips:
        return None
    # Or filling a tank would leave a mere token for its next stop.
    drops = np.nan_to_num(least_drops(problem, solution), posinf=0)
    ample = _with_ample_plants(replace(problem, sites=replace(problem.sites, min_drop=drops)))
    lp = QuantityModel(ample, solution.trips, solution.setups)
    model, stock, (level, lost) = lp.model, lp.stock, levels_and_losses(problem, solution.moved)
    model.lower[stock.site_stock] = level
    model.upper[stock.site_stock[~is_free]] = level[~is_free]
    model.upper[stock.lost[stock.lost != ABSENT]] = lost[stock.lost != ABSENT]
    model.cost[:] = 0.0
    real = stock.site_stock[is_free, : problem.final_period + 1]
    model.cost[real] = -_rewards(problem, is_free)[:, None]
    return lp.read(lp.solve(effort), solution.numbers)


def _with_ample_plants(problem: Problem) -> Problem:
    """Give each plant enough to fill the sites. With a limited tank, the models let it all go."""
    stock = problem.plants.initial + stock_to_fill(problem)
    return replace(problem, plants=replace(problem.plants, initial=stock, max_stock=stock))


def _rewards(problem: Problem, is_free: Flags) -> Floats:
    """Return what a unit is worth: most in a small tank far away, where it puts off a long trip."""
    sites = problem.shape[0]
    trip = (problem.distance[sites:, :sites] + problem.distance[:sites, sites:].T).min(axis=0)
    trip = np.where(np.isfinite(trip), trip, trip[np.isfinite(trip)].max(initial=1.0))
    worth = trip[np.nonzero(is_free)[0]] / most_stock(problem)[is_free].clip(1e-9)
    return np.asarray((worth / (worth.max() or 1.0)).clip(_LEAST_REWARD))
