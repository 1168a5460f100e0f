"""One line of search: the compiled annealer, and the quantity LP where that adds something."""

import math
from dataclasses import replace

from matheur.kernels.annealer import Annealer
from matheur.kernels.network import Network
from matheur.kernels.search.settings import Settings
from matheur.kernels.solution import Solution
from matheur.lp.quantities import best_quantities, better_setups
from matheur.methods.cooling import Heat, Reporter, cool
from matheur.methods.run import RoutingRun

SETTINGS = Settings()
_SEEKING_STEPS = 100


class Contender:
    """It keeps its best solution, although each new start forgets the annealer's."""

    def __init__(
        self, network: Network, start: Solution, seed: int, settings: Settings | None = None
    ) -> None:
        self.network, self.settings = network, settings or SETTINGS
        self._start, self._seed = start, seed
        self._search: Annealer | None = None  # built by the worker that first runs it
        self._kept: tuple[float, Solution] = math.inf, start

    @property
    def search(self) -> Annealer:
        if self._search is None:
            self._search = Annealer(self.network, self._start, self._seed, self.settings)
        return self._search

    @property
    def cost(self) -> float:
        return min(self._kept[0], self._search.best_cost if self._search else math.inf)

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts by cost, and those without a valid solution by how near they are."""
        return self.cost, self._search.breach if self._search else math.inf

    def solution(self) -> Solution:
        """Return the best solution, or without one the nearest."""
        return self._kept[1] if self._kept[0] < self.search.best_cost else self.search.solution()

    def clone(self, seed: int, current: bool = False) -> "Contender":
        """Return a contender that goes on from this one's best solution, or its current draft."""
        start = self.search.solution(True) if current else self.solution()
        twin = Contender(self.network, start, seed, self.settings)
        twin._kept = self.cost, self.solution()
        twin.search.prices = self.search.prices
        return twin

    def seek_a_plan(self, run: RoutingRun, share: float) -> None:
        """Search at rising prices until no rule is broken, within a share of the budget."""
        budget = run.budget.take(share)
        while self.search.can_run and math.isinf(self.cost) and not budget.exhausted:
            self.search.run(_SEEKING_STEPS, 1.0)
            self.search.prices = 1.2 * self.search.prices
            budget.spend(_SEEKING_STEPS)
        run.budget.give_back(budget)
        run.offer(self.solution() if self.search.complete else None)

    def resume_from_best(self, run: RoutingRun) -> None:
        if self.cost < math.inf:
            self._restart(self.solution(), run.seed())

    def shape(self, run: RoutingRun, heat: Heat, route_surcharge: float) -> None:
        """Anneal the start while every route costs more, and go on from where that ends.

        Few, full routes are hard to stumble upon: closing a long one costs much before it pays.
        """
        problem = self.network.problem
        fleet = replace(problem.fleet, fixed_cost=problem.fleet.fixed_cost + route_surcharge)
        network = self.network._replace(problem=replace(problem, fleet=fleet))
        search = Annealer(network, self._start, self._seed, self._shaping_settings())
        cool(run.budget, search, heat)
        self._start, self._search = search.solution(current=True), None
        self.search.prices = search.prices

    def _shaping_settings(self) -> Settings:
        lone_item = len(self.network.problem.size) == 1
        return self.settings._replace(setup_share=0.0) if lone_item else self.settings

    def cool(self, run: RoutingRun, heat: Heat) -> None:
        reporter = Reporter(run)
        cool(run.budget, self.search, heat, reporter)
        reporter.now(self.search)

    def requantify(self, run: RoutingRun, new_setups: bool, current: bool) -> None:
        """Give the draft, or the best solution, its exact quantities, and go on from there.

        The kernels move one item at a time, share out production capacity beforehand and leave
        assembly's lots alone. The LP sees all of that together.
        """
        before = self.search.solution(True) if current else self.solution()
        effort = run.budget.effort(seed=run.seed())
        if new_setups:
            after = better_setups(run.problem, before, effort)
        else:
            after = best_quantities(run.problem, before.trips, before.setups, effort)
        if after is not None:
            self._restart(after, run.seed())
            Reporter(run).now(self.search)

    def _restart(self, start: Solution, seed: int) -> None:
        self._kept, prices = (self.cost, self.solution()), self.search.prices
        self._start, self._seed, self._search = start, seed, None
        self.search.prices = prices
