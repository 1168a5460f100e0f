"""Lets the workers search one solution together, each in its own districts."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.callbacks import SearchParts
from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.model.solution import Solution
from matheur.kernels.network.districts import (
    District,
    Division,
    can_divide,
    district_of,
    divide,
    joined,
)
from matheur.kernels.search.state.settings import Settings
from matheur.methods.base.budget import Budget
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import search_parts, settings_of
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling, Count, cool

_TRIES = 4  # divisions, of which the one with the fewest guests is taken


class DistrictPlan(NamedTuple):
    """What a search has made of a district."""

    sites: Ints
    solution: Solution
    cost: float  # with its breaches at the prices that it was given, to compare it with others
    prices: Floats


class DistrictSearch(NamedTuple):
    """One district, with all that it takes to search it on any machine."""

    district: District
    settings: Settings
    parts: SearchParts
    prices: Floats
    cooling: Cooling
    keeps_best: bool  # and not its last draft

    def search(self, budget: Budget, seed: int, count: Count) -> DistrictPlan:
        search = Annealer(self.district.network, self.settings, self.parts, seed)
        search.prices, search.keeps_setups = self.prices, True
        search.load(self.district.start)
        cool(budget, search, self.cooling, count)
        if not search.complete:
            return self.unchanged()
        current = not self.keeps_best
        cost = search.penalised_cost(self.prices, current)
        return DistrictPlan(self.district.sites, search.solution(current), cost, search.prices)

    def unchanged(self) -> DistrictPlan:
        return DistrictPlan(self.district.sites, self.district.start, math.inf, self.prices)


# Spends a budget on some districts, which it cuts out when they are due. It may leave some out.
Searcher = Callable[[RoutingRun, Sequence[Callable[[], DistrictSearch]]], list[DistrictPlan]]


def in_threads(run: RoutingRun, cuts: Sequence[Callable[[], DistrictSearch]]) -> list[DistrictPlan]:
    return run.share_out(
        cuts, lambda cut, own: cut().search(own.budget, own.seed(), run.ledger.count)
    )


def district_count(run: RoutingRun, leader: Chain) -> int:
    """Return into how many districts a chain's plan is best cut. 1 is none."""
    if not has_districts(run) or math.isinf(leader.cost):
        return 1
    sites, solution, limits = run.problem.shape[0], leader.solution(), run.options.parameters.finish
    count = run.workers * math.ceil(sites / (run.workers * limits.most_district_sites))
    count = min(count, sites // limits.fewest_district_sites)
    count = min(count, len(solution.trips) // limits.fewest_district_routes)
    while count > 1 and _division(run, leader, solution, count).guest_share > limits.guest_share:
        count //= 2
    return max(count, 1)


def has_districts(run: RoutingRun) -> bool:
    """Return whether an instance's plans can be cut, if they have enough routes."""
    is_large = run.problem.shape[0] >= 2 * run.options.parameters.finish.fewest_district_sites
    # A user's cost on a route must see the instance's own numbers.
    return is_large and can_divide(run.problem) and not run.parts.route_cost


def cool_in_districts(
    run: RoutingRun,
    leader: Chain,
    count: int,
    cooling: Cooling,
    keep_best: bool,
    searcher: Searcher,
) -> None:
    """Go on from the leader's current draft, to each district's last draft or else its best."""
    before = leader.search.solution(current=True)
    division = _division(run, leader, before, count)
    settings = settings_of(run.options.parameters.search)
    manner = settings, search_parts(run.parts), leader.search.prices, cooling, keep_best

    def cut(number: int) -> DistrictSearch:
        return DistrictSearch(district_of(leader.network, division, number), *manner)

    found = searcher(run, [partial(cut, number) for number in range(count)])
    if len(found) == count:
        leader.restart(run, joined(run.problem, before, [(f.sites, f.solution) for f in found]))
        leader.search.prices = np.mean([each.prices for each in found], axis=0)


def _division(run: RoutingRun, leader: Chain, solution: Solution, count: int) -> Division:
    divisions = (divide(leader.network, solution, count, run.rng) for _ in range(_TRIES))
    return min(divisions, key=lambda division: division.guest_share)
