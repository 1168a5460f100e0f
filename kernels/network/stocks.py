"""The sites' stock limits and the plants, for the search."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.lanes import plant_order
from matheur.kernels.model.loads import load_dimensions
from matheur.kernels.model.problem import Flags, Floats, Problem, units_in
from matheur.kernels.model.reserves import risk_terms
from matheur.kernels.model.stock_limits import StockLimits, rounded_down, rounded_up, volume_of
from matheur.kernels.network.lanes import landed_costs, lane_records, most_trucks
from matheur.kernels.network.records import records_of
from matheur.kernels.network.rules import has_whole_stock
from matheur.kernels.search.native.bundles import Records
from matheur.kernels.search.state.inputs import (
    BOUND,
    CALENDAR,
    ITEM,
    PLANT,
    PLANT_FLOOR,
    PLANT_ITEM,
    RISK,
    Stocks,
)

_LEAST_NOISE, _RELATIVE_NOISE = 1e-7, 1e-14


def build_stocks(problem: Problem, limits: StockLimits) -> Stocks:
    plants, lines = problem.plants, problem.lines
    handles, size = _handled_items(problem), problem.size
    largest_sum = float(problem.sites.rate.sum() + problem.sites.initial.max(initial=0))
    noise = max(_LEAST_NOISE, _RELATIVE_NOISE * largest_sum)
    calendar, bounds = _site_limits(problem, limits, noise)
    production_periods = int(problem.lines.runs.sum(axis=1).max())
    bulk = load_dimensions(problem)[0].max(axis=0) * (problem.splits and problem.whole_units)
    order, ends = (
        plant_order(problem.lanes, plants, lines),
        np.searchsorted(problem.lanes.destination, range(len(plants) + 1)),
    )
    making = [] if problem.collects else [replace(lines, unit_cost=landed_costs(problem, order))]
    return Stocks(
        calendar=calendar,
        bounds=bounds,
        risks=_risks(problem, limits),
        items=records_of(ITEM, unit_size=size, shortage_size=np.where(size > 0, size, 1.0)),
        handles=np.ascontiguousarray(handles.T),
        item_counts=handles.sum(axis=1),
        item_lists=np.ascontiguousarray(
            np.argsort(np.where(handles, -bulk, np.inf), kind="stable")
        ),
        plants=records_of(
            PLANT,
            plants,
            lines,
            produces=lines.runs.any(axis=1),
            first_lane=ends[:-1],
            end_lane=ends[1:],
        ),
        plant_items=records_of(PLANT_ITEM, plants, *making),
        plant_floors=records_of(
            PLANT_FLOOR, stock=plants.least_stock, carried=plants.least_carried
        ),
        plant_order=order,
        lanes=lane_records(problem, order),
        most_trucks=most_trucks(problem),
        line_capacity=lines.capacity.copy(),
        free_stock=plants.free_stock,
        period_length=problem.shape[2] // max(production_periods, 1),
        outward=-1.0 if problem.collects else 1.0,
        noise=noise,
    )


def _risks(problem: Problem, limits: StockLimits) -> Records:
    table = np.zeros((problem.shape[0] * problem.uncertain, *problem.shape[1:]), RISK)
    if problem.uncertain:
        terms = risk_terms(problem)
        table["needed"], table["price"] = -limits.idle_stock, terms.price
        table["variance"] = np.cumsum(problem.sites.variance, axis=2)
        table["safety_factor"], table["tolerated"] = terms.safety_factor, terms.tolerated
    return np.ascontiguousarray(table.transpose(0, 2, 1))


def _handled_items(problem: Problem) -> Flags:
    """Return [site, item]: whether it can be of any use to move the item there."""
    sites = problem.sites
    if problem.collects:
        also = sites.initial > 0
    else:  # stock that a plant has anyway may be cheaper to hold anywhere
        at_hand = (problem.plants.free_stock[:, :, -1] * problem.minds_stock).sum(axis=0)
        also = (
            (sites.min_stock + sites.final_stock > 0)
            | (at_hand > 0)
            | sites.variance.any(axis=2)
            | (sites.min_drop > 0)[:, None]
        )
    handles = (sites.rate > 0).any(axis=2) | also | (len(problem.size) == 1)
    goods = sites.goods[sites.is_order]  # an order without any needs an item for its charge
    handles[sites.is_order] = (goods > 0) | (
        goods.argmax(axis=1)[:, None] == range(len(problem.size))
    )
    return np.asarray(handles)


def _site_limits(problem: Problem, limits: StockLimits, noise: float) -> tuple[Records, Records]:
    """Tighten the limits on the totals by what visits can move, and lay them out for the search."""
    sites, size, firm = problem.sites, problem.size[:, None], limits.firm[:, :, None]
    least, most = limits.least_volume, limits.most_volume
    if problem.collects:
        floor, ceiling, most = np.zeros(problem.shape), limits.ceiling, np.full(most.shape, np.inf)
        floor = np.where(np.isfinite(sites.max_stock)[:, :, None], limits.floor, floor)
    else:
        floor, ceiling = limits.floor, np.maximum(limits.ceiling, 0.0)
    carried, is_open = problem.largest_delivery, sites.open
    per_period = units_in(carried[:, None, :], size) if carried.size else floor
    per_period = rounded_down(problem, np.where(is_open[:, None, :], per_period, 0.0))
    if problem.whole_units:
        is_whole = firm | has_whole_stock(problem)
        floor = np.where(is_whole, rounded_up(problem, floor), floor)
        if problem.order_up_to:
            is_open = is_open & ((np.abs(ceiling - np.round(ceiling)) <= noise) | ~is_whole)[:, 0]
        else:
            ceiling = np.where(is_whole, rounded_down(problem, ceiling), ceiling)
    floor = np.where(firm, _pulled_forward(floor, per_period), floor)
    least = _pulled_forward(np.maximum(least, problem.size @ (floor * firm)), carried)

    calendar = np.zeros(most.shape, CALENDAR)
    calendar["least_volume"], calendar["most_volume"], calendar["open"] = least, most, is_open
    before = np.pad(np.maximum(least, problem.size @ floor), ((0, 0), (1, 0)))[:, :-1]
    highest = np.minimum(most, volume_of(problem, ceiling))
    calendar["ample_volume"] = np.maximum(highest - before, sites.min_drop[:, None])
    holding = np.cumsum(sites.holding_cost[:, :, ::-1], axis=2)[:, :, ::-1]
    bounds = np.zeros(problem.shape, BOUND)
    bounds["floor"], bounds["ceiling"] = floor, ceiling
    bounds["unit_cost"] = -holding if problem.collects else holding
    bounds["loss_cost"] = holding + sites.shortage_cost[:, :, None]
    bounds["loss_cost"][sites.is_order] = 1.0  # its charge stands as `lost`
    return calendar, np.ascontiguousarray(bounds.transpose(0, 2, 1))


def _pulled_forward(floor: Floats, per_period: Floats) -> Floats:
    """Raise each floor by what the next period's visits cannot bring."""
    floor = floor.copy()
    for period in range(floor.shape[-1] - 1, 0, -1):
        shortfall = floor[..., period] - per_period[..., period]
        floor[..., period - 1] = np.maximum(floor[..., period - 1], shortfall)
    return floor
