"""How much can usefully be moved or made. Some optimal plan keeps within all these limits.

They are the big-Ms of every model. A loose one lets a solver's tolerance give set-ups away.
"""

import numpy as np

from matheur.kernels.model.problem import EndProduct, Flags, Floats, Problem, units_in
from matheur.kernels.model.stock_limits import (
    least_drop_of_each,
    most_stock,
    rounded_up,
    stock_limits,
)


def net_need(problem: Problem) -> Floats:
    """Return [site, item, period]: what a customer must have received by then, losing no sale."""
    return rounded_up(problem, stock_limits(problem).floor)


def most_moved(problem: Problem) -> Floats:
    """Return [site, item, period]: the most that a site's visits in one period move."""
    sites, size = problem.sites, problem.size[None, :, None]
    most = units_in(problem.largest_delivery[:, None, :], size)
    room = most_stock(problem)[:, :, None]
    if problem.collects:
        spare = stock_limits(problem).ceiling
        held = np.maximum(room, sites.initial[:, :, None]) + sites.rate
        most = np.minimum(most, np.minimum(np.maximum(spare, 0.0), held))
    else:
        most = np.minimum(most, room if problem.check_on_delivery else room + sites.rate)
        free = problem.plants.free_stock[:, None]
        surplus = (free * _may_take_surplus(problem)[..., None]).sum(axis=0)
        forced = _forced_drops(problem) + _to_clear_fractions(problem)
        most = np.minimum(most, _still_wanted(problem) + surplus + forced)
        most[sites.is_order] = sites.goods[sites.is_order, :, None]
    return np.asarray(most * sites.open[:, None, :])


def has_no_use_for_visits(problem: Problem) -> Flags:
    """Return [site]: whether a customer needs nothing, and no plant gains by sending it any."""
    if problem.collects:
        return np.zeros(problem.shape[0], dtype=bool)
    sends = _may_take_surplus(problem) & (problem.plants.free_stock[:, None, :, -1] > 0)
    wanted = (net_need(problem)[:, :, -1] > 0) | sends.any(axis=0)
    return np.asarray(~wanted.any(axis=1) & (not problem.plant_stock_ages))


def most_volume(problem: Problem) -> Floats:
    """Return [site, period]: the most volume that a site's visits in one period move."""
    most = np.minimum(problem.size @ most_moved(problem), problem.largest_delivery)
    room = np.broadcast_to(problem.sites.storage[:, None], most.shape)
    if problem.collects:
        room = np.maximum(room, (problem.sites.initial @ problem.size)[:, None])
    if not problem.check_on_delivery:
        room = room + problem.size @ problem.sites.rate
    return np.asarray(np.minimum(most, room))


def most_made(problem: Problem) -> Floats:
    """Return [output, period]: the largest lot. Several plants' outputs follow in turn."""
    lines, product = problem.lines, problem.product
    useful = _most_assembled(problem, product) if product else _most_useful(problem)
    most = np.minimum(units_in(lines.capacity[:, None], lines.capacity_use[:, :, None]), useful)
    return np.concatenate(np.where(lines.runs[:, None], most, 0.0))


def _most_useful(problem: Problem) -> Floats:
    """Return [plant, item, period]: the most that customers can use, and it can get rid of."""
    kept = problem.plants.most_stock(problem.size)[:, :, None]
    kept = kept + problem.sites.goods.T @ np.isfinite(problem.sites.carrier_cost)
    kept[problem.lanes.origin] = np.inf
    return np.asarray(np.minimum(_most_wanted(problem), kept + most_moved(problem).sum(axis=0)))


def _most_wanted(problem: Problem) -> Floats:
    """Return [plant, item, period]: the most of its goods that there is use for, from then on."""
    sites, wanted = problem.sites, _still_wanted(problem).sum(axis=0)
    if not problem.order_up_to:
        wanted = np.minimum(wanted, net_need(problem)[:, :, -1].sum(axis=0)[:, None])
    wanted = wanted + from_here_on(_forced_drops(problem).sum(axis=0))
    final = rounded_up(problem, problem.plants.least_stock.max(axis=2, keepdims=True))
    optional = rounded_up(problem, np.isfinite(sites.omission_cost) @ sites.goods)[:, None]
    final[problem.lanes.origin] = final.sum(axis=0)
    return np.asarray(wanted + final + optional + _to_clear_fractions(problem))


def most_shipped(problem: Problem) -> Floats:
    """Return [lane, item, period]: what is wanted, and all that a plant may want to be rid of."""
    lanes, plants = problem.lanes, problem.plants
    if not lanes:
        return np.zeros((0, *problem.shape[1:]))
    surplus = rounded_up(problem, plants.free_stock * problem.minds_stock[:, :, None]).sum(axis=0)
    wanted = _most_wanted(problem)[lanes.origin]
    if problem.plant_stock_ages:  # goods that go round in a circle have left their plant
        wanted = wanted[:, :, :1]
    fitting = units_in(lanes.most_volume[:, None], problem.size[:, None])
    return np.where(lanes.most_trucks[:, None] > 0, np.minimum(wanted + surplus, fitting), 0.0)


def _most_assembled(problem: Problem, product: EndProduct) -> Floats:
    """Return [period]: the most that there are components and room for, and that can pay."""
    arriving = problem.plant.supply + problem.sites.rate.sum(axis=0)
    initial = problem.plant.initial + problem.sites.initial.sum(axis=0)
    kits = units_in(initial[:, None] + np.cumsum(arriving, axis=1), product.uses[:, None])
    most = np.minimum(kits.min(axis=0), product.storage + product.demand)
    if not _may_assemble_surplus(problem, product):
        most = np.minimum(most, rounded_up(problem, from_here_on(product.demand)))
    return np.asarray(most)


def _to_clear_fractions(problem: Problem) -> float:
    """Return the units beyond need that it can take for each plant's last old fraction to leave."""
    return float(len(problem.plants) * (problem.whole_units and problem.plant_stock_ages))


def _forced_drops(problem: Problem) -> Floats:
    """Return [site, item, period]: the most that is delivered only to reach a `min_drop`."""
    sites = problem.sites
    visits = sites.max_visits[:, None] * sites.open
    return np.asarray(least_drop_of_each(problem)[:, :, None] * visits[:, None, :])


def from_here_on(amounts: Floats) -> Floats:
    """Return the sums from each period to the last, where the last axis is the period."""
    return np.cumsum(amounts[..., ::-1], axis=-1)[..., ::-1]


def _may_take_surplus(problem: Problem) -> Flags:
    """Return [plant, site, item]: whether stock that it never made may be better off at a site."""
    plants = problem.plants
    saved = from_here_on(plants.holding_cost[:, None, :, None] - problem.sites.holding_cost)
    must_go = plants.is_limited[:, None] | problem.plant_stock_ages
    if problem.lanes:  # it may first have been better off at a depot
        must_go = problem.minds_stock[:, None]
    return np.asarray((saved > 0).any(axis=3) | must_go)


def _may_assemble_surplus(problem: Problem, product: EndProduct) -> bool:
    """Return whether making more than is sold can pay, since it uses up components."""
    saved = problem.shape[2] * (product.uses @ problem.plant.holding_cost - product.holding_cost)
    cramped = problem.plants.is_limited.any() and product.uses.any()
    return bool(cramped or saved > problem.line.unit_cost[0])


def _still_wanted(problem: Problem) -> Floats:
    """Return [site, item, period]: the most that a customer has use for, from then on."""
    sites = problem.sites
    wanted = from_here_on(sites.rate) + np.maximum(sites.min_stock, sites.final_stock)[:, :, None]
    if problem.order_up_to:
        return wanted + units_in(sites.storage[:, None, None], problem.size[None, :, None])
    return np.minimum(rounded_up(problem, wanted), net_need(problem)[:, :, -1:])
