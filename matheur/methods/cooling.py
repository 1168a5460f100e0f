"""Drives a search through a budget, from one temperature down to another."""

import math
import time
from typing import NamedTuple

from matheur.kernels.annealer import Annealer
from matheur.methods.budget import Budget
from matheur.methods.run import RoutingRun

_BATCH_SECONDS = 0.02  # kernels cannot be interrupted, so they run this long at a time
_BATCHES = 50  # in a budget, at least, so that the temperature falls smoothly
_MOST_STEPS = 2000  # in a batch
_OFFER_SHARE = 0.02  # of the time may go to checking plans that are not the last


class Heat(NamedTuple):
    """A geometric fall in temperature, in multiples of the cost of driving to a neighbour."""

    start: float
    end: float

    def at(self, share: float) -> float:
        return float(self.start * (self.end / self.start) ** share)

    def between(self, first: float, last: float) -> "Heat":
        return Heat(self.at(first), self.at(last))


def cool(budget: Budget, search: Annealer, heat: Heat, reporter: "Reporter | None" = None) -> None:
    """Spend a budget on a search."""
    seconds = min(_BATCH_SECONDS, max(budget.seconds_left / _BATCHES, 0.002))
    steps = most = int(min(max(budget.steps_left / _BATCHES, 20), _MOST_STEPS))
    if budget.timed:
        steps = 20
    while search.can_run and not budget.exhausted:
        began, steps = time.monotonic(), int(min(steps, budget.steps_left + 1))
        search.run(steps, heat.at(budget.used))
        budget.spend(steps)
        if budget.timed:
            pace = steps / max(time.monotonic() - began, 1e-6)
            steps = int(min(max(pace * seconds, 5), 4 * steps, most))
        if reporter:
            reporter.now_and_then(search)


class Reporter:
    """Offers a search's best plan, but not so often that checking slows the search down."""

    def __init__(self, run: RoutingRun) -> None:
        self._run = run
        self._due = 0.0
        self._offered = math.inf

    def now(self, search: Annealer) -> None:
        # A tie is offered too, so that the winner does not depend on which worker came first.
        cost = search.best_cost
        if cost < self._offered and cost <= self._run.ledger.cost * (1 + 1e-9):
            began, self._offered = time.monotonic(), cost
            self._run.offer(search.solution())
            self._due = began + (time.monotonic() - began) / _OFFER_SHARE

    def now_and_then(self, search: Annealer) -> None:
        if time.monotonic() >= self._due:
            self.now(search)
