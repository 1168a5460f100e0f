"""Passes a routing model's bound on to the ledger."""

import math

from matheur.lp.quantities import proven_quantities
from matheur.methods.base.run import RoutingRun


def record_bound(run: RoutingRun, bound: float) -> None:
    """Record a bound, or the best plan's cost where that is lower only by its rounded quantities.

    Bounds do not count what a plan saves by typing 3.33333 for a third of 10. If its routes and
    set-ups cost no less than the bound with exact quantities, it is optimal, and refutes nothing.
    """
    best, cost = run.best, run.ledger.cost
    if best is not None and cost * (1 + 1e-9) < bound < math.inf:
        effort = run.budget.effort(gap=1e-9)
        _, exact_cost = proven_quantities(
            run.problem, best.trips, best.setups, effort, best.numbers
        )
        if exact_cost == -math.inf:  # the budget ran out first
            return
        if exact_cost >= bound * (1 - 1e-9):
            bound = cost
    run.ledger.prove(bound)
