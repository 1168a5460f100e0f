"""Set partitioning over the vehicles' days of several solutions (Subramanian et al. 2012).

It is for one period in which each site has one visit and a fixed quantity, so any days go together.
"""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.problem import Problem
from matheur.kernels.model.solution import Solution, day_cost, with_days
from matheur.lp.highs import QUICK, Effort, Solver
from matheur.lp.model import Model


def recombined(
    problem: Problem, best: Solution, others: Sequence[Solution], effort: Effort
) -> Solution:
    """Return the cheapest mix of the solutions' days that is found, or else the `best`."""
    own, pooled = best.days, (day for other in others for day in other.days)
    days = list(dict.fromkeys([*own, *pooled]))
    model, sites, count = Model(), problem.shape[0], problem.fleet.count[:, 0]
    worked = model.columns(len(days), [day_cost(problem, day) for day in days], 0, 1, integer=True)
    rows = [[sites + day[0].vehicle, *(s for trip in day for s in trip.sites)] for day in days]
    row, once = np.concatenate(rows), np.ones(sites)
    least, most = np.append(once, np.zeros(len(count))), np.append(once, count.astype(float))
    model.sparse_rows(row, np.repeat(worked, [*map(len, rows)]), np.ones(len(row)), least, most)
    values = Solver(model, **QUICK).solve(effort, (worked, worked < len(own))).values
    if values is None:
        return best
    return with_days(best, [day for day, value in zip(days, values, strict=True) if value > 0.5])
