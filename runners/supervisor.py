"""Keeps the deadline. The method runs in its own thread, so that it cannot delay the end."""

import math
import threading
import time
from collections import deque
from typing import NamedTuple

import numpy as np

from matheur.explain.routing import describe_nearest
from matheur.instance import AnyInstance
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import Checked, Ledger
from matheur.methods.base.run import Run
from matheur.methods.base.swappable import Parts
from matheur.options import Options
from matheur.plan import Plan, Status
from matheur.result import OPTIMAL_GAP, Progress, Result
from matheur.runners.compiling import compile_parts, load_kernels
from matheur.runners.dispatch import kernels_for, run_method
from matheur.runners.progress import Display
from matheur.runners.workers import cores, side_by_side

_TICK = 0.05
_GRACE = 0.15  # seconds that a method has to hand in its last plan


class Order(NamedTuple):
    """What to solve and how. The method ends `reserve` seconds before the time limit."""

    instance: AnyInstance
    options: Options
    parts: Parts
    reserve: float


class Supervisor:
    """One solve, from `started` on the monotonic clock."""

    def __init__(self, order: Order, started: float) -> None:
        self._instance, self._options, self._parts, self._reserve = order
        self._ledger = Ledger(order.instance, started, order.options.gap)
        self._ledger.news = deque() if order.parts.on_plan else None
        self.workers = order.options.workers or cores()
        self._stopped = False  # by the user's rule
        self._called_off = threading.Event()
        self._loading = self._compiling = False
        self._error: BaseException | None = None

    def solve(self, start: Plan | None, display: Display, signals: list[str]) -> Result:
        thread = threading.Thread(target=self._work, args=(start, display))
        thread.start()
        try:
            while thread.is_alive() and not signals and not self._overdue():
                thread.join(_TICK)
                self._pass_on_news()
                if not self._compiling:
                    display.update(self._ledger.now)
        finally:
            self._called_off.set()
        thread.join(_GRACE + self._reserve / 2)
        if self._error is not None:
            raise self._error
        result = self._result(self._ended_by(signals))
        self._pass_on_news(result.cost)
        return result

    def _pass_on_news(self, lowest: float = -math.inf) -> None:
        """Call the user back, in the user's own thread."""
        while (news := self._ledger.news) and self._parts.on_plan:
            checked, progress = news.popleft()
            if progress.cost >= lowest:  # a plan that came too late for the result is no news
                self._parts.on_plan(_stated(checked, progress), progress.seconds)

    @property
    def _deadline(self) -> float:
        limit = self._options.time_limit
        return math.inf if limit is None else self._ledger.started + limit - self._reserve

    def _overdue(self) -> bool:
        if self._loading or self._compiling:
            return False
        # Without a time limit the method asks the rule itself, at points that repeat.
        timed = self._options.time_limit is not None
        return time.monotonic() >= self._deadline or (timed and self._rule_says_stop())

    def _rule_says_stop(self) -> bool:
        if self._parts.stop and self._parts.stop(self._ledger.standing(self.workers)):
            self._stopped = True
        return self._stopped

    def _work(self, start: Plan | None, display: Display) -> None:
        def announce() -> None:
            self._compiling = True
            display.say("Compiling the kernels. This happens once, outside the time limit.")

        options, ledger = self._options, self._ledger
        try:
            # Only loading shows whether the cache is cold, so the deadline waits for it.
            self._loading = True
            ledger.started += load_kernels(kernels_for(self._instance, options), announce)
            ledger.started += compile_parts(self._parts.weighted_ruins, self._parts.acceptance)
            self._loading = self._compiling = False
            steps = math.inf if options.iterations is None else options.iterations
            budget = Budget(self._deadline, steps, self._is_called_off)
            rng = np.random.default_rng(options.seed % 2**64)
            run = Run(options, budget, ledger, rng, self.workers, side_by_side, self._parts)
            run_method(run, self._instance, start)
        except BaseException as error:
            self._error = error

    def _is_called_off(self) -> bool:
        # A run without a time limit must repeat, so one worker's proof never cuts another short.
        timed = self._options.time_limit is not None
        if self._called_off.is_set():
            return True
        return self._ledger.settled if timed else self._rule_says_stop()

    def _ended_by(self, signals: list[str]) -> str:
        if self._ledger.settled:
            gap = self._ledger.now.gap
            return "the gap limit" if gap is not None and gap > OPTIMAL_GAP else "a proof"
        if signals:
            return signals[0]
        if self._stopped:
            return "the stopping rule"
        if time.monotonic() >= self._deadline - _TICK:
            return "the time limit"
        return "the method's end" if self._options.iterations is None else "the iteration limit"

    def _result(self, ended_by: str) -> Result:
        ledger = self._ledger
        best, now, reasons = ledger.snapshot()
        status: Status = "infeasible" if reasons else "unknown"
        plan, bound = None, None if reasons else now.bound
        if best is not None:
            plan = _stated(best, now)
            status = now.status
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
            operators=ledger.operators,
        )


def _stated(checked: Checked, progress: Progress) -> Plan:
    """Return a plan with its status, costs and bound."""
    stated = {"status": progress.status, "cost": progress.cost, "bound": progress.bound}
    return checked.plan.model_copy(update=stated | {"costs": checked.verdict.costs, "reasons": ()})
