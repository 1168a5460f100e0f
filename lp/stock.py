"""The stock model: production, stock and quantities. Every routing model is built on it."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import EndProduct, Flags, Floats, Ints, Lines, Problem
from matheur.kernels.model.solution import Solution, Trip, needed_setups, needed_trucks
from matheur.kernels.model.stock_limits import least_stock, most_fresh_stock
from matheur.lp.freshness import limit_plant_age
from matheur.lp.lanes import Transfers, add_transfers
from matheur.lp.limits import most_made, most_moved, most_volume
from matheur.lp.model import ABSENT, Model, Term, earlier
from matheur.lp.orders import Orders, add_orders
from matheur.lp.scaling import Units

_NOISE = 1e-9  # of a unit: an LP's value that is smaller stands for 0


class Stock(NamedTuple):
    """The model's columns. Stocks are those at the end of a period.

    With several plants, each one's rows of `made` and `setups` follow in turn, as in a `Solution`.
    """

    moved: Ints  # [site, item, period]: q
    site_stock: Ints  # [site, item, period]: I
    lost: Ints  # [site, item, period]: ABSENT where no sale may be lost
    plant_stock: Ints  # [plant, item, period]
    product_stock: Ints  # [period]: ABSENT in distribution
    made: Ints  # [output, period]: p
    setups: Ints  # [output, period]: y
    startups: Ints  # [output, production period]: none unless a lone line's bucket is small
    sent: Ints  # [plant, item, period, part]: the parts add up to what a plant's vehicles carry
    orders: Orders
    transfers: Transfers

    def solution(self, problem: Problem, values: Floats, trips: tuple[Trip, ...]) -> Solution:
        """Read a solved model's quantities, for the given trips."""
        units = Units(problem)
        made = np.where(values[self.made] > _NOISE * units.made, values[self.made], 0.0)
        moved = np.where(values[self.moved] > _NOISE * units.site, values[self.moved], 0.0)
        sent = self.orders.consignments(values)
        shipped = values[self.transfers.shipped]
        shipped = np.where(shipped > _NOISE * units.plant, shipped, 0.0)
        shipped *= values[self.transfers.trucks][:, None] > 0.5
        solution = Solution(trips, moved, made, needed_setups(problem, made), consignments=sent)
        return solution._replace(shipped=shipped, trucks=needed_trucks(problem, shipped))

    def schedule(self, values: Floats) -> tuple[Flags, Ints]:
        """Read a solved model's set-ups and trucks."""
        return values[self.setups] > 0.5, np.rint(values[self.transfers.trucks]).astype(np.int64)

    def hint(self, start: Solution) -> tuple[Ints, Floats]:
        """Return the columns of the set-ups and trucks, with a solution's values."""
        trucks = self.transfers.trucks[: len(start.trucks)]
        columns, values = (self.setups, trucks), (start.setups, start.trucks)
        return np.concatenate(columns, axis=None), np.concatenate(values, axis=None, dtype=float)

    def by_plant(self, outputs: Ints) -> Ints:
        """Arrange `made` or `setups` as [plant, output, period]."""
        return outputs.reshape(len(self.sent), -1, outputs.shape[1])

    def volume(self, problem: Problem) -> Term:
        """Return the term [site, period, item] for the volume of each visit."""
        return problem.size, self.moved.transpose(0, 2, 1)


class Ceiling(NamedTuple):
    """Rows that keep sums of `terms` within `most`. Some models give them a slack, in `unit`."""

    terms: tuple[Term, ...]
    most: Floats
    unit: Floats | float
    where: Flags | bool = True

    def add_to(self, model: Model, slack: Ints | int = ABSENT) -> None:
        if np.isfinite(self.most).any():
            model.rows(self.most.shape, *self.terms, (-1, slack), upper=self.most, where=self.where)


class Ceilings(NamedTuple):
    site_storage: Ceiling  # [site, period]
    site_stock: Ceiling  # [site, item, period]
    plant_storage: Ceiling  # [plant, period]
    plant_stock: Ceiling  # [plant, item, period]
    product_storage: Ceiling  # [period]
    capacity: Ceiling  # [plant, period]
    trucks: Ceiling  # [lane, period]


def ceilings_of(problem: Problem, stock: Stock, units: Units) -> Ceilings:
    """Return the limits on stocks and lots. A site's hold at the moment when it is checked."""
    sites, plants, lines, size = problem.sites, problem.plants, problem.lines, problem.size
    on_delivery, checked = sites.open & problem.check_on_delivery, problem.routing_periods
    held, lost, at_plants = stock.site_stock, stock.lost, stock.plant_stock
    volume = (size, held.swapaxes(1, 2)), (-size * on_delivery[:, :, None], lost.swapaxes(1, 2))
    storage = sites.storage[:, None] - on_delivery * (size @ sites.rate) - size @ sites.room_taken
    each = (1, held), (-1.0 * on_delivery[:, None], lost)
    most = sites.max_stock[:, :, None] - on_delivery[:, None] * sites.rate - sites.room_taken
    used = lines.capacity_use[:, None], stock.by_plant(stock.made).swapaxes(1, 2)
    product = problem.product.storage if problem.product else np.inf
    always = np.ones(problem.shape[2])
    return Ceilings(
        Ceiling(volume, storage, units.site_volume, checked),
        Ceiling(each, most, units.site, checked),
        Ceiling(
            ((size, at_plants.swapaxes(1, 2)),), plants.storage[:, None] * always, units.volume
        ),
        Ceiling(((1, at_plants),), plants.max_stock[:, :, None] * always, units.plant),
        Ceiling(((1, stock.product_stock),), product * always, units.made[0]),
        Ceiling((used,), lines.capacity, units.capacity, lines.runs),
        Ceiling(stock.transfers.beyond_capacity(problem), 0 * stock.transfers.room, units.volume),
    )


def add_stock(
    model: Model, problem: Problem, *, whole: bool = False, sums_sent: bool = False
) -> Stock:
    """Add every rule that needs no visit or route.

    `whole` makes the quantities integer. With `sums_sent`, even a lone plant's `sent` has one part.
    """
    sites, lines, plants, units = problem.sites, problem.lines, problem.plants, Units(problem)
    model.offset += problem.cost_offset
    price = sites.shortage_cost[:, :, None]
    lost = model.columns(problem.shape, price, 0, sites.rate, unit=units.site, where=price < np.inf)
    price, most = lines.unit_cost.reshape(-1, 1), most_made(problem)
    made = model.columns(most.shape, price, upper=most, integer=whole, unit=units.made)
    lots = zip(lines, np.split(made, len(lines)), strict=True)
    setups, startups = zip(*(_add_setups(model, line, own) for line, own in lots), strict=True)
    least, holding = least_stock(problem), sites.holding_cost
    at_plants = (
        plants.supply.shape,
        plants.holding_cost[:, :, None],
        0,
        plants.max_stock[:, :, None],
    )
    moved = model.columns(problem.shape, 0, 0, most_moved(problem), whole, units.site)
    model.integer[moved[sites.is_order]] = False
    stock = Stock(
        moved=moved,
        site_stock=model.columns(problem.shape, holding, least, unit=units.site),
        lost=lost,
        plant_stock=model.columns(*at_plants, unit=units.plant),
        product_stock=_add_product(model, problem.product, made[0]),
        made=made,
        setups=np.concatenate(setups),
        startups=startups[0],
        sent=_add_sent(model, problem, moved, sums_sent),
        orders=add_orders(model, problem, moved),
        transfers=add_transfers(model, problem, whole, units),
    )
    ceilings = ceilings_of(problem, stock, units)
    _add_site_rows(model, problem, stock, ceilings)
    _add_plant_rows(model, problem, stock, ceilings)
    return stock


def link_visits(model: Model, problem: Problem, stock: Stock, visits: Ints) -> None:
    """Let quantities move only where the columns `visits` [site, period] are 1."""
    shape = visits.shape
    most = model.upper[stock.moved]
    model.rows(
        problem.shape, (1, stock.moved), (-most, visits[:, None, :]), upper=0, where=most > 0
    )
    if problem.has_orders:
        served = stock.orders.served
        model.rows(shape, (1, served), (-1, visits), lower=0, upper=0, where=served != ABSENT)
    if len(problem.size) > 1:
        model.rows(shape, stock.volume(problem), (-most_volume(problem), visits), upper=0)
    if problem.order_up_to:
        full = (problem.sites.storage - problem.unfilled)[:, None] / problem.size[0]
        demand = problem.sites.rate[:, 0]
        after_delivery = (1, stock.site_stock[:, 0]), (-1, stock.lost[:, 0])
        model.rows(shape, *after_delivery, (-full, visits), lower=-demand)


def _opening(initial: Floats | float, changes: Floats) -> Floats:
    """Return a balance row's constants: the changes, with the initial stock in the first."""
    constants = changes.copy()
    constants[..., 0] += initial
    return constants


def _add_site_rows(model: Model, problem: Problem, stock: Stock, ceilings: Ceilings) -> None:
    sites, level = problem.sites, stock.site_stock
    inward = -1.0 if problem.collects else 1.0
    given = _opening(sites.initial, -inward * sites.rate)
    flows = (-1, earlier(level)), (-inward, stock.moved), (-1, stock.lost)
    is_stock = ~sites.is_order[:, None, None]
    model.rows(problem.shape, (1, level), *flows, lower=given, upper=given, where=is_stock)

    ceilings.site_storage.add_to(model)
    ceilings.site_stock.add_to(model)
    if sites.shelf_life.any():
        model.rows(problem.shape, (1, level), upper=most_fresh_stock(problem))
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


def _add_sent(model: Model, problem: Problem, moved: Ints, summed: bool) -> Ints:
    """Share each period's quantities out among the plants that have vehicles then."""
    carried, fleet = moved.transpose(1, 2, 0), problem.fleet
    if len(problem.plants) == 1 and not summed:
        return carried[None]
    drives = problem.loading.T @ (fleet.count > 0) & problem.plants.open
    most = np.where(drives[:, None, :], model.upper[moved].sum(axis=0), 0.0)
    sent = model.columns(most.shape, upper=most, unit=Units(problem).plant)
    model.rows(most.shape[1:], (1, sent.transpose(1, 2, 0)), (-1, carried), lower=0, upper=0)
    return sent[..., None]


def _add_plant_rows(model: Model, problem: Problem, stock: Stock, ceilings: Ceilings) -> None:
    plants, lines = problem.plants, problem.lines
    level, made = stock.plant_stock, stock.by_plant(stock.made)
    ways = stock.sent, stock.orders.leaving[..., None], stock.transfers.leaving(problem)
    leaving, arriving = np.concatenate(ways, axis=3), stock.transfers.arriving(problem)
    flows: list[Term] = [(1, leaving), (-1, arriving), (-1, made)]
    if problem.product:
        flows = [(-1, stock.sent), (problem.product.uses[:, None], made)]
    given = _opening(plants.initial, plants.supply)
    model.rows(level.shape, (1, level), (-1, earlier(level)), *flows, lower=given, upper=given)
    ceilings.plant_storage.add_to(model)
    ceilings.trucks.add_to(model)
    if made.shape[1] > 1:  # the bounds of a period's only lot keep it within the capacity
        ceilings.capacity._replace(where=lines.runs & ~lines.small_bucket[:, None]).add_to(model)
    model.rows(level.shape, (1, level), lower=plants.least_stock, where=plants.least_stock > 0)
    for number in range(len(plants) * problem.plant_stock_ages):
        own = level[number], made[number], leaving[number], arriving[number]
        limit_plant_age(model, problem, number, *own)
    model.rows(level.shape, (1, level), (-1, made), lower=0, where=lines.lead_time[:, None, None])


def _add_product(model: Model, product: EndProduct | None, made: Ints) -> Ints:
    if product is None:
        return np.full(made.shape, ABSENT)
    level = model.columns(
        made.shape, product.holding_cost, 0, product.storage, unit=model.unit[made]
    )
    given = _opening(product.initial, -product.demand)
    model.rows(made.shape, (1, level), (-1, earlier(level)), (-1, made), lower=given, upper=given)
    return level


def _add_setups(model: Model, line: Lines, made: Ints) -> tuple[Ints, Ints]:
    most, cost = model.upper[made], line.setup_cost[:, None]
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
        at_first = np.outer(line.starts_set_up, np.arange(on_line.shape[1]) == 0)
        changes = (1, startups), (-1, on_line), (1, earlier(on_line))
        model.rows(on_line.shape, *changes, lower=0, where=~at_first)
        model.rows(on_line.shape[1], (1, on_line.T), upper=1)
    return setups, startups
