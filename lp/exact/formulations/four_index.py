"""FIFL and FISP: follow each demand from the period that makes it to the visit that carries it.

Serving demands first in, first out, gives such an assignment for every plan, whatever the
capacities. Stock that the plant never made is one more source, a lost sale is one more way to
serve a demand, and a flow may exceed what is assigned to it.
"""

import numpy as np

from matheur.kernels.model.problem import EndProduct, Flags, Floats, Ints, Problem
from matheur.kernels.model.stock_limits import excess
from matheur.lp.exact.formulations.core import Core
from matheur.lp.exact.formulations.totals import free_totals, running
from matheur.lp.model import ABSENT, Model, Term, earlier


def four_index_size(problem: Problem) -> int:
    """Return about how many columns FIFL or FISP adds."""
    sites, periods = problem.sites, problem.shape[2]
    flows = np.count_nonzero(sites.rate.any(axis=2))
    return int(flows * periods * (periods + 1) * (problem.line.runs.sum() + 3) // 6)


def add_facility_location(core: Core) -> None:
    """Each share [site, item, period, served, source] is of the demand of the period `served`."""
    if core.problem.product:
        _locate_components(core, core.problem.product)
        return
    model, stock, need = core.model, core.stock, _need(core)
    due = np.diff(need)[:, :, None, :]
    # A delivery has reached its ceiling before it can serve demands far ahead.
    room = np.where(stock.lost == ABSENT, core.totals.moved.ceiling[:, :, 1:], np.inf)
    fits = np.triu(np.minimum(room[:, :, :, None] - need[:, :, None, :-1], due))
    shares = _add_shares(core, (fits > 1e-9 * due) & (due > 0))
    wanted, of_due = due[:, :, 0] > 0, np.divide(1, due, out=np.zeros_like(due), where=due > 0)
    served = (1, shares.swapaxes(2, 3)), (of_due[:, :, 0], stock.lost)
    model.rows(wanted.shape, *served, lower=1, upper=1, where=wanted)
    most = np.minimum(fits * of_due + 1e-9, 1.0).swapaxes(2, 3)
    _keep_within(model, (1, shares), (0, 1, 3, 2), (-most, core.visits[:, None, None]))
    setups = stock.setups[None, :, None, core.problem.line.runs]
    _keep_within(model, (1, shares[..., :-1]), (0, 1, 3, 4), (-1, setups))
    _link_shares(core, shares, due)


def add_shortest_path(core: Core) -> None:
    """A plan's flows are a mix of those in which each delivery lasts exactly until the next.

    Each share [site, item, period, last, source] is of a delivery that lasts through `last`.
    """
    model, stock, need = core.model, core.stock, _need(core)
    spans = np.maximum(need[:, :, None, 1:] - need[:, :, :-1, None], 0.0)
    shares, due, lost = _add_shares(core, spans > 0), np.diff(need), stock.lost
    # These arcs need no visit. They pass over a period with no demand, or with its sales lost.
    skip = model.columns(due.shape, upper=(due <= 0) | (lost != ABSENT))
    model.rows(due.shape, (due, skip), (-1, lost), upper=0, where=lost != ABSENT)
    periods, arriving = np.arange(due.shape[2]), earlier(shares.swapaxes(3, 4))
    arcs = (1, shares), (1, skip), (-1, np.moveaxis(arriving, 4, 2)), (-1, earlier(skip))
    model.rows(due.shape, *arcs, lower=periods == 0, upper=periods == 0)
    _keep_within(model, (1, shares), (0, 1, 2), (-1, core.visits[:, None]))
    # The last axis is each period whose demand a delivery serves.
    between = (periods[:, None, None] <= periods) & (periods <= periods[:, None])
    serves = between[:, :, None] & (due > 0)[:, :, None, None, None]
    setups = stock.setups[None, :, None, core.problem.line.runs]
    _keep_within(model, (serves, shares[..., :-1, None]), (0, 1, 5, 4), (-1, setups))
    _link_shares(core, shares, spans)


def _need(core: Core) -> Floats:
    """Return [site, item, moment]: what must have been delivered or lost by then."""
    sites = core.problem.sites
    short = excess(running(sites.rate), sites.initial[:, :, None])
    return np.where(np.isinf(sites.shortage_cost)[:, :, None], core.totals.moved.floor, short)


def _add_shares(core: Core, serves: Flags) -> Ints:
    """Give deliveries a last axis: each period with production, and then stock never made."""
    problem, model, runs = core.problem, core.model, np.flatnonzero(core.problem.line.runs)
    in_time = runs + problem.line.lead_time <= np.arange(problem.shape[2])[:, None]
    made = (model.upper[core.stock.made[:, runs]] > 0)[:, None, :] & in_time
    sources = np.concatenate([made, (free_totals(problem) > 0)[:, 1:, None]], axis=2)
    moves = (model.upper[core.stock.moved] > 0)[..., None, None]
    exists = serves[..., None] & moves & sources[:, :, None]
    return model.columns(exists.shape, upper=1, where=exists)


def _link_shares(core: Core, shares: Ints, amount: Floats) -> None:
    """Make deliveries, lots and the plant's free stock cover what is assigned to them."""
    problem, model, stock = core.problem, core.model, core.stock
    free = free_totals(problem)[:, 1:]
    # Without these rules a surplus only costs, so some optimal plan has none.
    forced = free.any() or np.any(problem.plant.least_stock) or problem.order_up_to
    forced |= problem.whole_units and problem.loses_sales
    lower = -np.inf if forced else 0.0
    drawn = model.columns(free.shape, upper=free, unit=model.unit[stock.plant_stock[0]])
    upto = np.tri(free.shape[1])[None]
    model.rows(free.shape, (upto, drawn[:, None, :]), upper=free, where=free > 0)
    lots, each = stock.made[:, problem.line.runs], amount[..., None]
    _keep_within(model, (each, shares[..., :-1]), (1, 4), (-1, lots), lower)
    _keep_within(model, (amount, shares[..., -1]), (1, 2), (-1, drawn), lower)
    _keep_within(model, (each, shares), (0, 1, 2), (-1, stock.moved), lower)


def _locate_components(core: Core, product: EndProduct) -> None:
    """Follow the components of each period's product from a supplier's visit to a set-up."""
    model, stock, periods = core.model, core.stock, core.problem.shape[2]
    due, free = np.diff(core.totals.made.floor[0]), free_totals(core.problem)[:, -1:]
    # First in, first out: the plant's own components go into the first products.
    need = np.maximum(product.uses[:, None] * core.totals.made.floor[0], 0.0)
    bought = np.diff(excess(need, free)) * (free == core.problem.plant.initial[:, None])

    makes = np.triu((model.upper[stock.made[0]] > 0)[:, None] & (due > 0))
    lots, setups = model.columns(makes.shape, upper=1, where=makes), stock.setups[0, :, None]
    model.rows(periods, (1, lots.T), lower=1, upper=1, where=makes.any(axis=0))
    _keep_within(model, (1, lots), (0, 1), (-1, setups))
    _keep_within(model, (due, lots), (0,), (-1, stock.made[0]))

    for item in np.flatnonzero(bought.any(axis=1)):  # shares are [supplier, period, made, served]
        moved, amount = stock.moved[:, item], bought[item]
        suppliers = model.upper[moved].any(axis=1)
        collects = np.triu((model.upper[moved[suppliers]] > 0)[:, :, None].repeat(periods, 2))
        exists = collects[..., None] & makes & (amount > 0)
        shares, served = model.columns(exists.shape, upper=1, where=exists), exists.any((0, 1, 2))
        model.rows(periods, (1, shares.T), lower=1, upper=1, where=served)
        _keep_within(model, (1, shares), (3, 0, 1), (-1, core.visits[None, suppliers]))
        whole_lot = np.divide(product.uses[item] * due, amount, out=0 * due, where=served)
        _keep_within(model, (1, shares), (2, 3), (-whole_lot, lots))
        _keep_within(model, (1, shares), (2, 3), (-1, setups))
        _keep_within(model, (amount, shares), (0, 1), (-1, moved[suppliers]))


def _keep_within(
    model: Model, shares: Term, axes: tuple[int, ...], limit: Term, lower: float = -np.inf
) -> None:
    """Keep the shares' sums within a negated `limit`, for each place on some axes that has any."""
    weight, columns = (np.moveaxis(a, axes, range(len(axes))) for a in np.broadcast_arrays(*shares))
    used = ((columns != ABSENT) & (weight != 0)).any(axis=tuple(range(len(axes), columns.ndim)))
    model.rows(used.shape, (weight, columns), limit, lower=lower, upper=0, where=used)
