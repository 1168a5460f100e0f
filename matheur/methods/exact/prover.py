"""Raises a run's bound: by counting, and then by the flow bound and by trees."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from matheur.errors import InputError
from matheur.kernels.model.basic_relaxation import basic_relaxation, keeps_its_routes
from matheur.kernels.model.solution import Solution
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.bounds.stages import STEPS_PER_SECOND, Resources, Stage, choose_stages
from matheur.lp.exact.cuts.user import BadCut, UserCuts
from matheur.lp.exact.flow.bound import FlowBound
from matheur.lp.exact.formulations.edges import edge_count
from matheur.lp.exact.formulations.relaxation import Relaxation, model_bytes
from matheur.lp.exact.tree.branch_and_cut import Tree
from matheur.lp.exact.tree.worker import Worker
from matheur.methods import auto
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import ProofsOnly
from matheur.methods.base.run import RoutingRun
from matheur.methods.enumeration import days_to_enumerate
from matheur.methods.proofs import record_bound

_HEAD_START = 60_000  # steps of a quick tree, before anything else begins
_NEARLY_PROVEN = 0.01  # a gap that the flow bound will not beat
_FIRST_ROUND, _LONGEST_ROUND = 0.02, 0.5  # seconds: workers share their nodes after each
_MEGABYTE = 2**20
_OUT_OF_MEMORY = "The memory limit was reached, which limits how far the bound can rise."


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
    """It works in turns, and keeps its trees between them."""

    def __init__(self, run: RoutingRun, *, shares_plans: bool = True) -> None:
        self._ledger, problem, options = run.ledger, basic_relaxation(run.problem), run.options
        self._is_relaxed = problem is not run.problem
        own = run.ledger if shares_plans else ProofsOnly(run.ledger)
        self._run, self._rounds = replace(run, ledger=own), 0
        self._trees: dict[str, Tree] = {}
        lengths = length_bounds(problem)
        record_bound(run, counting_bound(problem, lengths))
        self._memory = options.memory_limit * _MEGABYTE
        seconds = min(run.budget.seconds_left, run.budget.steps_left / STEPS_PER_SECOND)
        # Workers that would not fit in the memory stay idle.
        room, model = self._memory / 3, model_bytes(problem, "general", edge_count(problem))
        self._most_workers = int(np.clip(room // (1 + model), 1, run.workers))
        memory = room / self._most_workers, self._memory / 2
        resources = Resources(options.formulation, options.without, seconds, *memory)
        choice = choose_stages(run.problem, problem, lengths, resources)
        self._stages, self._tree_is_quick = choice.stages, choice.tree_is_quick
        self._flow = None
        if choice.flow:
            self._flow = FlowBound(run.problem, resources.flow_memory, self._record_flow_bound)
        self._ledger.notes += choice.notes

    @property
    def finished(self) -> bool:
        """Whether more turns would add nothing."""
        return self._ledger.settled or self._ledger.refuted or not (self._stages or self._flow)

    @property
    def can_split(self) -> bool:
        """Whether there is work for more than one worker."""
        return any(tree.open_nodes > 1 for tree in self._trees.values())

    def enumerate_trips(self, budget: Budget) -> None:
        """Leave a tiny instance to `auto` first, whose MIP over all trips is the tighter model."""
        if days_to_enumerate(run := self._run) is not None:
            auto.solve(replace(run, budget=budget.take(0.7)))
            if run.ledger.settled:
                self._stages, self._flow = [], None

    def advance(self, budget: Budget, workers: Callable[[], int]) -> None:
        """Spend a budget, with as many workers in each round as `workers()` then allows."""
        while not self.finished and not budget.exhausted:
            if self._flow and self._is_due(self._flow):
                self._flow.advance(budget, self._cost)
                self._flow = None if self._flow.finished else self._flow
                continue
            stage = self._next_stage()
            if stage.name not in self._trees:
                gap = stage.gap or max(self._ledger.target_gap / 100 * (1 - 1e-6), 1e-9)
                memory = self._memory / len(self._stages)
                relaxation = stage.build()
                cuts = self._user_cuts(relaxation)
                self._trees[stage.name] = Tree(relaxation, gap, memory, self._most_workers, cuts)
            tree = self._trees[stage.name]
            try:
                self._round(tree, budget, tree.distribute(min(workers(), self._most_workers)))
            except BadCut as error:
                raise InputError(f"separators: {error}") from None
            self._report(stage, tree)

    def _user_cuts(self, relaxation: Relaxation) -> UserCuts | None:
        separators = self._run.parts.separators
        if not separators or relaxation.edges is None or not keeps_its_routes(self._run.problem):
            return None
        self._ledger.notes.append("The bound holds only if the separators' cuts remove no plan.")
        return UserCuts(relaxation.core, relaxation.edges, separators, lambda: self._run.best)

    @property
    def _cost(self) -> float:
        return min(self._ledger.cost, self._run.ledger.cost)

    def _record_flow_bound(self, bound: float) -> None:
        record_bound(replace(self._run, ledger=self._ledger), bound)

    def _is_due(self, flow: FlowBound) -> bool:
        """Beside a quick tree, whichever has the higher bound gets most of the work."""
        if not (self._tree_is_quick and self._stages):
            return True
        if (tree := self._trees.get("edges")) is None:
            return False
        bound = tree.bound(self._cost)
        if bound > (1 - _NEARLY_PROVEN) * self._cost:
            return False
        return flow.steps < (tree.steps - _HEAD_START) * (3 if flow.bound > bound else 0.5)

    def _next_stage(self) -> Stage:
        """A stage has a head start, and then a quarter of the work, until a higher one beats it."""
        for stage, higher in pairwise(self._stages):
            tree, above = self._trees.get(stage.name), self._trees.get(higher.name)
            if tree is None or tree.nodes == 1:
                return stage
            if tree.steps < _HEAD_START + (above.steps / 3 if above else 0):
                return stage
        return self._stages[-1]

    def _round(self, tree: Tree, budget: Budget, workers: list[Worker]) -> None:
        self._rounds += 1
        seconds, cost = min(_FIRST_ROUND * self._rounds, _LONGEST_ROUND), self._cost
        ends = time.monotonic() + seconds
        idle: list[Worker] = []

        def work(worker: Worker, own: Budget) -> float:
            before = worker.lp.steps

            def pause() -> bool:
                if budget.timed:
                    return bool(idle) or time.monotonic() > ends
                return worker.lp.steps > before + seconds * STEPS_PER_SECOND

            worker.work(_Incumbent(self._run, cost), own, pause)
            idle.append(worker)
            return budget.steps_left - own.steps_left if math.isfinite(own.steps) else 0.0

        tasks = [partial(work, worker, budget.copy()) for worker in workers]
        budget.spend(max(self._run.side_by_side(tasks)))

    def _report(self, stage: Stage, tree: Tree) -> None:
        cost = self._cost
        bound = tree.bound(cost)
        if math.isinf(bound):
            self._ledger.prove_infeasible(["No choice of set-ups and routes meets every rule."])
        self._ledger.prove(bound)
        if any(worker.ran_out_of_memory for worker in tree.workers):
            self._ledger.note(_OUT_OF_MEMORY)
        lower = self._stages[: self._stages.index(stage)]
        done = [other for other in lower if self._trees[other.name].bound(cost) < bound]
        if self._is_relaxed:  # the bound ends at the relaxation's optimum, which may be no plan
            cost = min(cost, *(worker.frontier.floor for worker in tree.workers))
        for other in [*done, stage] if tree.finished(cost) else done:
            self._stages.remove(other)
            del self._trees[other.name]
