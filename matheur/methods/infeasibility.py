"""Proofs that there is no plan, with their reasons."""

import math

from matheur.explain.routing import counting_reasons, elastic_reasons
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.tolerances import safely_loosened, tolerances_matter
from matheur.lp.days import is_tiny
from matheur.lp.elastic import Elastic
from matheur.lp.highs import Effort
from matheur.methods.base.budget import Budget
from matheur.methods.base.run import RoutingRun

# To say more about what is already proven. A tiny instance gets all the steps, which are quick.
_MOST_SECONDS, _LEAST_STEPS, _MOST_STEPS = 5.0, 5000, 200_000
_STEPS_PER_SECOND = 100_000
_CHECK_SHARE = 0.05  # of the time, to see whether a plan needs the checker's tolerances


def prove_by_counting(run: RoutingRun) -> bool:
    """Return whether quick counts show that there is no plan."""
    if counts := counting_reasons(run.instance, run.problem):
        run.ledger.prove_infeasible(counts)
        run.ledger.prove_infeasible([*counts, *_elastic_reasons(run, _for_reasons(run))[1:]])
    return bool(counts) and run.ledger.takes_proofs


def try_elastic_proof(run: RoutingRun) -> None:
    if reasons := _elastic_reasons(run, run.budget):
        run.ledger.prove_infeasible(reasons)


def explain(run: RoutingRun) -> None:
    """After a method ends without a plan, say as much as is known about why."""
    ledger = run.ledger
    unexplained = len(ledger.reasons) == 1 or not (ledger.reasons or run.budget.called_off())
    if unexplained and (reasons := _elastic_reasons(run, _for_reasons(run))):
        ledger.prove_infeasible(reasons)


def with_tolerances_if_needed(run: RoutingRun) -> RoutingRun:
    """Return the run on wider limits, if the stock model shows that no plan keeps the exact ones.

    A vehicle of 6.66666 can then carry a demand of 20/3, as it can for the checker.
    """
    if run.best is not None or not tolerances_matter(run.problem):
        return run
    if not (effort := _affordable(run, run.budget.beside(_CHECK_SHARE))):
        return run

    def has_no_plan(problem: Problem) -> bool:
        outcome, _ = Elastic(problem, [], with_trips=False, tolerant=False).solve(effort)
        return outcome.status == "infeasible"

    if not has_no_plan(run.problem):
        return run
    if has_no_plan(loose := safely_loosened(run.problem, floors=False)):
        loose = safely_loosened(run.problem)
    return run.with_problem(loose)


def _elastic_reasons(run: RoutingRun, budget: Budget) -> list[str]:
    effort = _affordable(run, budget)
    return elastic_reasons(run.instance, run.problem, effort) if effort else []


def _affordable(run: RoutingRun, budget: Budget) -> Effort | None:
    """Return the effort for the stock model's LP, which takes about a step for each quantity."""
    steps = min(budget.steps_left, budget.seconds_left * _STEPS_PER_SECOND)
    too_large = math.prod(run.problem.shape) > max(steps, _LEAST_STEPS)
    return None if too_large or not budget.seconds_left or budget.called_off() else budget.effort()


def _for_reasons(run: RoutingRun) -> Budget:
    least = _MOST_STEPS if is_tiny(run.problem) else _LEAST_STEPS
    return run.budget.for_reasons(_MOST_SECONDS, least, _MOST_STEPS)
