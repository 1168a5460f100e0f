"""One run of one variant, a plan at a time."""

import time

from matheur.instance import AnyInstance, Instance
from matheur.kernels.model.problem import Floats
from matheur.options import Options, without_proofs
from matheur.plan import Plan
from matheur.replanning.handover import decisions_in
from matheur.replanning.rolling import moved_on
from matheur.runners.arguments import Outputs
from matheur.runners.signals import Signals
from matheur.runners.simulation.variants import Variant
from matheur.runners.solving import solve_since
from matheur.simulation.deliveries import carry_out_deliveries
from matheur.simulation.makeshift import easier
from matheur.simulation.stores import carry_out_assembly, carry_out_trucks
from matheur.simulation.tally import Events, Logbook


class SimulatedRun:
    """It meets `demand` [customer, item, day], of which its plans know only the forecast."""

    def __init__(self, variant: Variant, number: int, demand: Floats) -> None:
        self._variant, self._demand = variant, demand
        self._now, self._start = variant.instance, variant.start
        self.logbook = Logbook(variant.name, number, len(demand))

    def advance(self, signals: Signals) -> None:
        """Make a plan, carry out its first days, and roll on. A signal leaves the run as it was."""
        today, days = self.logbook.days, self._demand.shape[2]
        plan, is_makeshift = self._plan(days - today, signals)
        if signals:
            return
        demand = self._demand[:, :, today : today + self._variant.every]
        events = self._carry_out(decisions_in(plan, range(1, self._now.periods + 1)), demand)
        self.logbook.add(events, demand, is_makeshift)
        if self.logbook.days < days:
            over = self._variant.every
            self._now = moved_on(self._now, events.plan, over, True, events.counts)
            self._start = _unlocked(plan.after(over)) if self._variant.options.change_cost else None

    def _plan(self, days_left: int, signals: Signals) -> tuple[Plan, bool]:
        """Return a plan, and whether it had to give up some rules."""
        instance, options = self._variant.to_plan(self._now, days_left)
        if self.logbook.days:
            options = options.replace(freeze=0)
        if plan := self._solved(instance, options, signals):
            return plan, False
        options = without_proofs(options.replace(freeze=0), "auto")
        plans = (self._solved(eased, options, signals) for eased in easier(instance))
        return next(filter(None, plans), Plan()), True

    def _solved(self, instance: AnyInstance, options: Options, signals: Signals) -> Plan | None:
        if signals:
            return None
        if self._start is None:
            options = options.replace(change_cost=0)
        now, parts = time.monotonic(), self._variant.parts
        return solve_since(signals, now, instance, options, self._start, parts, Outputs()).plan

    def _carry_out(self, plan: Plan, demand: Floats) -> Events:
        if not isinstance(self._now, Instance):
            return carry_out_trucks(self._now, plan, demand)
        if self._now.product:
            return carry_out_assembly(self._now, plan, demand)
        return carry_out_deliveries(self._now, plan, demand, self._variant.policy.top_up)


def _unlocked(plan: Plan) -> Plan:
    """Locks hold for the first plan only, since the stock may then differ from what they expect."""
    routes = tuple(route.model_copy(update={"locked": False}) for route in plan.routes)
    return plan.model_copy(update={"routes": routes})
