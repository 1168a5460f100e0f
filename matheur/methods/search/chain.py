"""One chain of annealing: the compiled search, and the quantity LP where that adds something."""

import copy
import math

from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network
from matheur.lp.quantities import better_setups, exact_quantities
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import annealer
from matheur.methods.search.cooling import Cooling, Tally, cool, repair_draft

_OFFER_SHARE = 0.02  # of the time may go to checking plans that gain little and are not the last
_STEPS_PER_CELL = 2  # between two offers, for each site and period, where there is no clock


class Chain:
    """It keeps its best solution, although the compiled search forgets that at each restart."""

    def __init__(
        self,
        run: RoutingRun,
        network: Network,
        start: Solution,
        prices: Floats | None = None,
        fixed_setups: bool = False,
    ) -> None:
        self.network = network
        self.search = annealer(run, network, start, prices, fixed_setups=fixed_setups)
        self._kept: tuple[float, Solution] = math.inf, start
        self._offered, self._steps_to_offer = math.inf, 0

    @property
    def cost(self) -> float:
        return min(self._kept[0], self.search.best_cost)

    def solution(self) -> Solution:
        """Return the best solution, or without one the nearest."""
        return self._kept[1] if self._kept[0] < self.search.best_cost else self.search.solution()

    def clone(self, run: RoutingRun) -> "Chain":
        """Return a chain that goes on from this one's current draft."""
        twin = copy.copy(self)
        twin.restart(run, self.search.solution(current=True))
        return twin

    def restart(self, run: RoutingRun, start: Solution) -> None:
        self._kept, prices = (self.cost, self.solution()), self.search.prices
        fixed = self.search.keeps_setups
        self.search = annealer(run, self.network, start, prices, fixed_setups=fixed)

    def find_a_valid_plan(self, run: RoutingRun, share: float) -> None:
        """Repair the draft, within a share of the budget, and offer it if it is the best."""
        budget = run.budget.take(share)
        repair_draft(budget, self.search, run.ledger.count)
        run.budget.give_back(budget)
        self.offer(run)

    def cool(self, run: RoutingRun, cooling: Cooling) -> int:
        """Spend a run's budget on annealing. Return the number of steps."""

        def count(tally: Tally) -> None:
            run.ledger.count(tally)
            self._steps_to_offer -= sum(tried for tried, _, _ in tally)
            if run.budget.timed or self._steps_to_offer <= 0:
                self._offer_if_cheap(run)

        steps = cool(run.budget, self.search, cooling, count)
        self._offer_if_cheap(run)
        return steps

    def requantify(self, run: RoutingRun, new_setups: bool) -> None:
        """Give the current draft its exact quantities, and go on from there.

        The kernels move one item at a time, and leave assembly's lots alone. The LP sees all of
        that together, and as a MIP it can change the set-ups too.
        """
        before, effort = self.search.solution(current=True), run.budget.effort(seed=run.seed())
        after = exact_quantities(self.network.problem, before, effort)
        # Unless its start is valid, a MIP that is cut short can end with far dearer set-ups.
        if new_setups and (after is not None or math.isinf(self.cost)):
            effort = run.budget.effort(seed=run.seed())
            after = better_setups(self.network.problem, before, effort) or after
        if after is not None:
            self.restart(run, after)

    def offer(self, run: RoutingRun) -> None:
        """Offer the solution, unless the ledger has it or a better one."""
        is_new = self.cost < self._offered or (math.isinf(self.cost) and self.search.complete)
        # A tie is offered too, so that the winner does not depend on which worker came first.
        if is_new and self.cost <= run.ledger.cost * (1 + 1e-9):
            self._offered = self.cost
            run.offer(self.solution())

    def _offer_if_cheap(self, run: RoutingRun) -> None:
        """Offer a valid plan, unless checks have had their share. A larger gain raises that."""
        self._steps_to_offer, ledger = _STEPS_PER_CELL * run.problem.sites.open.size, run.ledger
        is_costly = run.budget.timed and 0 < ledger.cost < math.inf
        share = _OFFER_SHARE + 1 - self.cost / ledger.cost if is_costly else math.inf
        if self.cost < math.inf and ledger.checking_seconds <= share * ledger.now.seconds:
            self.offer(run)


def ranked(chains: list[Chain]) -> list[Chain]:
    """Sort chains by cost, and those without a valid solution by how near they are."""
    return sorted(chains, key=lambda chain: (chain.cost, chain.search.breach))
