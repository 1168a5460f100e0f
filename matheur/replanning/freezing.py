"""A solve that keeps the first periods of a plan.

The methods get an ordinary instance, in which those periods are idle and the stock is what they
leave. Its costs differ from the real ones by a constant, so its proofs carry over. Its periods
keep their numbers, so its reasons do too.
"""

import math
import warnings
from dataclasses import replace
from itertools import product
from typing import Any

from matheur.checker import check
from matheur.checker.roads import RoadMap
from matheur.errors import HOW_TO_GO_ON, REFUTED, REFUTES, InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.records import Site
from matheur.instance.values import by_period, for_item
from matheur.plan import Lot, Plan
from matheur.replanning.handover import Handover, decisions_in
from matheur.result import Progress, Result, is_refuted


class Freeze:
    """Splits a solve into the frozen periods and `rest`, and joins the results."""

    def __init__(self, instance: AnyInstance, plan: Plan, periods: int) -> None:
        self._instance, self._plan, self._periods = instance, plan, periods
        self._handover = handover = Handover(instance, plan, periods)
        self._frozen = f"periods 1 to {periods}" if periods > 1 else "period 1"
        if handover.faults:
            faults = "; ".join(map(str, handover.faults[:5]))
            raise InputError(
                f"{self._frozen} cannot be frozen, as the plan breaks rules in {faults}",
                f"if things went otherwise, {HOW_TO_GO_ON}",
            )
        self._later = range(periods + 1, instance.periods + 1)
        self.rest, later = self._idled(), decisions_in(plan, self._later)
        self.start = later.replace(production=[*self._kept_set_ups(), *later.production])
        self.offset = handover.verdict.cost - check(self.rest, Plan()).cost

    def _idled(self) -> AnyInstance:
        def idle(value: Any, periods: range) -> list[Any]:
            entries = zip(periods, by_period(value, len(periods)), strict=True)
            return [entry if period > self._periods else 0 for period, entry in entries]

        instance, parts = self._instance, self._handover.parts(idle)
        if isinstance(instance, TruckloadInstance):
            parts["plants"] = [self._emptied(plant) for plant in parts["plants"]]
            arrivals = self._handover.on_the_road(instance, range(1, instance.periods + 1))
            centres = zip(parts["centres"], arrivals, strict=True)
            parts["centres"] = [centre.replace(incoming=loads) for centre, loads in centres]
        else:
            parts["sites"] = self._with_open_cycles(instance, parts["sites"])
            lines = filter(None, (plant.production for plant in instance.plants))
            for line, item in product(lines, instance.made_items):
                if not for_item(line.capacity_use, item, 1.0):
                    raise InputError(f'freezing needs a capacity_use above 0 for "{item}"')
            aging, due = tuple(self._handover.aging_stock(instance)), RoadMap(instance).next_days()
            parts["restated"] = instance.restated._replace(aging_stock=aging, next_days=due)
        return instance.replace(**parts)

    def _with_open_cycles(self, instance: Instance, idled: list[Site]) -> list[Site]:
        """Keep the uncertainty since each site's last frozen delivery, for its reserve to cover."""
        routes, periods = self._handover.past.routes, instance.routing_periods
        stops = sorted(
            (r.period, s.site) for r in routes for s in r.stops if any(s.quantities.values())
        )
        last = {site: period for period, site in stops}

        def since(first: int, value: Any) -> Any:
            if isinstance(value, dict):
                return {item: since(first, entry) for item, entry in value.items()}
            entries = zip(periods, by_period(value, len(periods)), strict=True)
            return [entry * (period >= first) for period, entry in entries]

        return [
            site.replace(demand_sd=since(last.get(site.id, 1), own.demand_sd))
            if own.demand_sd
            else site
            for site, own in zip(idled, instance.sites, strict=True)
        ]

    def _emptied(self, plant: Any) -> Any:
        """Hold a plant's stock back until the first free period, so that no truck leaves sooner."""
        supply = list(by_period(plant.supply, self._instance.periods))
        if self._later:
            supply[self._periods] += plant.initial
        is_settled = self._periods >= self._instance.final_period
        return plant.replace(
            initial=0, supply=supply, final_stock=plant.final_stock * (not is_settled)
        )

    def progress(self, of_rest: Progress) -> Progress:
        return of_rest.plus(self.offset)

    def joined(self, of_rest: Result) -> Result:
        """Return the result for the whole instance."""
        history = tuple(map(self.progress, of_rest.history))
        bound = self.progress(Progress(0.0, of_rest.cost, of_rest.bound)).bound
        note = f"The status and bound hold among plans that keep the frozen {self._frozen}."
        whole = replace(
            of_rest,
            instance=self._instance,
            bound=bound,
            history=history,
            notes=(*of_rest.notes, note),
        )
        plans = [self._whole_plan(rest) for rest in (of_rest.plan, self.start) if rest is not None]
        checked = [(check(self._instance, plan), plan) for plan in (*plans, self._plan)]
        if not (valid := [entry for entry in checked if entry[0].feasible]):
            if of_rest.reasons:
                lead = f"No plan can follow the frozen {self._frozen}, which the amounts leave out."
                return replace(whole, reasons=(lead, *of_rest.reasons))
            return replace(whole, status="unknown", plan=None, cost=math.inf)
        verdict, plan = min(valid, key=lambda entry: entry[0].cost)
        if bound and is_refuted(bound - min(self.offset, 0), verdict.cost - min(self.offset, 0)):
            claim = f"a bound of {bound}, since it costs {verdict.cost}"
            warnings.warn(f"{REFUTES} {claim}", RuntimeWarning, 2)
            bound, history = None, tuple(point._replace(bound=None) for point in history)
            whole = replace(whole, ended_by="the method's end", notes=(*of_rest.notes, REFUTED))
        if of_start := of_rest.comparison:  # the ledger has weighed it, with its reserves
            verdict, plan = valid[0]
            of_start = of_start._replace(start_cost=of_start.start_cost + self.offset)
        now = Progress(of_rest.seconds, verdict.cost, bound and min(bound, verdict.cost))
        return replace(
            whole,
            status=now.status,
            cost=now.cost,
            bound=now.bound,
            plan=now.stated_in(plan, verdict.costs, self._periods),
            reasons=(),
            history=(*history, now),
            comparison=of_start,
        )

    def joined_plan(self, of_rest: Plan) -> Plan:
        """Return a plan of the free periods with the frozen ones before it."""
        verdict = check(self._instance, plan := self._whole_plan(of_rest))
        return Progress(0.0, verdict.cost, None).stated_in(plan, verdict.costs, self._periods)

    def _whole_plan(self, rest: Plan) -> Plan:
        past, later = self._handover.past, decisions_in(rest, self._later)
        return Plan(
            production=past.production + later.production,
            routes=past.routes + later.routes,
            shipments=past.shipments + later.shipments,
        )

    def _kept_set_ups(self) -> list[Lot]:
        """Return the empty lots that carry each line's set-up through the idle periods."""
        instance = self._instance
        if not isinstance(instance, Instance):
            return []
        names = [plant.id if instance.plants[1:] else None for plant in instance.plants]
        return [
            Lot(period=period, plant=names[plant], item=item, quantity=0)
            for plant, item in self._handover.set_up_for.items()
            for period in instance.production_periods
            if period <= self._periods
        ]
