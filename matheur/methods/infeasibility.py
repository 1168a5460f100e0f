"""Proofs that there is no plan, with their reasons."""

from matheur.explain.routing import elastic_reasons
from matheur.methods.run import RoutingRun


def try_to_prove_infeasible(run: RoutingRun) -> None:
    """Record the elastic model's reasons, ahead of any other proof's."""
    if reasons := elastic_reasons(run.instance, run.problem, run.budget.effort()):
        run.ledger.prove_infeasible(reasons)
