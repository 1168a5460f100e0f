"""Calls each kernel of the search once, which loads or compiles it."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.part_addresses import Acceptance, RuinOperator, parts_or_ours
from matheur.kernels.model.one_period import one_period_problem
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import build_network


def warm_up(
    ruins: Sequence[tuple[RuinOperator, float]] = (), acceptance: Acceptance | None = None
) -> None:
    one, table, cube = np.ones(1), np.ones((1, 1)), np.ones((1, 1, 1))
    roads = 1 - np.eye(2)
    fleet = np.ones(1, np.int64), one, one, one, np.inf * one
    problem = one_period_problem(roads, roads, one, one, *fleet)
    start, parts = Solution((), cube, 0 * table, table < 0), parts_or_ours(ruins, acceptance)
    Annealer(build_network(problem), start, seed=0, parts=parts)
