"""Set partitioning over the vehicles' days of several plans (Subramanian et al. 2012).

It is for one period in which each site has one visit and a fixed quantity, so any days go together.
"""

from collections.abc import Sequence

import numpy as np

from matheur.arrays.solution import to_solution
from matheur.kernels.model.solution import day_cost, with_days
from matheur.kernels.network.rules import search_rules
from matheur.lp.highs import QUICK, Solver
from matheur.lp.model import Model
from matheur.methods.base.run import RoutingRun
from matheur.plan import Plan

_MIP_SHARE = 0.8  # of the budget. The rest is for checking the plan


def can_pool(run: RoutingRun) -> bool:
    """Return whether any routes go together that visit each site once, at their own costs."""
    rules = search_rules(run.problem)
    return rules.fixed_quantities and not (rules.splits or rules.orders or run.parts.route_cost)


def pool_routes(run: RoutingRun, plans: Sequence[Plan]) -> None:
    """Offer the cheapest mix of the best plan's routes with those of some other valid plans."""
    if (best := run.best) is None or run.budget.exhausted:
        return
    problem, model, own = run.problem, Model(), best.days
    pooled = (day for plan in plans for day in to_solution(run.instance, plan).days)
    days, count = list(dict.fromkeys([*own, *pooled])), problem.fleet.count[:, 0]
    worked = model.columns(len(days), [day_cost(problem, day) for day in days], 0, 1, integer=True)
    stops = [(n, site) for n, day in enumerate(days) for trip in day for site in trip.sites]
    of_day, site = np.array(stops, np.int64).reshape(-1, 2).T
    model.rows(problem.shape[0], (1, of_day, site), lower=1, upper=1)
    model.rows(len(count), (1, worked, [day[0].vehicle for day in days]), upper=count)
    effort = run.budget.take(_MIP_SHARE).effort(seed=run.seed())
    values = Solver(model, **QUICK).solve(effort, (worked, worked < len(own))).values
    if values is not None:
        run.offer(with_days(best, [days[day] for day in np.flatnonzero(values > 0.5)]))
