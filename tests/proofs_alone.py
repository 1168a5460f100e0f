"""Holds each kind of proof alone against the best plan known. No ledger stands in between."""

import math
import random
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.arrays.truckload import to_network
from matheur.explain import truckload
from matheur.explain.routing import counting_reasons
from matheur.kernels.model.basic_relaxation import (
    basic_relaxation,
    keeps_its_routes,
    within_its_caps,
    without_orders,
)
from matheur.kernels.model.round_trips import as_round_trips
from matheur.kernels.model.solution import visits_of
from matheur.kernels.model.tolerances import for_proofs
from matheur.kernels.rows import Rows
from matheur.lp.days import every_day, is_tiny
from matheur.lp.elastic import Elastic
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.cuts.separation import Separator
from matheur.lp.exact.families import FAMILIES, FORMULATIONS, families_in_use
from matheur.lp.exact.formulations.edges import edges_of
from matheur.lp.exact.formulations.relaxation import relax
from matheur.lp.exact.tree.branch_and_cut import Tree
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import ABSENT
from matheur.lp.quantities import proven_quantities
from matheur.lp.trip_choice import TripChoice
from matheur.lp.truckload.formulations import BAND_HULL, formulate
from matheur.lp.truckload.formulations import FORMULATIONS as TRUCKLOAD_MODELS
from matheur.lp.truckload.relaxation import last_periods
from matheur.lp.truckload.relaxation import relax as relax_trips
from matheur.replanning.freezing import Freeze
from tests.lp.exact.helpers import flow_bound, pooled_bound, steps
from tests.lp.truckload import networks
from tests.planted import COSTS, planted

PARTS = "count", "flow", "cuts", "trees", "enumerate", "solve"
_TREE_STEPS, _NODES, _ROUNDS = 5000, 30, 5


class Claim(NamedTuple):
    """A bound, and the cost of a plan that it covers. An infinite one says that there is none."""

    bound: float
    cost: float

    @property
    def is_false(self):
        return not self.bound <= self.cost * (1 + 1e-6) + 1e-9


def truckload_claims(seed, places):
    instance, plan = networks.planted(seed, places)
    assert matheur.check(instance, plan).violations == ()
    network = to_network(instance)
    cost = matheur.solve(instance, start=plan, iterations=500, workers=1).cost
    bounds = {
        f"{name} LP": relax_trips(network, model, Effort()).bound
        for name, model in TRUCKLOAD_MODELS.items()
    }
    end = formulate(last_periods(network, int(network.lag.max(initial=0)) + 2), BAND_HULL)
    bounds["last periods"] = Solver(end.model).prove(Effort(nodes=1)).bound
    bounds["counts of infeasibility"] = _bound_if(truckload.counting_reasons(instance, network))
    return {f"truckload, {kind}": Claim(bound, cost) for kind, bound in bounds.items()}


def counting_claims(seed, sites):
    """Give the counting bound one kind of cost at a time, so that no other term leaves slack."""
    claims = {}
    for kind in COSTS:
        instance, plan = planted(seed, sites, [kind])
        problem = basic_relaxation(to_problem(instance))
        bound = counting_bound(problem, length_bounds(problem))
        claims[f"counting, {kind}"] = Claim(bound, matheur.check(instance, plan).cost)
    return claims


def case(seed, sites, drivers=False):
    """Return an instance as the methods get it, and the best plan known.

    Some are the rest after frozen periods, or the longer horizon of a look-ahead.
    """
    instance, plan = planted(seed, sites, drivers=drivers)
    assert matheur.check(instance, plan).violations == ()
    budget = {"iterations": 1000, "workers": 1, "method": "search"}
    if seed % 7 == 5 and instance.periods > 2:
        freeze = Freeze(instance, plan, 2)
        instance, plan = freeze.rest, freeze.start
    elif seed % 7 == 6 and (ahead := matheur.solve(instance, look_ahead=2, **budget).ahead):
        instance, plan = ahead.instance, ahead.plan or plan
    return instance, matheur.solve(instance, start=plan, look_ahead=0, **budget).plan or plan


class Audit:
    """The bounds of one instance, by kind.

    A bound on all plans has slack. So the models are also narrowed to the known plan's decisions,
    where any row or cut that would remove that plan shows at once.
    """

    def __init__(self, instance, plan, seed):
        self.instance, self.problem, self._rng = instance, to_problem(instance), random.Random(seed)
        self._solution = to_solution(instance, plan)
        self._basic = basic_relaxation(as_round_trips(without_orders(self.problem)))
        self._visits = visits_of(self.problem, self._solution.trips)
        self._plan_cost = self.best = matheur.check(instance, plan).cost
        self.cost = self.best * 1.01 + 1  # the trees' cutoff, so that they clip no bound
        self._formulations = [f for f in FORMULATIONS if f != "fisp" or not self.problem.collects]
        self.of_all, self.of_the_plan = {}, {}

    def offer(self, solution):
        if keeps_its_routes(self.problem):
            verdict = matheur.check(self.instance, to_plan(self.instance, solution))
            self.best = min(self.best, verdict.cost if verdict.feasible else math.inf)

    def claims(self, parts):
        """Return the claims of some `PARTS`, by kind."""
        for part in parts:
            getattr(self, part)()
        sides = (self.of_all, self.best), (self.of_the_plan, self._plan_cost)
        return {kind: Claim(bound, cost) for side, cost in sides for kind, bound in side.items()}

    def count(self):
        problem, basic, (trips, *_) = self.problem, self._basic, self._solution
        self.of_all["counts of infeasibility"] = _bound_if(counting_reasons(self.instance, problem))
        elastic, _ = Elastic(problem, [], with_trips=False).solve(Effort(nodes=_NODES))
        self.of_all["elastic model"] = _bound_if(elastic.status == "infeasible")
        self.of_all["counting"] = counting_bound(basic, length_bounds(basic))
        self.of_the_plan["quantities"] = proven_quantities(
            problem, trips, self._solution.setups, Effort(nodes=_NODES), self._solution.numbers
        )[1]
        if len(problem.plants) == 1:
            self.of_the_plan["length"] = _bound_if(
                any(map(self._is_shorter_than_its_bounds, trips))
            )

    def _is_shorter_than_its_bounds(self, trip):
        sites, plant = list(trip.sites), self.problem.plant_node
        length = sum(self.problem.distance[leg] for leg in pairwise([plant, *sites, plant]))
        return any(
            bound.visit[sites].sum() + bound.full_load[sites].max() + bound.trip > length + 1e-6
            for bound in length_bounds(self.problem)
        )

    def flow(self):
        by_period, parts = self._rng.random() < 0.5, self._rng.choice([2, 3, 10])
        self.of_all["flow"] = flow_bound(self.instance, 4, by_period, parts)
        narrowed = flow_bound(self.instance, 4, not by_period, parts, self._visits)
        self.of_the_plan["flow, narrowed"] = narrowed

    def cuts(self):
        """Cut each formulation's LP, narrow it to the plan, and cut it further."""
        for formulation in self._formulations:
            relaxation = self._relaxation(formulation)
            solver = Solver(relaxation.model, relax=True, presolve="off")
            separator = Separator(relaxation, 10**6)
            self.of_all[f"{formulation} LP"] = _after_cuts(solver, separator)
            columns, values = self._decisions(relaxation)
            solver.set_bounds(columns, values, values)
            self.of_the_plan[f"{formulation} LP, narrowed"] = _after_cuts(solver, separator)

    def trees(self):
        basic, formulation = self._basic, self._rng.choice(self._formulations)
        self.of_all["pooled"] = pooled_bound(basic)
        self.of_all["tree"] = self._bound_of(self._relaxation(formulation))

    def enumerate(self):
        problem = within_its_caps(self.problem)
        if is_tiny(problem) and (days := every_day(problem)) is not None:
            _, outcome = TripChoice(for_proofs(problem), days).prove(Effort(nodes=_NODES))
            self.of_all["all trips"] = outcome.bound

    def solve(self):
        """Run the exact method from nothing, so that its plans and the others test each other."""
        result = matheur.solve(self.instance, method="exact", iterations=2000, workers=1)
        self.of_all["exact method"] = (
            _bound_if(result.status == "infeasible") or result.bound or 0.0
        )
        self.best = min(self.best, result.cost)

    def _relaxation(self, formulation):
        """Half have every family of cuts. In the others, the weaker ones get their turn."""
        without = self._rng.sample(FAMILIES, self._rng.choice([0, len(FAMILIES) // 2]))
        return relax(self._basic, formulation, families_in_use(formulation, without))

    def _decisions(self, relaxation):
        """Return the columns and values of the plan's visits, and of its set-ups and edges."""
        core, upper = relaxation.core, relaxation.model.upper
        values = np.full(len(upper), np.nan)
        values[core.visits] = self._visits
        if len(self.problem.plants) == 1:  # a set-up that can make nothing of use is left out
            values[core.stock.setups] = np.minimum(self._solution.setups, upper[core.stock.setups])
        for trip in self._solution.trips if keeps_its_routes(self.problem) else ():
            _, driven = edges_of(self._basic, relaxation.edges, trip)
            assert ABSENT not in driven
            edges, uses = np.unique(driven, return_counts=True)
            values[edges] = uses
        columns = np.flatnonzero(~np.isnan(values))
        assert (values[columns] <= upper[columns]).all()
        return columns, values[columns]

    def _bound_of(self, relaxation):
        tree = Tree(relaxation, 1e-9, 2**30, 1)
        worker = tree.workers[0]
        # Once a node is closed at a valid cost, the bound cannot end higher.
        worker.work(self, steps(_TREE_STEPS), lambda: worker.frontier.floor <= self.best)
        return tree.bound(self.cost)


def _after_cuts(solver, separator):
    for _ in range(_ROUNDS):
        if (point := solver.solve(Effort()).values) is None:
            break
        cuts, _ = separator.cuts(point, 1e-4, 200)
        if not len(cuts.lower):
            break
        solver.add_rows(Rows(*cuts))
    return solver.solve(Effort()).bound


def _bound_if(there_is_no_plan):
    return math.inf if there_is_no_plan else 0.0
