"""What one visit costs, as far as the routes of a solution tell."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.legs import Legs, is_vast
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Trip
from matheur.kernels.network import Network
from matheur.kernels.tasks import VisitTask, vehicles_of

_NEAR = 3  # sites, whose mean distance stands for a detour


def visit_task(network: Network, trips: Sequence[Trip] = ()) -> VisitTask:
    problem = network.problem
    return VisitTask(
        np.asarray(network.distance), vehicles_of(problem.fleet), problem.shape[2], trips
    )


def detour_costs(task: VisitTask) -> Floats:
    """Return [site, period]: what removing a visit saves, or what the cheapest insertion costs.

    Before there are routes it guesses, from each site's nearest neighbours.
    """
    distance, fleet, plant = task.distance, task.vehicles, len(task.distance) - 1
    if not task.trips:
        guess = guessed_costs(distance, fleet.cost_per_distance)
        return np.repeat(guess[:, None], task.periods, axis=1)
    round_trip = distance[-1, :-1] + distance[:-1, -1]
    alone = fleet.fixed_cost + np.outer(round_trip, fleet.cost_per_distance)
    costs = np.repeat(alone.min(axis=1)[:, None], task.periods, axis=1)
    for period, vehicle, sites in task.trips:
        starts, ends = [plant, *sites], [*sites, plant]
        via = distance[starts, :-1].T + distance[:-1, ends] - distance[starts, ends]
        costs[:, period] = np.minimum(
            costs[:, period], fleet.cost_per_distance[vehicle] * via.min(axis=1)
        )
    for period, vehicle, sites in task.trips:
        before, after = [plant, *sites[:-1]], [*sites[1:], plant]
        saving = distance[before, sites] + distance[sites, after] - distance[before, after]
        fixed = fleet.fixed_cost[vehicle] * (len(sites) == 1)
        costs[list(sites), period] = fixed + fleet.cost_per_distance[vehicle] * saving
    return np.asarray(costs)


def guessed_costs(distance: Legs, rates: Floats) -> Floats:
    """Return [site]: about what a visit costs, at the lowest of some `rates` for distance."""
    detour, sites = distance[-1, :-1] + distance[:-1, -1], len(distance) - 1
    if is_vast(distance):
        near = distance[np.arange(sites)[:, None], distance.nearest(sites, _NEAR)]
        detour = np.minimum(detour, near.mean(axis=1))
    elif (near := min(_NEAR, sites - 1)) > 0:  # the nearest of all is the site itself
        sums = [np.partition(row, near)[: near + 1].sum() for row in distance[:-1, :-1]]
        detour = np.minimum(detour, np.array(sums) / near)
    return np.asarray(detour * (rates.min() if len(rates) else 0.0))
