"""Time and work to spend, and to share out."""

import math
import time
from collections.abc import Callable

from matheur.lp.highs import Effort

_STEPS_PER_NODE = 200  # a branch-and-bound node, in ruin-and-recreate steps
_MOST_COUNT = 1e9  # HiGHS counts in 32 bits


class Budget:
    """Runs out at a deadline, after a number of steps, or when the run is called off.

    Without a deadline nothing here reads the clock, so the same run repeats exactly. A budget
    belongs to one worker: give each other worker a `copy`.

    A proof calls a run off too. `abandoned` is true only once nobody waits for the result, so what
    explains a proof looks at that.
    """

    def __init__(
        self,
        deadline: float,
        steps: float,
        called_off: Callable[[], bool],
        abandoned: Callable[[], bool] | None = None,
    ) -> None:
        self.deadline = deadline
        self.steps = steps
        self.called_off = called_off
        self.abandoned = abandoned or called_off
        self._spent = 0.0
        self._start = time.monotonic()

    @property
    def timed(self) -> bool:
        return math.isfinite(self.deadline)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def steps_left(self) -> float:
        return max(0.0, self.steps - self._spent)

    @property
    def exhausted(self) -> bool:
        return not self.steps_left or not self.seconds_left or self.called_off()

    @property
    def used(self) -> float:
        """The share that is gone, from 0 to 1."""
        if not self.steps_left or not self.seconds_left:
            return 1.0
        of_time = (time.monotonic() - self._start) / (self.deadline - self._start)
        return max(of_time, self._spent / self.steps)

    def spend(self, steps: float) -> None:
        self._spent += steps

    def take(self, share: float, most_steps: float = math.inf) -> "Budget":
        """Split off a share of what is left. Its steps are spent at once; unused time returns."""
        deadline = time.monotonic() + share * self.seconds_left if self.timed else math.inf
        steps = min(share * self.steps_left, most_steps)
        part = Budget(
            deadline, min(max(steps, 1), self.steps_left), self.called_off, self.abandoned
        )
        if math.isfinite(self.steps):
            self.spend(part.steps)
        return part

    def beside(self, share: float) -> "Budget":
        """Return a share of what is left, for a fallback whose steps come on top of these."""
        return self.copy().take(share)

    def give_back(self, part: "Budget") -> None:
        """Take back the steps that a part has not spent."""
        if math.isfinite(self.steps):
            self.spend(-part.steps_left)

    def catch_up(self, copies: "list[Budget]") -> None:
        """Spend as many steps as the busiest of the workers' copies has."""
        self.spend(max((copy._spent for copy in copies), default=0.0))

    def copy(self) -> "Budget":
        return Budget(self.deadline, self.steps_left, self.called_off, self.abandoned)

    def effort(self, gap: float = 1e-4, seed: int = 0) -> Effort:
        """Return the limits of a HiGHS solve that may use all that is left."""
        nodes = int(min(1 + self.steps_left / _STEPS_PER_NODE, _MOST_COUNT))
        iterations = int(min(self.steps_left, _MOST_COUNT))  # each takes about as long as a step
        return Effort(self.seconds_left, nodes, gap, seed, self.called_off, iterations)

    def for_reasons(self, most_seconds: float, least_steps: float, most_steps: float) -> "Budget":
        """Return a budget to say why there is no plan. It has as many steps as this one had."""
        deadline = min(self.deadline, time.monotonic() + most_seconds) if self.timed else math.inf
        return Budget(deadline, min(max(self.steps, least_steps), most_steps), self.abandoned)
