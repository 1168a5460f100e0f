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

_HEAT_SPREAD = 5.0  # contenders start up to this many times cooler than the race allows
_SEEKING_STEPS = 100


class Contender:
    """It keeps its best solution, although each new start forgets the annealer's."""

    def __init__(
        self, network: Network, start: Solution, seed: int, settings: Settings | None = None
    ) -> None:
        self.network, self.settings = network, settings or Settings()
        self.route_surcharge = 0.0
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
    def transport(self) -> float:
        """The transport cost of the current draft."""
        return float(self.search.state.draft.totals[0].transport)

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts by cost, and those without a valid solution by how near they are."""
        return self.cost, self._search.breach if self._search else math.inf

    def solution(self) -> Solution:
        """Return the best solution, or without one the nearest."""
        return self._kept[1] if self._kept[0] < self.search.best_cost else self.search.solution()

    def clone(self, seed: int, current: bool = False) -> "Contender":
        """Return a contender that goes on from this one's best solution, or its current draft."""
        start = self.search.solution(current=True) if current else self.solution()
        twin = Contender(self.network, start, seed, self.settings)
        twin._kept = self.cost, self.solution()
        twin.search.prices = self.search.prices
        return twin

    def seek_a_plan(self, run: RoutingRun, share: float) -> None:
        """Search at rising prices until no rule is broken, within a share of the budget."""
        budget, prices = run.budget.take(share), self.search.prices
        while self.search.can_run and math.isinf(self.cost) and not budget.exhausted:
            self.search.run(_SEEKING_STEPS, 1.0)
            self.search.prices = 1.5 * self.search.prices
            budget.spend(_SEEKING_STEPS)
        self.search.prices = prices
        run.budget.give_back(budget)
        run.offer(self.solution() if self.search.complete else None)

    def open(self, run: RoutingRun, heat: Heat) -> None:
        """Anneal from the start, at first with the surcharge on every route.

        Few, full routes are hard to stumble upon: closing a long one costs much before it pays.
        A lone item keeps its schedule meanwhile, so that each of My's gets a fair trial.
        """
        problem, settings = self.network.problem, self.settings
        fleet = replace(problem.fleet, fixed_cost=problem.fleet.fixed_cost + self.route_surcharge)
        if len(problem.size) == 1:
            settings = settings._replace(setup_share=0.0)
        settings = settings._replace(first_discount=run.rng.random())
        network = self.network._replace(problem=replace(problem, fleet=fleet))
        search = Annealer(network, self._start, self._seed, settings)
        heat = heat._replace(start=heat.start / _HEAT_SPREAD ** run.rng.random())
        cool(run.budget.take(0.5), search, heat.between(0, 0.5))
        self._start = search.solution(current=True)._replace(setups=search.offered_setups())
        self.search.prices = search.prices
        self.cool(run, heat.between(0.5, 1))

    def cool(self, run: RoutingRun, heat: Heat) -> None:
        reporter = Reporter(run)
        cool(run.budget, self.search, heat, reporter)
        reporter.now(self.search)

    def resume_from_best(self, run: RoutingRun) -> None:
        if self.cost < math.inf:
            self._restart(self.solution(), run.seed())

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
            self._restart(after, run.seed())
            Reporter(run).now(self.search)

    def _restart(self, start: Solution, seed: int) -> None:
        self._kept, prices = (self.cost, self.solution()), self.search.prices
        self._start, self._seed, self._search = start, seed, None
        self.search.prices = prices
