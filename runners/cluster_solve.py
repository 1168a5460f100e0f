"""One solve on a cluster: rounds of whole solves, each starting from the best plan so far."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from matheur.instance import Instance
from matheur.plan import Plan
from matheur.result import OperatorUse
from matheur.runners.cluster import Cluster
from matheur.runners.compiling import load_ahead
from matheur.runners.processes import WorkerLost, completed
from matheur.runners.progress import Display
from matheur.runners.signals import Signals, caught_signals
from matheur.runners.supervisor import Request, Supervisor

_SHARES = 0.1, 0.3, 0.6  # of the budget: a plan is safe early, and the last round cools slowly
_TRANSIT = 0.4  # seconds for a task to reach its worker, and for its plan to come back
_SHORTEST = 0.2  # seconds: a shorter round is joined to the next
_OVERDUE = 5.0  # seconds past a task's limit, after which its worker counts as lost
_LAST_PLANS = 3.0  # seconds at most, for tasks that are told to stop to send their plans


class Findings(NamedTuple):
    """What one task sends back."""

    plan: Plan | None  # without a valid one, the nearest
    bound: float | None
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    operators: tuple[OperatorUse, ...] = ()


def solve_once(request: Request, start: Plan | None) -> Findings:
    """The task. It stops itself, on its worker's own clock."""
    supervisor = Supervisor(request, time.monotonic())
    with caught_signals() as signals:
        try:
            result = supervisor.solve(start, Display(), signals)
        finally:
            supervisor.wait_for_workers(signals)
    notes = result.notes if result.plan else ()
    return Findings(
        result.plan or result.nearest, result.bound, result.reasons, notes, result.operators
    )


class ClusterSupervisor(Supervisor):
    """Keeps the deadline and the ledger here, and has the cluster's workers do the solving."""

    def __init__(self, cluster: Cluster, request: Request, started: float) -> None:
        super().__init__(request, started)
        self._cluster = cluster
        self.workers = request.options.workers or len(cluster.places)
        self._give_up = math.inf  # when to stop waiting for tasks that were told to stop

    def _work(self, start: Plan | None, display: Display) -> None:
        try:
            self._compiling = True
            if spent := self._cluster.load_kernels(load_ahead(self._instance, self._options)):
                display.say("The workers compiled the kernels, outside the time limit.")
                self._ledger.started += spent
            self._compiling = False
            if self._options.time_limit is None:
                self._in_step(start)
            else:
                self._by_the_clock(start)
        except BaseException as error:
            self._error = error

    def _grace(self, signals: Signals) -> float:
        grace = super()._grace(signals)
        return max(grace, min(_LAST_PLANS, self._deadline - time.monotonic())) if signals else grace

    def _ended_by(self, signals: Signals) -> str:
        in_transit = time.monotonic() >= self._deadline - _TRANSIT - self._reserve
        if in_transit and not signals and not self._ledger.settled:
            return "the time limit"
        return super()._ended_by(signals)

    def _in_step(self, start: Plan | None) -> None:
        """Each round waits for all its tasks, so that the run repeats."""
        workers = range(self.workers)
        for number in range(len(_SHARES)):
            if not self._ledger.settled and not self._should_stop():
                tasks = [self._task(worker, number, start, None) for worker in workers]
                self._together([partial(self._collect, task) for task in tasks])

    def _by_the_clock(self, start: Plan | None) -> None:
        """Each worker goes through the rounds alone, so that a lost worker delays no other."""
        began = time.monotonic()
        ends = [began + share * (self._deadline - began) for share in accumulate(_SHARES)]

        def run_rounds(worker: int, place: str) -> None:
            for number, end in enumerate(ends):
                seconds = end - time.monotonic()
                seconds = max(seconds - _TRANSIT, seconds / 2)
                if seconds > _SHORTEST * (end < ends[-1]) and not self._should_stop():
                    task = self._task(worker, number, start, seconds)
                    self._collect(task, place, seconds + _OVERDUE)

        places = self._cluster.places[: self._options.workers]
        self._together([partial(run_rounds, worker, place) for worker, place in enumerate(places)])

    def _together(self, jobs: list[Callable[[], None]]) -> None:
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

    def _task(
        self, worker: int, number: int, start: Plan | None, seconds: float | None
    ) -> Callable[[], Findings]:
        options, best = self._options, self._ledger.best
        seed = int(np.random.default_rng([options.seed % 2**64, worker, number]).integers(2**31))
        steps = options.iterations and max(1, round(options.iterations * _SHARES[number]))
        own = options.replace(seed=seed, time_limit=seconds, iterations=steps, workers=1)
        if worker and isinstance(self._instance, Instance):  # more trees would repeat the first
            method = "auto" if options.method == "exact" else options.method
            own = own.replace(method=method, bound=False, gap=None)
        reserve = min(self._reserve, 0.2 * (seconds or 0.0))
        parts = replace(self._parts, stop=None, on_plan=None)
        request = Request(self._instance, own, parts, reserve, self._ledger.change_cost)
        return partial(solve_once, request, best.plan if best else start)

    def _collect(
        self, task: Callable[[], Findings], place: str | None = None, timeout: float | None = None
    ) -> None:
        try:
            found = self._cluster.call(task, place, timeout)
        except WorkerLost:
            found = Findings(None, None, (), ("A worker was lost, with the round that it was in.",))
        ledger = self._ledger
        if found.operators:
            ledger.moves = [use.name for use in found.operators]
            ledger.count([use[1:] for use in found.operators])
        if found.plan is not None:
            ledger.offer(found.plan)
        if found.bound is not None:
            ledger.prove(found.bound)
        if found.reasons:
            ledger.prove_infeasible(found.reasons)
        ledger.notes += [note for note in found.notes if note not in ledger.notes]
