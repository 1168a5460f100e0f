"""The least that it takes to get from a plant to each site and back, on whichever route."""

import numpy as np

from matheur.kernels.model.legs import Legs, among, has_gaps
from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.paths import shortest_from_plant


def shortest_ways(problem: Problem, matrix: Legs, stays: Floats | float = 0.0) -> Floats:
    """Return [plant, out or back, node]: the least sums of a matrix, or infinity without a way.

    The nodes are the sites, and then that plant. Each site on the way adds its entry of `stays`.
    """
    sites, ways = problem.shape[0], []
    for plant in range(sites, sites + len(problem.plants)):
        legs = among(matrix, nodes := np.append(np.arange(sites), plant))
        if has_gaps(problem.distance):
            legs = np.where(np.isinf(among(problem.distance, nodes)), np.inf, legs)
        ways.append([shortest_from_plant(way, stays) for way in (legs, legs.T)])
    return np.array(ways)


def quickest_ways(problem: Problem) -> Floats:
    """Return the `shortest_ways` in time, until a vehicle arrives and from when it leaves."""
    return shortest_ways(problem, problem.travel_time, problem.sites.service_time)


def direct_ways(problem: Problem, matrix: Legs) -> Floats:
    """Return the same for the sites, on the direct roads. It is much less work."""
    sites, plants = slice(problem.shape[0]), slice(problem.shape[0], None)
    ways = np.array(
        [[legs[plants, sites], legs[sites, plants].T] for legs in (problem.distance, matrix)]
    )
    return np.where(np.isinf(ways[0]), np.inf, ways[1]).swapaxes(0, 1)
