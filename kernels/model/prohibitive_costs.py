"""Costs so high that they are meant as rules: a road of 999,999, or a million for a lost sale.

The search finds its way round a rule by breaking it for a while, at a price that it steers. It
could never afford that at such a cost.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import Beelines
from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.paths import shortest_from_plant

_PROHIBITIVE = 20  # times the cost of sending a vehicle to the farthest site and back
_SMALL_LOSS = 0.2  # of a site's mean demand in a period


def with_rules_for_prohibitive_costs(problem: Problem) -> Problem:
    """Return the problem without such roads and lost sales, or itself if it has none."""
    if not len(problem.fleet.count) or not (problem.loses_sales or _has_a_leap(problem)):
        return problem
    distance, fleet = problem.distance, problem.fleet
    ways = distance[-1] if isinstance(distance, Beelines) else shortest_from_plant(distance)
    farthest = 2 * ways[np.isfinite(ways)].max()
    trips = _PROHIBITIVE * (fleet.fixed_cost + fleet.cost_per_distance * farthest).max()
    if not isinstance(distance, Beelines):
        roads = np.isfinite(distance) & (distance > _PROHIBITIVE * farthest)
        roads[roads] = distance[roads] * fleet.cost_per_distance.max() > trips
        distance = np.where(roads, np.inf, distance) if roads.any() else distance
    losses = _prohibitive_losses(problem, trips)
    if distance is problem.distance and not losses.any():
        return problem
    sites = replace(
        problem.sites, shortage_cost=np.where(losses, np.inf, problem.sites.shortage_cost)
    )
    return replace(problem, sites=sites, distance=distance)


def _has_a_leap(problem: Problem) -> bool:
    """Look quickly, at one row, whether the longest road is out of all proportion."""
    if isinstance(distance := problem.distance, Beelines):
        return False
    longest = np.max(distance, axis=1, where=np.isfinite(distance), initial=0)
    row = np.sort(distance[longest.argmax()])
    row = row[(row > 0) & np.isfinite(row)]
    return len(row) < 2 or bool((row[1:] > _PROHIBITIVE * row[:-1]).any() or row[0] == row[-1])


def _prohibitive_losses(problem: Problem, transport: float) -> Flags:
    """Return [site, item]: whether even a small loss costs more than any way of avoiding it."""
    sites, periods = problem.sites, problem.shape[2]
    making = problem.lines.unit_cost.max()
    keeping = sites.holding_cost.sum(axis=2) + periods * problem.plants.holding_cost.max()
    fixed = transport + problem.lines.setup_cost.max() + _PROHIBITIVE * sites.visit_cost[:, None]
    may_lose = np.isfinite(sites.shortage_cost)
    margin = np.where(may_lose, sites.shortage_cost, 0.0) - making - keeping
    return np.asarray(may_lose & (margin * _SMALL_LOSS * sites.rate.mean(axis=2) > fixed))
