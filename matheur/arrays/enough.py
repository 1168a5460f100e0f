"""Finite numbers of vehicles, routes, visits and goods that do as well as no limit.

Both arguments take, among the optimal plans, one with the fewest routes, and among those one that
makes and draws the least. They show that it keeps within the numbers, so no optimum is lost.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import is_short_cut
from matheur.kernels.model.loads import limits_of
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.reserves import largest_reserves
from matheur.kernels.model.stock_limits import (
    least_drop_of_each,
    most_stock,
    rounded_up,
    stock_limits,
)

_MARGIN = 1.001  # on an unlimited plant's stock, so that no rounding error can exhaust it
_MOST_DETOURS = 10**6  # that are worth measuring: only tiny problems need to know


def with_enough_vehicles(problem: Problem, no_limit: int) -> Problem:
    """Cut `count`, `max_routes` and `max_visits` down to the routes that a period needs."""
    sites, fleet = problem.sites, problem.fleet
    routes = np.full(len(fleet.count), float(sites.max_visits.sum()))  # each route has a stop
    if problem.splits:
        routes = np.minimum(routes, _routes_worth_driving(problem, no_limit))
    most = np.minimum(routes, no_limit).astype(np.int64)
    forced = _open_ended(problem, no_limit).any(axis=1) & (sites.min_drop > 0)
    if (fleet.routes > most[:, None]).any() and _any_is_a_short_cut(problem, forced):
        problem = replace(problem, caps_may_bind=True)
    fleet = replace(
        fleet,
        count=np.minimum(fleet.count, most[:, None]),
        max_routes=np.minimum(fleet.max_routes, most.clip(1)),
    )
    in_a_period = np.minimum(fleet.routes, most[:, None]).sum(axis=0).max()
    max_visits = np.minimum(sites.max_visits, max(int(in_a_period), 1))
    return replace(problem, fleet=fleet, sites=replace(sites, max_visits=max_visits))


def _open_ended(problem: Problem, no_limit: int) -> Flags:
    """Return [site, item]: whether neither visits nor storage limit what a customer can get."""
    endless = (problem.sites.max_visits >= no_limit) & (not problem.collects)
    return np.asarray(endless[:, None] & np.isinf(most_stock(problem)))


def _any_is_a_short_cut(problem: Problem, sites: Flags) -> bool:
    """Return whether a way through one of some sites may be shorter or quicker than the road."""
    if sites.sum() * problem.distance.size > _MOST_DETOURS:
        return True
    both = problem.distance, problem.travel_time
    return any(is_short_cut(both, site) for site in np.flatnonzero(sites).tolist())


def _routes_worth_driving(problem: Problem, no_limit: int) -> Floats:
    """Return [type]: the most routes in a period, where sites may have several visits.

    Call a route light if it fills at most half of each limit of its vehicle. A light route is not
    needed if other light routes of its type stop at all its sites, since they can take its drops.
    So each light route has a site to itself, and each other route carries half a load or more.
    Where a type loads at several plants, that holds for each, and routes that are not needed may
    still be the way from one plant to another. Between two others, they pass each plant once.
    """
    _, use, limits = map(np.array, zip(*limits_of(problem), strict=True))
    loads = (use @ _most_moved(problem, no_limit))[:, None]
    full_loads = np.divide(loads, limits, out=np.zeros(limits.shape), where=limits > 0)
    plants = problem.loading.sum(axis=1)
    needed = problem.shape[0] * plants + np.ceil(2 * full_loads.sum(axis=0))
    return np.asarray(needed * (1 + 2 * plants * problem.fleet.loads_at.any(axis=1)))


def _most_moved(problem: Problem, no_limit: int) -> Floats:
    """Return [item]: the most that all vehicles move in one period."""
    sites = problem.sites
    if problem.collects:
        return np.asarray((sites.initial + sites.rate.sum(axis=2)).sum(axis=0))
    # Where neither visits nor storage limit what min_drop can force on a site, this counts one
    # such drop a period. More can be needed only by routes that stop there as a short cut.
    room = most_stock(problem) + sites.rate.max(axis=2)
    visits = np.where(_open_ended(problem, no_limit), 1, sites.max_visits[:, None])
    wanted = _most_wanted(problem, visits)
    free = problem.plants.free_stock[:, :, -1].sum(axis=0)  # may be cheaper held at a site
    return np.asarray(np.minimum(room.sum(axis=0), wanted.sum(axis=0) + free))


def with_enough_stock(problem: Problem, unlimited: list[bool]) -> Problem:
    """Give each plant that is `unlimited` all that the sites and depots can want from it."""
    if not any(unlimited):
        return problem
    wanted = _most_wanted(problem, problem.sites.max_visits[:, None]).sum(axis=0)
    if problem.lanes:
        wanted += rounded_up(problem, problem.plants.least_stock.max(axis=2)).sum(axis=0)
    initial = problem.plants.initial.copy()
    initial[unlimited] = rounded_up(problem, wanted * _MARGIN)
    return replace(problem, plants=replace(problem.plants, initial=initial))


def _most_wanted(problem: Problem, visits: Ints) -> Floats:
    """Return [site, item]: the most that a site gets, in all, of goods that need not be sent.

    That is its whole need and a `min_drop` for each stop, with `visits` stops a period: if it got
    more, the last stop that is above its `min_drop` could bring less. Order-up-to fills the store.
    """
    sites, limits = problem.sites, stock_limits(problem)
    need = np.maximum(limits.floor.max(axis=2), sites.goods) + largest_reserves(problem)
    need = rounded_up(problem, need)
    fits = sites.rate.sum(axis=2) + most_stock(problem)
    if problem.order_up_to:
        return np.asarray(np.maximum(need, fits))
    forced = least_drop_of_each(problem) * visits * sites.open.sum(axis=1)[:, None]
    return np.asarray(need + np.minimum(forced, fits))
