"""The linear relaxation: a bound, and advice on where a plan can be improved."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.problem import Floats
from matheur.lp.highs import Effort, Solver
from matheur.lp.truckload.formulations import Formulation, formulate
from matheur.lp.truckload.network import Network


class Relaxation(NamedTuple):
    """A bound (infinite if there is no plan), with each service's spending and reduced cost."""

    bound: float
    spending: Floats
    regret: Floats


def relax(network: Network, formulation: Formulation, effort: Effort) -> Relaxation | None:
    """Solve with fractions of trips. Return None if the time runs out."""
    built = formulate(network, formulation)
    solver = Solver(built.model, relax=True)
    outcome = solver.solve_surely(effort)
    if outcome.status == "infeasible":
        return guess(network)._replace(bound=np.inf)
    if outcome.status != "optimal" or outcome.values is None:
        return None
    reduced = solver.duals()[0]
    regret = reduced[built.trips].min(axis=1) + (
        0 if built.totals is None else reduced[built.totals]
    )
    spending = network.cost * outcome.values[built.trips].sum(axis=1)
    return Relaxation(outcome.bound, spending, regret.clip(0))


def guess(network: Network) -> Relaxation:
    """Return the advice that needs no solve: prefer the services that cost least a unit."""
    least = (network.cost / network.load).min(initial=np.inf)
    return Relaxation(0.0, np.zeros_like(network.cost), network.cost - least * network.load)
