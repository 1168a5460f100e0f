"""Cuts a solution into districts that can be searched at the same time, and joins them again.

A district has some vehicles' days, and a share of the plants and of the idle vehicles. A site
belongs to the district with most of its visits. In any other it is a guest, with fixed quantities.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.orders import site_numbers
from matheur.kernels.model.problem import Flags, Floats, Ints, Lines, Problem
from matheur.kernels.model.solution import Solution, Trip, with_days
from matheur.kernels.model.subproblems import with_only
from matheur.kernels.network import Network, build_network, free_stock_after


class Division(NamedTuple):
    """A solution, with the district of each of its days, visits and sites."""

    solution: Solution
    districts: int
    days: list[tuple[Trip, ...]]
    of_day: Ints
    of_visit: Ints  # [site, period], or -1
    of_site: Ints
    taken: Floats  # [plant, item, period]: from the plants by then

    @property
    def guest_share(self) -> float:
        """The share of the visits that are made from outside the site's district."""
        made = self.of_visit >= 0
        return float((self.of_visit != self.of_site[:, None])[made].mean())


class District(NamedTuple):
    network: Network
    start: Solution
    sites: Ints  # their numbers in the whole


def can_divide(problem: Problem) -> bool:
    """Return whether each vehicle's day can be searched apart from the others."""
    ties_quantities = problem.order_up_to or problem.loses_sales or problem.uncertain
    ties_plant = problem.plant_stock_ages or problem.lanes or problem.plants.least_stock.any()
    return not (ties_plant or ties_quantities or problem.splits)


def divide(network: Network, solution: Solution, count: int, rng: np.random.Generator) -> Division:
    """Halve the days again and again, each time across another direction."""
    days = solution.days
    sites = [np.array([site for trip in day for site in trip.sites]) for day in days]
    of_day, stops = np.zeros(len(days), np.int64), np.array([len(each) for each in sites])
    middle = np.array([each[len(each) // 2] for each in sites])
    waiting = [(np.arange(len(days)), 0, count)]
    while waiting:
        members, first, end = waiting.pop()
        of_day[members] = first
        if end - first > 1 and len(members) > 1:
            poles, own = rng.choice(middle[members], (2, 1), replace=False), stops[members]
            one, other = network.distance[poles, np.concatenate([sites[day] for day in members])]
            side = np.add.reduceat(one - other, np.cumsum(own) - own) / own
            members, half = members[np.argsort(side, kind="stable")], (first + end) // 2
            passed = np.cumsum(stops[members])
            cut = np.searchsorted(passed, passed[-1] * (half - first) / (end - first))
            waiting += [(members[:cut], first, half), (members[cut:], half, end)]
    of_visit = np.full(network.problem.sites.open.shape, -1)
    visited, periods = np.concatenate(sites), np.repeat([day[0].period for day in days], stops)
    of_visit[visited, periods] = np.repeat(of_day, stops)
    pairs, visits = np.unique(visited * count + of_visit[visited, periods], return_counts=True)
    site, district = np.divmod(pairs[np.lexsort((-pairs, visits))], count)
    of_site = np.zeros(len(of_visit), np.int64)
    of_site[site] = district  # the last entry stays, which has the most visits
    _adopt_unrouted_orders(network, of_visit, of_site)
    taken = _taken(network, solution, days)
    return Division(solution, count, days, of_day, of_visit, of_site, taken)


def _adopt_unrouted_orders(network: Network, of_visit: Ints, of_site: Ints) -> None:
    """Give each order without a route to the district of its nearest neighbour with one."""
    is_visited = of_visit.max(axis=1) >= 0
    orders = np.flatnonzero(network.problem.sites.is_order & ~is_visited)
    near = network.roads.neighbours[orders]
    if near.size:
        of_site[orders] = of_site[near[np.arange(len(near)), is_visited[near].argmax(axis=1)]]


def _free_for(whole: Problem, division: Division, number: int) -> Flags:
    """Return [site, period]: whether a district may stop there, without a clash with the others."""
    address, own = site_numbers(whole.sites), division.of_visit == number
    has_stop, is_elsewhere = np.zeros(own.shape, dtype=bool), np.zeros(len(own), dtype=bool)
    has_stop[address[np.nonzero(own)[0]], np.nonzero(own)[1]] = True
    is_elsewhere[address[division.of_site != number]] = True
    is_free = has_stop[address] | ~is_elsewhere[address, None]
    return np.asarray(whole.sites.open & is_free & (own | (division.of_visit < 0)))


def district_of(network: Network, division: Division, number: int) -> District:
    """Return one district as a network of its own, with its part of the solution."""
    whole, solution = network.problem, division.solution
    sites = np.flatnonzero((division.of_visit == number).any(axis=1) | (division.of_site == number))
    is_guest, of_visit = division.of_site[sites] != number, division.of_visit[sites]
    own = of_visit == number
    moved = solution.moved[sites] * own[:, None]
    is_open = np.where(is_guest[:, None], own, _free_for(whole, division, number)[sites])
    local = build_network(_problem(whole, division, number, sites, is_open), network.rules)
    _limit_sites(local, network, sites, is_guest, moved, solution.moved[sites] - moved)
    days = [division.days[day] for day in np.flatnonzero(division.of_day == number)]
    # Its plants are small copies: if no district overdraws those, all together do not either.
    left = free_stock_after(network, solution.made) - division.taken
    place = dict(zip(sites.tolist(), range(len(sites)), strict=True))
    sent = [each for each in solution.consignments if each.site in place]
    own_share = _taken(network, solution._replace(consignments=tuple(sent)), days)
    local.stocks.free_stock[:] = left / division.districts + own_share
    made = solution.made / division.districts * (not whole.collects)
    start = with_days(Solution((), moved, made, solution.setups), _renumbered(days, place))
    start = start._replace(consignments=tuple(c._replace(site=place[c.site]) for c in sent))
    return District(local._replace(step_cost=network.step_cost), start, sites)


def _renumbered(days: Sequence[Sequence[Trip]], new: Mapping[int, int]) -> list[list[Trip]]:
    return [[t._replace(sites=tuple(new[site] for site in t.sites)) for t in day] for day in days]


def _problem(
    whole: Problem, division: Division, number: int, sites: Ints, is_open: Flags
) -> Problem:
    count, part = division.districts, with_only(whole, sites)
    return replace(
        part,
        sites=replace(part.sites, open=is_open),
        plants=whole.plants.with_limits(lambda most, _: most / count),
        lines=_share_of_lines(whole.lines, count, whole.whole_units),
        fleet=replace(
            whole.fleet, count=np.minimum(_vehicles(whole, division, number), len(sites))
        ),
    )


def _share_of_lines(lines: Lines, districts: int, whole_units: bool) -> Lines:
    """Rounding up is made good after the join. Rounding down could leave a district no plan."""
    capacity = lines.capacity / districts + whole_units * lines.capacity_use.sum(
        axis=1, keepdims=True
    )
    return replace(lines, capacity=capacity, setup_cost=0 * lines.setup_cost)


def _vehicles(whole: Problem, division: Division, number: int) -> Ints:
    """Return [type, period]: a district's own vehicles, and its share of the idle ones."""
    own, idle = np.zeros_like(whole.fleet.count), whole.fleet.count.copy()
    for (first, *_), district in zip(division.days, division.of_day.tolist(), strict=True):
        idle[first.vehicle, first.period] -= 1
        own[first.vehicle, first.period] += district == number
    turn = (number + np.arange(idle.shape[1])) % division.districts
    return np.asarray(own + (idle + turn) // division.districts)


def _limit_sites(
    local: Network, whole: Network, sites: Ints, is_guest: Flags, moved: Floats, foreign: Floats
) -> None:
    """Take what other districts move off a site's limits, and pin a guest to its own totals."""

    def limits(low: Floats, high: Floats, own: Floats, others: Floats) -> tuple[Floats, Floats]:
        own, others = np.cumsum(own, axis=1), np.cumsum(others, axis=1)
        low = np.maximum.accumulate(low - others, axis=1).clip(0)
        high = np.minimum.accumulate((high - others)[:, ::-1], axis=1)[:, ::-1]
        low[is_guest] = high[is_guest] = own[is_guest]
        return np.minimum(low, own), np.maximum(high, own)

    bounds, calendar = local.stocks.bounds, local.stocks.calendar
    by_item, by_volume = whole.stocks.bounds[sites], whole.stocks.calendar[sites]
    amounts = moved.transpose(0, 2, 1), foreign.transpose(0, 2, 1)
    bounds["floor"], bounds["ceiling"] = limits(by_item["floor"], by_item["ceiling"], *amounts)
    volumes = (amount @ whole.problem.size for amount in amounts)
    calendar["least_volume"], calendar["most_volume"] = limits(
        by_volume["least_volume"], by_volume["most_volume"], *volumes
    )
    calendar["ample_volume"] = by_volume["ample_volume"]


def _taken(network: Network, solution: Solution, days: Sequence[Sequence[Trip]]) -> Floats:
    """Return [plant, item, period]: what some days and the carriers have taken by then."""
    carried, plant_of = np.zeros(network.stocks.free_stock.shape), network.problem.plant_of
    for trip in (trip for day in days for trip in day):
        load = solution.moved[list(trip.sites), :, trip.period].sum(axis=0)
        carried[plant_of(trip), :, trip.period] += load
    for site, period, plant in solution.consignments:
        carried[plant, :, period] += network.problem.sites.goods[site]
    return np.asarray(network.stocks.outward * np.cumsum(carried, axis=2))


def joined(problem: Problem, before: Solution, parts: Sequence[tuple[Ints, Solution]]) -> Solution:
    """Put together each district's sites and solution."""
    moved, days = np.zeros(problem.shape), list[list[Trip]]()
    for sites, part in parts:
        moved[sites] += part.moved
        days += _renumbered(part.days, dict(enumerate(sites.tolist())))
    made = before.made if problem.collects else np.sum([part.made for _, part in parts], axis=0)
    sent = (c._replace(site=int(sites[c.site])) for sites, part in parts for c in part.consignments)
    return with_days(Solution((), moved, made, before.setups, consignments=tuple(sent)), days)
