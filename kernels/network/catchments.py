"""One of several plants alone, with its own vehicles and the sites that it serves most."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Ints, rows_of
from matheur.kernels.model.solution import Solution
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
    whole, types = network.problem, np.flatnonzero(network.problem.fleet.plant == plant)
    nodes = np.ix_(*[np.append(sites, whole.shape[0] + plant)] * 2)
    own, fleet, distance = rows_of(whole.sites, sites), rows_of(whole.fleet, types), whole.distance
    alone = replace(
        whole,
        sites=replace(own, allows=own.allows[:, types]),
        plants=(whole.plants[plant],),
        lines=(whole.lines[plant],),
        fleet=replace(fleet, plant=np.zeros_like(types)),
        distance=distance[nodes],
        travel_time=(whole.travel_time if whole.timed else distance)[nodes],
    )
    return build_network(alone)
