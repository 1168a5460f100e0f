"""All that a method is given."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Protocol, Self, TypeVar

import numpy as np

from matheur.arrays.solution import to_plan
from matheur.instance import Instance
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network, build_network
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import Ledger
from matheur.methods.base.own import OwnMethod, PlanningTask, carry_out
from matheur.methods.base.swappable import Parts
from matheur.options import Options
from matheur.plan import Plan

J = TypeVar("J")
T = TypeVar("T")


class SideBySide(Protocol):
    """Runs tasks at the same time, and returns their results in order."""

    def __call__(self, tasks: Sequence[Callable[[], T]], /) -> list[T]: ...


@dataclass(frozen=True)
class Run:
    """A method spends `budget` on up to `workers` cores, and reports to `ledger`."""

    options: Options
    budget: Budget
    ledger: Ledger
    rng: np.random.Generator
    workers: int
    side_by_side: SideBySide
    parts: Parts

    def part(self, share: float, most_steps: float = np.inf) -> Self:
        """Return this run with a share of its remaining budget."""
        return replace(self, budget=self.budget.take(share, most_steps))

    def beside(self, share: float) -> Self:
        """Return this run for a fallback, which takes a share of its time and none of its steps."""
        return replace(self, budget=self.budget.beside(share))

    def fork(self, workers: int = 1) -> Self:
        """Return a run for another thread, with its own budget and random numbers."""
        return replace(self, budget=self.budget.copy(), rng=self.rng.spawn(1)[0], workers=workers)

    def share_out(self, jobs: Sequence[J], task: Callable[[J, Self], T]) -> list[T]:
        """Run a task on each job, with equal shares of the workers' budgets, while they last."""

        def work(worker: int) -> list[T]:
            own, share = forks[worker], jobs[worker :: len(forks)]
            return [
                task(job, own.part(1 / (len(share) - done)))
                for done, job in enumerate(share)
                if not own.budget.exhausted
            ]

        forks = [self.fork() for _ in range(min(self.workers, len(jobs)))]
        done = self.side_by_side([partial(work, worker) for worker in range(len(forks))])
        self.budget.catch_up([own.budget for own in forks])
        return [result for results in done for result in results]

    def seed(self) -> int:
        return int(self.rng.integers(2**31 - 1))

    def hand_to(self, method: OwnMethod, start: Plan | None) -> None:
        """Let a user's own method spend the budget."""
        given = start, self.rng, self.workers, self.options.parameters
        carry_out(method, PlanningTask(*given, self.budget, self.ledger))


@dataclass(frozen=True)
class RoutingRun(Run):
    """A run on distribution or assembly."""

    instance: Instance
    problem: Problem
    build_network: Callable[[], Network]  # once, and not before it is needed

    @property
    def network(self) -> Network:
        return self.build_network()

    def on(self, network: Network) -> Self:
        """Return this run on another network. Offer its plans only if it has all the sites."""
        return replace(self, problem=network.problem, build_network=lambda: network)

    def with_problem(self, problem: Problem) -> Self:
        """Return this run on other figures for the same instance."""
        return replace(self, problem=problem, build_network=cache(partial(build_network, problem)))

    @property
    def best(self) -> Solution | None:
        return self.ledger.best.solution if self.ledger.best else None

    def offer(self, solution: Solution | None) -> float:
        """Hand a solution to the checker. Return its cost: infinity if it is invalid or None."""
        if solution is None:
            return np.inf
        began = time.monotonic()
        cost = self.ledger.offer(to_plan(self.instance, solution), solution)
        self.ledger.checking_seconds += time.monotonic() - began
        return cost
