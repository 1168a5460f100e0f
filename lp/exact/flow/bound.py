"""Decides what the flow bound does next, and when it has nothing more to give.

It starts with all periods in one group. Once that LP stalls, the set-ups are made whole. Then
it does the same with routes for each period, if there is room.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from matheur.kernels.model.problem import Problem
from matheur.lp.exact.flow.presolve import presolved
from matheur.lp.exact.flow.relaxation import FlowRelaxation
from matheur.lp.exact.flow.schedules import Proposal, Schedules
from matheur.lp.exact.flow.sizes import BYTES_PER_ENTRY, WORK_PER_STEP, shape_of
from matheur.lp.exact.tree.node_lp import WorkBudget

_FIRST_ROUND, _GROWTH, _MOST_ROUNDS = 200, 1.12, 30  # in iterations
_STALLED_ROUNDS, _STALLED_SHARE = 5, 0.015  # so many rounds have closed so little of the gap
_SOLVED = 5  # an LP counts as solved once its cost is within so many least gains of its bound
_LEAST_GAIN = 2e-4  # of the bound
_ROUNDS_BETWEEN_MIPS = 4
_ROUNDS_OF_A_SCHEDULE = 300, 400, 500  # iterations
_MOST_SCHEDULES, _PATIENCE = 100, 2  # a schedule that does not gain gets so many longer tries
_MIP_GAP = 5e-4
_MIP_ROOT = 30  # steps for each row and column. No count cuts a root short, so it must fit
_WORK_BETWEEN_POLLS = 2e7


class FlowBound:
    """Each `advance` is one round or one MIP. It calls `report` with every bound that it proves."""

    def __init__(self, problem: Problem, memory: float, report: Callable[[float], None]) -> None:
        """`memory` is in bytes."""
        self._problem, self._most_entries, self._report = problem, memory / BYTES_PER_ENTRY, report
        self.bound, self.finished, self._cost = -math.inf, False, math.inf
        self.steps = 0.0  # the work so far
        self._ending_seconds, self._work = 0.0, self._all_work()

    def advance(self, budget: WorkBudget, cost: float) -> None:
        """`cost` is that of the best plan so far."""
        self._budget, self._cost = budget, cost
        self.finished = next(self._work, True) is True

    def _all_work(self) -> Iterator[None]:
        self._problem = presolved(self._problem)
        for by_period in False, True:
            self._shape = shape = shape_of(self._problem, by_period=by_period)
            if by_period and not (shape.group_of.any() and shape.entries < self._most_entries):
                return
            flow = FlowRelaxation(self._problem, shape.group_of, shape.parts, self._most_entries)
            if not by_period:
                self._schedules = Schedules(flow)
            yield from self._solve_relaxed(flow)
            if len(self._schedules.choices):
                yield from self._try_schedules(flow)
            del flow

    def _solve_relaxed(self, flow: FlowRelaxation) -> Iterator[None]:
        """Make ever longer rounds until they stall, and now and then a MIP, while that is quick."""
        best, mip_is_quick = [-math.inf], bool(len(self._schedules.choices))
        for number in range(1, _MOST_ROUNDS):
            best.append(max(best[-1], self._round(flow, int(_FIRST_ROUND * _GROWTH**number))))
            self._prove(best[-1])
            yield
            is_late = number > 2 * _STALLED_ROUNDS
            stalls = is_late and best[-1] < best[-1 - _STALLED_ROUNDS] + self._worth
            if stalls and self._is_solved(flow, best[-1]):
                return
            if mip_is_quick and number % _ROUNDS_BETWEEN_MIPS == 0:
                mip_is_quick = self._solve_mip(0.05).choices is not None
                yield

    def _try_schedules(self, flow: FlowRelaxation) -> Iterator[None]:
        """Fix the MIP's choices in the LP, whose prices then show the MIP what those cost."""
        choices, failures = self._schedules.choices, Counter[bytes]()
        for _ in range(_MOST_SCHEDULES):
            schedule = self._solve_mip(0.7)
            yield
            if schedule.choices is None or failures[key := schedule.choices.tobytes()] > _PATIENCE:
                return
            flow.lower[choices] = flow.upper[choices] = schedule.choices
            best = -math.inf
            for iterations in _ROUNDS_OF_A_SCHEDULE:
                best = max(best, self._round(flow, iterations * 2 ** failures[key]))
                yield
            if best < schedule.bound + self._worth:
                failures[key] += _PATIENCE + 1 if self._is_solved(flow, best) else 1

    def _is_solved(self, flow: FlowRelaxation, bound: float) -> bool:
        return abs(flow.estimate - bound) < _SOLVED * self._worth

    @property
    def _worth(self) -> float:
        """The least gain that is worth going on for."""
        gap = self._cost - self.bound if math.isfinite(self._cost) else self.bound / 10
        return max(_STALLED_SHARE * gap, _LEAST_GAIN * abs(self.bound))

    def _round(self, flow: FlowRelaxation, iterations: int) -> float:
        """Return a bound for the plans within the relaxation's present bounds."""
        budget, solver = self._budget, flow.start_round()
        self._spend(self._shape.steps_around_a_round)
        at_once = 1 + int(_WORK_BETWEEN_POLLS / solver.size)
        while solver.iterations < iterations:
            count = min(at_once, iterations - solver.iterations)
            solver.advance(count)
            self._spend(count * solver.size / WORK_PER_STEP)
            # The last round ends in time to be priced.
            if budget.exhausted or budget.effort(0.0).seconds < 2 * self._ending_seconds:
                break
        if budget.effort(0.0).called_off:
            return -math.inf
        began, prices = time.monotonic(), flow.end_round(solver)
        bound = flow.bound(prices, flow.lower, flow.upper)
        if len(self._schedules.choices) and max(bound, self.bound) > 0:
            self._schedules.add_cut(flow, prices, self.bound if self.bound > 0 else bound)
        self._ending_seconds = time.monotonic() - began
        return bound

    def _solve_mip(self, share: float) -> Proposal:
        """Solve it with a share of the budget that is left."""
        budget, schedules = self._budget, self._schedules
        if not schedules.has_cuts or share * budget.steps_left < _MIP_ROOT * schedules.size:
            return Proposal(-math.inf, None, 0.0)
        schedule = schedules.solve(budget.beside(share).effort(_MIP_GAP), self.bound, self._prove)
        self._spend(schedule.steps)
        return schedule

    def _spend(self, steps: float) -> None:
        self._budget.spend(steps)
        self.steps += steps

    def _prove(self, bound: float) -> None:
        if np.isfinite(bound) and bound > self.bound:
            self.bound = bound
            self._report(bound)
