"""What each chart shows, for the page and for Matplotlib to draw."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from matheur.instance import Instance, TruckloadInstance
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.report.subject import Subject

# Okabe and Ito's colours, which colour-blind readers can tell apart, then four darker ones.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#6A51A3",
    "#8C6D31",
    "#1B3A4B",
    "#A6B727",
)

LIMIT_COLOURS = ("#B3261E", "#333333")
Values = Sequence[float]


class Chart(NamedTuple):
    """Stacked bars, one stack a period, against limits. A limit is None where there is none."""

    title: str
    labels: Sequence[str]
    layers: Sequence[tuple[str, Values]]
    limits: Sequence[tuple[str, Sequence[float | None]]] = ()
    owner: str = ""  # the id of the place whose stock it is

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


def _layers(series: Mapping[str, Values]) -> list[tuple[str, Values]]:
    """Keep one layer for each colour, with the rest summed in the last."""
    layers = list(series.items())
    if len(layers) <= len(COLOURS):
        return layers
    kept, rest = layers[: len(COLOURS) - 1], [values for _, values in layers[len(COLOURS) - 1 :]]
    return [*kept, (f"{len(rest)} others", [sum(stack) for stack in zip(*rest, strict=True)])]


def cost_shares(subject: Subject) -> list[tuple[str, float]]:
    return [(name.replace("setup", "set-up"), cost) for name, cost in subject.verdict.costs if cost]


def production_chart(subject: Subject) -> Chart:
    """What is made, in units of capacity. Where nothing is planned to be made, what is supplied."""
    instance, periods = subject.instance, subject.instance.periods
    if isinstance(instance, TruckloadInstance):
        output = {plant.id: by_period(plant.supply, periods) for plant in instance.plants}
        return Chart("Output of the plants", subject.labels, _layers(output))
    if (line := instance.production) is None:
        given = instance.lone_plant.supply
        supply = {item.id: for_item_by_period(given, item.id, periods) for item in instance.items}
        return Chart("Supply at the plant", subject.labels, _layers(supply))
    used = {item: [0.0] * periods for item in instance.made_items}
    for lot in subject.plan.production:
        used[lot.item][lot.period - 1] += for_item(line.capacity_use, lot.item, 1.0) * lot.quantity
    runs = instance.production_periods
    capacity = dict(zip(runs, by_period(line.capacity, len(runs)), strict=True))
    limit = [capacity.get(period) for period in range(1, periods + 1)]
    return Chart(
        "Production against capacity", subject.labels, _layers(used), [("capacity", limit)]
    )


def load_chart(subject: Subject) -> Chart:
    """What each type of vehicle carries, against the room in the vehicles that drive."""
    instance, periods = subject.instance, subject.instance.periods
    if isinstance(instance, TruckloadInstance):
        sizes = {truck.id: truck.capacity for truck in instance.trucks}
        loads = {truck: [0.0] * periods for truck in sizes}
        for trip in subject.plan.shipments:
            loads[trip.truck][trip.period - 1] += sizes[trip.truck] * trip.count
        return Chart("Loads that leave, by type of truck", subject.labels, _layers(loads))
    sizes = {item.id: item.size for item in instance.items}
    capacity = {v.id: math.inf if v.capacity is None else v.capacity for v in instance.fleet}
    loads, room = {vehicle: [0.0] * periods for vehicle in capacity}, [0.0] * periods
    for route in (route for route in subject.plan.routes if route.stops):
        quantities = (entry for stop in route.stops for entry in stop.quantities.items())
        loads[route.vehicle][route.period - 1] += sum(sizes[item] * q for item, q in quantities)
        room[route.period - 1] += capacity[route.vehicle]
    limit = "capacity of the vehicles used", [r if 0 < r < math.inf else None for r in room]
    return Chart("Vehicle loads", subject.labels, _layers(loads), [limit])


def stock_charts(subject: Subject) -> Iterator[Chart]:
    """Yield the volume of each stock at the end of each period, the plants' first."""
    instance, verdict, labels = subject.instance, subject.verdict, subject.labels

    def chart(
        owner: str, stock: Mapping[str, Values], most: float | None, least: float = 0
    ) -> Chart:
        limits = [("storage", [most] * len(labels)), ("minimum", [least or None] * len(labels))]
        return Chart(owner, labels, _layers(stock), limits, owner)

    if isinstance(instance, TruckloadInstance):
        for plant in instance.plants:
            yield chart(plant.id, {"stock": verdict.stock[plant.id, "plant"]}, plant.storage)
        for centre in instance.centres:
            yield chart(centre.id, {"stock": verdict.stock[centre.id, "centre"]}, centre.storage)
        return
    yield chart(
        instance.lone_plant.id, _volumes(instance, verdict.plant_stock), instance.lone_plant.storage
    )
    if product := instance.product:
        yield chart(product.id, {product.id: verdict.product_stock}, product.storage)
    for site in instance.sites:
        stock = {item.id: verdict.stock[site.id, item.id] for item in instance.items}
        least = sum(item.size * for_item(site.min_stock, item.id, 0.0) for item in instance.items)
        yield chart(site.id, _volumes(instance, stock), site.storage, least)


def _volumes(instance: Instance, stock: Mapping[str, Values]) -> dict[str, Values]:
    return {item.id: [item.size * level for level in stock[item.id]] for item in instance.items}


def progress_lines(subject: Subject) -> dict[str, list[tuple[float, float]]]:
    """Return the steps of the cost and of the bound, as (seconds, value), up to the run's end."""
    if (result := subject.result) is None:
        return {}
    lines = {
        "cost": [(p.seconds, p.cost) for p in result.history if math.isfinite(p.cost)],
        "proven bound": [(p.seconds, p.bound) for p in result.history if p.bound is not None],
    }
    return {
        name: [*steps, (result.seconds, steps[-1][1])] for name, steps in lines.items() if steps
    }
