"""The running sums of one simulated run."""

from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats
from matheur.plan import Costs
from matheur.simulation.events import Events


class Outcome(NamedTuple):
    """One run of one variant, after some days.

    Attributes:
        variant: Its name.
        run: Its number, from 1. Runs with the same number meet the same demand.
        days: How many have been carried out.
        cost: What they really cost. The next five are its parts.
        demand: The units that were asked for.
        lost: Those of them that stock did not meet.
        fill_rate: The share that it did meet.
        stock_outs: The days on which a site ran out, counted for each site.
        cycles: The delivery cycles that have ended, or have had a stock-out.
        service_level: The share of them without a stock-out.
        refused: The units that did not fit where they were brought.
        closing_stock: The units that are left, at all sites and plants.
        plans: How many were made.
        makeshift_plans: Those of them that could not keep every rule.
    """

    variant: str
    run: int
    days: int
    cost: float
    setup: float
    production: float
    holding: float
    transport: float
    shortage: float
    demand: float
    lost: float
    fill_rate: float
    stock_outs: int
    cycles: int
    service_level: float
    refused: float
    closing_stock: float
    plans: int
    makeshift_plans: int


class Tally:
    """Adds up what happens, plan by plan."""

    def __init__(self, variant: str, run: int, customers: int) -> None:
        self._name = variant, run
        self._costs = dict.fromkeys(Costs.model_fields, 0.0)
        self._demand = self._lost = self._refused = 0.0
        self._stock_outs = self._ended = self._failed = self._makeshift = 0
        # Of each customer's present cycle:
        self._has_demand, self._ran_out = np.zeros((2, customers), dtype=bool)
        self.outcomes: list[Outcome] = []

    @property
    def days(self) -> int:
        return self.outcomes[-1].days if self.outcomes else 0

    def add(self, events: Events, demand: Floats, is_makeshift: bool) -> None:
        """Count the days of one plan, which met `demand` [customer, item, day]."""
        for name, amount in events.costs:
            self._costs[name] += amount
        self._demand += float(demand.sum())
        self._lost += float(events.lost.sum())
        self._refused += events.refused
        self._makeshift += is_makeshift
        for day, delivered in enumerate(events.delivered.T):
            self._ended += int((delivered & self._has_demand).sum())
            self._failed += int((delivered & self._ran_out).sum())
            is_out = events.lost[:, :, day].any(axis=1)
            self._has_demand = (self._has_demand & ~delivered) | demand[:, :, day].any(axis=1)
            self._ran_out = (self._ran_out & ~delivered) | is_out
            self._stock_outs += int(is_out.sum())
        left = sum(float(row["quantity"]) for row in events.counts)
        self.outcomes.append(self._outcome(self.days + demand.shape[2], left))

    def _outcome(self, days: int, closing_stock: float) -> Outcome:
        still_out = int(self._ran_out.sum())
        cycles, failed = self._ended + still_out, self._failed + still_out
        costs: dict[str, Any] = self._costs
        return Outcome(
            *self._name,
            days=days,
            cost=sum(costs.values()),
            **costs,
            demand=self._demand,
            lost=self._lost,
            fill_rate=1 - self._lost / self._demand if self._demand else 1.0,
            stock_outs=self._stock_outs,
            cycles=cycles,
            service_level=1 - failed / cycles if cycles else 1.0,
            refused=self._refused,
            closing_stock=closing_stock,
            plans=len(self.outcomes) + 1,
            makeshift_plans=self._makeshift,
        )
