"""A very short search of each schedule on merged sites, where the race cannot afford them all.

My knows no routes. Its best schedule can leave the vehicles too little time to bring out a lot,
and even a rough draft shows that.
"""

import math
from typing import NamedTuple

from matheur.kernels.network import Network
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import annealer
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling, cool
from matheur.methods.search.first_setups import SetUps
from matheur.methods.search.reporter import Reporter
from matheur.methods.search.sharing import share_out
from matheur.methods.search.starts import unrouted_start

_SHARE = 0.1  # of the budget, at most
_FAVOURITES, _MOST_SCHEDULES = 2, 8  # each of My's two LPs has a favourite
_LEAST_STEPS = 1000  # for each schedule, and one more for each visit
_COOLING, _DISCOUNT = Cooling(2.0, 0.45), 0.3
_HEAD_START = 0.015  # of the transport cost, for My's favourite: about the noise in a draft


class Screening(NamedTuple):
    """The merged sites, the steps for one schedule, and how many schedules are affordable."""

    merged: Network
    steps: float
    schedules: int


class _Draft(NamedTuple):
    cost: float
    number: int  # of its schedule
    is_valid: bool


def plan_screening(run: RoutingRun, merged: Network, visits: int, steps: float) -> Screening:
    """Fit the screening to a plan of so many `visits`, and the `steps` that each worker has."""
    each = _LEAST_STEPS + visits * merged.problem.shape[0] / max(run.problem.shape[0], 1)
    return Screening(merged, each, int(min(_SHARE * steps * run.workers / each, _MOST_SCHEDULES)))


def screened(
    run: RoutingRun, screening: Screening, schedules: list[SetUps], first: Chain
) -> list[SetUps]:
    """Return the schedules, those with the cheapest drafts at `first`'s prices ahead.

    A rough draft overrates loose schedules. So all but My's favourites are tried only if none of
    those has a valid draft.
    """
    (merged, steps, affordable), prices = screening, first.search.prices

    def draft(number: int, own: RoutingRun) -> _Draft:
        setups, made, is_fixed = schedules[number]
        start = unrouted_start(merged, setups, made)
        search = annealer(own, merged, start, prices, discount=_DISCOUNT, fixed_setups=is_fixed)
        cool(own.part(1.0, steps).budget, search, _COOLING, Reporter(own).count)
        cost = search.penalised_cost(prices, current=True) if search.complete else math.inf
        cost -= _HEAD_START * first.transport if number == 0 else 0.0
        return _Draft(cost, number, search.best_cost < math.inf)

    def drafts(numbers: range) -> list[_Draft]:
        turns = math.ceil(len(numbers) / run.workers)
        return share_out(run.part(_SHARE, turns * steps), numbers, draft) if numbers else []

    tried = drafts(range(_FAVOURITES))
    if not any(each.is_valid for each in tried):
        tried += drafts(range(_FAVOURITES, min(affordable, len(schedules))))
    order = [each.number for each in sorted(tried)]
    return [schedules[number] for number in dict.fromkeys([*order, *range(len(schedules))])]
