"""Passes a routing model's bound on to the ledger."""

import math

from matheur.kernels.model.tolerances import loosened
from matheur.lp.quantities import proven_quantities
from matheur.methods.base.run import RoutingRun

_LARGEST_TRIFLE = 0.01  # of the cost: ten times what rounding can save on amounts of 0.01


def record_bound(run: RoutingRun, bound: float) -> None:
    """Record a bound, or the best plan's cost where that is lower only by its rounded quantities.

    Bounds do not count what a plan saves by typing 3.33333 for a third of 10. If its routes and
    set-ups cost no less than the bound with exact quantities, and no more than it does within the
    tolerances, it is optimal, and refutes nothing.
    """
    best, cost = run.best, run.ledger.cost
    if best is not None and cost * (1 + 1e-9) < bound < math.inf:
        effort = run.budget.effort(gap=1e-9)
        exact_cost, tolerant_cost = (
            proven_quantities(problem, best.trips, best.setups, effort, best.numbers)[1]
            for problem in (run.problem, loosened(run.problem))
        )
        if min(exact_cost, tolerant_cost) == -math.inf:  # the budget ran out first
            if bound < cost * (1 + _LARGEST_TRIFLE):
                return
        elif exact_cost >= bound * (1 - 1e-9) and tolerant_cost <= cost * (1 + 1e-9):
            bound = cost
    run.ledger.prove(bound)
