"""Travelling salesman tours: by elkai where it is allowed and installed, and by our own search."""

import importlib
from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Trip, tour_length, trip_cost
from matheur.methods.base.run import RoutingRun
from matheur.methods.routing import tour_of

_MOST_FOR_ELKAI = 120  # it cannot be interrupted, and holds the GIL
_LONGEST_ARC = 1e6  # elkai rounds to integers, and aborts the process above about 2e7


def tour_of_all_sites(run: RoutingRun) -> tuple[int, ...]:
    sites = range(run.problem.shape[0])
    return _elkai_tour(run, sites) or tour_of(run.problem, run.budget, run.seed())


def polished(run: RoutingRun, trip: Trip) -> Trip:
    """Return a trip in elkai's order, if that is cheaper."""
    other = trip._replace(sites=_elkai_tour(run, trip.sites) or trip.sites)
    return other if trip_cost(run.problem, other) < trip_cost(run.problem, trip) else trip


def _elkai_tour(run: RoutingRun, sites: Sequence[int]) -> tuple[int, ...] | None:
    if not run.options.elkai or not 3 <= len(sites) <= _MOST_FOR_ELKAI or run.budget.called_off():
        return None
    try:
        elkai = importlib.import_module("elkai")
    except ImportError:
        return None
    nodes = [run.problem.plant_node, *sites]
    order = elkai.DistanceMatrix(_scaled(run.problem.distance[np.ix_(nodes, nodes)])).solve_tsp(
        runs=1
    )
    tour = tuple(nodes[place] for place in order[1:-1])
    return tour if tour_length(run.problem.distance, tour) < np.inf else None


def _scaled(distance: Floats) -> list[list[int]]:
    roads = np.isfinite(distance)
    scaled = np.where(
        roads, distance * (_LONGEST_ARC / (distance[roads].max() or 1.0)), 5 * _LONGEST_ARC
    )
    rows: list[list[int]] = np.round(scaled).astype(int).tolist()
    return rows
