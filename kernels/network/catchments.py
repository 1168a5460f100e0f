"""One of several plants alone, with its own vehicles and the sites that it serves most."""

import numpy as np

from matheur.kernels.model.problem import Ints
from matheur.kernels.model.solution import Solution
from matheur.kernels.model.subproblems import with_only
from matheur.kernels.network import Network, build_network


def main_plants(network: Network, solution: Solution) -> Ints:
    """Return [site]: the plant that sends it the most, or without a visit the nearest."""
    problem, nearest = network.problem, network.roads.sites["nearest_plant"]
    volume, sent = problem.size @ solution.moved, np.zeros((len(nearest), len(problem.plants)))
    for period, vehicle, sites in solution.trips:
        sent[list(sites), problem.fleet.plant[vehicle]] += volume[list(sites), period]
    return np.where(sent.any(axis=1), sent.argmax(axis=1), nearest)


def catchment(network: Network, plant: int, sites: Ints) -> Network:
    """Return the problem of one plant and some sites."""
    return build_network(with_only(network.problem, sites, np.array([plant])))
