"""Keeps the deadline. The method runs in its own thread, so that it cannot delay the end."""

import math
import threading
import time
from collections import deque
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from matheur.arrays.problem import to_problem, with_change_costs
from matheur.arrays.solution import to_plan, to_solution
from matheur.changes import ChangeCost
from matheur.explain.routing import describe_nearest
from matheur.instance import AnyInstance, Instance
from matheur.instance.rules import is_uncertain
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.reserves import RiskTerms, risk_cost, risk_terms
from matheur.kernels.model.stocking_up import cost_of_empty_room, with_closing_values
from matheur.lp.days import is_tiny
from matheur.lp.highs import Effort
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import Checked, Ledger
from matheur.methods.base.route_costs import total_route_cost
from matheur.methods.base.run import Run
from matheur.methods.base.swappable import Parts
from matheur.options import Options
from matheur.plan import Plan, Status
from matheur.replanning.look_ahead import tops_up
from matheur.result import OPTIMAL_GAP, Comparison, Progress, Result
from matheur.runners.compiling import load_for, progress_lines
from matheur.runners.dispatch import run_method
from matheur.runners.progress import Display
from matheur.runners.signals import NAMES, Signals
from matheur.runners.workers import cores, side_by_side

_COMPILING = "Compiling the kernels. This happens once, outside the time limit."
_TICK = 0.05
_GRACE = 0.15  # seconds that a method has to hand in its last plan
_MOST_OVERRUN = 0.25  # seconds past the time limit, for a step that cannot be interrupted
_NODES_TO_TOP_UP, _GAP_TO_TOP_UP = 20, 1e-3  # with whole units it is a MIP


class Request(NamedTuple):
    """What to solve and how. The method ends `reserve` seconds before the time limit.

    Of the time that is left once the kernels are loaded, the method may use a `share`, and
    `patience` without a plan.
    """

    instance: AnyInstance
    options: Options
    parts: Parts
    reserve: float
    change_cost: ChangeCost | None = None
    share: float = 1.0
    patience: float = 1.0


class Supervisor:
    """One solve, from `started` on the monotonic clock."""

    def __init__(self, request: Request, started: float) -> None:
        self._instance, self._options, self._parts, self._reserve, change_cost = request[:5]
        self._share, self._patience = request.share, request.patience
        self._began: float | None = None  # when the kernels were loaded
        self._ledger = Ledger(request.instance, started, request.options.gap)
        self._ledger.change_cost = change_cost
        self._ledger.news = deque() if request.parts.on_plan else None
        if route_cost := request.parts.route_cost:
            self._ledger.route_cost = lambda solution: total_route_cost(
                self._problem, route_cost, solution
            )
        if isinstance(self._instance, Instance) and is_uncertain(self._instance):
            self._ledger.risk_cost = lambda solution: risk_cost(
                self._problem.sites, self._risk_terms, solution.moved
            )
        elif self._values_closing_stock:
            self._ledger.risk_cost = lambda solution: cost_of_empty_room(
                self._problem, solution.moved
            )
        self.workers = request.options.workers or cores()
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()  # tells the workers to end
        self._stopped_by_rule = False
        self._has_steps_left = False  # when the method returned
        self._loading = self._compiling = False
        self._error: BaseException | None = None

    def solve(self, start: Plan | None, display: Display, signals: Signals) -> Result:
        """Return the best plan when the method ends, or else when it is due."""
        of_start = self._take_in(start)
        thread = threading.Thread(target=self._work, args=(start, display), name="matheur")
        self._thread = thread
        thread.start()
        try:
            while thread.is_alive() and not signals and not self._overdue():
                thread.join(_TICK)
                self._pass_on_news()
                if not self._compiling:
                    display.update(self._ledger.now)
            self._stop.set()
            thread.join(self._grace(signals))
        finally:
            self._stop.set()
            self._ledger.closed = True
        if self._error is not None:
            raise self._error
        ended_by = self._ended_by(signals)
        if not (self._parts.route_cost or self._parts.method or signals):
            self._top_up()
        best, now, reasons = self._ledger.snapshot()
        result = self._result(best, now, reasons, ended_by)
        if best and of_start:
            comparison = Comparison(of_start.cost, of_start.risk_cost, best.risk_cost)
            result = replace(result, comparison=comparison)
        self._pass_on_news(best.objective if best else math.inf)
        return result

    def _take_in(self, start: Plan | None) -> Checked | None:
        """Offer the start, and return it if it is valid. Only reserves justify a dearer plan."""
        ledger = self._ledger
        ledger.start = ledger.change_cost.start if ledger.change_cost else start
        if start is not None:
            ledger.offer(start)
        if ledger.best and self._values_closing_stock:
            ledger.dearest = ledger.best.cost
        return ledger.best

    def _top_up(self) -> None:
        """Offer the best plan with fuller tanks, in at most half of the time that is held back."""
        instance, best = self._instance, self._ledger.best
        seconds = self._end + self._reserve / 2 - time.monotonic()
        if best and isinstance(instance, Instance) and tops_up(instance) and seconds > 0:
            from matheur.lp.topping_up import topped_up

            effort = Effort(seconds, _NODES_TO_TOP_UP, _GAP_TO_TOP_UP)
            if fuller := topped_up(to_problem(instance), to_solution(instance, best.plan), effort):
                self._ledger.offer(to_plan(instance, fuller), wins_ties=True)

    def wait_for_workers(self, signals: Signals) -> bool:
        """Return whether all have ended. Only the time limit or a second signal cuts this short."""
        latest = self._end + self._reserve + _MOST_OVERRUN
        while self._thread and self._thread.is_alive():
            if len(signals.caught) > 1 or (time.monotonic() > latest and not self._loading):
                return False
            self._thread.join(_TICK)
        return True

    @cached_property
    def _problem(self) -> Problem:
        assert isinstance(self._instance, Instance)
        problem, change_cost = to_problem(self._instance), self._ledger.change_cost
        if self._values_closing_stock and not is_tiny(problem):
            share = self._options.parameters.look_ahead.closing_value
            problem = with_closing_values(problem, share)
        return with_change_costs(self._instance, problem, change_cost) if change_cost else problem

    @property
    def _searches(self) -> bool:
        return self._options.method in ("auto", "search") and self._parts.method is None

    @property
    def _values_closing_stock(self) -> bool:
        """Only the search knows that value, and no proof does."""
        instance = self._instance
        if not self._searches or self._options.wants_bound or not isinstance(instance, Instance):
            return False
        return tops_up(instance) and not is_uncertain(instance)

    @cached_property
    def _risk_terms(self) -> RiskTerms:
        return risk_terms(self._problem)

    def _grace(self, signals: Signals) -> float:
        """Return the seconds that the method has to hand in its last plan."""
        return _GRACE + self._reserve / 2

    def _pass_on_news(self, lowest: float = -math.inf) -> None:
        """Call the user back, in the user's own thread."""
        while (news := self._ledger.news) and self._parts.on_plan:
            checked, progress = news.popleft()
            if checked.objective >= lowest:  # a plan that came too late for the result is no news
                plan = _stated(checked, progress)
                self._parts.on_plan(plan, progress.seconds)

    @property
    def _end(self) -> float:
        limit = self._options.time_limit
        return math.inf if limit is None else self._ledger.started + limit - self._reserve

    @property
    def _deadline(self) -> float:
        return self._after(self._share)

    def _after(self, share: float) -> float:
        began, end = self._began, self._end
        return end if began is None or share == 1 else began + share * (end - began)

    def _overdue(self) -> bool:
        if self._loading or self._compiling:
            return False
        # Without a time limit the method asks the rule itself, at points that repeat.
        timed = self._options.time_limit is not None
        due = self._deadline if self._ledger.best else self._after(self._share * self._patience)
        return time.monotonic() >= due or (timed and self._rule_says_stop())

    def _rule_says_stop(self) -> bool:
        if self._parts.stop and self._parts.stop(self._ledger.standing(self.workers)):
            self._stopped_by_rule = True
        return self._stopped_by_rule

    def _work(self, start: Plan | None, display: Display) -> None:
        try:
            problem = self._problem if isinstance(self._instance, Instance) else None
            if problem is not None:
                self._load_kernels(display)
            self._began = time.monotonic()
            run = self._new_run()
            if not self._stop.is_set():
                run_method(run, self._instance, problem, start)
            self._has_steps_left = run.budget.steps_left > 0
        except BaseException as error:
            self._error = error

    def _load_kernels(self, display: Display) -> None:
        def announce(line: str) -> None:
            self._compiling = True
            display.say(line)

        # Only loading shows whether the cache is cold, so the deadline waits for it.
        self._loading, report = True, progress_lines(announce, _COMPILING)
        given = self._problem, self._options, self._parts
        self._ledger.started += load_for(*given, report, self._stop.is_set)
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
            gap = self._ledger.now.gap
            return "the gap limit" if gap is not None and gap > OPTIMAL_GAP else "a proof"
        if signals:
            return NAMES[signals.caught[0]]
        if self._stopped_by_rule:
            return "the stopping rule"
        if time.monotonic() >= self._deadline - _TICK:
            return "the time limit"
        ended_early = self._parts.method is not None and self._has_steps_left
        unlimited = self._options.iterations is None
        return "the method's end" if unlimited or ended_early else "the iteration limit"

    def _result(
        self, best: Checked | None, now: Progress, reasons: tuple[str, ...], ended_by: str
    ) -> Result:
        ledger = self._ledger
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
            nearest=ledger.nearest.plan if ledger.nearest and best is None else None,
            route_cost=best.route_cost if best and ledger.route_cost else None,
        )


def _stated(checked: Checked, progress: Progress) -> Plan:
    """Return a plan with its status, and the cost that the checker will find for it again."""
    own = progress._replace(cost=checked.verdict.cost)
    return own.stated_in(checked.plan, checked.verdict.costs)
