"""Solves the horizon that the methods must see: with periods frozen, added, or both."""

import math
import time
from contextlib import ExitStack
from dataclasses import replace

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance
from matheur.lp.highs import Effort
from matheur.methods.base.route_costs import total_route_cost
from matheur.methods.base.swappable import Parts
from matheur.methods.base.useless_stops import without_useless_stops
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.replanning.look_ahead import LookAhead, tops_up
from matheur.result import Progress, Result
from matheur.runners.frozen import WholePlanDisplay, whole_plan_parts
from matheur.runners.progress import Display
from matheur.runners.signals import Signals
from matheur.runners.supervisor import Request, Supervisor
from matheur.stopping import Standing

_PATIENCE = 0.6  # of the time limit: without a plan by then, the added periods are given up
_NODES_TO_TOP_UP, _GAP_TO_TOP_UP = 20, 1e-3  # with whole units it is a MIP


class Horizon:
    """An instance and its start. The methods get `free` and `free_start`."""

    def __init__(self, instance: AnyInstance, start: Plan | None, frozen: int) -> None:
        self.freeze, self.free, self.free_start = None, instance, start
        if start and frozen:  # it can fall back on the start, which then meets no ledger
            tidied, _ = without_useless_stops(instance, start, frozen)
            self.freeze = Freeze(instance, tidied, frozen)
            self.free, self.free_start = self.freeze.rest, self.freeze.start


class HorizonSolver(ExitStack):
    """Solves one horizon or, if its look-ahead has no plan, two. All share one time limit."""

    def __init__(
        self, request: Request, started: float, display: Display, signals: Signals
    ) -> None:
        super().__init__()
        self._request, self._options, self._started = request, request.options, started
        self._display, self._signals = display, signals
        self._supervisors: list[Supervisor] = []

    @property
    def workers(self) -> int:
        return self._supervisors[-1].workers

    def wait_for_workers(self) -> bool:
        """Return whether all have ended."""
        ended = [supervisor.wait_for_workers(self._signals) for supervisor in self._supervisors]
        return all(ended)

    def solve(self, horizon: Horizon) -> Result:
        return self._solve(horizon, self._request.parts)

    def _solve(self, horizon: Horizon, parts: Parts) -> Result:
        display, freeze = self._display, horizon.freeze
        if freeze:
            display, parts = WholePlanDisplay(display, freeze), whole_plan_parts(parts, freeze)
        supervisor = self._supervisor(self._request._replace(instance=horizon.free, parts=parts))
        self._supervisors.append(supervisor)
        result = supervisor.solve(horizon.free_start, display, self._signals)
        self._started = time.monotonic() - result.seconds  # compiling is outside the limit
        if tops_up(horizon.free) and not (parts.route_cost or parts.method or self._signals):
            result = _topped_up(result, self._effort_to_top_up(result))
        return freeze.joined(result) if freeze else result

    def _effort_to_top_up(self, result: Result) -> Effort:
        """Take at most half of the time that is held back."""
        left = (self._options.time_limit or math.inf) - result.seconds - self._request.reserve / 2
        return Effort(max(left, 0.0), _NODES_TO_TOP_UP, _GAP_TO_TOP_UP)

    def solve_ahead(self, plain: Horizon, ahead: LookAhead, start: Plan | None) -> Result:
        parts = self._request.parts
        try:
            horizon = Horizon(ahead.longer, start, self._options.freeze)
        except InputError as error:  # frozen goods can outlast their life in the added periods
            return self._without(ahead, error.problems[:1], plain)
        self._display.say(ahead.announcement)
        longer = self._solve(horizon, self._parts_for(ahead, parts))
        if longer.plan is None and not self._signals:
            return self._without(ahead, longer.reasons, plain)
        return _with_route_cost(ahead.cut(longer), parts)

    def _without(self, ahead: LookAhead, reasons: tuple[str, ...], plain: Horizon) -> Result:
        self._display.say("The look-ahead has no plan. The costs below are without it.")
        result = self.solve(plain)
        notes = ahead.given_up(reasons) if result.plan else ()
        return replace(result, notes=(*notes, *result.notes))

    def _parts_for(self, ahead: LookAhead, parts: Parts) -> Parts:
        stop, on_plan, limit = parts.stop, parts.on_plan, self._options.time_limit

        def stops_or_gives_up(now: Standing) -> bool:
            is_hopeless = math.isinf(now.cost) and now.seconds > _PATIENCE * (limit or math.inf)
            return is_hopeless or bool(stop and stop(now))

        if on_plan:
            parts = replace(parts, on_plan=lambda plan, at: on_plan(ahead.cut_plan(plan), at))
        return replace(parts, stop=stops_or_gives_up)

    def _supervisor(self, request: Request) -> Supervisor:
        if self._options.cluster is None:
            return Supervisor(request, self._started)
        from matheur.runners.cluster import Cluster
        from matheur.runners.cluster_solve import ClusterSupervisor

        # Each solve has its own connection, since one that was told to stop stays stopped.
        cluster = self.enter_context(Cluster(self._options.cluster))
        return ClusterSupervisor(cluster, request, self._started)


def _topped_up(result: Result, effort: Effort) -> Result:
    from matheur.lp.topping_up import topped_up

    instance = result.instance
    if result.plan is None or not isinstance(instance, Instance) or not effort.seconds:
        return result
    fuller = topped_up(to_problem(instance), to_solution(instance, result.plan), effort)
    if fuller is None:
        return result
    plan, verdict = without_useless_stops(instance, to_plan(instance, fuller))
    if not verdict.feasible or verdict.cost > result.cost * (1 + 1e-9):
        return result
    now = Progress(result.seconds, verdict.cost, result.bound and min(result.bound, verdict.cost))
    plan, history = now.stated_in(plan, verdict.costs), (*result.history, now)
    return replace(
        result, status=now.status, cost=now.cost, bound=now.bound, plan=plan, history=history
    )


def _with_route_cost(cut: Result, parts: Parts) -> Result:
    """Add a user's own cost for the routes that are kept."""
    instance = cut.instance
    if not (parts.route_cost and cut.plan and isinstance(instance, Instance)):
        return cut
    solution = to_solution(instance, cut.plan)
    own = total_route_cost(to_problem(instance), parts.route_cost, solution)
    history = tuple(point._replace(cost=point.cost + own) for point in cut.history)
    return replace(cut, cost=cut.cost + own, route_cost=own, history=history)
