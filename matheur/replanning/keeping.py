"""A solve that keeps a part of its start: the first periods, or the locked days.

The methods get an ordinary instance, which holds what is left to plan. Its costs differ from the
real ones by a constant, so its proofs carry over.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import replace

from matheur.checker import check
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import Verdict
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Order
from matheur.instance.restated import Restated
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.result import Progress, Result


class Kept(ABC):
    """Splits a solve into what is kept and the `rest`, with its `start`, and joins the results."""

    rest: AnyInstance
    start: Plan
    offset: float  # what a whole plan costs more than its rest
    frozen = 0

    def __init__(self, instance: AnyInstance, plan: Plan, verdict: Verdict, what: str) -> None:
        self._instance, self._plan, self._of_start, self._what = instance, plan, verdict, what

    @abstractmethod
    def whole(self, of_rest: Plan) -> Plan:
        """Return the decisions of a plan for the rest, with those that are kept."""

    def joined(self, of_rest: Result) -> Result:
        """Return the result for the whole instance."""
        note = f"The status and bound hold among plans that keep {self._what}."
        verb = "follow" if self.frozen else "keep"
        lead = f"No plan can {verb} {self._what}, which the amounts leave out."
        whole = replace(
            of_rest,
            instance=self._instance,
            bound=Progress(0.0, 0.0, of_rest.bound).plus(self.offset).bound,
            history=tuple(point.plus(self.offset) for point in of_rest.history),
            notes=(*of_rest.notes, Notice("proof-restricted", note)),
            reasons=of_rest.reasons and (lead, *of_rest.reasons),
            nearest=of_rest.nearest and self.whole(of_rest.nearest),
        )
        plan = of_rest.plan and self.whole(of_rest.plan)
        verdict, of_start = plan and check(self._instance, plan), self._of_start
        cost = verdict.cost if verdict and verdict.feasible else math.inf
        is_weighed = whole.comparison and cost < math.inf  # by the ledger, with its reserves
        if of_start.feasible and of_start.cost < cost and not is_weighed:
            # The tolerances of the rest are narrower, so its proofs need not cover this start.
            plan, verdict = self._plan, of_start
            whole = replace(whole, bound=None, history=(), reasons=(), nearest=None)
        if not (plan and verdict and verdict.feasible):
            return replace(whole, status="unknown", plan=None, cost=math.inf) if plan else whole
        now = Progress(whole.seconds, verdict.cost, whole.bound and min(whole.bound, verdict.cost))
        weighed = whole.comparison
        return replace(
            whole,
            status=now.status,
            cost=now.cost,
            bound=now.bound,
            plan=now.stated_in(plan, verdict.costs, self.frozen),
            history=(*whole.history, now),
            comparison=weighed and weighed._replace(start_cost=weighed.start_cost + self.offset),
        )

    def joined_plan(self, of_rest: Plan) -> Plan:
        """Return a valid plan for the rest as a whole one, with its cost."""
        verdict = check(self._instance, plan := self.whole(of_rest))
        return Progress(0.0, verdict.cost, None).stated_in(plan, verdict.costs, self.frozen)


def orders_left(instance: Instance, served: Collection[str], first: int = 1) -> list[Order]:
    """Return the orders, none before `first`, with those that are served put past the horizon.

    Without them, a site that takes only its orders might take stock as well.
    """

    def left(order: Order) -> Order:
        if order.id in served:
            return order.replace(first=instance.periods + 1, last=None)
        return order if order.first >= first else order.replace(first=first)

    return list(map(left, instance.orders))


def inherited(instance: Instance) -> Restated:
    """Return what a rest must know of an instance, since it has less demand and fewer vehicles."""
    sites = instance.sites if instance.orders else ()
    stocked = frozenset(site.id for site in sites if not instance.takes_only_orders(site))
    return instance.restated._replace(next_days=RoadMap(instance).next_days(), stocked=stocked)
