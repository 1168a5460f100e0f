"""Tries to do without a vehicle. No single step gains by that until a whole day is empty."""

import math

from matheur.kernels.model.solution import with_days
from matheur.kernels.network import Network
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import annealer
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import repair_draft

_DEAR_VEHICLE = 20  # drives to a neighbour
_MOST_FAILURES = 5  # a try ends once a visit's absence costs more than the vehicle


def has_dear_days(network: Network) -> bool:
    """Return whether vehicles cost much, and windows decide how many drive."""
    rules, fixed_costs = network.rules, network.problem.fleet.fixed_cost
    is_dear = fixed_costs.size and fixed_costs.min() > _DEAR_VEHICLE * network.step_cost
    return bool(is_dear and rules.windows and rules.fixed_quantities and not rules.splits)


def spare_vehicles(run: RoutingRun, chain: Chain) -> None:
    """Drop the day with the fewest stops and place them elsewhere, for as long as that works."""
    failures = 0
    while chain.cost < math.inf and failures < _MOST_FAILURES and not run.budget.exhausted:
        solution = chain.solution()
        days = sorted(solution.days, key=lambda day: sum(len(trip.sites) for trip in day))
        start = with_days(solution, days[1:])
        trial = annealer(run, chain.network, start, chain.search.prices, leaves_out=True)
        repair_draft(run.budget, trial, run.ledger.count)
        if trial.best_cost < chain.cost and len((found := trial.solution()).days) < len(days):
            chain.restart(run, found)
        else:
            failures += 1
