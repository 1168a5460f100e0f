"""A relaxation in which every route is a ring through its vehicle's plant, at one pace.

The bounds know no other routes. Every plan has a counterpart here that costs no more.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.basic_relaxation import with_one_plant
from matheur.kernels.model.legs import Beelines, Legs, is_vast
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.tolerances import loosened


def as_round_trips(problem: Problem) -> Problem:
    """Return the relaxation. A problem that needs none is returned as the same object."""
    fleet = problem.fleet
    if not (fleet.roams.any() or (fleet.pace != 1).any()):
        return problem
    if fleet.loads_at.any():  # each plant has tolerances of its own
        problem = with_one_plant(loosened(problem))
        fleet = replace(
            problem.fleet, plant=0 * fleet.plant, loads_at=fleet.loads_at[:, :1] & False
        )
    distance, time, pace = problem.distance, problem.travel_time, float(fleet.pace.min())
    if fleet.open_end.any():
        distance, time = (_with_free_returns(problem, legs) for legs in (distance, time))
    time = replace(time, speed=time.speed / pace) if isinstance(time, Beelines) else pace * time
    fleet = replace(fleet, pace=np.ones_like(fleet.pace), open_end=fleet.open_end & False)
    return replace(problem, fleet=fleet, distance=distance, travel_time=time)


def _with_free_returns(problem: Problem, legs: Legs) -> Legs:
    if is_vast(legs):
        return replace(legs, points=0 * legs.points)
    matrix = np.array(legs)
    matrix[: problem.shape[0], problem.shape[0] :] = 0.0
    return matrix
