"""The edge model of the routes, with one layer for each vehicle type and period."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.cuts.graph import Layers
from matheur.kernels.model.days import longest_days
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.solution import Trip
from matheur.kernels.model.ways import quickest_ways
from matheur.lp.exact.formulations.core import Core
from matheur.lp.limits import most_volume
from matheur.lp.model import ABSENT

_NEIGHBOURS = 5  # of each site, whose edges are in the LP from the start


class Edges(NamedTuple):
    graph: Layers
    period: Ints  # [layer]: never falls
    vehicle: Ints  # [layer]
    far: Ints  # the columns that wait to be priced in
    outward: Floats  # [node]: the least travel time from the plant
    homeward: Floats  # [node]: and back to it


def edge_count(problem: Problem) -> int:
    nodes = len(problem.distance)
    return int(np.count_nonzero(problem.fleet.count) * nodes**2 // (1 + problem.symmetric))


def add_edges(core: Core, families: frozenset[str]) -> Edges:
    problem, model, fleet = core.problem, core.model, core.problem.fleet
    period, vehicle = np.nonzero(fleet.count.T)
    visit, load = _split_by_type(core, period, vehicle)
    visit = np.column_stack([visit, core.vehicles[vehicle, period]])
    outward = homeward = np.zeros(len(problem.distance))
    if problem.limits_duration:
        outward, homeward = quickest_ways(problem)[0]
    exists = _possible(problem, model.upper[visit] > 0, vehicle, outward, homeward)
    layer, tail, head = np.nonzero(exists)
    cost = fleet.cost_per_distance[vehicle[layer]] * problem.distance[tail, head]
    there_and_back = problem.symmetric & (head == problem.plant_node)
    edge = np.full(exists.shape, ABSENT)
    edge[exists] = model.columns(len(cost), cost, upper=1 + there_and_back, integer=True)

    leaving, arriving = (1, edge), (1, edge.transpose(0, 2, 1))
    if problem.symmetric:
        model.rows(visit.shape, leaving, arriving, (-2, visit), lower=0, upper=0)
    else:
        model.rows(visit.shape, leaving, (-1, visit), lower=0, upper=0)
        model.rows(visit.shape, arriving, (-1, visit), lower=0, upper=0)
    if problem.limits_duration and "duration" in families:
        _limit_total_duration(core, edge, visit, longest_days(problem)[vehicle])
    capacity = fleet.capacity[vehicle]
    binds = (capacity > 0) & (capacity < most_volume(problem).sum(axis=0)[period])
    share = np.divide(core.size, capacity, out=np.zeros(len(period)), where=binds)
    graph = Layers(edge, np.ascontiguousarray(visit), np.ascontiguousarray(load), share)
    return Edges(graph, period, vehicle, edge[exists & ~_near(problem)], outward, homeward)


def _split_by_type(core: Core, period: Ints, vehicle: Ints) -> tuple[Ints, Ints]:
    """Return [layer, site]: the columns of visits and of loads."""
    problem, model = core.problem, core.model
    if len(np.unique(period)) == len(period):
        return core.visits.T[period], core.volume.T[period]
    is_open, capacity = problem.sites.open.T[period], problem.fleet.capacity[vehicle]
    most = np.minimum(most_volume(problem).T[period], capacity[:, None]) / core.size
    visit = model.columns(is_open.shape, upper=is_open, integer=True)
    load = model.columns(is_open.shape, upper=most, unit=model.unit[core.volume.T[period]])
    model.rows(load.shape, (1, load), (-most, visit), upper=0)
    vehicles = core.vehicles[vehicle, period]
    carried = np.minimum(capacity / core.size, most.sum(axis=1))
    model.rows(len(load), (1, load), (-carried, vehicles), upper=0)
    for whole, part in ((core.visits, visit), (core.volume, load)):
        model.rows(whole.shape, (1, part.T, (..., period)), (-1, whole), lower=0, upper=0)
    return visit, load


def _possible(
    problem: Problem, is_open: Flags, vehicle: Ints, outward: Floats, homeward: Floats
) -> Flags:
    """Return [layer, node, node]: whether some trip can drive that edge."""
    road = np.isfinite(problem.distance) & ~np.eye(len(problem.distance), dtype=bool)
    exists = is_open[:, :, None] & is_open[:, None, :] & road
    if problem.limits_duration:
        service = np.append(problem.sites.service_time, 0.0)
        quickest = (outward + service)[:, None] + problem.travel_time + (service + homeward)
        exists &= quickest <= longest_days(problem)[vehicle, None, None] * (1 + 1e-12)
    return np.triu(exists) if problem.symmetric else exists


def _limit_total_duration(core: Core, edge: Ints, visit: Ints, longest: Floats) -> None:
    limited, time = np.isfinite(longest), np.asarray(core.problem.travel_time)
    time = np.where(np.isfinite(time), time, 0.0)
    taken = (time[None], edge), (core.problem.sites.service_time[None], visit[:, :-1])
    core.model.rows(len(longest), *taken, (-longest, visit[:, -1]), upper=0, where=limited)


def _near(problem: Problem) -> Flags:
    """Return [node, node]: whether an edge is among the shortest of a site, or at the plant."""
    nearest = np.argsort(problem.distance, axis=1, kind="stable")[:, : _NEIGHBOURS + 1]
    near = np.zeros(problem.distance.shape, dtype=bool)
    np.put_along_axis(near, nearest, True, axis=1)
    near[-1] = True
    return np.asarray(near | near.T)


def trips_in(problem: Problem, edges: Edges, point: Floats) -> list[Trip]:
    """Return the trips from the plant in an integer point. Subtours are left out."""
    trips, plant = [], problem.plant_node
    for period, vehicle, columns in zip(edges.period, edges.vehicle, edges.graph.edge, strict=True):
        left = np.where(columns == ABSENT, 0, np.rint(point[columns]))
        left, node, sites = left + left.T * problem.symmetric, plant, list[int]()
        while left[node].max() > 0:
            before, node = node, int(left[node].argmax())
            left[before, node] -= 1
            left[node, before] -= problem.symmetric
            sites.append(node)
            if node == plant:
                trips.append(Trip(int(period), int(vehicle), tuple(sites[:-1])))
                sites = []
    return trips


def edges_of(problem: Problem, edges: Edges, trip: Trip) -> tuple[int, Ints]:
    """Return a trip's layer, and the columns of its edges in the order driven."""
    layer = int(np.flatnonzero((edges.period == trip.period) & (edges.vehicle == trip.vehicle))[0])
    nodes = [problem.plant_node, *trip.sites, problem.plant_node]
    ends = np.array([nodes[:-1], nodes[1:]])
    tails, heads = np.sort(ends, axis=0) if problem.symmetric else ends
    return layer, edges.graph.edge[layer, tails, heads]
