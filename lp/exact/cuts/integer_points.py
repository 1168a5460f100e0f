"""Cuts against integer points that break a rule which the LP relaxes."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.days import longest_days
from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.solution import Trip
from matheur.lp.exact.cuts.user import Cut
from matheur.lp.exact.formulations.edges import Edges, edges_of
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.model import ABSENT


def no_good(relaxation: Relaxation, edges: Edges, point: Floats) -> Cut:
    """Return the cut that removes just this choice of set-ups and trips.

    It counts the set-ups and visits that change, and the edges between sites that are dropped or
    added. The degree rows turn the last into the vehicles saved, and the edges dropped.
    """
    graph, setups = edges.graph, relaxation.core.stock.setups.ravel()
    stops, vehicles = graph.visit[:, :-1].ravel(), graph.visit[:, -1]
    binary = np.concatenate([setups, stops])
    inner = graph.edge[:, :-1, :-1]
    driven = inner[(inner != ABSENT) & (point[inner] > 0.5)]
    on = point[binary] > 0.5
    parts = (binary, 1.0 - 2 * on), (driven, -2.0), (stops, 1.0), (vehicles, -1.0)
    value = np.concatenate([np.broadcast_to(factor, part.shape) for part, factor in parts])
    return Cut(np.concatenate([part for part, _ in parts]), value, 1.0 - on.sum() - len(driven))


def too_long(problem: Problem, edges: Edges, trip: Trip) -> list[Cut]:
    """Return cuts against a trip that takes too long: one that forbids it, and a stronger one."""
    layer, driven = edges_of(problem, edges, trip)
    # An edge at the plant can be driven twice, so the inner edges must outweigh that.
    weight = np.array([1.0] + [3.0] * (len(driven) - 2) + [1.0])
    if problem.symmetric and len(driven) == 2:
        driven, weight = driven[:1], weight[:1]
    most = 3.0 * len(trip.sites) - 2
    forbidden = Cut(driven, -weight, -most)
    return [forbidden, duration_cut(problem, edges, layer, trip.sites)]


def duration_cut(problem: Problem, edges: Edges, layer: int, sites: Sequence[int]) -> Cut:
    """Each pass through a set of sites, with the quickest way there and back, fits in one trip."""
    longest = longest_days(problem)[edges.vehicle[layer]]
    inside = np.isin(np.arange(len(problem.distance)), sites)
    edge = edges.graph.edge[layer]
    tail, head = np.nonzero((edge != ABSENT) & (inside[:, None] | inside))
    time = problem.travel_time[tail, head]
    time = time + np.where(inside[tail], 0.0, edges.outward[tail] - longest / 2)
    time = time + np.where(inside[head], 0.0, edges.homeward[head] - longest / 2)
    column = np.concatenate([edge[tail, head], edges.graph.visit[layer, list(sites)]])
    value = -np.concatenate([time, problem.sites.service_time[list(sites)]])
    return Cut(column, value / (longest or 1.0), 0.0)
