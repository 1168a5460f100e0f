"""A user's own method: a plain function of a `PlanningTask`."""

import math
from collections.abc import Callable
from contextlib import suppress
from numbers import Real

import numpy as np

from matheur.arrays.solution import to_plan
from matheur.checker import check
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance
from matheur.kernels.model.solution import Solution
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import Ledger
from matheur.parameters import Parameters
from matheur.plan import Plan

_MOST_LATE_OFFERS = 100  # once the budget is spent: enough to hand in a population


class _RunEnded(BaseException):
    """Unwinds a method that goes on after its run. `except Exception` does not catch it."""


class PlanningTask:
    """All that a method of your own is given. It is not to be built by hand.

    Attributes:
        instance: What to plan. Under `freeze`, its frozen periods are idle, and it starts with
            the stock that they leave.
        start: The plan that `solve` was given, which may break rules, or None.
        rng: A NumPy generator, seeded from `seed`.
        workers: The number of cores that the method may use.
        parameters: Those that `solve` was given.
    """

    def __init__(
        self,
        start: Plan | None,
        rng: np.random.Generator,
        workers: int,
        parameters: Parameters,
        budget: Budget,
        ledger: Ledger,
    ) -> None:
        self.instance: AnyInstance = ledger.instance
        self.start, self.rng, self.workers, self.parameters = start, rng, workers, parameters
        self._budget, self._ledger, self._late_offers = budget, ledger, 0

    @property
    def best(self) -> Plan | None:
        """The cheapest valid plan so far, the start included, or None."""
        best = self._ledger.best
        return best.plan if best else None

    @property
    def best_cost(self) -> float:
        """The cost of `best`, or infinity."""
        return self._ledger.cost

    @property
    def seconds_left(self) -> float:
        """What is left of the time limit, or infinity."""
        return self._budget.seconds_left

    @property
    def steps_left(self) -> float:
        """What is left of `iterations`, or infinity."""
        return self._budget.steps_left

    def should_stop(self) -> bool:
        """Return whether a limit, a signal, a stopping rule or a proof has ended the run."""
        return self._budget.exhausted or self._ledger.settled

    def spend(self, steps: float) -> None:
        """Count work against `iterations`, in ruin-and-recreate steps or their like."""
        if not (isinstance(steps, Real) and 0 <= float(steps) < math.inf):
            raise InputError(f"spend: steps should be a number from 0 up, not {steps!r:.60}")
        if self._ledger.closed:
            raise _RunEnded
        self._budget.spend(float(steps))
        self._ledger.count_steps(float(steps) * self.workers)

    def offer(self, plan: Plan | Solution) -> float:
        """Hand in a plan, which counts as one step. The best valid one becomes the result.

        Return its checked cost, without useless stops, or infinity if it breaks a rule.
        """
        self._late_offers += self.should_stop()
        if self._late_offers > _MOST_LATE_OFFERS:
            raise _RunEnded
        self.spend(1)
        return self._ledger.offer(self._decisions(plan))

    def check(self, plan: Plan | Solution) -> Verdict:
        """Return a plan's costs and broken rules, without handing it in."""
        return check(self.instance, self._decisions(plan))

    def _decisions(self, plan: Plan | Solution) -> Plan:
        """Return a validated copy of the decisions alone, so that no claim of the method counts."""
        if isinstance(plan, Plan):
            return Plan.parse(plan.model_dump(include=set(plan.decisions()), warnings=False))
        if not isinstance(plan, Solution) or not isinstance(self.instance, Instance):
            raise InputError(f"method: should give a Plan or a routing Solution, not {plan!r:.60}")
        try:
            return to_plan(self.instance, plan)
        except (IndexError, TypeError, ValueError) as error:
            raise InputError(f"method: its Solution does not fit the instance: {error}") from error


OwnMethod = Callable[[PlanningTask], Plan | Solution | None]


def carry_out(method: OwnMethod, task: PlanningTask) -> None:
    """Call a user's method, and offer the plan that it returns, if any."""
    with suppress(_RunEnded):
        if (returned := method(task)) is not None:
            task.offer(returned)
