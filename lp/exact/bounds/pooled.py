"""A relaxation of fixed size: the sites pooled into a few groups, and transport counted apart.

It keeps what the counting bound misses, the set-ups and the stock that they cause. HiGHS solves it.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Fleet, Floats, Ints, Problem, Sites
from matheur.kernels.model.stock_limits import excess
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.exact.bounds.counting import least_stock, serving_bound
from matheur.lp.exact.bounds.length_bounds import LengthBound
from matheur.lp.exact.flow.inventory import add_production
from matheur.lp.exact.formulations.totals import totals_of
from matheur.lp.model import Model

_MOST_GROUPS = 8
_MOST_FIGURES = 600  # groups x items x periods: it keeps a node's LP at a few milliseconds
_LONGEST_GAP, _MOST_GAPS = 24, 40_000  # periods without a lot, and columns for those


def pooled_model(problem: Problem, lengths: list[LengthBound], groups: int = _MOST_GROUPS) -> Model:
    """Return a MIP on at most so many `groups` of sites, whose optimum is a bound."""
    problem = for_proofs(problem)
    totals = totals_of(problem)
    sites, least = problem.sites, least_stock(problem, totals)
    order, first = _groups(problem, groups)

    def pooled(how: np.ufunc, figures: Floats) -> Floats:
        return np.asarray(how.reduceat(figures[order], first))

    if problem.collects:
        kept = sites
        has = (sites.initial + sites.rate.sum(axis=2) > 0)[:, :, None]
        holding = pooled(np.minimum, np.where(has, sites.holding_cost, sites.holding_cost.max()))
    else:
        kept = _above_least(problem, least)
        # What holding costs beyond the plant's is better weighed against the cost of visits.
        holding = pooled(np.minimum, sites.holding_cost)
        holding = np.minimum(holding, problem.plant.holding_cost[:, None])
    beyond = sites.holding_cost.copy()
    beyond[order] -= np.repeat(holding, np.diff(first, append=len(order)), axis=0)
    rest = ((beyond if problem.collects else sites.holding_cost) * least).sum()
    rest += serving_bound(problem, totals, lengths, beyond)
    pools = Sites.plain(
        vehicle_types=1,
        initial=pooled(np.add, kept.initial),
        holding_cost=holding,
        rate=pooled(np.add, kept.rate),
        min_stock=pooled(np.add, kept.min_stock),
        shortage_cost=pooled(np.minimum, sites.shortage_cost),
        storage=pooled(np.add, sites.storage),
        open=np.logical_or.reduceat(sites.open[order], first),
    )
    roads = np.zeros((len(first) + 1,) * 2)
    small = replace(problem, sites=pools, fleet=_one_vehicle(problem.fleet))
    small = replace(small, distance=roads, travel_time=roads, order_up_to=False, whole_units=False)
    model = Model()
    add_production(model, small, int(np.clip(_MOST_GAPS / least[0].size, 1, _LONGEST_GAP)))
    model.offset += float(rest)
    return model


def _groups(problem: Problem, most: int) -> tuple[Ints, Ints]:
    """Return the sites with like ones together, and where each group starts."""
    sites, (count, items, periods) = problem.sites, problem.shape
    wanted = int(np.clip(_MOST_FIGURES // (items * periods), 1, min(most, count)))
    holding = sites.holding_cost.sum(axis=(1, 2))
    if not problem.collects:
        holding = np.minimum(holding, periods * problem.plant.holding_cost.sum())
    use = np.maximum(problem.size @ sites.rate, 0.0).sum(axis=1)
    cover = np.divide(sites.storage, use, out=np.full(count, np.inf), where=use > 0)
    loses = np.isfinite(sites.shortage_cost.min(axis=1))
    order = np.lexsort((cover, holding, loses))
    even = np.arange(wanted) * count // wanted
    return order, np.union1d(even, np.flatnonzero(np.diff(loses[order])) + 1)


def _above_least(problem: Problem, least: Floats) -> Sites:
    """Count each customer's stock from its least, so that its initial stock serves no other."""
    sites = problem.sites
    need = excess(least + np.cumsum(sites.rate, axis=2), sites.initial[:, :, None])
    rate, none = np.maximum(np.diff(need, prepend=0.0), 0.0), np.zeros_like(sites.initial)
    rate[rate < 1e-9 * (need + least)] = 0.0
    return replace(sites, initial=none, min_stock=none, rate=rate)


def _one_vehicle(fleet: Fleet) -> Fleet:
    room = np.where(fleet.count > 0, fleet.capacity[:, None], 0.0) * fleet.count
    return Fleet.plain(
        items=fleet.max_load.shape[1],
        count=np.minimum(fleet.count.sum(axis=0, keepdims=True), 1),
        capacity=room.sum(axis=0).max(keepdims=True),
    )
