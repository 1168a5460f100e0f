"""One of several plants alone, with its own vehicles and the sites that it serves most."""

import numpy as np

from matheur.kernels.model.problem import Ints
from matheur.kernels.model.solution import Solution
from matheur.kernels.model.subproblems import with_only
from matheur.kernels.network import Network, build_network


def catchment(network: Network, solution: Solution, plant: int) -> Network:
    """Return the problem of one plant, with the sites to which it sends the most."""
    if len(network.problem.plants) == 1:
        return network
    sites = np.flatnonzero(main_plants(network, solution) == plant)
    return build_network(with_only(network.problem, sites, np.array([plant])))


def main_plants(network: Network, solution: Solution) -> Ints:
    """Return [site]: the plant that sends it the most, or without a visit the nearest."""
    problem, nearest = network.problem, network.roads.sites["nearest_plant"]
    volume, sent = problem.size @ solution.moved, np.zeros((len(nearest), len(problem.plants)))
    for trip in solution.trips:
        sent[list(trip.sites), problem.plant_of(trip)] += volume[list(trip.sites), trip.period]
    return np.where(sent.any(axis=1), sent.argmax(axis=1), nearest)
