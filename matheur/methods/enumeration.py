"""Tiny instances, solved outright over every possible trip."""

from matheur.kernels.model.problem import Problem
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.highs import Effort, Outcome, Solver
from matheur.lp.quantities import best_quantities, quantity_model
from matheur.lp.trip_choice import Choice, TripChoice, every_trip, is_tiny
from matheur.methods.base.run import RoutingRun
from matheur.methods.proofs import record_bound

_EXACT_GAP = 1e-9
_WINDOW_SHARE, _WINDOW_GAP = 0.3, 1e-6  # of what is left of the budget, and of the cost
# A tiny LP, or MIP with whole units, that is solved even if the trips have used up the time.
_FOR_QUANTITIES = Effort(nodes=1000, gap=_EXACT_GAP)


def may_enumerate(run: RoutingRun) -> bool:
    """Whether an instance is tiny, and the user has not asked for a particular edge model."""
    return is_tiny(run.problem) and run.options.formulation is None and not run.options.without


def solve_by_enumeration(run: RoutingRun, only_prove: bool) -> None:
    """Find the optimum, or prove that there is no plan, as far as the budget allows.

    `only_prove` trusts that the best plan is near, and is then several times faster.
    """
    tolerant = for_proofs(run.problem)
    choice, outcome = _prove(run, tolerant, only_prove)
    if outcome.status == "infeasible":
        run.ledger.prove_infeasible(["No combination of routes meets every rule."])
    elif tolerant is not run.problem and choice and _saves_only_trifles(run, choice, outcome):
        _prove(run, run.problem, only_prove=True)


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
            effort = run.budget.take(_WINDOW_SHARE).effort(_WINDOW_GAP)
            _offer(run, TripChoice(run.problem, candidates).improve(effort, run.best))


def _prove(run: RoutingRun, problem: Problem, only_prove: bool) -> tuple[Choice | None, Outcome]:
    model = TripChoice(problem, list(every_trip(problem)))
    choice, outcome = model.prove(run.budget.effort(_EXACT_GAP), run.best, only_prove)
    _offer(run, choice)
    record_bound(run, outcome.bound)
    return choice, outcome


def _offer(run: RoutingRun, choice: Choice | None) -> None:
    if choice:
        run.offer(best_quantities(run.problem, *choice, _FOR_QUANTITIES))


def _saves_only_trifles(run: RoutingRun, choice: Choice, outcome: Outcome) -> bool:
    """Whether a gap is left, although the best routes within the tolerances work without them.

    The gap is then what shaving every quantity would save, which no bound has to count. With whole
    units nothing can be shaved, and a tolerance can be worth a whole unit.
    """
    if outcome.status != "optimal" or run.ledger.settled or run.problem.whole_units:
        return False
    model, _ = quantity_model(run.problem, *choice)
    return Solver(model).solve(_FOR_QUANTITIES).values is not None
