"""One solve on a cluster: rounds of whole solves, each starting from the best plan so far.

In place of the last round the workers share a large plan's districts. Where there is only routing,
their routes are pooled at the end.
"""

import math
import time
from dataclasses import replace
from functools import partial
from itertools import accumulate, takewhile
from typing import NamedTuple

import numpy as np

from matheur.errors import REFUTED
from matheur.methods.base.ledger import Checked
from matheur.methods.base.run import Run
from matheur.methods.route_pool import can_pool, pool_routes
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.result import OperatorUse
from matheur.runners.cluster import LAST_PLANS, TRANSIT, Cluster, Crew, less_transit
from matheur.runners.progress import Display
from matheur.runners.signals import Signals, caught_signals
from matheur.runners.supervisor import SolveRequest, Supervisor

_SHARES = 0.1, 0.3, 0.6  # of the budget: a plan is safe early, and the last round cools slowly
_POOL_SHARE = 0.07  # of the time is kept back for pooling routes. Its steps come on top
_SHORTEST = 0.2  # seconds: a shorter round is joined to the next


class TaskReply(NamedTuple):
    """What one task sends back."""

    plan: Plan | None  # without a valid one, the nearest
    bound: float | None
    reasons: tuple[str, ...]
    notes: tuple[Notice, ...]
    operators: tuple[OperatorUse, ...] = ()


def solve_once(request: SolveRequest) -> TaskReply:
    """The task. It stops itself, on its worker's own clock."""
    supervisor = Supervisor(request, time.monotonic())
    with caught_signals() as signals:
        try:
            result = supervisor.solve(signals)
        finally:
            supervisor.has_ended(signals)
    notes = result.notes if result.plan else ()
    return TaskReply(
        result.plan or result.nearest, result.bound, result.reasons, notes, result.operators
    )


class ClusterSupervisor(Supervisor):
    """Keeps the deadline and the ledger here, and has the cluster's workers do the solving."""

    def __init__(self, cluster: Cluster, request: SolveRequest, started: float) -> None:
        super().__init__(request, started)
        self._cluster = cluster
        wanted = request.options.workers or len(cluster.places)
        # Against the clock each worker has a thread of its own, and is struck off if that is lost.
        self._places = cluster.places[:wanted] if request.options.time_limit else [None] * wanted
        self.workers = len(self._places)
        self._last_end = math.inf  # of the rounds
        self._plans: list[Plan] = []  # all valid ones that have come in

    def _load_kernels(self) -> None:
        self._compiling = True
        if spent := self._cluster.load_kernels(self._kind.loader()):
            self._display.say("The workers compiled the kernels, outside the time limit.")
            self._ledger.started += spent
        self._compiling = False

    def _grace(self, signals: Signals) -> float:
        grace = super()._grace(signals)
        return max(grace, min(LAST_PLANS, self._deadline - time.monotonic())) if signals else grace

    def _ended_by(self, signals: Signals) -> str:
        in_transit = min(self._last_end, self._deadline) - TRANSIT - self._reserve
        if time.monotonic() >= in_transit and not signals and not self._ledger.settled:
            return "the time limit"
        return super()._ended_by(signals)

    def _spend(self, whole: Run) -> None:
        crew = Crew(self._cluster, self._places, self._ledger, self._should_stop)
        rounds = range(len(_SHARES))
        if (run := self._kind.run_to_share(whole) if self.workers > 1 else None) is None:
            self._run_rounds(crew, rounds, self._ends(1.0))
            return
        # A truckload solve does not get here, and so loads no Numba.
        from matheur.methods.search.districts import has_districts
        from matheur.methods.search.method import improve_in_districts
        from matheur.runners.cluster_districts import search_on

        if divides := not self._options.wants_bound and has_districts(run):
            super()._load_kernels()
        ends = self._ends(1 - (pools := can_pool(run)) * _POOL_SHARE)
        self._run_rounds(crew, rounds[: -1 if divides else None], ends)
        if divides and self._goes_on:
            last = replace(run, budget=self._new_run(_SHARES[-1]).budget)
            last.budget.deadline = self._last_end
            if not improve_in_districts(last, partial(search_on, crew)):
                self._run_rounds(crew, rounds[-1:], ends)
        if pools and self._goes_on:
            pool_routes(replace(run, budget=self._new_run(_POOL_SHARE).budget), self._plans)

    @property
    def _goes_on(self) -> bool:
        return not (self._ledger.settled or self._should_stop())

    def _ends(self, share: float) -> list[float]:
        """Return when each round ends, if they take a share of the time that is left."""
        now = time.monotonic()
        ends = [now + part * share * (self._deadline - now) for part in accumulate(_SHARES)]
        self._last_end = ends[-1]
        return ends

    def _run_rounds(self, crew: Crew, rounds: range, ends: list[float]) -> None:
        def run_one(number: int, best: Checked | None, worker: int) -> None:
            seconds = less_transit(ends[number] - time.monotonic())
            if seconds > _SHORTEST * (number < rounds[-1]) and worker in crew.places:
                task = partial(solve_once, self._request_for(worker, number, seconds, best))
                if found := crew.send(worker, task, seconds):
                    self._take_in(found)

        def run_alone(worker: int) -> None:
            for number in takewhile(lambda _: self._goes_on, rounds):
                run_one(number, self._ledger.best, worker)

        if self._options.time_limit:  # a lost worker must delay no other
            crew.together(run_alone)
        else:  # each round waits for all its tasks, so that the run repeats
            for number in takewhile(lambda _: self._goes_on, rounds):
                crew.together(partial(run_one, number, self._ledger.best))

    def _request_for(
        self, worker: int, turn: int, seconds: float, best: Checked | None
    ) -> SolveRequest:
        options, limit = self._options, self._options.time_limit and seconds
        seed = int(np.random.default_rng([options.seed % 2**64, worker, turn]).integers(2**31))
        steps = options.iterations and max(1, round(options.iterations * _SHARES[turn]))
        own = options.replace(seed=seed, time_limit=limit, iterations=steps, workers=1)
        return self._request._replace(
            options=self._kind.options_beside_the_first(own) if worker else own,
            parts=replace(self._parts, stop=None, on_plan=None),
            start=best.plan if best else self._request.start,
            reserve=min(self._reserve, 0.2 * (limit or 0.0)),
            display=Display(),
            share=1.0,
            patience=1.0,
        )

    def _take_in(self, found: TaskReply) -> None:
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
