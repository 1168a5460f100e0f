"""What happens while plans are carried out, and the running sums of one simulated run."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats
from matheur.plan import Costs, Plan
from matheur.replanning.handover import Counts


class OrderEvent(NamedTuple):
    """An order that was delivered, or that fell due and was not."""

    id: str
    units: float
    is_late: bool


class Events(NamedTuple):
    """The first days of one plan. The arrays have a row for each of the `Customers`."""

    plan: Plan  # with the quantities that were really made and moved
    costs: Costs
    lost: Floats  # [customer, item, day]: demand that stock did not meet
    delivered: Flags  # [customer, day]
    refused: float  # units that did not fit
    counts: Counts  # the stock at the end
    orders: Sequence[OrderEvent] = ()


def sell(stock: Floats, demand: Floats) -> Floats:
    """Take a day's demand out of the stock, in place, and return what is lost."""
    lost = (demand - stock).clip(0)
    stock[...] = (stock - demand).clip(0)
    return np.where(lost > 1e-5 + 1e-9 * demand, lost, 0.0)  # the checker's tolerance is no loss


class Outcome(NamedTuple):
    """One run of one variant, after some days.

    Attributes:
        variant: Its name.
        run: Its number, from 1. Runs with the same number meet the same demand.
        days: How many have been carried out.
        cost: What they really cost. The next five are its parts.
        demand: The units that were asked for, with those of orders.
        lost: Those of them that stock did not meet, or whose order was not delivered in time.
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


class Logbook:
    """Adds up what happens, plan by plan."""

    def __init__(self, variant: str, run: int, customers: int) -> None:
        self._name, self._ended, self._failed = (variant, run), 0, 0
        self._sums: Any = Counter()
        self._has_demand, self._ran_out = np.zeros((2, customers), dtype=bool)  # in this cycle
        self._late_orders: set[str] = set()
        self.outcomes: list[Outcome] = []

    @property
    def days(self) -> int:
        return self.outcomes[-1].days if self.outcomes else 0

    def add(self, events: Events, demand: Floats, is_makeshift: bool) -> None:
        """Count the days of one plan, which met `demand` [customer, item, day]."""
        sums, is_out = self._sums, np.asarray(events.lost.any(axis=1))
        sums.update(dict(events.costs), cost=events.costs.total, days=demand.shape[2], plans=1)
        sums.update(demand=float(demand.sum()), lost=float(events.lost.sum()))
        sums.update(stock_outs=int(is_out.sum()), refused=events.refused)
        for order in (order for order in events.orders if order.id not in self._late_orders):
            sums.update(demand=order.units, lost=order.units * order.is_late)
        self._late_orders |= {order.id for order in events.orders if order.is_late}
        sums["makeshift_plans"] += is_makeshift
        for day, delivered in enumerate(events.delivered.T):
            self._ended += int((delivered & self._has_demand).sum())
            self._failed += int((delivered & self._ran_out).sum())
            self._has_demand = (self._has_demand & ~delivered) | demand[:, :, day].any(axis=1)
            self._ran_out = (self._ran_out & ~delivered) | is_out[:, day]
        cycles, failed = (count + int(self._ran_out.sum()) for count in (self._ended, self._failed))
        outcome = Outcome(
            *self._name,
            **sums,
            fill_rate=1 - sums["lost"] / sums["demand"] if sums["demand"] else 1.0,
            cycles=cycles,
            service_level=1 - failed / cycles if cycles else 1.0,
            closing_stock=float(sum(events.counts.values())),
        )
        self.outcomes.append(outcome)
