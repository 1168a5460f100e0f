"""The linear relaxation: a bound, and advice on where a plan can be improved."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats
from matheur.lp.highs import Effort, Solver
from matheur.lp.truckload.formulations import Formulation, formulate
from matheur.lp.truckload.network import ServiceNetwork, Store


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


def last_periods(network: ServiceNetwork, periods: int) -> ServiceNetwork:
    """Return the relaxation that keeps the last `periods`, the first standing for all before it."""
    first = max(network.periods - periods, 0)
    merged = network.most[:, : first + 1].sum(axis=1, dtype=float).clip(max=1e15)
    most = np.column_stack([merged.astype(np.int64), network.most[:, first + 1 :]])

    def shortened(store: Store) -> Store:
        # A merged trip seems to arrive later than it may have, so no floor holds until it is in.
        blind = int(store.lag.max(initial=0)) if first else 0
        low = tuple(Fraction(0) if t < blind else v for t, v in enumerate(store.low[first:]))
        return replace(store, low=low, high=store.high and store.high[first:])

    plants, centres = (tuple(map(shortened, side)) for side in (network.plants, network.centres))
    return replace(network, most=most, plants=plants, centres=centres)
