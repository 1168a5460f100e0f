"""Tells the ledger what a search has done and found."""

import math
import time

from matheur.kernels.driver.annealer import Annealer
from matheur.methods.base.run import RoutingRun

_OFFER_SHARE = 0.02  # of the time may go to checking plans that are not the last
_STEPS_PER_CELL = 2  # between two offers, for each site and period, where there is no clock


class Reporter:
    """Offers a search's best plan, but not so often that checking slows the search down."""

    def __init__(self, run: RoutingRun) -> None:
        self._run = run
        self._due, self._steps = 0.0, 0
        self._offered = math.inf

    def count(self, search: Annealer) -> None:
        tally = search.take_tally()
        self._steps += sum(tried for tried, _, _ in tally)
        self._run.ledger.count(tally)

    def now(self, search: Annealer) -> None:
        # A tie is offered too, so that the winner does not depend on which worker came first.
        cost, began = search.best_cost, self._clock()
        if cost < self._offered and cost <= self._run.ledger.cost * (1 + 1e-9):
            self._offered = cost
            self._run.offer(search.solution())
            if self._run.budget.timed:
                self._due = began + (self._clock() - began) / _OFFER_SHARE

    def now_and_then(self, search: Annealer) -> None:
        self.count(search)
        if self._clock() >= self._due:
            self.now(search)
            if not self._run.budget.timed:
                self._due = self._steps + _STEPS_PER_CELL * self._run.problem.sites.open.size

    def _clock(self) -> float:
        return time.monotonic() if self._run.budget.timed else self._steps
