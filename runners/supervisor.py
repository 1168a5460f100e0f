"""Keeps the deadline. The method runs in its own thread, so that it cannot delay the end."""

import math
import threading
import time

import numpy as np

from matheur.explain.routing import describe_nearest
from matheur.instance import AnyInstance
from matheur.methods.budget import Budget
from matheur.methods.ledger import Ledger
from matheur.methods.run import Run
from matheur.options import Options
from matheur.plan import Plan, Status
from matheur.result import OPTIMAL_GAP, Result
from matheur.runners.compiling import load_kernels
from matheur.runners.dispatch import kernels_for, run_method
from matheur.runners.progress import Display
from matheur.runners.workers import cores, side_by_side

_TICK = 0.05
_GRACE = 0.15  # seconds that a method has to hand in its last plan


class Supervisor:
    """One solve, from `started` on the monotonic clock until `reserve` seconds before its limit."""

    def __init__(
        self, instance: AnyInstance, options: Options, started: float, reserve: float
    ) -> None:
        self._instance, self._options, self._reserve = instance, options, reserve
        self._ledger = Ledger(instance, started, options.gap)
        self._called_off = threading.Event()
        self._loading = self._compiling = False
        self._error: BaseException | None = None

    def solve(self, start: Plan | None, display: Display, signals: list[str]) -> Result:
        thread = threading.Thread(target=self._work, args=(start, display))
        thread.start()
        try:
            while thread.is_alive() and not signals and not self._overdue():
                thread.join(_TICK)
                if not self._compiling:
                    display.update(self._ledger.now)
        finally:
            self._called_off.set()
        thread.join(_GRACE + self._reserve / 2)
        if self._error is not None:
            raise self._error
        return self._result(self._ended_by(signals))

    @property
    def _deadline(self) -> float:
        limit = self._options.time_limit
        return math.inf if limit is None else self._ledger.started + limit - self._reserve

    def _overdue(self) -> bool:
        return not (self._loading or self._compiling) and time.monotonic() >= self._deadline

    def _work(self, start: Plan | None, display: Display) -> None:
        def announce() -> None:
            self._compiling = True
            display.say("Compiling the kernels. This happens once, outside the time limit.")

        options, ledger = self._options, self._ledger
        try:
            # Only loading shows whether the cache is cold, so the deadline waits for it.
            self._loading = True
            ledger.started += load_kernels(kernels_for(self._instance, options), announce)
            self._loading = self._compiling = False
            steps = math.inf if options.iterations is None else options.iterations
            budget = Budget(self._deadline, steps, self._is_called_off)
            rng = np.random.default_rng(options.seed % 2**64)
            run = Run(options, budget, ledger, rng, options.workers or cores(), side_by_side)
            run_method(run, self._instance, start)
        except BaseException as error:
            self._error = error

    def _is_called_off(self) -> bool:
        # A run without a time limit must repeat, so one worker's proof never cuts another short.
        timed = self._options.time_limit is not None
        return self._called_off.is_set() or (timed and self._ledger.settled)

    def _ended_by(self, signals: list[str]) -> str:
        if self._ledger.settled:
            gap = self._ledger.now.gap
            return "the gap limit" if gap is not None and gap > OPTIMAL_GAP else "a proof"
        if signals:
            return signals[0]
        if time.monotonic() >= self._deadline - _TICK:
            return "the time limit"
        return "the method's end" if self._options.iterations is None else "the iteration limit"

    def _result(self, ended_by: str) -> Result:
        ledger = self._ledger
        best, now, reasons = ledger.snapshot()
        status: Status = "infeasible" if reasons else "unknown"
        plan, bound = None, None if reasons else now.bound
        if best is not None:
            status = "optimal" if now.gap is not None and now.gap <= OPTIMAL_GAP else "feasible"
            stated = {"status": status, "cost": now.cost, "bound": bound, "reasons": ()}
            plan = best.plan.model_copy(update=stated | {"costs": best.verdict.costs})
        nearest = []
        if status == "unknown" and ledger.nearest:
            nearest = describe_nearest(ledger.nearest.verdict)
        return Result(
            status=status,
            cost=now.cost,
            bound=bound,
            ended_by=ended_by,
            seconds=now.seconds,
            reasons=reasons,
            notes=(*ledger.notes, *nearest),
            plan=plan,
            history=tuple(ledger.history),
            instance=self._instance,
            options=self._options,
        )
