"""The sites' stock rules, as floors and ceilings on the running totals that vehicles move.

A running total is all that was delivered to a site, or in assembly collected from it, through a
period. The search, the models and the counting proofs all read their limits here, so a new rule
on stock is written here once.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem, units_in

_NEARLY_WHOLE = 1e-7  # an amount this close to a whole number is that number
_FLOAT_NOISE = 1e-13  # relative


class StockLimits(NamedTuple):
    """What the stock rules alone ask of the running totals. Vehicles and visits play no part.

    Nothing is rounded to whole units. A ceiling below 0 means that a store overflows by itself.
    """

    idle_stock: Floats  # [site, item, period]: the stock if nothing were moved or lost
    firm: Flags  # [site, item]: whether `floor` must be met, since no sale may be lost
    floor: Floats  # [site, item, period]: at least 0. Where it is not firm, less loses sales
    ceiling: Floats  # [site, item, period]
    least_volume: Floats  # [site, period]: at least 0
    most_volume: Floats  # [site, period]

    @property
    def firm_floor(self) -> Floats:
        """[site, item, period]: the floors that every valid plan keeps."""
        return np.asarray(self.floor * self.firm[:, :, None])


def stock_limits(problem: Problem) -> StockLimits:
    """Derive the limits on what is delivered to customers, or collected from suppliers."""
    return _of_suppliers(problem) if problem.collects else _of_customers(problem)


def most_stock(problem: Problem) -> Floats:
    """Return [site, item]: the most that a site can hold of one item, if it holds no other."""
    return problem.sites.most_stock(problem.size)


def least_stock(problem: Problem) -> Floats:
    """Return [site, item, period]: what `min_stock` and `final_stock` ask at a period's end."""
    sites, last = problem.sites, problem.final_period
    least = sites.min_stock[:, :, None] * problem.limited_periods
    least[:, :, last] = np.maximum(least[:, :, last], sites.final_stock)
    return np.asarray(least)


def most_fresh_stock(problem: Problem) -> Floats:
    """Return [site, item, period]: the most that shelf life allows at the end of a period.

    The rule speaks only of periods with a delivery. But what sells in time then also does in each
    period until the next one, so it holds throughout, unless the stock is all initial stock. It is
    the same with lost sales, since a stock that runs out is within any limit.
    """
    sites = problem.sites
    if not sites.shelf_life.any() or problem.order_up_to:  # there, it closes periods instead
        return np.broadcast_to(np.inf, problem.shape)
    absolute, relative = problem.life_tolerance
    after_delivery = sold_within_life(problem) * (1 + relative) + absolute
    fresh = after_delivery - sites.rate + sites.forgiven[:, :, None]
    return np.maximum(fresh, sites.initial[:, :, None] - np.cumsum(sites.rate, axis=2))


def sold_within_life(problem: Problem) -> Floats:
    """Return [site, item, period]: the demand within the shelf life of a delivery in that period.

    It is infinite where the life outlasts the horizon.
    """
    sites, periods = problem.sites, problem.shape[2]
    sold = np.full(problem.shape, np.inf)
    for life in np.unique(sites.shelf_life[(sites.shelf_life > 0) & (sites.shelf_life <= periods)]):
        alike = sites.shelf_life == life
        spans = np.lib.stride_tricks.sliding_window_view(sites.rate[alike], life, axis=1)
        sold[alike, : periods - life + 1] = spans.sum(axis=2)
    return sold


def least_drop_of_each(problem: Problem) -> Floats:
    """Return [site, item]: the units of one item that make up a site's `min_drop`."""
    units = units_in(problem.sites.min_drop[:, None], problem.size)
    return rounded_up(problem, np.where(problem.size > 0, units, 0.0))


def forced_by_least_drops(problem: Problem) -> Floats:
    """Return [item]: the most that `min_drop` can make the sites take, beyond their needs."""
    sites = problem.sites
    return np.asarray((sites.max_visits * sites.open.sum(axis=1)) @ least_drop_of_each(problem))


def rounded_up(problem: Problem, amounts: Floats) -> Floats:
    """Return the least amounts that can be moved or made, and are no less than these."""
    return np.ceil(amounts - _noise(amounts)) + 0.0 if problem.whole_units else amounts


def rounded_down(problem: Problem, amounts: Floats) -> Floats:
    """Return the largest amounts that can be moved or made, and are no more than these."""
    return np.floor(amounts + _noise(amounts)) if problem.whole_units else amounts


def excess(amounts: Floats | float, others: Floats | float) -> Floats:
    """Return by how much amounts exceed others, or 0. The noise of float sums is no excess."""
    difference = np.subtract(amounts, others)
    return np.where(difference > _FLOAT_NOISE * np.abs(amounts), difference, 0.0)


def volume_of(problem: Problem, amounts: Floats) -> Floats:
    """Sum the room that amounts [..., item, period] take. An item of size 0 takes none."""
    bulky = problem.size > 0
    return np.asarray(problem.size[bulky] @ amounts[..., bulky, :])


def _noise(amounts: Floats) -> Floats:
    """Return how far sums of this size can be off. From 2**53 on, every float is whole."""
    return np.minimum(_NEARLY_WHOLE + _FLOAT_NOISE * np.abs(amounts), 0.5)


def _of_customers(problem: Problem) -> StockLimits:
    sites, size = problem.sites, problem.size[:, None]
    initial, sold = sites.initial[:, :, None], np.cumsum(sites.rate, axis=2)
    idle_stock = initial - sold
    limited = problem.limited_periods  # before those, nothing can have been moved
    floor = np.maximum.accumulate(excess(sold + least_stock(problem), initial), axis=2)
    on_delivery = sites.open & problem.check_on_delivery
    checked = idle_stock + sites.rate * on_delivery[:, None, :] + sites.room_taken
    most_volume = np.where(limited, sites.storage[:, None] - problem.size @ checked, 0.0)
    alone = np.where(limited, most_stock(problem)[:, :, None] - checked, 0.0)
    ceiling = np.minimum(alone, units_in(most_volume[:, None, :], size))
    if sites.shelf_life.any():
        ceiling = np.minimum(ceiling, most_fresh_stock(problem) - idle_stock)
    ceiling[sites.is_order] = sites.goods[sites.is_order, :, None]
    firm = np.isinf(sites.shortage_cost)
    least_volume = problem.size @ (floor * firm[:, :, None])
    return StockLimits(idle_stock, firm, floor, ceiling, least_volume, most_volume)


def _of_suppliers(problem: Problem) -> StockLimits:
    sites = problem.sites
    idle_stock = sites.initial[:, :, None] + np.cumsum(sites.rate, axis=2)
    floor = excess(idle_stock, most_stock(problem)[:, :, None])
    ceiling = idle_stock - sites.min_stock[:, :, None]
    least_volume = excess(problem.size @ idle_stock, sites.storage[:, None])
    firm = np.ones(sites.initial.shape, dtype=bool)
    return StockLimits(idle_stock, firm, floor, ceiling, least_volume, problem.size @ ceiling)
