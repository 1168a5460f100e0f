"""Tiny instances, solved outright over every possible trip."""

from functools import partial

from matheur.kernels.model.basic_relaxation import within_its_caps
from matheur.kernels.model.orders import in_any_order
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.days import Day, every_day, is_tiny
from matheur.lp.highs import Answer, Effort, Solver
from matheur.lp.quantities import QuantityModel, best_quantities
from matheur.lp.trip_choice import ChosenTrips, TripChoice
from matheur.methods.base.run import RoutingRun
from matheur.methods.proofs import record_bound

_EXACT_GAP = 1e-9
_INTERVAL_SHARE, _INTERVAL_GAP = 0.3, 1e-6  # of what is left of the budget, and of the cost
# A tiny LP, or MIP with whole units, that is solved even if the trips have used up the time.
_FOR_QUANTITIES = Effort(nodes=1000, gap=_EXACT_GAP)


def days_to_enumerate(run: RoutingRun) -> list[Day] | None:
    """Return every possible day, if there are few and the user has not asked for an edge model."""
    wanted = is_tiny(run.problem) and run.options.formulation is None and not run.options.without
    return every_day(run.problem) if wanted else None


def solve_by_enumeration(run: RoutingRun, days: list[Day], only_prove: bool) -> None:
    """Find the optimum, or prove that there is no plan, as far as the budget allows.

    `only_prove` trusts that the best plan is near, and is then several times faster.
    """
    exact = within_its_caps(run.problem)
    tolerant = for_proofs(exact)
    choice, outcome = _prove(run, TripChoice(tolerant, days), only_prove)
    if outcome.status == "infeasible":
        run.ledger.prove_infeasible(["No combination of routes meets every rule."])
    elif tolerant is not exact and choice and _saves_only_trifles(run, choice, outcome):
        _prove(run, TripChoice(exact, days), only_prove=True)


def improve_by_intervals(run: RoutingRun, days: list[Day]) -> None:
    """Free every trip in a few periods at a time, and keep to the best plan's trips elsewhere."""
    periods, unordered = run.problem.shape[2], partial(in_any_order, run.problem)
    for length in range(2, periods - 1):
        for first in range(periods - length + 1):
            if run.best is None or run.budget.exhausted:
                return
            interval, known = range(first, first + length), set(map(unordered, run.best.trips))
            candidates = [
                day
                for day in days
                if day.trips[0].period in interval or known.issuperset(map(unordered, day.trips))
            ]
            effort = run.budget.take(_INTERVAL_SHARE).effort(_INTERVAL_GAP)
            _offer(run, TripChoice(run.problem, candidates).improve(effort, run.best))


def _prove(
    run: RoutingRun, model: TripChoice, only_prove: bool
) -> tuple[ChosenTrips | None, Answer]:
    choice, outcome = model.prove(run.budget.effort(_EXACT_GAP), run.best, only_prove)
    _offer(run, choice)
    record_bound(run, outcome.bound)
    return choice, outcome


def _offer(run: RoutingRun, choice: ChosenTrips | None) -> None:
    if choice:
        trips, setups, numbers, trucks = choice
        run.offer(best_quantities(run.problem, trips, setups, _FOR_QUANTITIES, numbers, trucks))


def _saves_only_trifles(run: RoutingRun, choice: ChosenTrips, outcome: Answer) -> bool:
    """Whether a gap is left, although the best routes within the tolerances work without them.

    The gap is then what shaving every quantity would save, which no bound has to count. With whole
    units nothing can be shaved, and a tolerance can be worth a whole unit.
    """
    if outcome.status != "optimal" or run.ledger.settled or run.problem.whole_units:
        return False
    model = QuantityModel(run.problem, choice.trips, choice.setups, choice.trucks).model
    return Solver(model).solve(_FOR_QUANTITIES).values is not None
