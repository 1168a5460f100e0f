"""What one worker knows of a truckload network: its best trips, and its best bound."""

import math
from dataclasses import dataclass

import numpy as np

from matheur.arrays.truckload import to_plan
from matheur.instance import TruckloadInstance
from matheur.kernels.model.problem import Ints
from matheur.lp.truckload.network import ServiceNetwork
from matheur.methods.base.ledger import Ledger


@dataclass
class WorkerState:
    """Workers decide from their own copy, never from the ledger, so that a run repeats.

    `excess` is the volume by which `trips` leave the bands. An infinite `bound` proves that
    there is no plan.
    """

    instance: TruckloadInstance
    network: ServiceNetwork
    ledger: Ledger
    trips: Ints
    excess: float = math.inf
    cost: float = math.inf
    bound: float = 0.0

    @property
    def target(self) -> float:
        """The relative gap at which to stop."""
        return self.ledger.target_gap / 100

    @property
    def settled(self) -> bool:
        closed = not self.excess and self.cost - self.bound <= (self.target + 1e-9) * self.cost
        return (closed or self.bound == math.inf) and not self.ledger.refuted

    def consider(self, trips: Ints, allowance: float = 0.0) -> bool:
        """Keep trips that have less excess, or as much and no more cost. Say if they are better.

        The cost may rise by an `allowance`.
        """
        if ((trips < 0) | (trips > self.network.most)).any():
            return False
        before = self.excess, self.cost + allowance
        after = float(np.abs(self.network.excess(trips)).sum()), self.network.cost_of(trips)
        if after <= before:
            self.trips, (self.excess, self.cost) = trips, after
        return after < before

    def offer(self, trips: Ints) -> None:
        if self.consider(trips):
            self.report()

    def report(self) -> None:
        if not self.excess:
            self.ledger.offer(to_plan(self.instance, self.network, self.trips))

    def prove(self, bound: float) -> None:
        if bound == math.inf and not self.excess:
            self.ledger.refute("the proof that no schedule keeps every stock within its limits")
        elif bound > self.bound:
            self.bound = bound
            self.ledger.prove(bound)
