"""What each chart shows, for the page and for Matplotlib to draw."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matheur.instance import Instance, TruckloadInstance
from matheur.instance.records import Plant, Product
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.plan import Lot
from matheur.report import colours
from matheur.report.subject import StockPoint, Subject

Values = Sequence[float]


class Chart(NamedTuple):
    """Stacked bars, one stack a period, against limits. A limit is None where there is none."""

    title: str
    labels: Sequence[str]
    layers: Sequence[tuple[str, Values]]
    limits: Sequence[tuple[str, Sequence[float | None]]] = ()
    colours: Sequence[str] = colours.ITEMS

    @property
    def totals(self) -> list[float]:
        stacks = zip([0.0] * len(self.labels), *(values for _, values in self.layers), strict=True)
        return [sum(stack) for stack in stacks]

    @property
    def top(self) -> float:
        """The height to show. A limit far above the bars would flatten them, and is left out."""
        tallest = max(self.totals)
        limits = (v for _, values in self.limits for v in set(values) if v is not None)
        return max([tallest, *(v for v in limits if v <= 10 * tallest or not tallest)]) or 1.0


def layers(series: Mapping[str, Values]) -> list[tuple[str, Values]]:
    """Keep one layer for each colour, with the rest summed in the last."""
    named, most = list(series.items()), len(colours.ITEMS)
    if len(named) <= most:
        return named
    kept, rest = named[: most - 1], [values for _, values in named[most - 1 :]]
    return [*kept, (f"{len(rest)} others", [sum(stack) for stack in zip(*rest, strict=True)])]


def cost_shares(subject: Subject) -> list[tuple[str, float]]:
    return [(name.replace("setup", "set-up"), cost) for name, cost in subject.verdict.costs if cost]


def production_chart(subject: Subject, plant: Plant | None = None) -> Chart:
    """Return what a plant or all together make or, if none produces, what they have to give."""
    instance, periods = subject.instance, subject.instance.periods
    if isinstance(instance, TruckloadInstance):
        output = {plant.id: by_period(plant.supply, periods) for plant in instance.plants}
        return Chart("Output of the plants", subject.labels, layers(output), colours=colours.OTHERS)
    plants, several = [plant] if plant else instance.plants, len(instance.plants) > 1
    name = plant.id if plant and several else ""
    if makers := [plant for plant in plants if plant.production]:
        return _production(subject, instance, makers, name and f" at {name}")
    return _supply(subject, instance, plants, name or "the plant" + "s" * several)


def plant_charts(subject: Subject) -> list[tuple[Chart, list[Lot]]]:
    """Return each plant's chart, with its lots. A mere garage has none."""
    if isinstance(instance := subject.instance, TruckloadInstance):
        return [(production_chart(subject), [])]
    own = ((production_chart(subject, x), _lots(subject, instance, x)) for x in instance.plants)
    return [(chart, lots) for chart, lots in own if chart.limits or any(chart.totals)]


def plant_stock_charts(subject: Subject) -> list[Chart]:
    """Return the stock of each plant that keeps any, and of an assembled product."""
    stores = subject.stores[: len(subject.stores) - len(subject.instance.places)]
    return [volume_chart(subject, store) for store in stores if store.record.storage != 0]


def _lots(subject: Subject, instance: Instance, plant: Plant) -> list[Lot]:
    number = instance.plant_number(plant.id)
    own = (lot for lot in subject.plan.production if instance.plant_number(lot.plant) == number)
    return sorted(own, key=lambda lot: lot.period)


def _production(subject: Subject, instance: Instance, plants: Sequence[Plant], at: str) -> Chart:
    """Chart what some plants make, in units of capacity."""
    used = {item: [0.0] * instance.periods for item in instance.made_items}
    runs = instance.production_periods
    capacity = dict.fromkeys(runs, 0.0)
    for plant in plants:
        line = plant.production
        assert line is not None
        for lot in _lots(subject, instance, plant):
            use = for_item(line.capacity_use, lot.item, 1.0)
            used[lot.item][lot.period - 1] += use * lot.quantity
        for period, most in zip(runs, by_period(line.capacity, len(runs)), strict=True):
            capacity[period] += math.inf if most is None else most
    limit = [_finite(capacity.get(t, math.inf)) for t in range(1, instance.periods + 1)]
    palette = colours.OTHERS if instance.product else colours.ITEMS
    title = f"Production{at} against capacity"
    return Chart(title, subject.labels, layers(used), [("capacity", limit)], colours=palette)


def _supply(subject: Subject, instance: Instance, plants: Sequence[Plant], name: str) -> Chart:
    """Chart what arrives at some plants. An unlimited plant gives just what is loaded there."""
    given = {item: [0.0] * instance.periods for item in instance.item_ids}
    for plant in plants:
        flows = subject.flows[instance.plant_number(plant.id)]
        for item, amounts in given.items():
            moved = (flows.carried if plant.unlimited else flows.received)[item]
            for n, amount in enumerate(for_item_by_period(plant.supply, item, instance.periods)):
                amounts[n] += amount + moved[n]
    is_fed = {lane.destination for lane in instance.lanes} >= {plant.id for plant in plants}
    what = "Loaded" if all(p.unlimited for p in plants) else "Arrivals" if is_fed else "Supply"
    return Chart(f"{what} at {name}", subject.labels, layers(given))


def _finite(limit: float) -> float | None:
    return limit if limit < math.inf else None


def load_chart(subject: Subject) -> Chart:
    """Return what each type of vehicle carries, against the room on the routes that are driven."""
    instance, periods, labels = subject.instance, subject.instance.periods, subject.labels
    if isinstance(instance, TruckloadInstance):
        loads = {truck.id: [0.0] * periods for truck in instance.trucks}
        for haul in subject.hauls:
            loads[haul.kind][haul.period - 1] += haul.volume
        title = "Loads that leave, by type of truck"
        return Chart(title, labels, layers(loads), colours=colours.OTHERS)
    loads, room = {vehicle.id: [0.0] * periods for vehicle in instance.fleet}, [0.0] * periods
    for day in subject.days:
        capacity = math.inf if day.vehicle.capacity is None else day.vehicle.capacity
        loads[day.vehicle.id][day.period - 1] += sum(route.volume for route in day.routes)
        room[day.period - 1] += capacity * len(day.routes)
    limit = "capacity on the routes driven", [_finite(total) or None for total in room]
    return Chart("Vehicle loads", labels, layers(loads), [limit], colours=colours.OTHERS)


def volume_chart(subject: Subject, store: StockPoint) -> Chart:
    """Return the room that a stock takes at the end of each period."""
    record, is_product = store.record, isinstance(store.record, Product)
    size = dict.fromkeys(store.levels, 1.0) if is_product else subject.sizes
    volumes = {item: [size[item] * level for level in own] for item, own in store.levels.items()}
    least = sum(size[i] * for_item(getattr(record, "min_stock", 0.0), i, 0.0) for i in store.levels)
    periods, palette = subject.instance.periods, colours.OTHERS if is_product else colours.ITEMS
    limits = [("storage", [record.storage] * periods), ("minimum", [least or None] * periods)]
    title = f"Stock {'of' if is_product else 'at'} {record.id}"
    return Chart(title, subject.labels, layers(volumes), limits, palette)


def progress_lines(subject: Subject) -> dict[str, list[tuple[float, float]]]:
    """Return the steps of the cost and of the bound, as (seconds, value), up to the run's end."""
    if (result := subject.result) is None:
        return {}
    cost, result = "cost" + " with look-ahead" * bool(result.ahead), result.ahead or result
    lines = {
        cost: [(p.seconds, p.cost) for p in result.history if math.isfinite(p.cost)],
        "proven bound": [(p.seconds, p.bound) for p in result.history if p.bound is not None],
    }
    return {
        name: [*steps, (result.seconds, steps[-1][1])] for name, steps in lines.items() if steps
    }
