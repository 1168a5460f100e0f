"""The state in which a plan's first periods hand over to the rest."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from matheur.checker import check
from matheur.checker.freshness import NEGLIGIBLE, deadlines
from matheur.checker.sales import sales_at
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.parts import StockKey
from matheur.instance.records import Item, Plant
from matheur.instance.truckload import Centre
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.plan import Lot, Plan
from matheur.replanning.on_the_road import Due, due_at_plants, with_arrivals

Counts = dict[StockKey, float]


class Handover:
    """Stock, set-ups and trucks on the road at the end of period `periods` of a plan.

    If the instance has lost something that the plan names, `as_it_was` still has it.
    """

    def __init__(
        self, instance: AnyInstance, plan: Plan, periods: int, as_it_was: AnyInstance | None = None
    ) -> None:
        require_a_handover(instance, plan, periods)
        self._instance, self._periods = instance, periods
        self._as_it_was = as_it_was or instance
        self.past = decisions_in(plan, range(1, periods + 1))
        # Without its later decisions a plan has a fault at each site, which takes long to spell.
        self.verdict = check(self._as_it_was, plan)
        self.faults = [fault for fault in self.verdict.violations if fault.period <= periods]

    def parts(self, counts: Counts) -> dict[str, Any]:
        """Return the instance's parts that hold stock, as they are left or were counted."""
        stock = {stock: round(level, 9) for stock, level in self._levels()}
        return restocked(self._instance, stock | counts)

    def with_pending(self, parts: dict[str, Any], periods: range) -> dict[str, Any]:
        """Add what reaches into `periods`: trucks on the road, set-ups and goods that expire."""
        if isinstance(instance := self._instance, TruckloadInstance):
            return parts | {"centres": self._with_arrivals(parts.get("centres", []), periods)}
        plants = [self._with_set_up(instance, plant) for plant in parts["plants"]]
        plants = [
            with_arrivals(instance, plant, self._due[plant.id], self._periods, periods)
            for plant in self._with_ages(instance, plants, periods)
        ]
        return parts | {"plants": plants}

    @cached_property
    def _due(self) -> defaultdict[str, Due]:
        assert isinstance(self._as_it_was, Instance)
        return due_at_plants(self._as_it_was, self.past)

    def _levels(self) -> Iterator[tuple[StockKey, float]]:
        instance, verdict, end = self._instance, self.verdict, self._periods - 1
        if isinstance(instance, TruckloadInstance):
            for (name, kind), levels in verdict.stock.items():
                yield (f"{kind}s", name, None), levels[end]
            return
        if instance.product:
            yield ("product", instance.product.id, None), verdict.product_stock[end]
        faulty = {fault.site for fault in self.faults}
        for item in instance.item_ids:
            for plant in (plant for plant in instance.plants if not plant.unlimited):
                yield ("plants", plant.id, item), verdict.stock_by_plant[plant.id][item][end]
            for site in instance.sites:  # a minimum that is kept within the tolerance is kept
                is_kept = site.id not in faulty and self._periods >= instance.routing_period_length
                least = for_item(site.min_stock, item, 0.0) * is_kept
                yield ("sites", site.id, item), max(verdict.stock[site.id, item][end], least)
        customers = (site for site in instance.sites if site.id in faulty and not instance.product)
        for sales in sales_at(instance, customers, self.past):  # what was short is not owed
            yield ("sites", sales.site.id, sales.item), sales.stock[end]

    def _lots_at(self, plant: str) -> list[Lot]:
        whole = self._as_it_was
        assert isinstance(whole, Instance)
        number = whole.plant_number(plant)
        return [lot for lot in self.past.production if whole.plant_number(lot.plant) == number]

    def _with_set_up(self, instance: Instance, plant: Plant) -> Plant:
        """Give a small-bucket line the item that it could go on making with no new set-up."""
        if not (line := plant.production) or line.bucket != "small":
            return plant
        last = max(t for t in instance.production_periods if t <= self._periods)
        items = [lot.item for lot in self._lots_at(plant.id) if lot.period == last]
        item = items[-1] if items and items[-1] in instance.made_items else None
        return plant.replace(production=line.replace(initial_setup=item))

    def _with_ages(self, instance: Instance, plants: list[Plant], periods: range) -> list[Plant]:
        """Give the plants, with their new stock, what of it expires in `periods`."""
        aged = []
        for was, plant in zip(instance.plants, plants, strict=True):
            expiring = {}
            for item in instance.items:
                held, younger = for_item(plant.initial, item.id, 0.0), self._younger(was, item)
                due = (held - younger.get(t, math.inf) if t > self._periods else 0 for t in periods)
                totals = pairwise(accumulate(due, max, initial=0.0))
                if any(amounts := [round(total - before, 9) for before, total in totals]):
                    expiring[item.id] = amounts
            aged.append(plant.replace(expiring=expiring or None))
        return aged

    def _younger(self, plant: Plant, item: Item) -> dict[int, float]:
        """Return, for each period in which goods expire, all that came after them.

        The oldest goods leave first, so those that expire are what a plant holds beyond that.
        """
        periods, initial = self._instance.periods, for_item(plant.initial, item.id, 0.0)
        came = list(for_item_by_period(plant.supply, item.id, periods)[: self._periods])
        lots = [x for x in self._lots_at(plant.id) if x.item == item.id and x.quantity > NEGLIGIBLE]
        for lot in lots:
            came[lot.period - 1] += lot.quantity
        for period, quantity in self._due[plant.id].get(item.id, {}).items():
            if period <= self._periods:
                came[period - 1] += quantity
        old = deadlines(plant, item.id, periods)
        younger = {period: initial - due + sum(came) for period, due in old.items()}
        for lot in lots if item.plant_life else ():
            younger[lot.period + (item.plant_life or 0) - 1] = sum(came[lot.period :])
        return younger

    def _with_arrivals(self, centres: list[Centre], periods: range) -> list[Centre]:
        """Give the centres what arrives in `periods` from before the handover."""
        whole = self._as_it_was
        assert isinstance(whole, TruckloadInstance)
        transit = {(lane.plant, lane.centre): lane.transit for lane in whole.lanes}
        capacity = {truck.id: truck.capacity for truck in whole.trucks}
        due = defaultdict[tuple[str, int], float](float)
        for centre in whole.centres:
            for period, load in enumerate(by_period(centre.incoming, whole.periods), start=1):
                due[centre.id, period] = load
        for trip in (trip for trip in self.past.shipments if trip.count):
            arrival = trip.period + transit[trip.plant, trip.centre] - 1
            due[trip.centre, arrival] += capacity[trip.truck] * trip.count
        loads = ([due[c.id, t] * (t > self._periods) for t in periods] for c in centres)
        pairs = zip(centres, loads, strict=True)
        return [centre.replace(incoming=own if any(own) else None) for centre, own in pairs]


def restocked(instance: AnyInstance, stock: Counts) -> dict[str, Any]:
    """Return an instance's parts with some initial stocks replaced."""
    items = instance.item_ids
    tables = defaultdict[str, dict[str, dict[str | None, float]]](dict)
    for (table, name, item), quantity in stock.items():
        tables[table].setdefault(name, {})[item] = quantity

    def refilled(record: Any, counts: dict[str | None, float] | None) -> Any:
        if counts and None not in counts and len(items) > 1:
            before = {item: for_item(record.initial, item, 0.0) for item in items}
            return record.replace(initial=before | counts)
        return record.replace(initial=next(iter(counts.values()))) if counts else record

    return {
        table: [refilled(record, tables[table].get(record.id)) for record in part]
        if isinstance(part, tuple)
        else refilled(part, tables[table].get(part.id))
        for table in ("plants", "sites", "centres", "product")
        if (part := getattr(instance, table, None)) is not None
    }


def require_a_handover(instance: AnyInstance, plan: Plan, periods: int) -> None:
    whole = isinstance(periods, int) and not isinstance(periods, bool)
    if not whole or not 1 <= periods <= instance.periods:
        raise InputError(f"can freeze or roll 1 to {instance.periods} periods, not {periods!r}")
    if plan.is_absent:
        raise InputError(f'the plan is empty, since its status is "{plan.status}"')


def decisions_in(plan: Plan, periods: range) -> Plan:
    chosen = plan.decisions().items()
    return Plan(**{key: [e for e in entries if e.period in periods] for key, entries in chosen})


def spliced(first: Plan, rest: Plan, periods: int) -> Plan:
    """Return a plan with the decisions of another in place of its own, after so many periods."""
    decisions = {
        key: (
            *(entry for entry in entries if entry.period <= periods),
            *(entry for entry in getattr(rest, key) if entry.period > periods),
        )
        for key, entries in first.decisions().items()
    }
    return first.model_copy(update=decisions)
