"""How fine a flow LP to build for a problem, and about what it will take."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Ints, Problem

BYTES_PER_ENTRY = 130  # of the matrix, at the peak between two rounds
WORK_PER_STEP = 15_000  # entries that an iteration passes in the time of a ruin-and-recreate step

_ARCS_AT_A_SITE, _LAYERED_ARCS = 12, 80_000
_FEWEST_PARTS, _MOST_PARTS = 2, 10
_ENTRIES_AT_A_VISIT, _ENTRIES_AT_A_FIGURE = 30, 15


class Shape(NamedTuple):
    group_of: Ints  # [period]
    parts: int  # of a vehicle's capacity
    entries: float  # of the matrix
    steps_around_a_round: float  # to build the matrix, and to price all arcs

    def steps(self, rounds: int, iterations: int) -> float:
        """Return the work of so many rounds, with so many iterations in all."""
        return rounds * self.steps_around_a_round + 1.5 * iterations * self.entries / WORK_PER_STEP


def shape_of(problem: Problem, *, by_period: bool) -> Shape:
    """Return the shape with routes for each period, or with the same routes for all."""
    (sites, items, periods), drives = problem.shape, problem.fleet.count > 0
    group_of = np.zeros(periods, dtype=np.int64)
    networks = int(drives.any(axis=1).sum())
    if by_period:
        group_of, networks = (np.cumsum(drives.any(axis=0)) - 1).clip(0), int(drives.sum())
    arcs = _ARCS_AT_A_SITE * sites * networks
    parts = int(np.clip(_LAYERED_ARCS / (1 + arcs), _FEWEST_PARTS, _MOST_PARTS))
    entries = sites * periods * (_ENTRIES_AT_A_VISIT + _ENTRIES_AT_A_FIGURE * items)
    entries += arcs * (5 * parts + 20)
    pricing = networks * (sites**2 * (parts + 30) / WORK_PER_STEP + 100)
    return Shape(group_of, parts, entries, pricing + 60 * entries / WORK_PER_STEP)
