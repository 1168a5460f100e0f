"""One line of search: the compiled annealer, and the quantity LP where that adds something."""

import copy
import math
from typing import Any

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.part_addresses import SearchParts, parts_or_ours
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network
from matheur.kernels.search.moves import MOVES
from matheur.kernels.search.settings import Settings
from matheur.lp.quantities import best_quantities, better_setups
from matheur.methods.base.run import RoutingRun
from matheur.methods.base.swappable import name_of
from matheur.methods.search.cooling import Heat, cool
from matheur.methods.search.reporter import Reporter

_SEEKING_STEPS = 100
_STEERING = 4.0  # in a trial, as a multiple of the usual strength


def _parts(run: RoutingRun) -> SearchParts:
    return parts_or_ours(run.parts.weighted_ruins, run.parts.acceptance)


def move_names(run: RoutingRun) -> list[str]:
    """Return the names of the rows in a search's tally."""
    return [*MOVES, *(name_of(operator) for operator, _ in _parts(run).ruins)]


def annealer(
    run: RoutingRun, network: Network, start: Solution, prices: Floats | None = None, **changes: Any
) -> Annealer:
    """Return a search with the run's parameters and parts, and some settings changed."""
    settings = Settings(**dict(run.options.parameters.search) | changes)
    search = Annealer(network, start, run.seed(), settings, parts=_parts(run))
    if prices is not None:
        search.prices = prices
    return search


class Contender:
    """It keeps its best solution, although each new start forgets the annealer's."""

    def __init__(
        self,
        run: RoutingRun,
        network: Network,
        start: Solution,
        prices: Floats | None = None,
        **changes: Any,
    ) -> None:
        self.network, self._changes = network, changes
        self.search = annealer(run, network, start, prices, **changes)
        self._kept: tuple[float, Solution] = math.inf, start

    @property
    def cost(self) -> float:
        return min(self._kept[0], self.search.best_cost)

    @property
    def transport(self) -> float:
        """The transport cost of the current draft."""
        return float(self.search.state.draft.totals[0].transport)

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts by cost, and those without a valid solution by how near they are."""
        return self.cost, self.search.breach

    def solution(self) -> Solution:
        """Return the best solution, or without one the nearest."""
        return self._kept[1] if self._kept[0] < self.search.best_cost else self.search.solution()

    def clone(self, run: RoutingRun) -> "Contender":
        """Return a contender that goes on from this one's current draft."""
        twin = copy.copy(self)
        twin.restart(run, self.search.solution(current=True))
        return twin

    def restart(self, run: RoutingRun, start: Solution) -> None:
        self._kept = self.cost, self.solution()
        self.search = annealer(run, self.network, start, self.search.prices, **self._changes)

    def seek_a_plan(self, run: RoutingRun, share: float) -> None:
        """Search at rising prices until no rule is broken, within a share of the budget."""
        budget, prices, reporter = run.budget.take(share), self.search.prices, Reporter(run)
        while self.search.can_run and math.isinf(self.search.best_cost) and not budget.exhausted:
            self.search.run(_SEEKING_STEPS, 1.0)
            self.search.prices = 1.5 * self.search.prices
            budget.spend(_SEEKING_STEPS)
            reporter.count(self.search)
        self.search.prices = prices
        run.budget.give_back(budget)
        if self.search.complete and self.cost <= run.ledger.cost * (1 + 1e-9):
            run.offer(self.solution())

    def find_prices(self, run: RoutingRun) -> int:
        """Search with the prices steered hard, since their first guess can be far off.

        Return the number of steps.
        """
        steps, budget, reporter, passed = 0, run.budget, Reporter(run), [self.search.prices]
        while self.search.can_run and not budget.exhausted:
            self.search.run(_SEEKING_STEPS, 1.0)
            self.search.prices = passed[-1] * (self.search.prices / passed[-1]) ** _STEERING
            passed.append(self.search.prices)
            budget.spend(_SEEKING_STEPS)
            steps += _SEEKING_STEPS
        # Only overload is broken all the time. The other prices would just fall.
        overload = np.median([prices[0] for prices in passed[len(passed) // 2 :]])
        self.search.prices = np.array([overload, *passed[0][1:]])
        reporter.count(self.search)
        reporter.offer_if_cheap(self.search)
        return steps

    def cool(self, run: RoutingRun, heat: Heat) -> None:
        reporter = Reporter(run)
        cool(run.budget, self.search, heat, reporter.watch)
        reporter.offer_if_cheap(self.search)

    def hand_in(self, run: RoutingRun) -> None:
        """Offer the best solution, if it is better than the ledger's."""
        if self.cost < run.ledger.cost * (1 - 1e-12):
            run.offer(self.solution())

    def requantify(self, run: RoutingRun, new_setups: bool) -> None:
        """Give the current draft its exact quantities, and go on from there.

        The kernels move one item at a time, and leave assembly's lots alone. The LP sees all of
        that together, and as a MIP it can change the set-ups too.
        """
        before, effort = self.search.solution(current=True), run.budget.effort(seed=run.seed())
        if new_setups:
            after = better_setups(self.network.problem, before, effort)
        else:
            after = best_quantities(self.network.problem, before.trips, before.setups, effort)
        if after is not None:
            self.restart(run, after)
            Reporter(run).offer_if_cheap(self.search)
