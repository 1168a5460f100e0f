"""Inequalities that say when something must be made or brought, for My, Mz and the tour MIP.

They are (51) to (55) of the GERAD report G-2020-35, adapted to the planners' rules. (51) and (53)
are written on the stock before an interval, which the balance rows make equivalent and sparser.
Lost sales count as demand that was met, and what a plant gets for free is netted out.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Floats, Ints, Problem, units_in
from matheur.kernels.model.stock_limits import excess, stock_limits
from matheur.lp.limits import most_volume, net_need
from matheur.lp.model import ABSENT, Model, Term, earlier
from matheur.lp.stock import Stock

T = TypeVar("T", bound=np.generic)
_LONGEST_INTERVAL = 8  # longer ones are seldom tight, and make the rows dense


def add_lot_covers(
    model: Model, problem: Problem, stock: Stock, dispatched: Ints, largest_vehicle: float
) -> None:
    """Add (51), (52) and (54). `dispatched` [vehicle type, period] counts the vehicles."""
    need = _certain_need(problem).sum(axis=0)
    if product := problem.product:
        demand, held = product.demand[None, :], stock.product_stock[None, :, None]
        to_make = excess(np.cumsum(demand, axis=1), product.initial)
        _add_intervals(model, demand, np.array([product.initial]), held, stock.setups, None)
        need = excess(np.outer(product.uses, to_make[0]), problem.plant.free_stock)
    else:
        demand = problem.sites.rate.sum(axis=0) - problem.plant.supply
        held = np.concatenate([stock.plant_stock, stock.site_stock]).transpose(1, 2, 0)
        initial = problem.plant.initial + problem.sites.initial.sum(axis=0)
        _add_intervals(model, demand, initial, held, stock.setups, stock.lost.transpose(1, 2, 0))
        to_make = excess(need, problem.plant.free_stock)
    largest_lot = np.maximum.accumulate(model.upper[stock.made], axis=1)
    _add_counts(model, to_make, largest_lot, stock.setups[:, :, None])
    volume = problem.size @ need
    _add_counts(model, volume[None], largest_vehicle, dispatched.T[None])


def add_visit_covers(model: Model, problem: Problem, stock: Stock, visits: Ints) -> None:
    """Add (53) and (55), or for suppliers their mirror images."""
    sites, (count, items, periods) = problem.sites, problem.shape
    volume = problem.size @ _certain_need(problem)
    if problem.collects:
        volume = stock_limits(problem).least_volume
        _add_supply_intervals(model, problem, stock, visits)
    else:
        rows, limited = (count * items, periods), problem.limited_periods
        demand = sites.rate.reshape(rows)[:, limited]
        held, lost = (part.reshape(rows)[:, limited] for part in (stock.site_stock, stock.lost))
        each = np.repeat(visits[:, limited], items, axis=0)
        floor = sites.min_stock.ravel()
        _add_intervals(
            model, demand, sites.initial.ravel(), held[..., None], each, lost[..., None], floor
        )
    _add_counts(
        model, volume, np.maximum.accumulate(most_volume(problem), axis=1), visits[..., None]
    )


def _certain_need(problem: Problem) -> Floats:
    return np.asarray(net_need(problem) * np.isinf(problem.sites.shortage_cost)[:, :, None])


def _interval(values: NDArray[T], length: int) -> NDArray[T]:
    """Return [row, first period, offset, ...]: the values in each interval of periods."""
    periods = values.shape[1]
    return values[:, np.arange(periods - length + 1)[:, None] + np.arange(length)]


def _add_intervals(
    model: Model,
    demand: Floats,
    initial: Floats,
    held: Ints,
    arrivals: Ints,
    lost: Ints | None,
    floor: Floats | float = 0.0,
) -> None:
    """Require that the stock before an interval covers its demand up to the first arrival.

    Arrays are [row, period], and `held` and `lost` have a last axis that is summed.
    """
    before = np.moveaxis(earlier(np.moveaxis(held, 1, -1)), -1, 1)
    for length in range(1, min(_LONGEST_INTERVAL, demand.shape[1]) + 1):
        within = _interval(demand, length)
        from_there = np.cumsum(within[:, :, ::-1], axis=2)[:, :, ::-1]
        required = from_there[:, :, 0] + np.reshape(floor, (-1, 1))
        required[:, 0] = excess(required[:, 0], initial)
        relief = np.maximum(from_there, 0.0)
        relief[:, 0, 0] = np.maximum(required[:, 0], 0.0)
        relief[:, 0] = np.minimum(relief[:, 0], relief[:, 0, :1])
        terms: list[Term] = [
            (1, before[:, : required.shape[1]]),
            (relief, _interval(arrivals, length)),
        ]
        if lost is not None and (lost != ABSENT).any():
            terms.append((1, _interval(lost, length)))
        model.rows(
            required.shape, *terms, lower=required, where=(within[:, :, -1] > 0) & (required > 0)
        )


def _add_supply_intervals(model: Model, problem: Problem, stock: Stock, visits: Ints) -> None:
    """Require that a supplier still holds all that it made since its last visit."""
    site, item = np.nonzero(problem.sites.rate.any(axis=2))
    supply, held = problem.sites.rate[site, item], stock.site_stock[site, item]
    for length in range(1, min(_LONGEST_INTERVAL, supply.shape[1]) + 1):
        so_far = np.cumsum(_interval(supply, length), axis=2)
        so_far[:, 0] += problem.sites.initial[site, item][:, None]
        terms = (1, held[:, length - 1 :]), (so_far, _interval(visits[site], length))
        model.rows(so_far.shape[:2], *terms, lower=so_far[:, :, -1])


def _add_counts(model: Model, amount: Floats, each: Floats | float, columns: Ints) -> None:
    """Require enough arrivals through each period for a cumulative `amount` [row, period]."""
    with np.errstate(invalid="ignore"):
        count = np.ceil(units_in(np.maximum(amount, 0.0), each) - 1e-6)
    count = np.where(np.isfinite(count) & (amount > 0), np.maximum(count, 1), 0.0)
    row, period = np.nonzero(np.diff(np.maximum.accumulate(count, axis=1), axis=1, prepend=0) > 0)
    so_far = np.arange(count.shape[1]) <= period[:, None]
    model.rows(len(row), (so_far[:, :, None], columns[row]), lower=count[row, period])
