"""The flow bound's stocks, visits and set-ups, with the stock that a gap between two of them needs.

A *gap* column [..., moment, g] is 1 if nothing happens in the g + 1 periods from that moment on.
The rows on them are those of Wagner and Whitin costs (Pochet and Wolsey 1994).
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.model.stock_limits import stock_limits
from matheur.lp.exact.formulations.core import limit_stocks
from matheur.lp.exact.formulations.totals import Band, Totals, running, totals_of
from matheur.lp.limits import most_volume
from matheur.lp.model import ABSENT, Model, earlier
from matheur.lp.scaling import Units
from matheur.lp.stock import Stock, add_stock, link_visits

_LONGEST_GAP = 12  # periods: a longer one is charged only for its start
_NOISE = 1e-9  # relative

Figure = TypeVar("Figure", bound=np.generic)


class Inventory(NamedTuple):
    stock: Stock
    totals: Totals
    visits: Ints  # [site, period]: whether there is any
    most_volume: Floats  # [site, period]
    of_plants: Ints  # the columns that are about the plants alone


def add_production(
    model: Model, problem: Problem, longest_gap: int = 2 * _LONGEST_GAP
) -> tuple[Stock, Totals]:
    """Add the stock model with the gaps between lots. Every column gets finite bounds."""
    totals, stock = totals_of(problem), add_stock(model, problem, sums_sent=True)
    limit_stocks(model, problem, stock, totals, tightly=True)
    for columns, storage in (
        (stock.site_stock[:, :, problem.limited_periods], problem.sites.storage),
        (stock.plant_stock, problem.plants.storage),
    ):
        model.limit(columns, units_in(storage[:, None], problem.size)[:, :, None] * (1 + _NOISE))
    _add_carried(model, problem, stock, totals)
    _add_gaps_between_lots(model, problem, stock, totals, min(longest_gap, problem.shape[2]))
    return stock, totals


def add_inventory(model: Model, problem: Problem) -> Inventory:
    """Add all but the vehicles to an empty model."""
    stock, totals = add_production(model, problem)
    at_sites = np.concatenate([stock.moved, stock.site_stock, stock.lost], axis=None)
    of_plants = np.setdiff1d(np.arange(len(model.cost)), at_sites)
    visits = model.columns(problem.sites.open.shape, upper=problem.sites.open)
    model.limit(stock.moved, _largest_rise(totals.moved))
    link_visits(model, problem, stock, visits)
    volume = np.minimum(most_volume(problem), _largest_rise(totals.volume))
    if len(problem.size) > 1:
        model.rows(visits.shape, stock.volume(problem), (-volume, visits), upper=0)
    _add_gaps_between_visits(model, problem, stock, totals, visits)
    return Inventory(stock, totals, visits, volume, of_plants)


def _largest_rise(band: Band) -> Floats:
    return np.maximum(band.ceiling[..., 1:] * (1 + _NOISE) - band.floor[..., :-1], 0.0)


def _add_carried(model: Model, problem: Problem, stock: Stock, totals: Totals) -> None:
    """Add what the sites' limits mean for the plants, so that those can be planned alone."""
    floor, ceiling = totals.carried.floor[:, 1:], totals.carried.ceiling[:, 1:]
    limits = floor * (1 - _NOISE), np.maximum(ceiling, floor) * (1 + _NOISE)
    carried = model.columns(floor.shape, 0, *limits, unit=Units(problem).plant)
    sent = stock.sent[..., 0].transpose(1, 2, 0)
    model.rows(floor.shape, (1, carried), (-1, earlier(carried)), (-1, sent), lower=0, upper=0)
    model.rows(
        floor.shape[1], (problem.size[:, None], sent.swapaxes(0, 1)), upper=problem.fleet_volume
    )
    most = totals.fleet.ceiling[1:] * (1 + _NOISE)
    model.rows(len(most), (problem.size, carried.T), upper=most)
    length = min(_LONGEST_GAP, problem.shape[2])
    since, until = earlier(carried)[:, :, None], _ahead(carried, length, ABSENT)
    least = _least_within(totals.moved, length)
    model.rows(least.shape, (1, until), (-1, since), lower=least, where=least > 0)
    if len(problem.size) > 1:
        volume, size = _least_within(totals.volume, length), problem.size
        rise = (size, until.transpose(1, 2, 0)), (-size, since.transpose(1, 2, 0))
        model.rows(volume.shape, *rise, lower=volume, where=volume > np.tensordot(size, least, 1))


def _reach(band: Band) -> Floats:
    """Return [..., moment]: the highest that a total can be, with room for rounding."""
    return np.asarray(band.ceiling[..., :-1] * (1 + _NOISE) + _NOISE * band.floor[..., -1:])


def _least_within(band: Band, length: int) -> Floats:
    """Return [..., moment, g]: what the sites need within g + 1 periods, even if full before."""
    reach = _reach(band)
    ahead = _ahead(band.floor[..., 1:], length, 0.0)
    return np.stack([(ahead[..., g] - reach).clip(0).sum(axis=0) for g in range(length)], axis=-1)


def _ahead(figures: NDArray[Figure], length: int, beyond: float) -> NDArray[Figure]:
    """Return [..., period, g]: the figure g periods later."""
    padding = np.full((*figures.shape[:-1], length - 1), beyond, figures.dtype)
    return sliding_window_view(np.concatenate([figures, padding], axis=-1), length, axis=-1)


def _too_long(band: Band, length: int) -> Flags:
    """Return [..., moment, g]: whether the total cannot stand still for g + 1 periods."""
    reach = _reach(band)
    return np.asarray(_ahead(band.floor[..., 1:], length, 0.0) > reach[..., None])


def _add_gaps(model: Model, first: Ints, later: Ints, too_long: Flags) -> Ints:
    """Add gap columns. `first` and `later` [..., period, part] end a gap in its first period,
    and in a later one.
    """
    shape, length = too_long.shape, too_long.shape[-1]
    within = np.broadcast_to(_ahead(np.ones(shape[-2], bool), length, False), shape)
    too_long = np.logical_or.accumulate(too_long, axis=-1)
    gaps = model.columns(shape, upper=1, where=within & ~too_long)
    ends = np.moveaxis(_ahead(np.moveaxis(later, -1, 0), length, ABSENT), 0, -1).copy()
    ends[..., 0, :] = first
    shorter, is_first = earlier(gaps), np.arange(length) == 0
    needed = within & (is_first | (shorter != ABSENT))
    model.rows(shape, (1, gaps), (-1, shorter), (1, ends), lower=1.0 * is_first, where=needed)
    return gaps


def _add_gaps_between_visits(
    model: Model, problem: Problem, stock: Stock, totals: Totals, visits: Ints
) -> None:
    length, level = min(_LONGEST_GAP, problem.shape[2]), stock.site_stock
    too_long = _too_long(totals.moved, length).any(axis=1) | _too_long(totals.volume, length)
    gaps = _add_gaps(model, visits[..., None], visits[..., None], too_long)
    # A running total is inward x (stock - idle stock), where no sale is lost.
    inward, limits = -1.0 if problem.collects else 1.0, stock_limits(problem)
    idle, firm = inward * limits.idle_stock, limits.firm

    # Before a gap, the total already meets the floors within it.
    floor, coming = totals.moved.floor[:, :, 1:], gaps[:, None, 1:]
    rises = _ahead(np.diff(floor), length, 0.0) if floor.shape[2] > 1 else floor[..., :0, None]
    model.rows(
        rises.shape[:3],
        (inward, level[:, :, :-1]),
        (-rises, coming),
        lower=(floor + idle)[:, :, :-1],
        where=firm[:, :, None] & rises.any(axis=3),
    )
    # After a gap, it is still under the ceilings within it.
    ceiling, periods = totals.volume.ceiling, np.arange(problem.shape[2])
    since = periods[:, None] - np.arange(length)  # [period, g]: where a gap up to it starts
    past = np.where(since >= 0, gaps[:, since.clip(0), np.arange(length)], ABSENT)
    model.rows(
        visits.shape,
        (inward * problem.size, level.transpose(0, 2, 1)),
        (np.diff(ceiling)[:, since.clip(0)], past),
        upper=ceiling[:, 1:] * (1 + _NOISE) + problem.size @ idle,
        where=firm.all(axis=1, keepdims=True),
    )
    if problem.loses_sales:
        _sell_from_stock(model, problem, stock, gaps)


def _sell_from_stock(model: Model, problem: Problem, stock: Stock, gaps: Ints) -> None:
    """Each demand within a gap is lost, or is in stock before the gap."""
    site, item = np.nonzero(stock.lost[:, :, 0] != ABSENT)
    length, gaps = gaps.shape[2], gaps[site]
    demand = _ahead(problem.sites.rate[site, item], length, 0.0)
    lost, exists = _ahead(stock.lost[site, item], length, ABSENT), (demand > 0) & (gaps != ABSENT)
    unit = Units(problem).site[site, item, None]
    sold = model.columns(demand.shape, upper=demand, unit=unit, where=exists)
    model.rows(sold.shape, (1, sold), (1, lost), (-demand, gaps), lower=0, where=exists)
    before = earlier(stock.site_stock[site, item])
    initial = problem.sites.initial[site, item][:, None] * (before == ABSENT)
    model.rows(before.shape, (1, sold), (-1, before), upper=initial)


def _add_gaps_between_lots(
    model: Model, problem: Problem, stock: Stock, totals: Totals, length: int
) -> None:
    """Before a gap in all plants' set-ups, they have made what the floors within it ask."""
    band, lines = totals.made, problem.lines
    if not lines.runs.any():
        return
    setups, lots = (np.moveaxis(stock.by_plant(c), 0, 2) for c in (stock.setups, stock.made))
    later = setups
    if len(lines) == 1 and lines.small_bucket[0] and lines.runs.all():
        later = stock.startups[..., None]
    gaps = _add_gaps(model, setups, later, _too_long(band, length))
    most = running(model.upper[lots].sum(axis=2))[:, 1:] * (1 + _NOISE)
    made = model.columns(most.shape, upper=most, unit=model.unit[lots[:, :, 0]])
    model.rows(made.shape, (1, made), (-1, earlier(made)), (-1, lots), lower=0, upper=0)
    rises = _ahead(np.diff(band.floor), length, 0.0)
    least = band.floor[:, :-1] * (1 - _NOISE)
    model.rows(made.shape, (1, earlier(made)), (-rises, gaps), lower=least)
    if not problem.collects:  # and they hold what the sites will need within it
        supply = np.cumsum(_ahead(problem.plants.supply.sum(axis=0), length, 0.0), axis=2)
        needed = (_least_within(totals.moved, length) - supply).clip(0)
        rises = np.diff(np.maximum.accumulate(needed, axis=2), prepend=0.0)[:, 1:]
        held = np.moveaxis(stock.plant_stock, 0, 2)[:, :-1]
        is_out, shipped = stock.transfers.on_the_road(problem)
        on_the_road = is_out[:, :-1], shipped
        model.rows(held.shape[:2], (1, held), on_the_road, (-rises, gaps[:, 1:]), lower=0)
