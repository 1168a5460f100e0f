"""Keeps the deadline. The method runs in its own thread, so that it cannot delay the end."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from matheur.changes import ChangeCost
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.explain.routing import describe_nearest
from matheur.instance import AnyInstance
from matheur.lp.highs import SolverError
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import Checked, Faults, Ledger
from matheur.methods.base.run import Run
from matheur.methods.base.swappable import Parts
from matheur.notices import Notice
from matheur.options import Options
from matheur.plan import Plan
from matheur.result import OPTIMAL_GAP, Comparison, Progress, Result
from matheur.runners.kinds import kind_of
from matheur.runners.progress import Display, progress_lines
from matheur.runners.signals import NAMES, Signals
from matheur.runners.workers import cores, side_by_side

_COMPILING = "Compiling the kernels. This happens once, outside the time limit."
_FAR_APART = (
    "the instance's figures are too far apart to compute with; round the tiniest to 0, and leave"
    " out limits that are huge"
)
_TICK = 0.05
_GRACE = 0.15  # seconds that a method has to hand in its last plan
_MOST_OVERRUN = 0.25  # seconds past the time limit, for a step that cannot be interrupted


class SolveRequest(NamedTuple):
    """What to solve and how. The method ends `reserve` seconds before the time limit.

    Of the time that is left once the kernels are loaded, the method may use a `share`, and
    `patience` without a plan.
    """

    instance: AnyInstance
    options: Options
    parts: Parts
    start: Plan | None
    reserve: float
    change_cost: ChangeCost | None
    display: Display
    share: float = 1.0
    patience: float = 1.0
    offset: float = 0.0  # what the user's plan costs more, for its frozen periods and locked days
    further_faults: Faults | None = None  # of a valid plan, beside its locked days

    def showing(self, seen_as: Callable[[Plan], Plan]) -> Self:
        """Return the request whose `on_plan` gets each plan as `seen_as` turns it."""
        if not (on_plan := self.parts.on_plan):
            return self
        parts = replace(self.parts, on_plan=lambda plan, at: on_plan(seen_as(plan), at))
        return self._replace(parts=parts)


class Supervisor:
    """One solve, from `started` on the monotonic clock."""

    def __init__(self, request: SolveRequest, started: float) -> None:
        self._request, self._options, self._parts = request, request.options, request.parts
        self._reserve, self._display = request.reserve, request.display
        self._kind = kind_of(request.instance, request.options, request.parts, request.change_cost)
        self._began: float | None = None  # when the kernels were loaded
        self._ledger = Ledger(
            request.instance, started, request.options.gap, self._kind.objective, request.offset
        )
        self._ledger.further_faults = request.further_faults
        self._ledger.news = deque() if request.parts.on_plan else None
        self.workers = request.options.workers or cores()
        self._thread = threading.Thread(target=self._work, name="matheur")
        self._stop = threading.Event()  # tells the workers to end
        self._stopped_by_rule = False
        self._ended_early = False  # as HiGHS refused, or a user's method left steps unused
        self._loading = self._compiling = False
        self._error: BaseException | None = None
        self.verdict: Verdict | None = None  # on the result's plan

    def solve(self, signals: Signals) -> Result:
        """Return the best plan when the method ends, or else when it is due."""
        of_start = self._take_in_the_start()
        (thread := self._thread).start()
        try:
            while thread.is_alive() and not signals and not self._overdue():
                thread.join(_TICK)
                self._pass_on_news()
                if not self._compiling and self._request.share == 1:  # a share only prepares
                    self._display.update(self._ledger.now.plus(self._request.offset))
            self._stop.set()
            thread.join(self._grace(signals))
        finally:
            self._stop.set()
            self._ledger.closed = True
        if self._error is not None:
            raise self._error
        ended_by = self._ended_by(signals)
        if not signals:
            self._top_up()
        if self._request.share == 1:
            self._display.update(self._ledger.now.plus(self._request.offset), is_last=True)
        return self._result(ended_by, of_start)

    def _take_in_the_start(self) -> Checked | None:
        """Offer the start, and return it if it is valid."""
        ledger, start, change_cost = self._ledger, self._request.start, self._request.change_cost
        ledger.start = change_cost.start if change_cost else start
        if start is not None:
            ledger.offer(start)
        if ledger.best and not all(term.justifies_dearer_plans for term in ledger.terms):
            ledger.dearest = ledger.best.cost
        return ledger.best

    def _top_up(self) -> None:
        """Offer the best plan with fuller tanks, in at most half of the time that is held back."""
        best, seconds = self._ledger.best, self._end + self._reserve / 2 - time.monotonic()
        if best and seconds > 0 and (fuller := self._kind.topped_up(best.plan, seconds)):
            self._ledger.offer(fuller, wins_ties=True)

    def has_ended(self, signals: Signals) -> bool:
        """Wait for the workers. Only the time limit or a second signal cuts this short."""
        latest = self._end + self._reserve + _MOST_OVERRUN
        while self._thread.is_alive():
            if len(signals.caught) > 1 or (time.monotonic() > latest and not self._loading):
                return False
            self._thread.join(_TICK)
        return True

    def _grace(self, signals: Signals) -> float:
        """Return the seconds that the method has to hand in its last plan."""
        return _GRACE + 0.7 * self._reserve

    def _pass_on_news(self, lowest: float = -math.inf) -> None:
        """Call the user back, in the user's own thread."""
        while (news := self._ledger.news) and self._parts.on_plan:
            checked, progress = news.popleft()
            if checked.objective >= lowest:  # a plan that came too late for the result is no news
                self._parts.on_plan(_stated(checked, progress), progress.seconds)

    @property
    def _end(self) -> float:
        limit = self._options.time_limit
        return math.inf if limit is None else self._ledger.started + limit - self._reserve

    @property
    def _deadline(self) -> float:
        return self._after(self._request.share)

    def _after(self, share: float) -> float:
        began, end = self._began, self._end
        return end if began is None or share == 1 else began + share * (end - began)

    def _overdue(self) -> bool:
        if self._loading or self._compiling:
            return False
        # Without a time limit the method asks the rule itself, at points that repeat.
        timed = self._options.time_limit is not None
        patience = 1.0 if self._ledger.best else self._request.patience
        due = self._after(self._request.share * patience)
        return time.monotonic() >= due or (timed and self._rule_says_stop())

    def _rule_says_stop(self) -> bool:
        if self._parts.stop and self._parts.stop(self._ledger.standing(self.workers)):
            self._stopped_by_rule = True
        return self._stopped_by_rule

    def _work(self) -> None:
        try:
            self._load_kernels()
            self._began = time.monotonic()
            if not self._stop.is_set():
                self._spend(self._new_run())
        except SolverError as error:
            self._ended_early = True
            self._ledger.note(
                Notice("ended-early", f"The run ended early, as {error}: {_FAR_APART}.")
            )
            self._error = None if self._ledger.best else InputError(f"{error}: {_FAR_APART}")
        except BaseException as error:
            self._error = error

    def _spend(self, run: Run) -> None:
        self._kind.run(run, self._request.start)
        self._ended_early = self._parts.method is not None and run.budget.steps_left > 0

    def _load_kernels(self) -> None:
        def announce(line: str) -> None:
            self._compiling = True
            self._display.say(line)

        if objective := self._kind.objective:
            _ = objective.problem  # the deadline does not wait for the arrays
        # Only loading shows whether the cache is cold, so the deadline waits for it.
        self._loading, report = True, progress_lines(announce, _COMPILING)
        self._ledger.started += self._kind.load_kernels(report, self._stop.is_set)
        self._loading = self._compiling = False

    def _new_run(self, share_of_steps: float = 1.0) -> Run:
        options = self._options
        steps = math.inf if options.iterations is None else options.iterations * share_of_steps
        budget = Budget(self._deadline, steps, self._should_stop, self._stop.is_set)
        rng = np.random.default_rng(options.seed % 2**64)
        in_parallel = partial(side_by_side, on_error=self._stop.set)
        return Run(options, budget, self._ledger, rng, self.workers, in_parallel, self._parts)

    def _should_stop(self) -> bool:
        # A run without a time limit must repeat, so one worker's proof never cuts another short.
        timed = self._options.time_limit is not None
        if self._stop.is_set():
            return True
        return self._ledger.settled if timed else self._rule_says_stop()

    def _ended_by(self, signals: Signals) -> str:
        if self._ledger.settled:
            gap = self._ledger.gap
            return "the gap limit" if gap is not None and gap > OPTIMAL_GAP else "a proof"
        if signals:
            return NAMES[signals.caught[0]]
        if self._stopped_by_rule:
            return "the stopping rule"
        if time.monotonic() >= self._deadline - _TICK:
            return "the time limit"
        unlimited = self._options.iterations is None
        return "the method's end" if unlimited or self._ended_early else "the iteration limit"

    def _result(self, ended_by: str, of_start: Checked | None) -> Result:
        ledger, (best, now, reasons) = self._ledger, self._ledger.snapshot()
        nearest, self.verdict = None if best else ledger.nearest, best and best.verdict
        said_of_it = describe_nearest(nearest.verdict) if nearest and not reasons else []
        comparison = best and of_start and Comparison(of_start.cost, of_start.lack, best.lack)
        result = Result(
            status=now.status if best else "infeasible" if reasons else "unknown",
            cost=now.cost,
            bound=None if reasons else now.bound,
            ended_by=ended_by,
            seconds=now.seconds,
            reasons=reasons,
            notes=(*ledger.notes, *said_of_it),
            plan=best and _stated(best, now),
            history=tuple(ledger.history),
            instance=self._request.instance,
            options=self._options,
            operators=ledger.operators,
            nearest=nearest and nearest.plan,
            route_cost=best.own_cost if best and self._parts.route_cost else None,
            comparison=comparison,
        )
        self._pass_on_news(best.objective if best else math.inf)
        return result


def _stated(checked: Checked, progress: Progress) -> Plan:
    """Return a plan with its status, and the cost that the checker will find for it again."""
    own = progress._replace(cost=checked.verdict.cost)
    return own.stated_in(checked.plan, checked.verdict.costs)
