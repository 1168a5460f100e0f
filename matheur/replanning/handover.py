"""The state in which a plan's first periods hand over to the rest."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from matheur.checker import check
from matheur.checker.freshness import NEGLIGIBLE
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.keys import TIME, by_period_in
from matheur.instance.records import Plant, Production
from matheur.instance.restated import AgingStock
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.plan import Plan
from matheur.validation import Record

R = TypeVar("R", bound=Record)
# Rewrites a per-period value, given the periods that its entries stand for.
Retime = Callable[[Any, range], Any]


class Handover:
    """Stock, set-up and trucks on the road at the end of period `periods` of a plan."""

    def __init__(self, instance: AnyInstance, plan: Plan, periods: int) -> None:
        require_a_handover(instance, plan, periods)
        self.instance, self.periods = instance, periods
        self.past = decisions_in(plan, range(1, periods + 1))
        self.verdict = check(instance, self.past)
        self.faults = [fault for fault in self.verdict.violations if fault.period <= periods]

    @property
    def set_up_for(self) -> dict[int, str]:
        """The item that each plant's small-bucket line could go on making with no new set-up."""
        instance = self.instance
        if not isinstance(instance, Instance) or not instance.production_periods:
            return {}
        last = max(t for t in instance.production_periods if t <= self.periods)
        lots = (lot for lot in self.past.production if lot.period == last)
        on_line = {instance.plant_number(lot.plant): lot.item for lot in lots}
        lines = enumerate(plant.production for plant in instance.plants)
        return {
            n: on_line[n] for n, line in lines if n in on_line and line and line.bucket == "small"
        }

    def aging_stock(self, instance: Instance) -> Iterator[AgingStock]:
        """Yield what must still leave a plant for the past lots to keep their `plant_life`."""
        lives = {item.id: item.plant_life or 0 for item in instance.items}
        for lot in self.past.production:
            last = lot.period + lives.get(lot.item, 0) - 1  # an assembled product has none
            if lot.quantity > NEGLIGIBLE and self.periods < last <= instance.periods:
                plant = instance.plants[number := instance.plant_number(lot.plant)]
                supply = for_item_by_period(plant.supply, lot.item, instance.periods)
                newer = sum(supply[lot.period : self.periods]) + sum(
                    other.quantity
                    for other in self.past.production
                    if (other.item, instance.plant_number(other.plant)) == (lot.item, number)
                    and other.period > lot.period
                )
                held = self._left(self.verdict.stock_by_plant[plant.id][lot.item])
                if (left := round(held - newer, 9)) > 0:
                    yield AgingStock(plant.id, lot.item, last, left)

    def parts(self, retime: Retime) -> dict[str, Any]:
        """Return the instance's parts with the stock at the handover, and retimed values."""
        if isinstance(self.instance, Instance):
            return self._of_routing(self.instance, retime)
        return self._of_truckload(self.instance, retime)

    def _left(self, levels: Sequence[float], floor: float = 0.0) -> float:
        return max(round(levels[self.periods - 1], 9), floor)

    def _retimed(self, record: R, retime: Retime, **changes: object) -> R:
        """Rewrite the amounts and limits of each period. Times of day stay as they are."""
        for key in by_period_in(type(record)):
            value, periods = getattr(record, key.name), self.instance.periods_of(key.by)
            if isinstance(value, dict):
                changes[key.name] = {item: retime(entry, periods) for item, entry in value.items()}
            elif key.measure != TIME and (value is None or key.name in record.model_fields_set):
                changes[key.name] = retime(value, periods)
        return record.replace(**changes)

    def _of_routing(self, instance: Instance, retime: Retime) -> dict[str, Any]:
        verdict = self.verdict
        items = [item.id for item in instance.items]

        def per_item(stock: dict[str, float]) -> Any:
            return stock if len(items) > 1 else stock[items[0]]

        sites, limited = [], self.periods >= instance.routing_period_length
        for site in instance.sites:
            stock = {
                item: self._left(
                    verdict.stock[site.id, item], for_item(site.min_stock, item, 0.0) * limited
                )
                for item in items
            }
            sites.append(self._retimed(site, retime, initial=per_item(stock)))

        def retimed_line(line: Production, plant: int) -> Production:
            return self._retimed(line, retime, initial_setup=self.set_up_for.get(plant))

        def handed_over(plant: Plant) -> Plant:
            if plant.unlimited:
                return plant
            stock = verdict.stock_by_plant[plant.id]
            left = per_item({item: self._left(stock[item]) for item in items})
            line = plant.production and retimed_line(
                plant.production, instance.plant_number(plant.id)
            )
            return self._retimed(plant, retime, initial=left, production=line)

        parts: dict[str, Any] = {
            "sites": sites,
            "fleet": [self._retimed(vehicle, retime) for vehicle in instance.fleet],
            "plants": [handed_over(plant) for plant in instance.plants],
        }
        if product := instance.product:
            left = self._left(verdict.product_stock)
            parts["product"] = self._retimed(product, retime, initial=left)
        return parts

    def _of_truckload(self, instance: TruckloadInstance, retime: Retime) -> dict[str, Any]:
        stock = self.verdict.stock
        plants = [
            self._retimed(plant, retime, initial=self._left(stock[plant.id, "plant"]))
            for plant in instance.plants
        ]
        centres = [
            self._retimed(c, retime, initial=self._left(stock[c.id, "centre"]))
            for c in instance.centres
        ]
        return {"plants": plants, "centres": centres}

    def on_the_road(self, instance: TruckloadInstance, periods: range) -> list[list[float]]:
        """Return [centre, period]: what arrives in `periods` from before the handover."""
        transit = {(lane.plant, lane.centre): lane.transit for lane in instance.lanes}
        capacity = {truck.id: truck.capacity for truck in instance.trucks}
        due = {
            centre.id: dict(enumerate(by_period(centre.incoming, instance.periods), start=1))
            for centre in instance.centres
        }
        for trip in (trip for trip in self.past.shipments if trip.count):
            arrival, load = trip.period + transit[trip.plant, trip.centre] - 1, capacity[trip.truck]
            due[trip.centre][arrival] = due[trip.centre].get(arrival, 0.0) + load * trip.count
        return [[loads.get(t, 0.0) * (t > self.periods) for t in periods] for loads in due.values()]


def require_a_handover(instance: AnyInstance, plan: Plan, periods: int) -> None:
    whole = isinstance(periods, int) and not isinstance(periods, bool)
    if not whole or not 1 <= periods <= instance.periods:
        raise InputError(f"can freeze or roll 1 to {instance.periods} periods, not {periods!r}")
    if plan.is_absent:
        raise InputError(f'the plan is empty, since its status is "{plan.status}"')


def decisions_in(plan: Plan, periods: range) -> Plan:
    chosen = plan.decisions().items()
    return Plan(**{key: [e for e in entries if e.period in periods] for key, entries in chosen})
