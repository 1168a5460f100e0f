"""Raises a run's bound: by counting, then by a tree on the coarse model or the edge model."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from matheur.kernels.solution import Solution
from matheur.lp.exact.coarse import Tariff, counting_bound, tariffs
from matheur.lp.exact.edges import edge_count
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.relaxation import default_formulation, model_bytes, relax
from matheur.lp.exact.totals import totals_of
from matheur.lp.exact.tree import Tree
from matheur.lp.exact.worker import Worker
from matheur.methods.budget import Budget
from matheur.methods.ledger import Ledger
from matheur.methods.run import RoutingRun

_FEW_EDGES = 30_000  # up to here the edge model's first bound comes at once
_MOST_EDGES = 1_500_000
_STEPS_PER_SECOND = 50_000  # only for the length of rounds without a clock
_MEGABYTE = 2**20


class _Incumbent:
    """One worker's best cost in one round. Without a time limit it ignores the other workers."""

    def __init__(self, run: RoutingRun, cost: float) -> None:
        self._run, self._cost = run, cost

    @property
    def cost(self) -> float:
        return min(self._cost, self._run.ledger.cost) if self._run.budget.timed else self._cost

    def offer(self, solution: Solution) -> None:
        self._cost = min(self._cost, self._run.offer(solution))


class Prover:
    """It works in turns, and keeps its trees between them."""

    def __init__(self, run: RoutingRun, *, shares_plans: bool = True) -> None:
        self._ledger, problem, options = run.ledger, run.problem, run.options
        own = run.ledger if shares_plans else Ledger(run.instance, run.ledger.started, None)
        self._run = replace(run, ledger=own)
        self._memory = options.memory_limit * _MEGABYTE
        self._formulation = options.formulation or default_formulation(problem)
        self._trees: dict[str, Tree | None] = {}  # those in play; None until it is built
        self._rounds = 0
        edges = edge_count(problem)
        fits = model_bytes(problem, self._formulation, edges) * run.workers < self._memory / 3
        if not fits:
            self._formulation = "general"
            fits = model_bytes(problem, "general", edges) * run.workers < self._memory / 3
        coarse_fits = model_bytes(problem, "general", 0) < self._memory / 3
        if coarse_fits and (edges > _FEW_EDGES or not fits):
            self._trees["coarse"] = None
        if fits and edges <= _MOST_EDGES:
            self._trees["edges"] = None
        else:
            self._note("The instance is too large for an edge model, so its bound is a coarse one.")
        if options.formulation not in (None, self._formulation):
            self._note(f'"{options.formulation}" does not fit in the memory limit.')
        self._ledger.prove(counting_bound(problem, totals_of(problem), self._tariffs))

    @property
    def finished(self) -> bool:
        """Whether more turns would add nothing."""
        return self._ledger.settled or not self._trees

    @property
    def can_split(self) -> bool:
        """Whether there is work for more than one worker."""
        return any(tree is not None and tree.open_nodes > 1 for tree in self._trees.values())

    def advance(self, budget: Budget, workers: Callable[[], int]) -> None:
        """Spend a budget, with as many workers in each round as `workers()` then allows."""
        while not self.finished and not budget.exhausted:
            name = self._next_tree()
            tree = self._trees[name] = self._trees[name] or self._plant(name)
            self._round(tree, budget, tree.deal(workers()))
            self._report(name, tree)

    @cached_property
    def _tariffs(self) -> list[Tariff]:
        return tariffs(self._run.problem)

    @property
    def _cost(self) -> float:
        return min(self._ledger.cost, self._run.ledger.cost)

    def _next_tree(self) -> str:
        """The coarse tree solves its root first, and then has a quarter of the work."""
        if len(self._trees) == 1:
            return next(iter(self._trees))
        coarse, edges = self._trees["coarse"], self._trees["edges"]
        if coarse is None or coarse.nodes == 1 or (edges and edges.steps > 3 * coarse.steps):
            return "coarse"
        return "edges"

    def _plant(self, name: str) -> Tree:
        run, options = self._run, self._run.options
        families = families_in_use(options.formulation, options.without)
        charges = self._tariffs if name == "coarse" else None
        relaxation = relax(run.problem, self._formulation, families, charges)
        gap = max(self._ledger.target_gap / 100 * (1 - 1e-6), 1e-9)
        return Tree(relaxation, gap, self._memory / len(self._trees), run.workers)

    def _round(self, tree: Tree, budget: Budget, workers: list[Worker]) -> None:
        self._rounds += 1
        seconds, cost = min(0.02 * self._rounds, 0.5), self._cost
        ends = time.monotonic() + seconds
        idle: list[Worker] = []

        def work(worker: Worker, own: Budget) -> float:
            before = worker.lp.steps

            def pause() -> bool:
                if budget.timed:
                    return bool(idle) or time.monotonic() > ends
                return worker.lp.steps > before + seconds * _STEPS_PER_SECOND

            worker.work(_Incumbent(self._run, cost), own, pause)
            idle.append(worker)
            return budget.steps_left - own.steps_left if math.isfinite(own.steps) else 0.0

        tasks = [partial(work, worker, budget.copy()) for worker in workers]
        budget.spend(max(self._run.side_by_side(tasks)))

    def _report(self, name: str, tree: Tree) -> None:
        cost = self._cost
        bound = tree.bound(cost)
        if math.isinf(bound):
            self._ledger.prove_infeasible(["No choice of set-ups and routes meets every rule."])
        self._ledger.prove(bound)
        if any(worker.ran_out_of_memory for worker in tree.workers):
            self._note("The memory limit was reached, which limits how far the bound can rise.")
        if tree.finished(cost):
            del self._trees[name]
        coarse = self._trees.get("coarse")
        if name == "edges" and coarse and bound > coarse.bound(cost):
            del self._trees["coarse"]

    def _note(self, note: str) -> None:
        if note not in self._ledger.notes:
            self._ledger.notes.append(note)
