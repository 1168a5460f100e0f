"""Proofs that there is no plan, with their reasons."""

import math

from matheur.explain.routing import counting_reasons, elastic_reasons
from matheur.lp.highs import Effort
from matheur.methods.base.run import RoutingRun

_MOST_SECONDS = 5.0  # to say more about what is already proven


def prove_by_counting(run: RoutingRun) -> bool:
    """Return whether quick counts show that there is no plan."""
    if counts := counting_reasons(run.instance, run.problem):
        run.ledger.prove_infeasible(counts)
        remedies = elastic_reasons(run.instance, run.problem, _after_a_proof(run))[1:]
        run.ledger.prove_infeasible([*counts, *remedies])
    return bool(counts)


def try_elastic_proof(run: RoutingRun) -> None:
    if reasons := elastic_reasons(run.instance, run.problem, run.budget.effort()):
        run.ledger.prove_infeasible(reasons)


def explain(run: RoutingRun) -> None:
    """After a method ends without a plan, say as much as is known about why."""
    ledger = run.ledger
    unexplained = len(ledger.reasons) == 1 or not (ledger.reasons or run.budget.called_off())
    if unexplained and (reasons := elastic_reasons(run.instance, run.problem, _after_a_proof(run))):
        ledger.prove_infeasible(reasons)


def _after_a_proof(run: RoutingRun) -> Effort:
    """A proof calls the budget off, and may have used up its steps."""
    seconds = min(run.budget.seconds_left, _MOST_SECONDS) if run.budget.timed else math.inf
    return Effort(seconds, nodes=1000)
