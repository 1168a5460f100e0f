"""Takes out of a problem what would only slow the flow bound down, or mislead it."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.basic_relaxation import within_its_caps
from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.model.stock_limits import stock_limits
from matheur.kernels.model.subproblems import with_only
from matheur.kernels.model.ways import quickest_ways
from matheur.kernels.paths import shortest_through
from matheur.lp.exact.flow.roads import UsableArcs
from matheur.lp.limits import has_no_use_for_visits

_MOST_WORK = 5e8  # sums, for the ways through the sites that are left out


def presolved(problem: Problem) -> Problem:
    """Return a problem in which every plan has a counterpart that costs no more."""
    return _without_idle_sites(_closed_where_out_of_reach(within_its_caps(problem)))


def _closed_where_out_of_reach(problem: Problem) -> Problem:
    """Close each site in the periods in which no vehicle can serve it and be back in time."""
    if not problem.has_windows:
        return problem
    quickest, reached = quickest_ways(problem), np.zeros(problem.sites.open.shape, dtype=bool)
    for kind, period in np.argwhere(problem.fleet.count).tolist():
        alone = np.arange(problem.shape[2]) == period
        reached[:, period] |= UsableArcs(
            problem, kind, alone, quickest[problem.fleet.plant[kind]]
        ).reached
    return replace(problem, sites=replace(problem.sites, open=reached))


def _without_idle_sites(problem: Problem) -> Problem:
    """Leave out the sites that need nothing. A route can still take a short cut through them."""
    idle: Flags = has_no_use_for_visits(problem)
    if idle.all() or not 0 < idle.sum() * problem.distance.size <= _MOST_WORK:
        return problem
    held = (stock_limits(problem).idle_stock * problem.sites.holding_cost)[idle].sum()
    distance = time = shortest_through(problem.distance, np.flatnonzero(idle))
    if problem.timed:
        time = shortest_through(problem.travel_time, np.flatnonzero(idle))
    offset = problem.cost_offset + float(held)
    problem = replace(problem, distance=distance, travel_time=time, cost_offset=offset)
    return with_only(problem, np.flatnonzero(~idle))
