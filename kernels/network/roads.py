"""The sites, their neighbours and the ways between them, for the search."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.legs import Beelines, Legs, has_gaps, is_vast
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.tolerances import time_tolerance
from matheur.kernels.network.orders import next_mates
from matheur.kernels.network.records import records_of
from matheur.kernels.paths import ways_round
from matheur.kernels.search.native.bundles import Records
from matheur.kernels.search.state.inputs import POINT, SITE, WINDOW, Roads, Vehicles

_NEIGHBOURS, _SWEPT = 80, 8
_RANKED = 3  # times as many near points as neighbours, where windows also count
_ROWS_AT_ONCE = 256
_APART_IN_TIME = 3.0  # times as far seems a site that is never served in the same period
_WAITING, _LATENESS = 0.2, 1.0  # their weights in nearness, against driving (Vidal et al. 2013)


def build_roads(
    problem: Problem, most_visits: Ints, vehicles: Vehicles
) -> tuple[Roads, float, float]:
    """Return the roads, and the usual distance and time from a stop to the next."""
    count = problem.shape[0]
    distance, time, no_road = _without_gaps(problem)
    neighbours, nearby = _nearest(problem, distance, time)
    windows = np.ascontiguousarray(records_of(WINDOW, problem.sites).T)
    further_visits = np.repeat(np.arange(count), most_visits - 1)
    places = np.concatenate([np.arange(count), further_visits, count + vehicles.routes["plant"]])
    beelines, sites = Beelines(np.zeros((0, 3))), _sites(problem, distance, most_visits)
    if isinstance(distance, Beelines) and isinstance(time, Beelines):
        beelines, distance = time, np.zeros((0, 0))
        time = distance
    points, has_nowhere = beelines.points, bool(problem.fleet.open_end.any())
    if len(points):
        points = np.vstack([points, np.full((int(has_nowhere), 3), np.nan)])
    elif time is distance:
        distance = time = with_nowhere(problem, distance)
    else:
        distance, time = with_nowhere(problem, distance), with_nowhere(problem, time)
    inbound = _transposed(problem, distance)
    roads = Roads(
        distance=np.asarray(distance),
        inbound=inbound,
        time=np.asarray(time),
        inbound_time=inbound if time is distance else _transposed(problem, time),
        points=np.ascontiguousarray(points).view(POINT)[:, 0],
        has_nowhere=has_nowhere,
        radius=beelines.radius,
        pace=1 / beelines.speed,
        rounding=beelines.rounding,
        no_road=no_road,
        time_per_distance=0.0,
        time_noise=_time_noise(problem),
        neighbours=neighbours,
        sweep=_sweep(neighbours, _is_served(problem)),
        sites=sites,
        windows=windows,
        change_cost=np.ascontiguousarray(problem.sites.change_cost),
        places=places.astype(np.int32),
    )
    stop_time = _stop_time(problem, roads)
    return replace(roads, time_per_distance=stop_time / (nearby or 1.0)), nearby, stop_time


def with_nowhere(problem: Problem, matrix: Legs) -> Floats:
    """Add the place at which days with an open end arrive, if there are any."""
    return np.pad(matrix, (0, 1)) if problem.fleet.open_end.any() else np.asarray(matrix)


def _stop_time(problem: Problem, roads: Roads) -> float:
    """Return the time that it takes to drive to a near neighbour and serve it."""
    sites, time = len(roads.sites), problem.travel_time if len(roads.points) else roads.time
    drives = time[np.arange(sites)[:, None], roads.neighbours[:, :5]]
    for times in (drives, time[sites:]) if sites else ():
        if times.size and (usual := np.median(times) + np.median(roads.sites["service_time"])):
            return float(usual)
    return 1.0


def _transposed(problem: Problem, matrix: Legs) -> Floats:
    """Rows are read much faster than columns."""
    return np.ascontiguousarray(matrix if problem.symmetric else matrix.T)


def _without_gaps(problem: Problem) -> tuple[Legs, Legs, float]:
    """Return distances and times in which a missing road is a long one, and the least such length.

    It is the longer, the longer the way round, so that the search still knows what is near.
    """
    if isinstance(problem.distance, Beelines):
        return problem.distance, problem.travel_time, np.inf
    distance = np.ascontiguousarray(problem.distance)
    is_own = problem.timed and not np.array_equal(problem.travel_time, distance)
    time = np.ascontiguousarray(problem.travel_time) if is_own else distance
    if np.isfinite(distance.max()):
        return distance, time, np.inf
    missing = np.isinf(distance)
    no_road = float(np.nextafter(distance[~missing].max(), np.inf))
    distance = np.where(missing, no_road + ways_round(distance), distance)
    time = np.where(missing, ways_round(time), time) if is_own else distance
    return distance, time, no_road


def _time_noise(problem: Problem) -> float:
    """Return a lateness that covers the rounding of usual times, and that every limit allows."""
    fleet = problem.fleet
    closing = *problem.sites.latest, problem.sites.pause_from.ravel()
    limits = np.concatenate([fleet.max_duration, *fleet.back_by, *closing])
    if not (limits := limits[np.isfinite(limits)]).size:
        return 0.0
    return float(min(1e-7 + 1e-10 * np.median(limits), 0.9 * time_tolerance(limits.min())))


def _sites(problem: Problem, distance: Legs, most_visits: Ints) -> Records:
    count, given = problem.shape[0], problem.sites
    sites = records_of(SITE, given, is_order=given.is_order, mate=next_mates(given.address))
    sites["volume"] = given.rate.sum(axis=2) @ problem.size
    round_trips = distance[count:, :count] + distance[:count, count:].T
    if problem.lanes and problem.loading.any():  # a works may only feed the depots
        round_trips[~problem.loading.any(axis=0)] = np.inf
    sites["remoteness"], sites["nearest_plant"] = (
        round_trips.min(axis=0),
        round_trips.argmin(axis=0),
    )
    sites["most_visits"] = most_visits
    sites["second_visit"] = count + np.cumsum(most_visits - 1) - (most_visits - 1)
    return sites


def _nearest(problem: Problem, distance: Legs, time: Legs) -> tuple[NDArray[np.uint32], float]:
    """Return each site's nearest sites, and the mean distance to the nearest five."""
    sites = problem.shape[0]
    count = max(min(_NEIGHBOURS, sites - 1), 0)
    neighbours, spans = np.empty((sites, count), np.uint32), np.empty((sites, count))
    service, windows = problem.sites.service_time, (problem.sites.earliest, problem.sites.latest)
    earliest, latest = np.median(windows, axis=2)
    is_served = _is_served(problem)
    periods = np.packbits(problem.sites.open & is_served[:, None], axis=1)

    def with_delays(lengths: Floats, times: Floats, start: Ints, end: Ints) -> Floats:
        passing = service[start] + times
        waiting = (earliest[end] - passing - latest[start]).clip(0)
        lateness = (earliest[start] + passing - latest[end]).clip(0)
        pace = lengths.sum() / (times.sum() or np.inf)
        return np.asarray(lengths + (_WAITING * waiting + _LATENESS * lateness) * pace)

    ranked = count * (_RANKED if problem.has_windows else 1)
    candidates = distance.nearest(sites, ranked) if is_vast(distance) else None
    for first in range(0, sites if count else 0, _ROWS_AT_ONCE):
        rows = slice(first, min(first + _ROWS_AT_ONCE, sites))
        own = np.arange(rows.start, rows.stop)[:, None]
        others = np.arange(sites)[None] if candidates is None else candidates[rows]
        legs = (rows, slice(sites)) if candidates is None else (own, others)
        there = distance[legs]
        back = there if problem.symmetric else distance.T[legs]
        if problem.has_windows:
            there = with_delays(there, time[legs], own, others)
            back = with_delays(back, time.T[legs], others, own)
        apart = np.where(own == others, np.inf, np.minimum(there, back))
        if problem.has_orders:
            apart *= np.where((periods[own] & periods[others]).any(axis=2), 1.0, _APART_IN_TIME)
            apart *= np.where(is_served[others], 1.0, _APART_IN_TIME)
        near = np.sort(np.argpartition(apart, count - 1, axis=1)[:, :count])
        near = np.take_along_axis(near, np.take_along_axis(apart, near, 1).argsort(stable=True), 1)
        neighbours[rows] = np.take_along_axis(others, near, axis=1)
        spans[rows] = np.take_along_axis(apart, near, axis=1)
    # A few prohibitive distances must not set the scale, and nor must sites at one address.
    for sample in (spans[is_served, :5], spans, distance[-1]):
        if (positive := sample[sample > 0]).size:
            return neighbours, float(np.minimum(positive, 10 * np.median(positive)).mean())
    return neighbours, 0.0


def _is_served(problem: Problem) -> Flags:
    """Return [site]: whether a plan may stop there. Beside orders, many sites may have no need."""
    sites = problem.sites
    if not problem.has_orders or has_gaps(problem.distance):
        return np.ones(len(sites), dtype=bool)
    return np.asarray(
        sites.is_order | (sites.max_stock > sites.initial).any(axis=1) | sites.rate.any(axis=(1, 2))
    )


def _sweep(neighbours: NDArray[np.uint32], is_served: Flags) -> NDArray[np.uint32]:
    """Return the served sites in the order of a depth-first walk, which goes on to the nearest."""
    near, waiting, passed = neighbours[:, _SWEPT::-1].tolist(), list(range(len(neighbours))), {}
    while waiting:
        if (site := waiting.pop()) not in passed:
            passed[site] = True
            waiting += near[site]
    sweep = np.fromiter(passed, np.uint32)
    return np.resize(sweep[is_served[sweep]], len(sweep))
