"""The stock model: production, stock and quantities. Every routing model is built on it."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints, Problem, Product
from matheur.kernels.model.solution import Solution, Trip, needed_setups
from matheur.lp.limits import most_made, most_moved, most_volume
from matheur.lp.model import ABSENT, Model, Term, earlier
from matheur.lp.scaling import Units

_NOISE = 1e-9  # of a unit: an LP's value that is smaller stands for 0


class Stock(NamedTuple):
    """The model's columns. Stocks are those at the end of a period."""

    moved: Ints  # [site, item, period]: q
    site_stock: Ints  # [site, item, period]: I
    lost: Ints  # [site, item, period]: ABSENT where no sale may be lost
    plant_stock: Ints  # [item, period]
    product_stock: Ints  # [period]: ABSENT in distribution
    made: Ints  # [output, period]: p
    setups: Ints  # [output, period]: y
    startups: Ints  # [output, production period]: none unless the bucket is small

    def solution(self, problem: Problem, values: Floats, trips: tuple[Trip, ...]) -> Solution:
        """Read a solved model's quantities, for the given trips."""
        units = Units(problem)
        made = np.where(values[self.made] > _NOISE * units.made, values[self.made], 0.0)
        moved = np.where(values[self.moved] > _NOISE * units.site, values[self.moved], 0.0)
        return Solution(trips, moved, made, needed_setups(problem, made))

    def volume(self, problem: Problem) -> Term:
        """Return the term [site, period, item] for the volume of each visit."""
        return problem.size, self.moved.transpose(0, 2, 1)


def add_stock(model: Model, problem: Problem, *, whole: bool = False) -> Stock:
    """Add every rule that needs no visit or route. `whole` makes the quantities integer."""
    sites, line, (_, items, periods) = problem.sites, problem.line, problem.shape
    outputs, units = (len(line.setup_cost), periods), Units(problem)
    model.offset += problem.cost_offset
    may_lose = np.isfinite(sites.shortage_cost)
    lost = np.full(problem.shape, ABSENT)
    rate, price = sites.rate[may_lose], sites.shortage_cost[may_lose][:, None]
    lost[may_lose] = model.columns(rate.shape, price, upper=rate, unit=units.site[may_lose])
    price, most = line.unit_cost[:, None], most_made(problem)
    made = model.columns(outputs, price, upper=most, integer=whole, unit=units.made)
    setups, startups = _add_setups(model, problem, made)
    least, holding = sites.min_stock[:, :, None] * problem.limited_periods, sites.holding_cost
    at_plant = problem.plant.holding_cost[:, None]
    stock = Stock(
        moved=model.columns(problem.shape, 0, 0, most_moved(problem), whole, units.site),
        site_stock=model.columns(problem.shape, holding, least, unit=units.site),
        lost=lost,
        plant_stock=model.columns((items, periods), at_plant, unit=units.plant),
        product_stock=_add_product(model, problem.product, made[0]),
        made=made,
        setups=setups,
        startups=startups,
    )
    _add_site_rows(model, problem, stock)
    _add_plant_rows(model, problem, stock)
    return stock


def link_visits(model: Model, problem: Problem, stock: Stock, visits: Ints) -> None:
    """Let quantities move only where the columns `visits` [site, period] are 1."""
    shape = visits.shape
    most = model.upper[stock.moved]
    model.rows(
        problem.shape, (1, stock.moved), (-most, visits[:, None, :]), upper=0, where=most > 0
    )
    if len(problem.size) > 1:
        model.rows(shape, stock.volume(problem), (-most_volume(problem), visits), upper=0)
    if problem.order_up_to:
        full = (problem.sites.storage - problem.unfilled)[:, None] / problem.size[0]
        demand = problem.sites.rate[:, 0]
        after_delivery = (1, stock.site_stock[:, 0]), (-1, stock.lost[:, 0])
        model.rows(shape, *after_delivery, (-full, visits), lower=-demand)


def limit_site_storage(
    model: Model, problem: Problem, stock: Stock, storage: Floats, *slack: Term
) -> None:
    """Keep each site's volume within `storage` [site], at the moment when that is checked."""
    sites, size = problem.sites, problem.size
    on_delivery = sites.open & problem.check_on_delivery
    model.rows(
        sites.open.shape,
        (size, stock.site_stock.transpose(0, 2, 1)),
        (-size * on_delivery[:, :, None], stock.lost.transpose(0, 2, 1)),
        *slack,
        upper=storage[:, None] - on_delivery * (size @ sites.rate),
        where=problem.routing_periods,
    )


def _opening(initial: Floats | float, changes: Floats) -> Floats:
    """Return a balance row's constants: the changes, with the initial stock in the first."""
    constants = changes.copy()
    constants[..., 0] += initial
    return constants


def _add_site_rows(model: Model, problem: Problem, stock: Stock) -> None:
    sites, level = problem.sites, stock.site_stock
    inward = -1.0 if problem.collects else 1.0
    given = _opening(sites.initial, -inward * sites.rate)
    flows = (-1, earlier(level)), (-inward, stock.moved), (-1, stock.lost)
    model.rows(problem.shape, (1, level), *flows, lower=given, upper=given)

    limit_site_storage(model, problem, stock, sites.storage)
    if problem.order_up_to and problem.loses_sales:
        _lose_only_when_empty(model, problem, stock)


def _lose_only_when_empty(model: Model, problem: Problem, stock: Stock) -> None:
    """Forbid refusing a sale from stock. Only under order-up-to could that pay."""
    losing = stock.lost[:, 0, 0] != ABSENT
    demand, full = problem.sites.rate[losing, 0], problem.sites.storage[losing] / problem.size[0]
    empty = model.columns(demand.shape, upper=1, integer=True)
    model.rows(demand.shape, (1, stock.lost[losing, 0]), (-demand, empty), upper=0)
    level = stock.site_stock[losing, 0]
    emptied = (1, level), (full[:, None], empty)
    model.rows(demand.shape, *emptied, upper=full[:, None], where=problem.routing_periods)


def _add_plant_rows(model: Model, problem: Problem, stock: Stock) -> None:
    plant, level = problem.plant, stock.plant_stock
    carried = stock.moved.transpose(1, 2, 0)
    flows: list[Term] = [(1, carried), (-1, stock.made)]
    if problem.product:
        flows = [(-1, carried), (problem.product.uses[:, None], stock.made)]
    given = _opening(plant.initial, plant.supply)
    model.rows(level.shape, (1, level), (-1, earlier(level)), *flows, lower=given, upper=given)
    model.rows(level.shape[1], (problem.size, level.T), upper=plant.storage)
    if problem.line.lead_time:
        model.rows(level.shape, (1, level), (-1, stock.made), lower=0)


def _add_product(model: Model, product: Product | None, made: Ints) -> Ints:
    if product is None:
        return np.full(made.shape, ABSENT)
    level = model.columns(
        made.shape, product.holding_cost, 0, product.storage, unit=model.unit[made]
    )
    given = _opening(product.initial, -product.demand)
    model.rows(made.shape, (1, level), (-1, earlier(level)), (-1, made), lower=given, upper=given)
    return level


def _add_setups(model: Model, problem: Problem, made: Ints) -> tuple[Ints, Ints]:
    line, most = problem.line, model.upper[made]
    cost = line.setup_cost[:, None]
    setups = model.columns(
        made.shape,
        0.0 if line.small_bucket else cost,
        upper=line.runs if line.small_bucket else most > 0,
        integer=True,
    )
    model.rows(made.shape, (1, made), (-most, setups), upper=0, where=most > 0)
    startups = setups[:, :0]
    if line.small_bucket:
        on_line = setups[:, line.runs]
        startups = model.columns(on_line.shape, cost, upper=1)
        model.rows(on_line.shape, (1, startups), (-1, on_line), (1, earlier(on_line)), lower=0)
        model.rows(on_line.shape[1], (1, on_line.T), upper=1)
    elif len(made) > 1:
        model.rows(made.shape[1], (line.capacity_use, made.T), upper=line.capacity, where=line.runs)
    return setups, startups
