"""What every relaxation has: the stock model, visits, and the number of vehicles that drive."""

from dataclasses import dataclass

import numpy as np

from matheur.kernels.cuts.lot_sizing import LONGEST_INTERVAL
from matheur.kernels.model.problem import Ints, Problem
from matheur.lp.exact.formulations.totals import Totals, totals_of
from matheur.lp.limits import most_volume
from matheur.lp.model import ABSENT, Model, earlier
from matheur.lp.scaling import Units
from matheur.lp.stock import Stock, add_stock, link_visits


@dataclass(frozen=True)
class Core:
    problem: Problem
    totals: Totals
    model: Model
    stock: Stock
    visits: Ints  # [site, period]: z
    vehicles: Ints  # [type, period]: z of the plant
    volume: Ints  # [site, period]
    size: float  # the room that 1 in a `volume` column takes


def build_core(problem: Problem, families: frozenset[str]) -> Core:
    model, fleet, totals = Model(), problem.fleet, totals_of(problem)
    stock = add_stock(model, problem)
    visits = model.columns(problem.sites.open.shape, upper=problem.sites.open, integer=True)
    link_visits(model, problem, stock, visits)
    vehicles = model.columns(fleet.count.shape, fleet.fixed_cost[:, None], 0, fleet.count, True)
    core = Core(problem, totals, model, stock, visits, vehicles, *_volume(model, problem, stock))
    limit_stocks(model, problem, stock, totals, tightly=problem.whole_units)
    shape = visits.shape
    carried = np.minimum(fleet.capacity[:, None], most_volume(problem).sum(axis=0))
    model.rows(shape[1], (core.size, core.volume.T), (-carried.T, vehicles.T), upper=0)
    if "start-up" in families and problem.line.small_bucket:
        _add_startup_rows(core)
    return core


def _volume(model: Model, problem: Problem, stock: Stock) -> tuple[Ints, float]:
    if len(problem.size) == 1 and problem.size[0] > 0:
        return stock.moved[:, 0].copy(), float(problem.size[0])
    volume = model.columns(
        problem.sites.open.shape, upper=most_volume(problem), unit=Units(problem).site_volume
    )
    model.rows(volume.shape, stock.volume(problem), (-1, volume), lower=0, upper=0)
    return volume, 1.0


def limit_stocks(
    model: Model, problem: Problem, stock: Stock, totals: Totals, tightly: bool
) -> None:
    """Give each stock finite limits, which a bound from inexact prices needs.

    `tightly` keeps the sites within their totals, which shows the fraction that whole ones leave.
    """
    sites, limit, wider, held = problem.sites, model.limit, 1 + 1e-9, stock.site_stock
    initial, passed = sites.initial[:, :, None], np.cumsum(sites.rate, axis=2)
    free, lots = problem.plants.free_stock, model.upper[stock.by_plant(stock.made)]
    floor, ceiling = (side[:, :, 1:] for side in totals.moved)
    if problem.product:
        least, most = initial + passed - ceiling, (initial + passed) * wider - floor * tightly
        limit(stock.plant_stock, (free + totals.carried.ceiling[:, 1:]) * wider)
        limit(stock.product_stock, (problem.product.initial + totals.made.ceiling[0, 1:]) * wider)
    else:
        brought = ceiling if tightly else np.cumsum(model.upper[stock.moved], axis=2)
        sold = passed * (stock.lost == ABSENT) * tightly
        least, most = initial - passed + floor, (initial + brought) * wider - sold
        arriving = stock.transfers.arriving(problem)
        lots = lots + (model.upper[arriving] * (arriving != ABSENT)).sum(axis=3)
        limit(stock.plant_stock, (free + np.cumsum(lots, axis=2)) * wider)
    limit(held, most)
    if problem.whole_units:
        model.lower[held] = least.clip(model.lower[held], model.upper[held])


def _add_startup_rows(core: Core) -> None:
    """A small bucket makes nothing in an interval unless it is set up at first, or starts up."""
    model, stock, runs = core.model, core.stock, np.flatnonzero(core.problem.line.runs)
    setups, floor = stock.setups[:, runs], core.totals.made.floor
    starts = stock.startups
    model.rows(starts.shape, (1, starts), (-1, setups), upper=0)
    others = 1 - np.eye(len(setups))[:, None, :]
    staying = (others, setups.T[None]), (-others, starts.T[None])
    model.rows(starts.shape, (1, starts), (1, earlier(setups)), *staying, upper=1)
    for place, first in enumerate(runs):
        interval = runs[place : place + LONGEST_INTERVAL]
        indicator = np.column_stack(
            [setups[:, place], starts[:, place + 1 : place + len(interval)]]
        )
        due = floor[:, first + 1 : interval[-1] + 2]
        reach = np.maximum(due[:, :, None] - floor[:, None, interval], 0.0)
        before, rises = stock.made[:, None, :first], due > floor[:, first : interval[-1] + 1]
        model.rows(due.shape, (1, before), (reach, indicator[:, None, :]), lower=due, where=rises)
