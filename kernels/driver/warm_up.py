"""Calls each kernel of the search once, which loads or compiles it."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.part_addresses import Acceptance, RuinOperator, parts_or_ours
from matheur.kernels.model.problem import Fleet, Line, Plant, Problem, Sites
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import build_network


def warm_up(
    ruins: Sequence[tuple[RuinOperator, float]] = (), acceptance: Acceptance | None = None
) -> None:
    one, table, cube = np.ones(1), np.ones((1, 1)), np.ones((1, 1, 1))
    sites = Sites(table, cube, cube, 0 * table, np.inf * table, one, one, table > 0)
    line = Line(one > 0, one, one, one, one, small_bucket=False, lead_time=0)
    fleet, roads = Fleet(table.astype(np.int64), one, one, one, np.inf * one), 1 - np.eye(2)
    plant = Plant(one, one, table, np.inf)
    problem = Problem(one, sites, plant, line, None, fleet, roads, roads, False, False, False)
    start, parts = Solution((), cube, table, table > 0), parts_or_ours(ruins, acceptance)
    Annealer(build_network(problem), start, seed=0, parts=parts)
