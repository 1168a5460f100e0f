"""Tells the ledger what a search has done and found."""

import math

from matheur.kernels.driver.annealer import Annealer
from matheur.methods.base.run import RoutingRun

_OFFER_SHARE = 0.02  # of the time may go to checking plans that gain little and are not the last
_STEPS_PER_CELL = 2  # between two offers, for each site and period, where there is no clock


class Reporter:
    """Offers a search's best plan, but not so often that checking slows the search down."""

    def __init__(self, run: RoutingRun) -> None:
        self._run = run
        self._due = self._steps = 0
        self._offered = math.inf

    def count(self, search: Annealer) -> None:
        tally = search.take_tally()
        self._steps += sum(tried for tried, _, _ in tally)
        self._run.ledger.count(tally)

    def watch(self, search: Annealer) -> None:
        """Count a batch of steps, and offer the best plan if that is due."""
        self.count(search)
        if self._run.budget.timed or self._steps >= self._due:
            self._due = self._steps + _STEPS_PER_CELL * self._run.problem.sites.open.size
            self.offer_if_cheap(search)

    def offer_if_cheap(self, search: Annealer) -> None:
        """Offer the best plan, unless checks have had their share. A larger gain raises that."""
        ledger, cost = self._run.ledger, search.best_cost
        if self._run.budget.timed and 0 < ledger.cost < math.inf:
            share = _OFFER_SHARE + 1 - cost / ledger.cost
            if ledger.checking_seconds > share * ledger.now.seconds:
                return
        # A tie is offered too, so that the winner does not depend on which worker came first.
        if cost < self._offered and cost <= ledger.cost * (1 + 1e-9):
            self._offered = cost
            self._run.offer(search.solution())
