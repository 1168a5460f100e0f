"""The linear relaxation: a bound, and advice on where a plan can be improved."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats
from matheur.lp.highs import Effort, Solver
from matheur.lp.truckload.formulations import Formulation, formulate
from matheur.lp.truckload.network import ServiceNetwork


class LinearSolution(NamedTuple):
    """A bound, infinite if there is no plan, and what the solution suggests.

    `regret` is each service's reduced cost. By service and period, `trips` are fractions, and
    `worth` is what a load is worth to its centre.
    """

    bound: float
    regret: Floats
    trips: Floats
    worth: Floats

    def over(self, periods: int) -> "LinearSolution":
        """Stretch the advice from a network's ending over all its periods."""
        kept = self.trips.shape[1]
        source = (np.arange(periods) - periods + kept).clip(0)
        trips = self.trips[:, source] / np.bincount(source)[source]
        return self._replace(trips=trips, worth=self.worth[:, source])


def relax(
    network: ServiceNetwork, formulation: Formulation, effort: Effort
) -> LinearSolution | None:
    """Solve with fractions of trips. Return None if the effort runs out."""
    built = formulate(network, formulation, effort)
    solver = Solver(built.model, relax=True)
    outcome = solver.prove(effort)
    if outcome.status == "infeasible":
        return guess(network)._replace(bound=np.inf)
    if outcome.status != "optimal" or outcome.values is None:
        return None
    reduced, prices = solver.duals()
    regret = reduced[built.trips].min(axis=1)
    if built.totals is not None:
        regret += reduced[built.totals]
    worth = np.append(prices, 0.0)[built.arrivals]  # an absent row has no price
    return LinearSolution(outcome.bound, regret.clip(0), outcome.values[built.trips], worth)


def guess(network: ServiceNetwork) -> LinearSolution:
    """Return the advice that needs no solve: prefer the services that cost least a unit."""
    least = (network.cost / network.load).min(initial=np.inf)
    nothing = np.zeros(network.most.shape)
    return LinearSolution(0.0, network.cost - least * network.load, nothing, nothing)
