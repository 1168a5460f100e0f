"""Districts on a cluster. With workers to spare, a district keeps the best of several searches."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from matheur.methods.base.budget import Budget
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.districts import DistrictPlan, DistrictSearch
from matheur.runners.cluster import Crew, less_transit
from matheur.runners.signals import caught_signals


def search_districts(
    jobs: Sequence[tuple[DistrictSearch, int]], seconds: float, steps: float
) -> tuple[list[DistrictPlan], list[tuple[int, int, int]]]:
    """The task: some districts in turn, each with a seed. It stops on its worker's own clock."""
    tallies: list[Sequence[tuple[int, int, int]]] = []
    with caught_signals() as signals:
        budget = Budget(time.monotonic() + seconds, steps, lambda: bool(signals))
        found = [
            job.search(budget.take(1 / (len(jobs) - done)), seed, tallies.append)
            for done, (job, seed) in enumerate(jobs)
        ]
    return found, np.sum(tallies, axis=0).tolist() if tallies else []


def search_on(
    crew: Crew, run: RoutingRun, cuts: Sequence[Callable[[], DistrictSearch]]
) -> list[DistrictPlan]:
    """Hand one stage's districts to the workers. Those of a lost one stay as they are."""
    jobs, workers = [cut() for cut in cuts], list(crew.places)
    turns = range(max(len(jobs), len(workers)))
    seeds, found = [run.seed() for _ in turns], dict[int, DistrictPlan]()

    def send(worker: int) -> None:
        own = turns[workers.index(worker) :: len(workers)]
        given = [(jobs[turn % len(jobs)], seeds[turn]) for turn in own]
        seconds = less_transit(run.budget.seconds_left)
        task = partial(search_districts, given, seconds, run.budget.steps_left)
        if answer := crew.send(worker, task, seconds):
            found.update(zip(own, answer[0], strict=True))
            run.ledger.count(answer[1])

    crew.together(send)
    tries = ([found[t] for t in turns[n :: len(jobs)] if t in found] for n in range(len(jobs)))
    return [
        min(own, key=lambda searched: searched.cost, default=job.unchanged())
        for job, own in zip(jobs, tries, strict=True)
    ]
