"""Solves the horizon that the methods must see: with periods frozen, added, or both."""

import math
import time
from contextlib import ExitStack
from dataclasses import replace

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_solution
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance
from matheur.instance.restated import final_period
from matheur.methods.base.route_costs import total_route_cost
from matheur.methods.base.swappable import Parts
from matheur.methods.base.useless_stops import without_useless_stops
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.freezing import Freeze
from matheur.replanning.look_ahead import LookAhead
from matheur.result import Result
from matheur.runners.frozen import WholePlanDisplay, whole_plan_parts
from matheur.runners.progress import Display
from matheur.runners.signals import Signals
from matheur.runners.supervisor import Request, Supervisor

_PATIENCE = 0.6  # of the time to search: without a plan by then, the added periods are given up
_TO_CARRY_ON = 0.2  # of the budget, for the added periods after a start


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
        return self._solve(horizon, self._request, self._display)

    def _solve(self, horizon: Horizon, request: Request, display: Display) -> Result:
        parts, freeze = request.parts, horizon.freeze
        if freeze:
            display, parts = WholePlanDisplay(display, freeze), whole_plan_parts(parts, freeze)
        supervisor = self._supervisor(request._replace(instance=horizon.free, parts=parts))
        self._supervisors.append(supervisor)
        result = supervisor.solve(horizon.free_start, display, self._signals)
        self._started = time.monotonic() - result.seconds  # compiling is outside the limit
        return freeze.joined(result) if freeze else result

    def solve_ahead(self, plain: Horizon, ahead: LookAhead, start: Plan | None) -> Result:
        request, notes = self._request._replace(patience=_PATIENCE), list[str]()
        if start and (own := ahead.unfinished(start)):
            carried_on = self._carried_on(ahead, start)
            notes += [] if carried_on else [ahead.said_of_a_dead_end(own)]
            start = carried_on or start
            request = request._replace(options=_with_share(self._options, 1 - _TO_CARRY_ON))
        if on_plan := request.parts.on_plan:
            parts = replace(request.parts, on_plan=lambda p, at: on_plan(ahead.cut_plan(p), at))
            request = request._replace(parts=parts)
        try:
            horizon = Horizon(ahead.longer, start, self._options.freeze)
        except InputError as error:  # frozen goods can outlast their life in the added periods
            return self._without(ahead, error.problems[:1], plain)
        self._display.say(ahead.announcement)
        longer = self._solve(horizon, request, self._display)
        if longer.plan is None and (plain.free_start or not self._signals):
            return self._without(ahead, longer.reasons, plain)
        longer = replace(longer, options=self._options, notes=(*notes, *longer.notes))
        return _with_route_cost(ahead.cut(longer), request.parts)

    def _carried_on(self, ahead: LookAhead, start: Plan) -> Plan | None:
        """Plan the added periods after a start, so that the start is a plan to beat."""
        try:
            horizon = Horizon(ahead.longer, start, final_period(ahead.longer))
        except InputError:
            return None
        options = _with_share(self._options, _TO_CARRY_ON).replace(
            method="auto", bound=False, gap=None, formulation=None, without=(), cluster=None
        )
        request = Request(ahead.longer, options, Parts(), self._request.reserve, share=_TO_CARRY_ON)
        return self._solve(horizon, request, _Announcements(self._display)).plan

    def _without(self, ahead: LookAhead, reasons: tuple[str, ...], plain: Horizon) -> Result:
        self._display.say("The look-ahead has no plan. The lines below are without it.")
        return ahead.given_up(self.solve(plain), reasons)

    def _supervisor(self, request: Request) -> Supervisor:
        if request.options.cluster is None:
            return Supervisor(request, self._started)
        from matheur.runners.cluster import Cluster
        from matheur.runners.cluster_solve import ClusterSupervisor

        # Each solve has its own connection, since one that was told to stop stays stopped.
        cluster = self.enter_context(Cluster(request.options.cluster))
        return ClusterSupervisor(cluster, request, self._started)


class _Announcements(Display):
    """Passes on what is said, such as that the kernels are compiling, but shows no costs."""

    def __init__(self, display: Display) -> None:
        self._display = display

    def say(self, message: str) -> None:
        self._display.say(message)


def _with_share(options: Options, share: float) -> Options:
    return options.replace(iterations=options.iterations and math.ceil(share * options.iterations))


def _with_route_cost(cut: Result, parts: Parts) -> Result:
    """Add a user's own cost for the routes that are kept."""
    instance = cut.instance
    if not (parts.route_cost and cut.plan and isinstance(instance, Instance)):
        return cut
    solution = to_solution(instance, cut.plan)
    own = total_route_cost(to_problem(instance), parts.route_cost, solution)
    history = tuple(point._replace(cost=point.cost + own) for point in cut.history)
    return replace(cut, cost=cut.cost + own, route_cost=own, history=history)
