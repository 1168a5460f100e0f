"""A very short search of My's favourite schedules, where the budget allows only one start.

My knows no routes. Its best schedule can leave the vehicles too little time to bring out a lot,
and even a rough draft on merged sites shows that.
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
from matheur.methods.search.starts import unrouted_start

# Each of My's two LPs has a favourite. Among more schedules, rough drafts overrate loose ones.
FAVOURITES = 2
_SHARE = 0.05  # of the budget for each draft, at most
_LEAST_STEPS = 1000  # for each draft, and one more for each visit
_COOLING, _DISCOUNT = Cooling(2.0, 0.45), 0.3
HEAD_START = 0.015  # of the transport cost, for the first schedule: about the noise in a draft


class Screening(NamedTuple):
    """The merged sites, and the steps for one draft."""

    merged: Network
    steps: float


def plan_screening(run: RoutingRun, merged: Network, visits: int, steps: float) -> Screening | None:
    """Fit the screening to a plan of so many `visits`. Return None if `steps` cannot afford it."""
    each = _LEAST_STEPS + visits * merged.problem.shape[0] / max(run.problem.shape[0], 1)
    return Screening(merged, each) if each <= _SHARE * steps else None


def screened(
    run: RoutingRun, screening: Screening, schedules: list[SetUps], first: Chain
) -> SetUps:
    """Return the favourite whose draft is the cheapest at `first`'s prices."""
    costs = [_draft_cost(run, screening, each, first) for each in schedules[:FAVOURITES]]
    costs[0] -= HEAD_START * first.search.transport
    return schedules[costs.index(min(costs))]


def _draft_cost(run: RoutingRun, screening: Screening, schedule: SetUps, first: Chain) -> float:
    (merged, steps), (setups, made, is_fixed), prices = screening, schedule, first.search.prices
    start = unrouted_start(merged, setups, made)
    search = annealer(run, merged, start, prices, discount=_DISCOUNT, fixed_setups=is_fixed)
    cool(run.part(_SHARE, steps).budget, search, _COOLING, Reporter(run).count)
    return search.penalised_cost(prices, current=True) if search.complete else math.inf
