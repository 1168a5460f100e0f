"""A `Problem` in the form that the search reads. It is built once, and shared by all workers."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.model.stock_limits import StockLimits, rounded_down, rounded_up, stock_limits
from matheur.kernels.search import arrays
from matheur.kernels.search.arrays import NOISE, Records, Roads, Rules, Stocks

_NEIGHBOURS = 80
_ROWS_AT_ONCE = 256


class Network(NamedTuple):
    problem: Problem
    roads: Roads
    stocks: Stocks
    max_duration: Floats  # [vehicle type]: finite also where only missing roads need a limit
    idle_cost: float  # of holding at the sites, if nothing were moved
    step_cost: float  # of driving to a near neighbour: the scale of temperatures


def build_network(problem: Problem) -> Network:
    distance, time, max_duration = _without_gaps(problem)
    neighbours, nearby = _nearest(distance, problem.symmetric)
    sites = np.zeros(problem.shape[0], arrays.SITE)
    sites["service_time"] = problem.sites.service_time * problem.limits_duration
    sites["volume"] = problem.sites.rate.sum(axis=2) @ problem.size
    sites["remoteness"] = distance[-1, :-1] + distance[:-1, -1]
    inbound = distance if problem.symmetric else np.ascontiguousarray(distance.T)
    outward = -1.0 if problem.collects else 1.0
    limits = stock_limits(problem)
    rules = Rules(
        outward=outward,
        plant_storage=float(problem.plant.storage),
        lead_time=int(problem.line.lead_time),
        period_length=problem.shape[2] // max(int(problem.line.runs.sum()), 1),
        small_bucket=problem.line.small_bucket,
        whole_units=problem.whole_units,
        order_up_to=problem.order_up_to,
        check_on_delivery=problem.check_on_delivery,
        symmetric=problem.symmetric,
        one_item=bool(
            len(problem.size) == 1
            and problem.size[0] > 0
            and not (problem.collects or problem.loses_sales)
        ),
    )
    calendar, bounds = _site_limits(problem, limits)
    return Network(
        problem,
        Roads(distance, inbound, time, neighbours, sites),
        Stocks(
            calendar, bounds, _items(problem), problem.free_stock, *_handled_items(problem), rules
        ),
        max_duration,
        idle_cost=float((limits.idle_stock * problem.sites.holding_cost).sum()),
        step_cost=_step_cost(problem, nearby),
    )


def with_assembly(network: Network, lots: Floats) -> Stocks:
    """Return the stocks with the components that some lots [period] use taken out."""
    if (product := network.problem.product) is None:
        return network.stocks
    used = np.outer(product.uses, np.cumsum(lots))
    return network.stocks._replace(free_stock=network.stocks.free_stock - used)


def _without_gaps(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """Return distances, times and durations in which a missing road is long, and too slow."""
    missing = np.isinf(problem.distance)
    if not missing.any():
        return problem.distance, problem.travel_time, problem.fleet.max_duration
    distance = np.where(missing, 2 * problem.distance[~missing].max(), problem.distance)
    time = np.where(missing, 0.0, problem.travel_time if problem.limits_duration else 0.0)
    longest = time.max(axis=1).sum() + problem.sites.service_time.sum() * problem.limits_duration
    max_duration = np.minimum(problem.fleet.max_duration, longest)
    return distance, np.where(missing, 2 * max_duration.max(initial=0) + 1, time), max_duration


def _nearest(distance: Floats, symmetric: bool) -> tuple[Records, float]:
    """Return each site's nearest sites, and the mean distance to the nearest five."""
    sites = len(distance) - 1
    count = max(min(_NEIGHBOURS, sites - 1), 0)
    neighbours, spans = np.empty((sites, count), np.uint32), np.empty((sites, count))
    for first in range(0, sites if count else 0, _ROWS_AT_ONCE):
        rows = slice(first, min(first + _ROWS_AT_ONCE, sites))
        apart = distance[rows, :-1].copy()
        if not symmetric:
            apart = np.minimum(apart, distance[:-1, rows].T)
        np.fill_diagonal(apart[:, first:], np.inf)
        near = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.lexsort((near, np.take_along_axis(apart, near, axis=1)))
        neighbours[rows] = np.take_along_axis(near, order, axis=1)
        spans[rows] = np.take_along_axis(apart, neighbours[rows], axis=1)
    # A few prohibitive distances must not set the scale, and nor must sites at one address.
    for sample in (spans[:, :5], spans, distance[-1]):
        if (positive := sample[sample > 0]).size:
            return neighbours, float(np.minimum(positive, 10 * np.median(positive)).mean())
    return neighbours, 0.0


def _step_cost(problem: Problem, nearby: float) -> float:
    fleet, sites = problem.fleet, problem.sites
    for costs in (
        nearby * fleet.cost_per_distance,
        fleet.fixed_cost / 10,
        sites.holding_cost * sites.rate,
    ):
        if (costs > 0).any():
            return float(np.median(costs[costs > 0]))
    return 1.0


def _items(problem: Problem) -> Records:
    items, line = np.zeros(len(problem.size), arrays.ITEM), problem.line
    items["unit_size"], items["holding_cost"] = problem.size, problem.plant.holding_cost
    items["weight"] = np.where(problem.size > 0, problem.size, 1.0)
    if not problem.collects:
        items["unit_cost"] = line.unit_cost
        items["setup_cost"], items["capacity_use"] = line.setup_cost, line.capacity_use
    return items


def _handled_items(problem: Problem) -> tuple[Flags, Ints, Ints]:
    sites, plant = problem.sites, problem.plant
    if problem.collects:
        also = sites.initial > 0
    else:  # stock that the plant has anyway may be cheaper to hold anywhere
        also = (sites.min_stock > 0) | (plant.initial + plant.supply.sum(axis=1) > 0)
    handles = (sites.rate > 0).any(axis=2) | also | (len(problem.size) == 1)
    listed = np.ascontiguousarray(np.argsort(~handles, axis=1, kind="stable"))
    return np.ascontiguousarray(handles.T), handles.sum(axis=1), listed


def _site_limits(problem: Problem, limits: StockLimits) -> tuple[Records, Records]:
    """Tighten the limits on the totals by what visits can move, and lay them out for the search."""
    sites, size, certain = problem.sites, problem.size[:, None], limits.firm[:, :, None]
    least, most = limits.least_volume, limits.most_volume
    if problem.collects:
        floor, ceiling, most = np.zeros(problem.shape), limits.ceiling, np.full(most.shape, np.inf)
    else:
        floor, ceiling = limits.floor, np.maximum(limits.ceiling, 0.0)
    carried = problem.largest_delivery
    per_visit = units_in(carried[:, None, :], size) if carried.size else floor
    per_visit = np.where(sites.open[:, None, :], per_visit, 0.0)
    if problem.whole_units:
        floor = np.where(certain, rounded_up(problem, floor), floor)
        per_visit = rounded_down(problem, per_visit)
        if not problem.order_up_to:
            ceiling = np.where(certain, rounded_down(problem, ceiling), ceiling)
    floor = np.where(certain, _pulled_forward(floor, per_visit), floor)
    least = _pulled_forward(np.maximum(least, problem.size @ (floor * certain)), carried)

    calendar = np.zeros(most.shape, arrays.CALENDAR)
    calendar["least_volume"], calendar["most_volume"], calendar["open"] = least, most, sites.open
    before = np.pad(np.maximum(least, problem.size @ floor), ((0, 0), (1, 0)))[:, :-1]
    calendar["ample_volume"] = (problem.size @ ceiling if problem.collects else most) - before
    calendar["ample_volume"] = np.maximum(calendar["ample_volume"], 0.0)
    if problem.order_up_to and problem.whole_units:
        calendar["open"] &= (np.abs(ceiling - np.round(ceiling)) <= NOISE)[:, 0] | ~certain[:, 0]
    holding = np.cumsum(sites.holding_cost[:, :, ::-1], axis=2)[:, :, ::-1]
    bounds = np.zeros(problem.shape, arrays.BOUND)
    bounds["floor"], bounds["ceiling"] = floor, ceiling
    bounds["unit_cost"] = -holding if problem.collects else holding
    bounds["loss_cost"] = holding + sites.shortage_cost[:, :, None]
    return calendar, np.ascontiguousarray(bounds.transpose(0, 2, 1))


def _pulled_forward(floor: Floats, per_visit: Floats) -> Floats:
    """Raise each floor by what the next period's visit cannot bring."""
    floor = floor.copy()
    for period in range(floor.shape[-1] - 1, 0, -1):
        shortfall = floor[..., period] - per_visit[..., period]
        floor[..., period - 1] = np.maximum(floor[..., period - 1], shortfall)
    return floor
