"""One solve on a cluster: rounds of whole solves, each starting from the best plan so far.

In place of the last round the workers share a large plan's districts. Where there is only routing,
their routes are pooled at the end.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from matheur.errors import REFUTED
from matheur.methods.base.run import RoutingRun, Run
from matheur.methods.route_pool import can_pool, pool_routes
from matheur.plan import Plan
from matheur.result import OperatorUse
from matheur.runners.cluster import LOST_WORKER, OVERDUE, TRANSIT, Cluster, less_transit
from matheur.runners.processes import WorkerLost, completed
from matheur.runners.progress import Display
from matheur.runners.signals import Signals, caught_signals
from matheur.runners.supervisor import Request, Supervisor

_SHARES = 0.1, 0.3, 0.6  # of the budget: a plan is safe early, and the last round cools slowly
_POOL_SHARE = 0.07  # of the time is kept back for pooling routes. Its steps come on top
_SHORTEST = 0.2  # seconds: a shorter round is joined to the next
_LAST_PLANS = 3.0  # seconds at most, for tasks that are told to stop to send their plans


class Findings(NamedTuple):
    """What one task sends back."""

    plan: Plan | None  # without a valid one, the nearest
    bound: float | None
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    operators: tuple[OperatorUse, ...] = ()


def solve_once(request: Request) -> Findings:
    """The task. It stops itself, on its worker's own clock."""
    supervisor = Supervisor(request, time.monotonic())
    with caught_signals() as signals:
        try:
            result = supervisor.solve(signals)
        finally:
            supervisor.has_ended(signals)
    notes = result.notes if result.plan else ()
    return Findings(
        result.plan or result.nearest, result.bound, result.reasons, notes, result.operators
    )


def _has_districts(run: RoutingRun) -> bool:
    from matheur.methods.search.districts import has_districts  # a truckload solve needs no Numba

    return has_districts(run)


class ClusterSupervisor(Supervisor):
    """Keeps the deadline and the ledger here, and has the cluster's workers do the solving."""

    def __init__(self, cluster: Cluster, request: Request, started: float) -> None:
        super().__init__(request, started)
        self._cluster = cluster
        wanted = request.options.workers or len(cluster.places)
        # Against the clock each worker has a thread of its own, and is struck off if that is lost.
        places = [None] * wanted if request.options.time_limit is None else cluster.places[:wanted]
        self._places, self.workers = dict[int, str | None](enumerate(places)), len(places)
        self._last_end = math.inf  # of the rounds
        self._plans: list[Plan] = []  # all valid ones that have come in
        self._give_up = math.inf  # when to stop waiting for tasks that were told to stop

    def _load_kernels(self) -> None:
        self._compiling = True
        if spent := self._cluster.load_kernels(self._kind.loader()):
            self._display.say("The workers compiled the kernels, outside the time limit.")
            self._ledger.started += spent
        self._compiling = False

    def _grace(self, signals: Signals) -> float:
        grace = super()._grace(signals)
        return max(grace, min(_LAST_PLANS, self._deadline - time.monotonic())) if signals else grace

    def _ended_by(self, signals: Signals) -> str:
        in_transit = (
            time.monotonic() >= min(self._last_end, self._deadline) - TRANSIT - self._reserve
        )
        if in_transit and not signals and not self._ledger.settled:
            return "the time limit"
        return super()._ended_by(signals)

    def _spend(self, whole: Run) -> None:
        run = self._kind.run_to_share(whole) if self.workers > 1 else None
        divides = run is not None and not self._options.wants_bound and _has_districts(run)
        pools = run is not None and can_pool(run)
        if divides:
            super()._load_kernels()
        began, rounds = time.monotonic(), range(len(_SHARES))
        span = (self._deadline - began) * (1 - pools * _POOL_SHARE)
        ends = [began + share * span for share in accumulate(_SHARES)]
        self._last_end = ends[-1]
        self._run_rounds(rounds[: -1 if divides else None], ends)
        if run is not None and divides and self._goes_on and not self._share_districts(run):
            self._run_rounds(rounds[-1:], ends)
        if run is not None and pools and self._goes_on:
            pool_routes(replace(run, budget=self._new_run(_POOL_SHARE).budget), self._plans)

    @property
    def _goes_on(self) -> bool:
        return not (self._ledger.settled or self._should_stop())

    def _share_districts(self, run: RoutingRun) -> bool:
        from matheur.methods.search.method import improve_in_districts
        from matheur.runners.cluster_districts import ClusterSearcher

        budget = self._new_run(_SHARES[-1]).budget
        budget.deadline = self._last_end
        searcher = ClusterSearcher(self._cluster, self._places, self._together)
        return improve_in_districts(replace(run, budget=budget), searcher)

    def _run_rounds(self, rounds: range, ends: list[float]) -> None:
        if self._options.time_limit is None:
            self._in_step(rounds)
        else:
            self._by_the_clock(rounds, ends)

    def _in_step(self, rounds: range) -> None:
        """Each round waits for all its tasks, so that the run repeats."""
        workers = range(self.workers)
        for number in rounds:
            if self._goes_on:
                tasks = [self._task(worker, number, None) for worker in workers]
                self._together([partial(self._collect, task) for task in tasks])

    def _by_the_clock(self, rounds: range, ends: list[float]) -> None:
        """Each worker goes through these rounds alone, so that a lost worker delays no other."""

        def run_rounds(worker: int, place: str | None) -> None:
            for number in rounds:
                seconds = less_transit(ends[number] - time.monotonic())
                if seconds > _SHORTEST * (number < rounds[-1]) and self._goes_on:
                    task = self._task(worker, number, seconds)
                    if not self._collect(task, place, seconds + OVERDUE):
                        del self._places[worker]
                        return

        self._together([partial(run_rounds, *entry) for entry in self._places.items()])

    def _together(self, jobs: Sequence[Callable[[], object]]) -> None:
        callers = [lambda job: job()] * len(jobs)
        for _, outcome in completed(jobs, callers, self._has_waited_enough):
            if isinstance(outcome, Exception):
                raise outcome

    def _has_waited_enough(self) -> bool:
        """Once the run has ended, tell the tasks to stop, and let their last plans come in."""
        if self._should_stop():
            self._cluster.stop_tasks()
            self._give_up = min(self._give_up, time.monotonic() + _LAST_PLANS)
        return time.monotonic() > self._give_up

    def _task(self, worker: int, number: int, seconds: float | None) -> Callable[[], Findings]:
        options, best = self._options, self._ledger.best
        seed = int(np.random.default_rng([options.seed % 2**64, worker, number]).integers(2**31))
        steps = options.iterations and max(1, round(options.iterations * _SHARES[number]))
        own = options.replace(seed=seed, time_limit=seconds, iterations=steps, workers=1)
        own = self._kind.options_beside_the_first(own) if worker else own
        reserve = min(self._reserve, 0.2 * (seconds or 0.0))
        parts = replace(self._parts, stop=None, on_plan=None)
        request = self._request._replace(options=own, parts=parts, display=Display())
        start = best.plan if best else request.start
        return partial(
            solve_once, request._replace(start=start, reserve=reserve, share=1, patience=1)
        )

    def _collect(
        self, task: Callable[[], Findings], place: str | None = None, timeout: float | None = None
    ) -> bool:
        """Run a task and take in what it finds. Return whether its worker answered."""
        try:
            found = self._cluster.call(task, place, timeout)
        except WorkerLost:
            self._ledger.note(LOST_WORKER)
            return False
        ledger = self._ledger
        if found.operators:
            ledger.moves = [use.name for use in found.operators]
            ledger.count([use[1:] for use in found.operators])
        if found.plan is not None and ledger.offer(found.plan) < math.inf:
            self._plans.append(found.plan)
        if REFUTED in found.notes and not ledger.refuted:
            ledger.refute("a proof on one of the cluster's workers")
        if found.bound is not None:
            ledger.prove(found.bound)
        if found.reasons:
            ledger.prove_infeasible(found.reasons)
        ledger.note(*found.notes)
        return True
