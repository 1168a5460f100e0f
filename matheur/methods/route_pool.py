"""Puts together the best routes of many plans, where an instance is routing alone."""

from collections.abc import Sequence

from matheur.arrays.solution import to_solution
from matheur.kernels.network.rules import search_rules
from matheur.lp.route_pool import recombined
from matheur.methods.base.run import RoutingRun
from matheur.plan import Plan

_MIP_SHARE = 0.8  # of the budget. The rest is for checking the plan


def can_pool(run: RoutingRun) -> bool:
    """Return whether any routes go together that visit each site once, at their own costs."""
    rules = search_rules(run.problem)
    return rules.fixed_quantities and not (rules.splits or run.parts.route_cost)


def pool_routes(run: RoutingRun, plans: Sequence[Plan]) -> None:
    """Offer the cheapest mix of the best plan's routes with those of some other valid plans."""
    if run.best is not None and not run.budget.exhausted:
        others = [to_solution(run.instance, plan) for plan in plans]
        effort = run.budget.take(_MIP_SHARE).effort(seed=run.seed())
        run.offer(recombined(run.problem, run.best, others, effort))
