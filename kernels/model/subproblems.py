"""Cuts a problem down to some of its sites and plants."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import among
from matheur.kernels.model.problem import Ints, Problem


def with_only(problem: Problem, sites: Ints, plants: Ints | None = None) -> Problem:
    """Return a problem with some of its sites, and some of its plants with their vehicles."""
    plants = np.arange(len(problem.plants)) if plants is None else plants
    nodes = np.append(sites, problem.shape[0] + plants)
    types = np.flatnonzero(np.isin(problem.fleet.plant, plants))
    own, fleet = problem.sites[sites], problem.fleet[types]
    distance, unfilled = among(problem.distance, nodes), problem.unfilled
    return replace(
        problem,
        sites=replace(own, allows=own.allows[:, types]),
        plants=problem.plants[plants],
        lines=problem.lines[plants],
        fleet=replace(fleet, plant=np.searchsorted(plants, fleet.plant)),
        distance=distance,
        travel_time=among(problem.travel_time, nodes) if problem.timed else distance,
        unfilled=unfilled[sites] if isinstance(unfilled, np.ndarray) else unfilled,
    )
