"""Drives a search through a budget, from one temperature down to another."""

import time
from collections.abc import Callable
from typing import NamedTuple

from matheur.kernels.driver.annealer import Annealer
from matheur.methods.base.budget import Budget

_BATCH_SECONDS = 0.02  # kernels cannot be interrupted, so they run this long at a time
_BATCHES = 50  # in a budget, at least, so that the temperature falls smoothly
_MOST_STEPS = 2000  # in a batch


class Heat(NamedTuple):
    """A geometric fall in temperature, in multiples of the cost of driving to a neighbour."""

    start: float
    end: float

    def at(self, share: float) -> float:
        return float(self.start * (self.end / self.start) ** share)

    def between(self, first: float, last: float) -> "Heat":
        return Heat(self.at(first), self.at(last))


def cool(
    budget: Budget, search: Annealer, heat: Heat, watch: Callable[[Annealer], None] | None = None
) -> None:
    """Spend a budget on a search, and let `watch` see it after each batch of steps."""
    seconds = min(_BATCH_SECONDS, max(budget.seconds_left / _BATCHES, 0.002))
    steps = most = int(min(max(budget.steps_left / _BATCHES, 50), _MOST_STEPS))
    if budget.timed:
        steps = 20
    while search.can_run and not budget.exhausted:
        began, steps = time.monotonic(), int(min(steps, budget.steps_left + 1))
        search.run(steps, heat.at(budget.used))
        budget.spend(steps)
        if budget.timed:
            pace = steps / max(time.monotonic() - began, 1e-6)
            steps = int(min(max(pace * seconds, 5), 4 * steps, most))
        if watch:
            watch(search)
