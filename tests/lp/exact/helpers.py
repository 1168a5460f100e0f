"""Runs the tree alone, since `solve` would settle tiny instances by enumeration first."""

import math

import numpy as np

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan
from matheur.checker import check
from matheur.kernels.model.round_trips import as_round_trips
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.bounds.pooled import pooled_model
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.flow.presolve import presolved
from matheur.lp.exact.flow.relaxation import FlowRelaxation
from matheur.lp.exact.flow.schedules import Schedules
from matheur.lp.exact.flow.sizes import shape_of
from matheur.lp.exact.formulations.relaxation import default_formulation, relax
from matheur.lp.exact.tree.branch_and_cut import Tree
from matheur.lp.highs import Effort, Solver
from matheur.methods.base.budget import Budget


class Best:
    def __init__(self, instance, cost=math.inf):
        self.instance, self.cost = instance, cost

    def offer(self, solution):
        verdict = check(self.instance, to_plan(self.instance, solution))
        assert verdict.violations == ()
        self.cost = min(self.cost, verdict.cost)


def steps(count=math.inf):
    return Budget(math.inf, count, lambda: False)


def relaxation_of(instance, formulation=None, without=()):
    problem = to_problem(instance)
    families = families_in_use(formulation, without)
    return relax(problem, formulation or default_formulation(problem), families)


def flow_bound(instance, rounds=4, by_period=False, parts=3, visits=None, nearest=4):
    """Return the highest bound of some rounds of the flow LP, and then of the MIP of set-ups.

    With `visits` [site, period], the LP bounds only the plans that make those, if it has all sites.
    """
    problem = presolved(as_round_trips(to_problem(instance)))
    flow = FlowRelaxation(
        problem, shape_of(problem, by_period=by_period).group_of, parts, math.inf, nearest
    )
    schedules, best, columns = Schedules(flow), 0.0, flow.inventory.visits
    if visits is not None and visits.shape == columns.shape:
        flow.lower[columns] = flow.upper[columns] = np.minimum(visits, flow.upper[columns])
    for _ in range(rounds):
        solver = flow.start_round()
        solver.advance(600)
        prices = flow.end_round(solver)
        best = max(best, flow.bound(prices, flow.lower, flow.upper))
        if best > 0:
            schedules.add_cut(flow, prices, best)
    if len(schedules.choices) and schedules.has_cuts:
        best = max(best, schedules.solve(Effort(), best, lambda bound: None).bound)
    return best


def search_tree(instance, relaxation=None, cost=math.inf, budget=1e7, memory=2**30):
    """Return the best cost and the bound. Both are infinite if the instance is infeasible."""
    tree = Tree(relaxation or relaxation_of(instance), 1e-9, memory, 1)
    best = Best(instance, cost)
    tree.workers[0].work(best, steps(budget), lambda: False)
    return best.cost, tree.bound(best.cost)


def pooled_bound(problem, groups=8):
    model = pooled_model(problem, length_bounds(problem), groups)
    return Solver(model).bound(Effort(nodes=200), lambda bound: None).bound
