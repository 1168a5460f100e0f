"""Raises a run's bound: by counting, and then by the pooled MIP, the flow bound and the tree."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from matheur.errors import InputError
from matheur.kernels.model.basic_relaxation import (
    basic_relaxation,
    keeps_its_routes,
    without_orders,
)
from matheur.kernels.model.legs import is_vast
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.round_trips import as_round_trips
from matheur.kernels.model.solution import Solution
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.bounds.pooled import pooled_model
from matheur.lp.exact.cuts.user import BadCut, UserCuts
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.flow.bound import FlowBound
from matheur.lp.exact.flow.sizes import BYTES_PER_ENTRY, shape_of
from matheur.lp.exact.formulations.edges import edge_count
from matheur.lp.exact.formulations.relaxation import (
    default_formulation,
    model_bytes,
    relax,
)
from matheur.lp.exact.tree.branch_and_cut import Tree
from matheur.lp.exact.tree.worker import Worker
from matheur.lp.highs import QUICK, Solver
from matheur.methods import auto
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import ProofsOnly
from matheur.methods.base.run import RoutingRun
from matheur.methods.enumeration import days_to_enumerate
from matheur.methods.proofs import record_bound
from matheur.notices import Notice
from matheur.wording import listed

_STEPS_PER_SECOND = 30_000
_FEW_EDGES, _FEW_FIGURES = 30_000, 1000  # up to here the tree's first bound comes at once
_LEAST_FLOW = 2, 400  # rounds and iterations, after which the flow bound beats the pooled one
_MOST_POOLED_FIGURES = 20_000  # items x periods: beyond it, even one group is a large LP
_POOLED_ROOT = 10  # steps for each row and column. No count cuts a root short, so it must fit
_POOLED_GAP = 5e-4  # a relaxation without edges misses far more than this anyway
_HEAD_START = 60_000  # steps of a quick tree, before the flow bound begins
_NEARLY_PROVEN = 0.01  # a gap that the flow bound will not beat
_FIRST_ROUND, _LONGEST_ROUND = 0.02, 0.5  # seconds: workers share their nodes after each
_MEGABYTE = 2**20
_OUT_OF_MEMORY = Notice(
    "memory-limit", "The memory limit was reached, which limits how far the bound can rise."
)


def _weaknesses(problem: Problem) -> list[Notice]:
    """Say what the bound overlooks of orders and days, where that can be much of the gap."""
    fleet = problem.fleet
    overlooked = {
        "lets an order come in parts": problem.has_orders,
        "counts no returns": problem.has_returns,
        "counts no time for a stop with several orders": problem.shares_stops and problem.timed,
        "takes every way back to a plant as free": fleet.open_end.any(),
        "lets each route start and end at the nearest plant": fleet.loads_at.any(),
        "gives every vehicle the quickest pace": problem.timed and np.ptp(fleet.pace) > 0,
        "counts no breaks": fleet.takes_breaks.any(),
        "counts no overtime": fleet.overtime_cost.any(),
        "counts no unusual_cost": problem.sites.unusual_cost.any(),
    }
    ways = [way for way, applies in overlooked.items() if applies]
    said = f"The bound may be well below the optimum, since it {listed(ways)}."
    return [Notice("coarse-bound", said)] * bool(ways)


class _Incumbent:
    """One worker's best cost in one round. Without a time limit it ignores the other workers."""

    def __init__(self, run: RoutingRun, cost: float) -> None:
        self._run, self._cost = run, cost

    @property
    def cost(self) -> float:
        return min(self._cost, self._run.ledger.cost) if self._run.budget.timed else self._cost

    def offer(self, solution: Solution) -> None:
        if keeps_its_routes(self._run.problem):
            self._cost = min(self._cost, self._run.offer(solution))


class Prover:
    """It works in turns, and keeps its models between them."""

    def __init__(self, run: RoutingRun, *, shares_plans: bool = True) -> None:
        self._ledger, options, self._rounds = run.ledger, run.options, 0
        self._run = run if shares_plans else replace(run, ledger=ProofsOnly(run.ledger))
        self._record = partial(record_bound, run)
        # Only the flow bound knows more than the basic rules.
        stocks = as_round_trips(roaming := without_orders(run.problem))
        self._basic = problem = basic_relaxation(stocks)
        with_roads = roaming if is_vast(problem.distance) else problem
        self._lengths, edges = length_bounds(with_roads), edge_count(problem)
        self._record(counting_bound(problem, self._lengths))

        self._memory = options.memory_limit * _MEGABYTE
        self._steps = min(run.budget.seconds_left * _STEPS_PER_SECOND, run.budget.steps_left)
        # Workers that would not fit in the memory stay idle.
        room, general = self._memory / 3, model_bytes(problem, "general", edges)
        self._most_workers = int(np.clip(room // (1 + general), 1, run.workers))
        self._formulation = name = options.formulation or default_formulation(problem)
        if name != "general" and model_bytes(problem, name, edges) > room / self._most_workers:
            self._formulation = "general"
            if options.formulation:
                said = f'"{name}" does not fit in the memory limit, and was not used.'
                run.ledger.note(Notice("memory-limit", said))

        figures = int(problem.sites.rate.any(axis=2).sum()) * problem.shape[2]
        fits = model_bytes(problem, self._formulation, edges) <= room / self._most_workers
        small = fits and edges <= _FEW_EDGES and figures <= _FEW_FIGURES
        ten_rounds = (figures / 700) ** 1.6 * _STEPS_PER_SECOND  # of cuts
        self._wants_tree = small or (fits and self._steps >= ten_rounds)
        self._tree_is_quick = figures <= _FEW_FIGURES
        self._tree: Tree | None = None

        shape = shape_of(stocks, by_period=False)
        flow_fits = shape.entries * BYTES_PER_ENTRY <= self._memory / 2
        flow = flow_fits and shape.steps(*_LEAST_FLOW) <= self._steps
        flow &= bool(run.problem.sites.open.any() and run.problem.fleet.count.any())
        flow &= not (small and (options.formulation or options.without))  # a study of the tree
        self._flow = FlowBound(stocks, self._memory / 2, self._record) if flow else None
        few_lots = math.prod(problem.shape[1:]) <= _MOST_POOLED_FIGURES
        self._wants_pools = few_lots and not (flow or small)
        if not (flow or self._wants_tree):
            limit = "time" if flow_fits else "memory"
            said = f"The bound is a coarse one: a tight one needs a higher {limit} limit."
            run.ledger.note(Notice("coarse-bound", said))

    @property
    def finished(self) -> bool:
        """Whether more turns would add nothing."""
        has_work = self._wants_pools or self._wants_tree or self._flow
        return self._ledger.settled or self._ledger.refuted or not has_work

    @property
    def can_split(self) -> bool:
        """Whether there is work for more than one worker."""
        return self._tree is not None and self._tree.open_nodes > 1

    def enumerate_trips(self, budget: Budget) -> None:
        """Leave a tiny instance to `auto` first, whose MIP over all trips is the tighter model."""
        if days_to_enumerate(run := self._run) is not None:
            auto.solve(replace(run, budget=budget.take(0.7)))
            if run.ledger.settled:
                self._wants_pools, self._wants_tree, self._flow = False, False, None

    def advance(self, budget: Budget, workers: Callable[[], int]) -> None:
        """Spend a budget, with as many workers in each round as `workers()` then allows."""
        if not self.finished:
            self._ledger.note(*_weaknesses(self._run.problem))
        if self._wants_pools and not self.finished and not budget.exhausted:
            self._solve_pooled(budget)
        while (self._wants_tree or self._flow) and not self.finished and not budget.exhausted:
            if self._flow and self._is_due(self._flow):
                self._flow.advance(budget, self._cost)
                self._flow = None if self._flow.finished else self._flow
                continue
            tree = self._tree = self._tree or self._new_tree()
            try:
                self._round(tree, budget, tree.distribute(min(workers(), self._most_workers)))
            except BadCut as error:
                raise InputError(f"separators: {error}") from None
            self._report(tree)

    @property
    def _cost(self) -> float:
        return min(self._ledger.cost, self._run.ledger.cost)

    def _solve_pooled(self, budget: Budget) -> None:
        """If the turn is too short for it, it starts again in the next."""
        model = pooled_model(self._basic, self._lengths)
        solver = Solver(model, relax=self._steps < _POOLED_ROOT * model.size, **QUICK)
        effort = budget.beside(0.25 if self._wants_tree else 1.0).effort(_POOLED_GAP)
        self._wants_pools = solver.bound(effort, self._record).status == "stopped"
        budget.spend(solver.steps)

    def _new_tree(self) -> Tree:
        run, options, cuts = self._run, self._run.options, None
        families = families_in_use(options.formulation, options.without)
        relaxation = relax(self._basic, self._formulation, families)
        if run.parts.separators and keeps_its_routes(run.problem):
            said = "The bound holds only if the separators' cuts remove no plan."
            run.ledger.note(Notice("own-cuts", said))
            cuts = UserCuts(relaxation, run.parts.separators, lambda: run.best)
        gap = max(self._ledger.target_gap / 100 * (1 - 1e-6), 1e-9)
        return Tree(relaxation, gap, self._memory, self._most_workers, cuts)

    def _is_due(self, flow: FlowBound) -> bool:
        """Beside a quick tree, whichever has the higher bound gets most of the work."""
        if not (self._tree_is_quick and self._wants_tree):
            return True
        tree, cost = self._tree, self._cost
        if tree is None or (bound := tree.bound(cost)) > (1 - _NEARLY_PROVEN) * cost:
            return False
        return flow.steps < (tree.steps - _HEAD_START) * (3 if flow.bound > bound else 0.5)

    def _round(self, tree: Tree, budget: Budget, workers: list[Worker]) -> None:
        self._rounds += 1
        seconds, cost = min(_FIRST_ROUND * self._rounds, _LONGEST_ROUND), self._cost
        ends, idle = time.monotonic() + seconds, list[Worker]()

        def work(worker: Worker, own: Budget) -> None:
            before = worker.lp.steps

            def pause() -> bool:
                if budget.timed:
                    return bool(idle) or time.monotonic() > ends
                return worker.lp.steps > before + seconds * _STEPS_PER_SECOND

            worker.work(_Incumbent(self._run, cost), own, pause)
            idle.append(worker)

        copies = [budget.copy() for _ in workers]
        self._run.side_by_side([partial(work, *pair) for pair in zip(workers, copies, strict=True)])
        budget.catch_up(copies)

    def _report(self, tree: Tree) -> None:
        cost = self._cost
        if math.isinf(bound := tree.bound(cost)):
            self._ledger.prove_infeasible(["No choice of set-ups and routes meets every rule."])
        self._ledger.prove(bound)
        if any(worker.ran_out_of_memory for worker in tree.workers):
            self._ledger.note(_OUT_OF_MEMORY)
        if self._basic is not self._run.problem:  # the relaxation's optimum may be no plan
            cost = min(cost, *(worker.frontier.floor for worker in tree.workers))
        if tree.finished(cost):
            self._wants_tree, self._tree = False, None
