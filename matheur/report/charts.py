"""What each chart shows, for the page and for Matplotlib to draw."""

import math
from collections.abc import Iterator, Mapping, Sequence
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
    owner: str = ""  # the id of the place whose stock it is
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
    """Return each plant's chart, with its lots."""
    if isinstance(instance := subject.instance, TruckloadInstance):
        return [(production_chart(subject), [])]
    return [(production_chart(subject, x), _lots(subject, instance, x)) for x in instance.plants]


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
    given = {item.id: [0.0] * instance.periods for item in instance.items}
    for plant in plants:
        for item, amounts in given.items():
            for n, amount in enumerate(for_item_by_period(plant.supply, item, instance.periods)):
                amounts[n] += amount
    unlimited = {plant.id for plant in plants if plant.unlimited}
    for day in (day for day in subject.days if day.plant.id in unlimited):
        for item, quantity in day.quantities.items():
            given[item][day.period - 1] += quantity
    what = "Loaded" if len(unlimited) == len(plants) else "Supply"
    return Chart(f"{what} at {name}", subject.labels, layers(given))


def _finite(limit: float) -> float | None:
    return limit if limit < math.inf else None


def load_chart(subject: Subject) -> Chart:
    """Return what each type of vehicle carries, against the room on the routes that are driven."""
    instance, periods, labels = subject.instance, subject.instance.periods, subject.labels
    if isinstance(instance, TruckloadInstance):
        loads = {truck.id: [0.0] * periods for truck in instance.trucks}
        for haul in subject.hauls:
            loads[haul.trip.truck][haul.period - 1] += haul.load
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
    items = () if is_product else getattr(subject.instance, "items", ())
    size = dict.fromkeys(store.levels, 1.0) | {item.id: item.size for item in items}
    volumes = {item: [size[item] * level for level in own] for item, own in store.levels.items()}
    least = sum(size[item] * _least(store, item) for item in store.levels)
    chart = _stock_chart(subject, record.id, volumes, record.storage, least)
    return chart._replace(colours=colours.OTHERS) if is_product else chart


def stock_cards(subject: Subject, stores: Sequence[StockPoint]) -> Iterator[Chart]:
    """Yield each place's volume, and each of its tanks. A place that is all tanks needs no sum."""
    for store in stores:
        place, levels = store
        tanks = {item: for_item(getattr(place, "max_stock", None), item, None) for item in levels}
        is_loose = any(most is None and any(levels[item]) for item, most in tanks.items())
        if is_loose or place.storage is not None or not any(tanks.values()):
            yield volume_chart(subject, store)
        for number, (item, most) in enumerate(tanks.items()):
            if most or (most is not None and any(levels[item])):
                own, least = {item: levels[item]}, _least(store, item)
                chart = _stock_chart(subject, place.id, own, most, least)
                colour = colours.ITEMS[min(number, len(colours.ITEMS) - 1)]
                yield chart._replace(title=f"{place.id}: {item}", colours=[colour])


def stock_legend(subject: Subject) -> Chart:
    """Return an empty chart that has every layer and limit of the cards."""
    nothing = [0.0] * subject.instance.periods
    return _stock_chart(subject, "", dict.fromkeys(subject.instance.item_ids, nothing), None, 0.0)


def _least(store: StockPoint, item: str) -> float:
    return for_item(getattr(store.record, "min_stock", 0.0), item, 0.0)


def _stock_chart(
    subject: Subject, owner: str, stock: Mapping[str, Values], most: float | None, least: float
) -> Chart:
    labels = subject.labels
    limits = [("storage", [most] * len(labels)), ("minimum", [least or None] * len(labels))]
    return Chart(owner, labels, layers(stock), limits, owner)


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
