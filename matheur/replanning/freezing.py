"""A solve that keeps the first periods of a plan.

In the rest, those periods are idle and the stock is what they leave. Its periods keep their
numbers, so its reasons do too.
"""

from itertools import product
from typing import Any, TypeVar

from matheur.checker import check
from matheur.errors import HOW_TO_GO_ON, InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.keys import TIME, by_period_in
from matheur.instance.values import by_period, for_item
from matheur.plan import Lot, Plan
from matheur.replanning.handover import Handover, spliced
from matheur.replanning.keeping import Kept, inherited, orders_left
from matheur.validation import Record

R = TypeVar("R", bound=Record)


class Freeze(Kept):
    def __init__(self, instance: AnyInstance, plan: Plan, periods: int) -> None:
        self.frozen = periods
        self._handover = handover = Handover(instance, plan, periods)
        frozen = f"periods 1 to {periods}" if periods > 1 else "period 1"
        super().__init__(instance, plan, handover.verdict, f"the frozen {frozen}")
        if handover.faults:
            faults = "; ".join(map(str, handover.faults[:5]))
            raise InputError(
                f"{frozen} cannot be frozen, as the plan breaks rules in {faults}",
                f"if things went otherwise, {HOW_TO_GO_ON}",
            )
        self._parts = handover.with_pending(handover.parts({}), instance.periods_of("period"))
        if isinstance(instance, TruckloadInstance):
            self.rest, set_ups = self._without_trucks(instance), []
        else:
            self.rest = self._without_routes(instance)
            set_ups = _kept_set_ups(self.rest)
        self.start = spliced(Plan(production=set_ups), plan, periods)
        self.offset = handover.verdict.cost - check(self.rest, self.start).cost

    def _idle(self, record: R, **idle_until: int) -> R:
        """Set the amounts and limits of the frozen periods to 0. Times of day stay as they are."""

        def idle(value: Any, periods: range, last: int) -> Any:
            if isinstance(value, dict):
                return {item: idle(entry, periods, last) for item, entry in value.items()}
            entries = zip(periods, by_period(value, len(periods)), strict=True)
            return [entry if period > last else 0 for period, entry in entries]

        changes = {}
        for key in by_period_in(type(record)):
            value, last = getattr(record, key.name), idle_until.get(key.name, self.frozen)
            if key.measure != TIME and (value is None or key.name in record.model_fields_set):
                changes[key.name] = idle(value, self._instance.periods_of(key.by), last)
        if line := getattr(record, "production", None):
            changes["production"] = self._idle(line)
        return record.replace(**changes)

    def _without_routes(self, instance: Instance) -> Instance:
        lines = filter(None, (plant.production for plant in instance.plants))
        for line, item in product(lines, instance.made_items):
            if not for_item(line.capacity_use, item, 1.0):
                raise InputError(f'freezing needs a capacity_use above 0 for "{item}"')
        parts, routes = self._parts, self._handover.past.routes
        stops = ((r.period, s.site) for r in routes for s in r.stops if any(s.quantities.values()))
        # A site's reserve still covers the uncertainty since its last frozen delivery.
        last = {site: period for period, site in sorted(stops)}
        served = self._handover.past.served_orders()
        plants = [plant if plant.unlimited else self._idle(plant) for plant in parts["plants"]]
        if instance.lanes:  # or trucks could leave in those periods
            shut = range(1, self.frozen + 1)
            plants = [plant.replace(closed=sorted({*plant.closed, *shut})) for plant in plants]
        return instance.replace(
            sites=[self._idle(site, demand_sd=last.get(site.id, 1) - 1) for site in parts["sites"]],
            plants=plants,
            fleet=[self._idle(vehicle) for vehicle in instance.fleet],
            product=instance.product and self._idle(parts["product"]),
            orders=orders_left(instance, served, self.frozen + 1) or None,
            restated=inherited(instance),
        )

    def _without_trucks(self, instance: TruckloadInstance) -> TruckloadInstance:
        """Hold the plants' stock back until the first free period, so no truck leaves sooner."""
        parts, plants = self._parts, []
        for plant in map(self._idle, parts["plants"]):
            supply = list(by_period(plant.supply, instance.periods))
            if self.frozen < instance.periods:
                supply[self.frozen] += plant.initial
            least = plant.final_stock * (self.frozen < instance.final_period)
            plants.append(plant.replace(initial=0, supply=supply, final_stock=least))
        return instance.replace(plants=plants, centres=[*map(self._idle, parts["centres"])])

    def whole(self, of_rest: Plan) -> Plan:
        return spliced(self._handover.past, of_rest, self.frozen)


def _kept_set_ups(rest: Instance) -> list[Lot]:
    """Return empty lots that would keep each line set up as it is."""
    return [
        Lot(period=period, plant=plant.id if rest.plants[1:] else None, item=item, quantity=0)
        for plant in rest.plants
        if plant.production and (item := plant.production.initial_setup)
        for period in rest.production_periods
    ]
