"""Lets the workers search one solution together, each in its own districts."""

import math

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.model.solution import Solution
from matheur.kernels.network.districts import Division, can_divide, district_of, divide, joined
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import annealer
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling, cool
from matheur.methods.search.reporter import Reporter
from matheur.methods.search.sharing import share_out

_TRIES = 4  # divisions, of which the one with the fewest guests is taken


def district_count(run: RoutingRun, leader: Chain) -> int:
    """Return into how many districts a chain's plan is best cut. 1 is none."""
    # A user's cost on a route must see the instance's own numbers.
    if not can_divide(run.problem) or run.parts.route_cost or math.isinf(leader.cost):
        return 1
    sites, solution, limits = run.problem.shape[0], leader.solution(), run.options.parameters.finish
    count = run.workers * math.ceil(sites / (run.workers * limits.most_district_sites))
    count = min(count, sites // limits.fewest_district_sites)
    count = min(count, len(solution.trips) // limits.fewest_district_routes)
    while count > 1 and _division(run, leader, solution, count).guest_share > limits.guest_share:
        count //= 2
    return max(count, 1)


def cool_in_districts(
    run: RoutingRun, leader: Chain, count: int, cooling: Cooling, keep_best: bool
) -> None:
    """Go on from the leader's current draft, to each district's last draft or else its best."""
    before = leader.search.solution(current=True)
    division = _division(run, leader, before, count)

    def search(number: int, own: RoutingRun) -> tuple[tuple[Ints, Solution], Floats]:
        network, start, sites = district_of(leader.network, division, number)
        search = annealer(own, network, start, leader.search.prices, fixed_setups=True)
        cool(own.budget, search, cooling, Reporter(own).count)
        found = search.solution(current=not keep_best) if search.complete else start
        return (sites, found), search.prices

    results = share_out(run, range(count), search)
    if len(results) == count:
        leader.restart(run, joined(run.problem, before, [found for found, _ in results]))
        leader.search.prices = np.mean([prices for _, prices in results], axis=0)


def _division(run: RoutingRun, leader: Chain, solution: Solution, count: int) -> Division:
    divisions = (divide(leader.network, solution, count, run.rng) for _ in range(_TRIES))
    return min(divisions, key=lambda division: division.guest_share)
