"""Shares a run's workers and budget between jobs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from matheur.methods.base.run import RoutingRun

T = TypeVar("T")
R = TypeVar("R")


def share_out(run: RoutingRun, jobs: Sequence[T], task: Callable[[T, RoutingRun], R]) -> list[R]:
    """Run a task on each job, with equal shares of the workers' budgets, as far as they last."""

    def work(own: RoutingRun, share: Sequence[T]) -> list[R]:
        return [
            task(job, own.part(1 / (len(share) - done)))
            for done, job in enumerate(share)
            if not own.budget.exhausted
        ]

    workers = min(run.workers, len(jobs))
    forks = [run.fork() for _ in range(workers)]
    done = run.side_by_side([partial(work, own, jobs[w::workers]) for w, own in enumerate(forks)])
    run.budget.catch_up([own.budget for own in forks])
    return [result for results in done for result in results]
