"""Lets the workers search one solution together, each in its own districts."""

import math

import numpy as np

from matheur.kernels.districts import Division, can_divide, district_of, divide, joined
from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.model.solution import Solution
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender, annealer
from matheur.methods.search.cooling import Heat, cool
from matheur.methods.search.race import share_out
from matheur.methods.search.reporter import Reporter

_MOST_SITES = 500  # in a district. Small ones stay in the cache, and are more often valid
_FEWEST_SITES, _FEWEST_TRIPS = 40, 20
_MOST_GUESTS = 0.2  # as a share of the visits
_TRIES = 4  # divisions, of which the one with the fewest guests is taken


def district_count(run: RoutingRun, leader: Contender) -> int:
    """Return into how many districts a contender's plan is best cut. 1 is none."""
    if not can_divide(run.problem) or math.isinf(leader.cost):
        return 1
    sites, solution = run.problem.shape[0], leader.solution()
    count = run.workers * math.ceil(sites / (run.workers * _MOST_SITES))
    count = min(count, sites // _FEWEST_SITES, len(solution.trips) // _FEWEST_TRIPS)
    while count > 1 and _division(run, leader, solution, count).guest_share > _MOST_GUESTS:
        count //= 2
    return max(count, 1)


def cool_in_districts(
    run: RoutingRun, leader: Contender, count: int, heat: Heat, last: bool
) -> None:
    """Go on from the leader's current draft. The `last` time, keep each district's best."""
    before = leader.search.solution(current=True)
    division = _division(run, leader, before, count)

    def search(number: int, own: RoutingRun) -> tuple[tuple[Ints, Solution], Floats]:
        network, start, sites = district_of(leader.network, division, number)
        search = annealer(own, network, start, leader.search.prices, setup_share=0.0)
        cool(own.budget, search, heat, Reporter(own).count)
        return (
            sites,
            search.solution(current=not last) if search.complete else start,
        ), search.prices

    found = share_out(run, range(count), search)
    if len(found) == count:
        leader.restart(run, joined(run.problem, before, [part for part, _ in found]))
        leader.search.prices = np.mean([prices for _, prices in found], axis=0)


def _division(run: RoutingRun, leader: Contender, solution: Solution, count: int) -> Division:
    divisions = (divide(leader.network, solution, count, run.rng) for _ in range(_TRIES))
    return min(divisions, key=lambda division: division.guest_share)
