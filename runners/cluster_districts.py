"""Districts on a cluster. With workers to spare, a district keeps the best of several searches."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from matheur.methods.base.budget import Budget
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.districts import DistrictSearch, Searched
from matheur.runners.cluster import LOST_WORKER, OVERDUE, Cluster, less_transit
from matheur.runners.processes import WorkerLost
from matheur.runners.signals import caught_signals


def search_districts(
    jobs: Sequence[tuple[DistrictSearch, int]], seconds: float, steps: float
) -> tuple[list[Searched], list[tuple[int, int, int]]]:
    """The task: some districts in turn, each with a seed. It stops on its worker's own clock."""
    tallies: list[Sequence[tuple[int, int, int]]] = []
    with caught_signals() as signals:
        budget = Budget(time.monotonic() + seconds, steps, lambda: bool(signals))
        found = [
            job.search(budget.take(1 / (len(jobs) - done)), seed, tallies.append)
            for done, (job, seed) in enumerate(jobs)
        ]
    return found, np.sum(tallies, axis=0).tolist() if tallies else []


class ClusterSearcher:
    """Hands each stage's districts to the workers, and strikes a lost one off `places`."""

    def __init__(
        self,
        cluster: Cluster,
        places: dict[int, str | None],
        together: Callable[[Sequence[Callable[[], object]]], None],
    ) -> None:
        self._cluster, self._places, self._together = cluster, places, together

    def __call__(
        self, run: RoutingRun, cuts: Sequence[Callable[[], DistrictSearch]]
    ) -> list[Searched]:
        jobs, workers = [cut() for cut in cuts], list(self._places)
        turns = range(max(len(jobs), len(workers)))
        seeds, found = [run.seed() for _ in turns], dict[int, Searched]()

        def send(worker: int, own: range) -> None:
            seconds = less_transit(run.budget.seconds_left)
            given = [(jobs[turn % len(jobs)], seeds[turn]) for turn in own]
            task = partial(search_districts, given, seconds, run.budget.steps_left)
            timeout = seconds + OVERDUE if math.isfinite(seconds) else None
            try:
                searched, tally = self._cluster.call(task, self._places[worker], timeout)
            except WorkerLost:
                del self._places[worker]
                run.ledger.note(LOST_WORKER)
            else:
                found.update(zip(own, searched, strict=True))
                run.ledger.count(tally)

        self._together([partial(send, w, turns[n :: len(workers)]) for n, w in enumerate(workers)])
        tries = ([found[t] for t in turns[n :: len(jobs)] if t in found] for n in range(len(jobs)))
        return [
            min(own, key=lambda searched: searched.cost, default=job.unchanged())
            for job, own in zip(jobs, tries, strict=True)
        ]
