"""What every relaxation has: the stock model, visits, and the number of vehicles that drive."""

from dataclasses import dataclass

import numpy as np

from matheur.kernels.cuts.lot_sizing import LONGEST_INTERVAL
from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.lp.exact.formulations.totals import Totals, free_totals, running, totals_of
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
    _limit_stocks(core)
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


def _limit_stocks(core: Core) -> None:
    """Give each stock finite limits, which a bound from inexact prices needs."""
    problem, totals, stock, model = core.problem, core.totals, core.stock, core.model
    sites, product = problem.sites, problem.product

    def limit(columns: Ints, most: Floats) -> None:
        most = np.maximum(most[..., 1:] * (1 + 1e-9), model.lower[columns])
        model.upper[columns] = np.minimum(model.upper[columns], most)

    initial = sites.initial[:, :, None]
    if product:
        limit(stock.site_stock, initial + running(sites.rate))
        limit(stock.plant_stock, free_totals(problem) + totals.carried.ceiling)
        limit(stock.product_stock, product.initial + totals.made.ceiling[0])
    else:
        limit(stock.site_stock, initial + running(model.upper[stock.moved]))
        limit(stock.plant_stock, free_totals(problem) + running(model.upper[stock.made]))
    if problem.whole_units:
        _round_stocks(core)


def _round_stocks(core: Core) -> None:
    """A whole-numbered total leaves a known fraction in a stock that loses no sales."""
    problem, stock, model = core.problem, core.stock, core.model
    sites, moved = problem.sites, core.totals.moved
    initial, passed = sites.initial[:, :, None], running(sites.rate)
    if problem.collects:
        low, high = initial + passed - moved.ceiling, initial + passed - moved.floor
    else:
        low, high = initial - passed + moved.floor, initial - passed + moved.ceiling
    kept = (stock.lost == ABSENT) & (moved.floor <= moved.ceiling)[:, :, 1:]
    columns = stock.site_stock[kept]
    model.lower[columns] = np.maximum(model.lower[columns], low[:, :, 1:][kept])
    model.upper[columns] = np.maximum(high[:, :, 1:][kept], model.lower[columns])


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
