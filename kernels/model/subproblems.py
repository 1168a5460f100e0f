"""Cuts a problem down to some of its sites and plants."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import among
from matheur.kernels.model.problem import Ints, Problem


def with_only(problem: Problem, sites: Ints, plants: Ints | None = None) -> Problem:
    """Return a problem with some of its sites, and some of its plants with the vehicles there.

    Without all of the plants it has no lanes.
    """
    plants = np.arange(len(problem.plants)) if plants is None else plants
    nodes = np.append(sites, problem.shape[0] + plants)
    types = np.flatnonzero(problem.loading[:, plants].any(axis=1))
    fleet, loading = problem.fleet[types], problem.loading[types][:, plants]
    is_home = np.equal.outer(fleet.plant, plants)
    home = (2 * is_home + loading).argmax(axis=1)  # without its own, one at which it loads
    elsewhere = (loading & np.not_equal.outer(home, range(len(plants)))).any(axis=1, keepdims=True)
    distance, unfilled = among(problem.distance, nodes), problem.unfilled
    return replace(
        problem,
        sites=problem.sites[sites].for_types(types),
        plants=problem.plants[plants],
        lines=problem.lines[plants],
        lanes=problem.lanes if len(plants) == len(problem.plants) else problem.lanes[:0],
        fleet=replace(fleet, plant=home, loads_at=loading & elsewhere),
        distance=distance,
        travel_time=among(problem.travel_time, nodes) if problem.timed else distance,
        unfilled=unfilled[sites] if isinstance(unfilled, np.ndarray) else unfilled,
    )
