"""A smaller network, in which near and similar sites are merged, and the way back from it.

Annealing is slow to change what many sites share: the set-ups, the number of routes in a period,
the days on which a district is served. On merged sites, one step moves a whole street.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.model.arrays import arrays_of
from matheur.kernels.model.legs import Legs, is_vast
from matheur.kernels.model.problem import Flags, Floats, Ints, Sites
from matheur.kernels.model.solution import Solution, Trip, visits_of
from matheur.kernels.network import Network, build_network

_CANDIDATES = 12  # nearest sites, among which a site looks for its partner
_LARGEST_SHARE = 0.65  # of a vehicle that a usual visit to a merged site may take
_LEAST_OVERLAP = 0.7  # of the shorter of two windows
_LIKENESS = 3.0  # the weight of equal needs against that of nearness
_LEAST_SHRINKING = 0.85
_ROWS_AT_ONCE = 256
_TINY = 1e-7  # in place of 0, as a divisor or a weight


class Level(NamedTuple):
    """One round of merging."""

    fine: Network
    coarse: Network
    pairs: Ints  # [coarse site, 2]: its two fine sites, or one of them twice


def levels_of(network: Network, fewest: int, rng: np.random.Generator) -> list[Level]:
    """Merge sites in pairs, again and again, while there are more than `fewest` and it pays."""
    levels: list[Level] = []
    while (sites := len(network.roads.sites)) > fewest and not network.rules.orders:
        pairs = _pairs(network, rng)
        if len(pairs) > _LEAST_SHRINKING * sites:
            break
        levels.append(Level(network, _merged(network, pairs), pairs))
        network = levels[-1].coarse
    return levels


def _pairs(network: Network, rng: np.random.Generator) -> Ints:
    """Match greedily the sites that are near each other, and run out at the same times."""
    roads, calendar = network.roads, network.stocks.calendar
    least, most = calendar["least_volume"], calendar["most_volume"]
    sites, periods = least.shape
    runs_out = [np.searchsorted(low, high, "right") for low, high in zip(least, most, strict=True)]
    often = 1 / np.maximum(np.array(runs_out) - np.arange(periods), 1)  # visits a period, at least
    first_due = (least <= network.stocks.noise).sum(axis=1)
    near = roads.neighbours[:, :_CANDIDATES].astype(np.int64)
    apart = network.distance[np.arange(sites)[:, None], near]
    apart /= np.maximum(apart.mean(axis=1, keepdims=True), _TINY)
    unlike = np.abs(often[:, None] - often[near]).mean(axis=2) / often.mean(axis=1)[:, None]
    unlike += np.abs(first_due[:, None] - first_due[near]) / periods
    unlike += (calendar["open"][:, None] != calendar["open"][near]).mean(axis=2)
    score = (apart + _LIKENESS * unlike) * rng.uniform(1, 1.3, near.shape)
    load = roads.sites["volume"] / periods / np.maximum(often.mean(axis=1), 0.25)
    fits = _share_a_vehicle(network, near, load) & _share_a_window(network, near)
    fits &= _last_through_closures(network, near)
    own, distance = np.arange(sites)[:, None], network.problem.distance
    fits &= np.isfinite(distance[own, near] + distance[near, own])
    candidates = np.column_stack([np.nonzero(fits)[0], near[fits]])
    partner = list(range(sites))
    for site, other in candidates[np.argsort(score[fits], kind="stable")].tolist():
        if partner[site] == site and partner[other] == other:
            partner[site], partner[other] = other, site
    return np.array([(site, other) for site, other in enumerate(partner) if site <= other])


def _share_a_vehicle(network: Network, near: Ints, load: Floats) -> Flags:
    """Return [site, candidate]: whether a vehicle that both allow has ample room for both."""
    allowed, capacity = network.vehicles.allowed, network.vehicles.capacity[:, 0]
    largest = np.where(allowed[:, None] & allowed[near], capacity, -1.0).max(axis=2, initial=-1)
    return np.asarray(load[:, None] + load[near] <= _LARGEST_SHARE * largest)


def _share_a_window(network: Network, near: Ints) -> Flags:
    """Return [site, candidate]: whether most of the shorter window lies within the other."""
    sites = network.problem.sites
    opens, closes = sites.earliest, sites.latest - sites.service_time[:, None]
    shared = np.minimum(closes[:, None], closes[near]) - np.maximum(opens[:, None], opens[near])
    shorter = np.minimum((closes - opens)[:, None], (closes - opens)[near])
    is_open = sites.open[:, None] & sites.open[near]
    return np.asarray(((shared >= _LEAST_OVERLAP * shorter.clip(0)) | ~is_open).all(axis=2))


def _last_through_closures(network: Network, near: Ints) -> Flags:
    """Return [site, candidate]: whether both can do without a visit while either is closed."""
    calendar, bounds = network.stocks.calendar, network.stocks.bounds
    floors = np.dstack([calendar["least_volume"], bounds["floor"]])
    ceilings = np.dstack([calendar["most_volume"], bounds["ceiling"]])
    lasts, reached = np.ones(near.shape, dtype=bool), np.zeros((*near.shape, floors.shape[2]))
    for floor, ceiling, is_open in zip(
        floors.swapaxes(0, 1), ceilings.swapaxes(0, 1), calendar["open"].T, strict=True
    ):
        both = is_open[:, None] & is_open[near]
        reached[both] = (ceiling[:, None] + ceiling[near])[both]
        lasts &= (floor[:, None] + floor[near] <= reached + network.stocks.noise).all(axis=2)
    return lasts


def _merged(fine: Network, pairs: Ints) -> Network:
    problem, stocks = fine.problem, fine.stocks
    distance = _merged_matrix(problem.distance, pairs)
    time = _merged_matrix(problem.travel_time, pairs) if problem.timed else distance
    sites = _merged_sites(problem.sites, pairs)
    if is_vast(problem.distance):  # a point has no room for the way within its pair
        within = problem.distance[*pairs.T] * problem.fleet.cost_per_distance.min() / 2
        sites.visit_cost[:] += within
        sites.service_time[:] += problem.travel_time[*pairs.T] * problem.timed / 2
    max_stops = np.ceil(problem.fleet.max_stops * len(pairs) / problem.shape[0])
    problem = replace(problem, fleet=replace(problem.fleet, max_stops=max_stops))
    merged = replace(problem, sites=sites, distance=distance, travel_time=time)
    coarse = build_network(merged, fine.rules)
    # Limits are added up, not worked out anew: one site's initial stock cannot serve the other.
    for limit in "least_volume", "most_volume", "ample_volume":
        coarse.stocks.calendar[limit] = _summed(stocks.calendar[limit], pairs)
    for limit in "floor", "ceiling":
        coarse.stocks.bounds[limit] = _summed(stocks.bounds[limit], pairs)
    return coarse


def _joined(join: np.ufunc, array: Any, pairs: Ints) -> Floats:
    one, other = pairs.T
    rows: Floats = array[one]
    rows[one != other] = join(rows[one != other], array[other[one != other]])
    return rows


def _summed(array: Floats, pairs: Ints) -> Floats:
    return _joined(np.add, array, pairs)


def _merged_sites(sites: Sites, pairs: Ints) -> Sites:
    """Join each array as it declares. Those below are not joined entry by entry."""
    joined = {
        name: _joined(array.merged, getattr(sites, name), pairs)
        for name, array in arrays_of(Sites).items()
        if array.merged
    }
    weight = sites.rate.sum(axis=2) + sites.initial + _TINY
    (one, other), whole = pairs.T, _summed(weight, pairs)
    of_the_partner = joined["service_time"][_pair_of(pairs)] - sites.service_time
    last_start = sites.latest - of_the_partner[:, None] / 2
    return Sites.plain(
        vehicle_types=sites.allows.shape[1],
        holding_cost=_summed(weight[..., None] * sites.holding_cost, pairs) / whole[..., None],
        shortage_cost=_summed(weight * sites.shortage_cost, pairs) / whole,
        # Each site keeps a reserve of its own, so the deviations add up.
        variance=_summed(np.sqrt(sites.variance), pairs) ** 2,
        latest=_joined(np.minimum, last_start, pairs).clip(joined["earliest"]),
        old_stop=np.where(sites.old_stop[one] >= 0, sites.old_stop[one], sites.old_stop[other]),
        max_visits=np.where(one == other, sites.max_visits[one], 1),
        **joined,
    )


def _pair_of(pairs: Ints) -> Ints:
    """Return [fine site]: its coarse site."""
    pair_of = np.empty(pairs.max(initial=-1) + 1, np.int64)
    pair_of[pairs] = np.arange(len(pairs))[:, None]
    return pair_of


def _merged_matrix(matrix: Legs, pairs: Ints) -> Legs:
    """Return the mean between two pairs' sites, and a share of the way within each pair."""
    plants = np.arange(pairs.max() + 1, len(matrix))
    one, other = np.append(pairs, np.column_stack([plants, plants]), axis=0).T
    if is_vast(matrix):
        return replace(matrix, points=(matrix.points[one] + matrix.points[other]) / 2)
    within = (matrix[one, other] + matrix[other, one]) / 8
    merged = np.empty((len(one), len(one)))
    for first in range(0, len(one), _ROWS_AT_ONCE):
        block = slice(first, first + _ROWS_AT_ONCE)
        rows = matrix[one[block]] + matrix[other[block]]
        merged[block] = (rows[:, one] + rows[:, other]) / 4 + (within[block, None] + within)
    np.fill_diagonal(merged, 0.0)
    return merged


def refined(level: Level, solution: Solution) -> Solution:
    """Give both sites of each pair its visits, and share out its quantities.

    A site for which these visits are too far apart is left wrongly served.
    """
    pairs, bounds = level.pairs, level.fine.stocks.bounds
    pair_of = _pair_of(pairs)
    visited = visits_of(level.coarse.problem, solution.trips)[pair_of]
    total = np.cumsum(solution.moved, axis=2).transpose(0, 2, 1)
    needed = np.take_along_axis(bounds["floor"], _next_visit(visited)[..., None] - 1, axis=1)
    room = (np.minimum(bounds["ceiling"], needed + total[pair_of]) - needed).clip(0)
    filled = (total - _summed(needed, pairs)) / np.maximum(_summed(room, pairs), _TINY)
    extra = room * filled.clip(0, 1)[pair_of]
    if level.fine.problem.whole_units:
        extra = np.floor(extra + level.fine.stocks.noise)
    totals = np.maximum.accumulate((needed + extra) * visited[..., None], axis=1)
    moved = np.diff(totals, axis=1, prepend=0).transpose(0, 2, 1)
    trips = tuple(_unfolded(level, trip) for trip in solution.trips)
    drops = []
    for trip, coarse, dropped in zip(trips, solution.trips, solution.drops, strict=False):
        sites, stop_of = list(trip.sites), {site: stop for stop, site in enumerate(coarse.sites)}
        is_alone = pairs[pair_of[sites], 0] == pairs[pair_of[sites], 1]  # only those are split
        as_before = dropped[[stop_of[pair] for pair in pair_of[sites].tolist()]]
        drops.append(np.where(is_alone[:, None], as_before, moved[sites, :, trip.period]))
    return solution._replace(trips=trips, moved=moved, drops=tuple(drops))


def _next_visit(visited: Flags) -> Ints:
    """Return [site, period]: the period of the next visit after it, or the horizon's end."""
    periods = visited.shape[1]
    when = np.where(visited, np.arange(periods), periods)
    later = np.pad(when[:, 1:], ((0, 0), (0, 1)), constant_values=periods)
    return np.asarray(np.minimum.accumulate(later[:, ::-1], axis=1)[:, ::-1])


def _unfolded(level: Level, trip: Trip) -> Trip:
    plant = np.full((1, 2), level.fine.problem.shape[0] + level.fine.problem.plant_of(trip))
    stops = np.concatenate([plant, level.pairs[list(trip.sites)], plant])
    legs = level.fine.distance[stops[:-1, :, None], stops[1:, None]].tolist()  # [leg, from, to]
    sites, last = [], 0
    for (one, other), (there, on) in zip(stops[1:-1].tolist(), pairwise(legs), strict=True):
        last = int(there[last][0] + on[1][0] <= there[last][1] + on[0][0])
        sites += [one] if one == other else [one, other] if last else [other, one]
    return trip._replace(sites=tuple(sites))
