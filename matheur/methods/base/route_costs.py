"""A user's extra cost on routes, summed over a whole solution."""

import math
from typing import TYPE_CHECKING

import numpy as np

from matheur.errors import InputError
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.solution import Solution, tour_length

if TYPE_CHECKING:
    from matheur.kernels.driver.callbacks import RouteCost


def total_route_cost(problem: Problem, route_cost: "RouteCost", solution: Solution) -> float:
    """Ask the user's function about each trip, apart from the search's own running sums."""
    from matheur.kernels.driver.callbacks import RouteView

    total = 0.0
    for number, (period, vehicle, stops) in enumerate(solution.trips):
        sites = np.array(stops, np.int64)
        sites.flags.writeable = False
        drops = solution.drops[number] if solution.drops else solution.moved[sites, :, period]
        length = tour_length(problem.distance, stops, problem.home_nodes[vehicle])
        total += route_cost(RouteView(period, vehicle, sites, length, (drops @ problem.size).sum()))
    if not math.isfinite(total):
        raise InputError(f"route_cost: should return a finite number, not {total}")
    return float(total)
