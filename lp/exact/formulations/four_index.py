"""FIFL and FISP: follow each demand from the period that makes it to the visit that carries it.

Serving demands first in, first out, gives such an assignment for every plan, whatever the
capacities. Stock that the plant never made is one more source, a lost sale is one more way to
serve a demand, and a flow may exceed what is assigned to it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, Product
from matheur.kernels.model.stock_limits import excess
from matheur.lp.exact.formulations.core import Core
from matheur.lp.exact.formulations.totals import free_totals, running
from matheur.lp.model import ABSENT, Model


class _Lots(NamedTuple):
    """Columns for the share of a demand that has one source and one delivery period."""

    column: Ints
    site: Ints
    item: Ints
    source: Ints  # a production period, or the number of periods for stock that was never made
    period: Ints
    amount: Floats


def four_index_size(problem: Problem) -> int:
    """Return about how many columns FIFL or FISP adds."""
    sites, periods = problem.sites, problem.shape[2]
    flows = np.count_nonzero(sites.rate.any(axis=2))
    return int(flows * periods * (periods + 1) * (problem.line.runs.sum() + 3) // 6)


def add_facility_location(core: Core) -> None:
    if core.problem.product:
        _locate_components(core, core.problem.product)
        return
    model, stock, need = core.model, core.stock, _need(core)
    due, periods = np.diff(need), core.problem.shape[2]
    # A delivery has reached its ceiling before it can serve demands far ahead.
    fits = _room(core)[:, :, :, None] - need[:, :, None, :-1]
    fits = np.triu(np.minimum(fits, due[:, :, None, :]))
    fits *= (model.upper[stock.moved] > 0)[:, :, :, None] & (fits > 1e-9 * due[:, :, None, :])
    site, item, period, served, source = np.nonzero(
        (fits > 0)[..., None] & _sources(core)[None, :, :, None, :]
    )
    amount = due[site, item, served]
    lots = _Lots(model.columns(len(site), upper=1), site, item, source, period, amount)
    demand = np.ravel_multi_index((site, item, served), due.shape)
    wanted = np.flatnonzero(due > 0)
    lost = wanted, stock.lost.ravel()[wanted], 1 / due.ravel()[wanted]
    _sum_rows(model, (demand, lots.column, 1), lost, lower=1, upper=1)
    most = np.minimum(fits[site, item, period, served] / amount + 1e-9, 1.0)
    _indicator_rows(model, demand * periods + period, lots.column, core.visits[site, period], most)
    made = source < periods
    setups = stock.setups[item[made], source[made]]
    _indicator_rows(model, (demand * periods + source)[made], lots.column[made], setups, 1)
    _link_lots(core, lots)


def add_shortest_path(core: Core) -> None:
    """A plan's flows are a mix of those in which each delivery lasts exactly until the next."""
    model, stock, need = core.model, core.stock, _need(core)
    shape, periods = core.problem.shape, core.problem.shape[2]
    spans = np.maximum(need[:, :, None, 1:] - need[:, :, :-1, None], 0.0)
    delivers = (spans > 0) & (model.upper[stock.moved] > 0)[:, :, :, None]
    site, item, period, last, source = np.nonzero(
        delivers[..., None] & _sources(core)[None, :, :, None, :]
    )
    amount = spans[site, item, period, last]
    lots = _Lots(model.columns(len(site), upper=1), site, item, source, period, amount)
    node = np.arange(np.prod(shape)).reshape(shape)
    tail, inner = node[site, item, period], last < periods - 1
    arcs = (tail, lots.column, 1), ((tail + last + 1 - period)[inner], lots.column[inner], -1)
    skips = _add_skips(core, spans, node)
    first = (node % periods == 0).ravel()
    _sum_rows(model, *arcs, *skips, lower=first, upper=first)
    _indicator_rows(model, tail, lots.column, core.visits[site, period], 1)
    moment = np.arange(periods)
    covers = (period[:, None] <= moment) & (moment <= last[:, None]) & (source < periods)[:, None]
    lot, served = np.nonzero(covers & (np.diff(need) > 0)[site, item])
    key = node[site[lot], item[lot], served] * periods + source[lot]
    _indicator_rows(model, key, lots.column[lot], stock.setups[item[lot], source[lot]], 1)
    _link_lots(core, lots)


def _add_skips(core: Core, spans: Floats, node: Ints) -> list[tuple[Ints, Ints, ArrayLike]]:
    """Add the arcs that need no visit: over a period with no demand, or with its sales lost."""
    due, lost = np.diagonal(spans, axis1=2, axis2=3), core.stock.lost
    skip = core.model.columns(due.shape, upper=(due == 0) | (lost != ABSENT))
    core.model.rows(due.shape, (due, skip), (-1, lost), upper=0, where=lost != ABSENT)
    onward = node[:, :, 1:].ravel(), skip[:, :, :-1].ravel(), -1
    return [(node.ravel(), skip.ravel(), 1), onward]


def _need(core: Core) -> Floats:
    """Return [site, item, moment]: what must have been delivered or lost by then."""
    sites = core.problem.sites
    short = excess(running(sites.rate), sites.initial[:, :, None])
    return np.where(np.isinf(sites.shortage_cost)[:, :, None], core.totals.moved.floor, short)


def _room(core: Core) -> Floats:
    """Return [site, item, period]: the most that can have been delivered or lost by then."""
    loses = np.isfinite(core.problem.sites.shortage_cost)[:, :, None]
    return np.where(loses, np.inf, core.totals.moved.ceiling[:, :, 1:])


def _sources(core: Core) -> Flags:
    """Return [item, period, source]: whether a delivery can come from there."""
    problem, periods = core.problem, np.arange(core.problem.shape[2])
    in_time = periods[None, :] + problem.line.lead_time <= periods[:, None]
    made = (core.model.upper[core.stock.made] > 0)[:, None, :] & in_time
    return np.concatenate([made, (free_totals(problem) > 0)[:, 1:, None]], axis=2)


def _link_lots(core: Core, lots: _Lots) -> None:
    """Make deliveries, lots and the plant's free stock cover what is assigned to them."""
    problem, model, stock = core.problem, core.model, core.stock
    free = free_totals(problem)[:, 1:]
    # Without these rules a surplus only costs, so some optimal plan has none.
    forced = free.any() or np.any(problem.plant.least_stock) or problem.order_up_to
    forced |= problem.whole_units and problem.loses_sales
    lower = -np.inf if forced else 0.0
    drawn = model.columns(free.shape, upper=free, unit=model.unit[stock.plant_stock])
    upto = np.tril(np.ones((free.shape[1],) * 2))[None]
    model.rows(free.shape, (upto, drawn[:, None, :]), upper=free, where=free > 0)
    made = lots.source < problem.shape[2]
    origin = drawn[lots.item, lots.period]
    origin[made] = stock.made[lots.item[made], lots.source[made]]
    for flow in (origin, stock.moved[lots.site, lots.item, lots.period]):
        flows = np.unique(flow)
        _sum_rows(model, (flow, lots.column, lots.amount), (flows, flows, -1), lower=lower, upper=0)


def _locate_components(core: Core, product: Product) -> None:
    """Follow the components of each period's product from a supplier's visit to a set-up."""
    model, stock, periods = core.model, core.stock, core.problem.shape[2]
    due, free = np.diff(core.totals.made.floor[0]), free_totals(core.problem)[:, 1:]
    # First in, first out: the plant's own components go into the first products.
    need = np.maximum(product.uses[:, None] * core.totals.made.floor[0], 0.0)
    bought = (
        np.diff(excess(need, free[:, -1:])) * (free[:, -1] == core.problem.plant.initial)[:, None]
    )
    made, served = np.nonzero(np.triu((model.upper[stock.made[0]] > 0)[:, None] & (due > 0)))
    share = model.columns(len(made), upper=1)
    _sum_rows(model, (served, share, 1), lower=1, upper=1)
    _indicator_rows(model, share, share, stock.setups[0, made], 1)
    lots = stock.made[0]
    _sum_rows(model, (lots[made], share, due[served]), (lots, lots, -1), upper=0)

    collects = (model.upper[stock.moved] > 0)[:, :, :, None] & (bought[:, served] > 0)[:, None]
    site, item, period, lot = np.nonzero(collects & (np.arange(periods)[:, None] <= made))
    column, amount = model.columns(len(site), upper=1), bought[item, served[lot]]
    demand = item * periods + served[lot]
    _sum_rows(model, (demand, column, 1), lower=1, upper=1)
    key = (demand * len(core.visits) + site) * periods + period
    _indicator_rows(model, key, column, core.visits[site, period], 1)
    whole_lot = product.uses[item] * due[served[lot]] / amount
    _indicator_rows(model, item * len(share) + lot, column, share[lot], whole_lot)
    _indicator_rows(model, item * len(share) + lot, column, stock.setups[0, made[lot]], 1)
    flow = stock.moved[site, item, period]
    _sum_rows(model, (flow, column, amount), (np.unique(flow), np.unique(flow), -1), upper=0)


def _sum_rows(
    model: Model,
    *parts: tuple[Ints, Ints, ArrayLike],
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
) -> None:
    """Add one row for each key that occurs. A part lists entries as keys, columns and values."""
    entries = [np.broadcast_arrays(key, column, value) for key, column, value in parts]
    key, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
    keys, row = np.unique(key, return_inverse=True)
    low, high = np.broadcast_to(lower, keys.shape), np.broadcast_to(upper, keys.shape)
    model.sparse_rows(row, column, value.astype(float), low, high)


def _indicator_rows(
    model: Model, key: Ints, column: Ints, indicator: Ints, most: ArrayLike
) -> None:
    """Keep the sum of the columns with each key within `most` times that key's indicator."""
    keys, first = np.unique(key, return_index=True)
    limit = keys, indicator[first], -np.broadcast_to(most, key.shape)[first]
    _sum_rows(model, (key, column, 1), limit, upper=0)
