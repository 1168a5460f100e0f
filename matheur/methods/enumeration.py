"""Tiny instances, solved outright over every possible trip."""

from matheur.lp.trip_choice import TripChoice, every_trip, is_tiny
from matheur.methods.base.run import RoutingRun


def may_enumerate(run: RoutingRun) -> bool:
    """Whether an instance is tiny, and the user has not asked for a particular edge model."""
    return is_tiny(run.problem) and run.options.formulation is None and not run.options.without


def solve_by_enumeration(run: RoutingRun, only_prove: bool) -> None:
    """Find the optimum, or prove that there is no plan, as far as the budget allows.

    `only_prove` trusts that the best plan is near, and is then several times faster.
    """
    choice = TripChoice(run.problem, list(every_trip(run.problem)))
    solution, outcome = choice.solve(run.budget.effort(gap=1e-9), run.best, only_prove)
    run.offer(solution)
    if outcome.status == "infeasible":
        run.ledger.prove_infeasible(["No combination of routes meets every rule."])
    else:
        run.ledger.prove(outcome.bound)


def improve_by_windows(run: RoutingRun) -> None:
    """Free every trip in a few periods at a time, and keep to the best plan's trips elsewhere."""
    trips, periods = list(every_trip(run.problem)), run.problem.shape[2]
    for length in range(2, periods - 1):
        for first in range(periods - length + 1):
            if run.best is None or run.budget.exhausted:
                return
            window = range(first, first + length)
            candidates = [trip for trip in trips if trip.period in window]
            candidates += [trip for trip in run.best.trips if trip.period not in window]
            effort = run.budget.take(0.3).effort(gap=1e-6)
            run.offer(
                TripChoice(run.problem, candidates).solve(effort, run.best, only_prove=True)[0]
            )
