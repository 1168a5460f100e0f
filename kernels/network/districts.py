"""Cuts a solution into districts that can be searched at the same time, and joins them again.

A district has some of the trips, and a share of the plant and of the idle vehicles. A site belongs
to the district with most of its visits. In any other it is a guest, whose quantities are fixed.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, rows_of
from matheur.kernels.model.solution import Solution, Trip
from matheur.kernels.network import Network, build_network, free_stock_after


class Division(NamedTuple):
    """A solution, with the district of each of its trips, visits and sites."""

    solution: Solution
    districts: int
    of_trip: Ints
    of_visit: Ints  # [site, period], or -1
    of_site: Ints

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
    """Return whether each trip can be searched apart from the others."""
    sites, ties_quantities = problem.sites, problem.order_up_to or problem.loses_sales
    ties_quantities |= problem.uncertain
    ties_trips = (sites.max_visits > 1).any() or (problem.fleet.max_routes > 1).any()
    ties_plant = problem.plant_stock_ages or any(np.any(p.least_stock) for p in problem.plants)
    return not (ties_plant or ties_quantities or ties_trips or len(problem.plants) > 1)


def divide(network: Network, solution: Solution, count: int, rng: np.random.Generator) -> Division:
    """Halve the trips again and again, each time across another direction."""
    of_trip, trips = np.zeros(len(solution.trips), np.int64), solution.trips
    stops = np.array([len(trip.sites) for trip in trips])
    middle = np.array([trip.sites[len(trip.sites) // 2] for trip in trips])
    visited, starts = np.concatenate([trip.sites for trip in trips]), np.cumsum(stops) - stops
    waiting = [(np.arange(len(trips)), 0, count)]
    while waiting:
        members, first, end = waiting.pop()
        of_trip[members] = first
        if end - first > 1 and len(members) > 1:
            one, other = network.roads.distance[rng.choice(middle[members], 2, replace=False)]
            side = (np.add.reduceat(one[visited] - other[visited], starts) / stops)[members]
            members, half = members[np.argsort(side, kind="stable")], (first + end) // 2
            passed = np.cumsum(stops[members])
            cut = np.searchsorted(passed, passed[-1] * (half - first) / (end - first))
            waiting += [(members[:cut], first, half), (members[cut:], half, end)]
    of_visit = np.full(network.problem.sites.open.shape, -1)
    periods = np.repeat([trip.period for trip in trips], stops)
    of_visit[visited, periods] = np.repeat(of_trip, stops)
    visits = np.stack([(of_visit == district).sum(axis=1) for district in range(count)])
    return Division(solution, count, of_trip, of_visit, visits.argmax(axis=0))


def district_of(network: Network, division: Division, number: int) -> District:
    """Return one district as a network of its own, with its part of the solution."""
    whole, solution = network.problem, division.solution
    sites = np.flatnonzero((division.of_visit == number).any(axis=1) | (division.of_site == number))
    is_guest, of_visit = division.of_site[sites] != number, division.of_visit[sites]
    own = of_visit == number
    moved = solution.moved[sites] * own[:, None]
    is_open = np.where(is_guest[:, None], own, whole.sites.open[sites] & (own | (of_visit < 0)))
    local = build_network(_problem(whole, division, number, sites, is_open), network.rules)
    _limit_sites(local, network, sites, is_guest, moved, solution.moved[sites] - moved)
    local.stocks.free_stock[:] = _share_of_stock(network, division, moved)
    place = dict(zip(sites.tolist(), range(len(sites)), strict=True))
    trips = tuple(
        trip._replace(sites=tuple(place[site] for site in trip.sites))
        for trip, district in zip(solution.trips, division.of_trip, strict=True)
        if district == number
    )
    made = solution.made / division.districts * (not whole.collects)
    start = Solution(trips, moved, made, solution.setups)
    return District(local._replace(step_cost=network.step_cost), start, sites)


def _problem(
    whole: Problem, division: Division, number: int, sites: Ints, is_open: Flags
) -> Problem:
    nodes, count = np.ix_(*[np.append(sites, whole.plant_node)] * 2), division.districts
    own = rows_of(whole.sites, sites)
    distance, plant = whole.distance[nodes], whole.plant
    # Rounding up is made good after the join. Rounding down could leave a district no plan.
    capacity = whole.line.capacity / count + whole.whole_units * whole.line.capacity_use.sum()
    return replace(
        whole,
        sites=replace(own, open=is_open),
        plants=(replace(plant, storage=plant.storage / count, max_stock=plant.max_stock / count),),
        lines=(replace(whole.line, capacity=capacity, setup_cost=0 * whole.line.setup_cost),),
        fleet=replace(
            whole.fleet, count=np.minimum(_vehicles(whole, division, number), len(sites))
        ),
        distance=distance,
        travel_time=whole.travel_time[nodes] if whole.timed else distance,
    )


def _vehicles(whole: Problem, division: Division, number: int) -> Ints:
    """Return [type, period]: a district's own vehicles, and its share of the idle ones."""
    own, idle = np.zeros_like(whole.fleet.count), whole.fleet.count.copy()
    places = [(trip.vehicle, trip.period) for trip in division.solution.trips]
    for (place, district), trips in Counter(zip(places, division.of_trip, strict=True)).items():
        idle[place] -= trips
        own[place] += trips * (district == number)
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


def _share_of_stock(network: Network, division: Division, moved: Floats) -> Floats:
    """Return the free stock at which a district's plant is a small copy of the whole plant.

    If no district overdraws its copy, all together do not overdraw the plant.
    """
    solution, outward = division.solution, network.stocks.outward
    left = free_stock_after(network, solution.made)[0]
    left = (left - outward * np.cumsum(solution.moved.sum(axis=0), axis=1)) / division.districts
    return np.asarray(left + outward * np.cumsum(moved.sum(axis=0), axis=1))


def joined(problem: Problem, before: Solution, parts: Sequence[tuple[Ints, Solution]]) -> Solution:
    """Put together each district's sites and solution."""
    moved, trips = np.zeros(problem.shape), list[Trip]()
    for sites, part in parts:
        moved[sites] += part.moved
        trips += [trip._replace(sites=tuple(sites[[*trip.sites]].tolist())) for trip in part.trips]
    if problem.collects:
        return before._replace(trips=tuple(trips), moved=moved)
    made = np.sum([part.made for _, part in parts], axis=0)
    return Solution(tuple(trips), moved, made, before.setups)
