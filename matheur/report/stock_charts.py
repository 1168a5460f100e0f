"""What the charts of stock show, for the page and for Matplotlib to draw."""

from collections.abc import Iterator, Mapping

from matheur.instance import Instance, TruckloadInstance
from matheur.instance.records import Location, Site
from matheur.instance.values import for_item
from matheur.report import colours
from matheur.report.charts import Chart, Values, layers
from matheur.report.subject import Subject

Levels = Mapping[str, Values]


def volume_charts(subject: Subject) -> Iterator[Chart]:
    """Yield the volume of each place's stock at the end of each period, the plants' first."""
    instance, verdict = subject.instance, subject.verdict
    if isinstance(instance, TruckloadInstance):
        for kind, stores in ("plant", instance.plants), ("centre", instance.centres):
            for store in stores:
                stock = {"stock": verdict.stock[store.id, kind]}
                yield _chart(subject, store.id, stock, store.storage)
        return
    yield from _of_the_product(subject, instance)
    for place, levels in _places(subject, instance):
        yield _volume(subject, instance, place, levels)


def cards(subject: Subject) -> Iterator[Chart]:
    """Yield each place's volume, and each of its tanks. A place that is all tanks needs no sum."""
    instance = subject.instance
    if isinstance(instance, TruckloadInstance):
        yield from volume_charts(subject)
        return
    yield from _of_the_product(subject, instance)
    for place, levels in _places(subject, instance):
        tanks = {item: for_item(place.max_stock, item, None) for item in levels}
        is_loose = any(most is None and any(levels[item]) for item, most in tanks.items())
        if is_loose or place.storage is not None or not any(tanks.values()):
            yield _volume(subject, instance, place, levels)
        for number, (item, most) in enumerate(tanks.items()):
            if most or (most is not None and any(levels[item])):
                chart = _chart(subject, place.id, {item: levels[item]}, most, _least(place, item))
                colour = colours.ITEMS[min(number, len(colours.ITEMS) - 1)]
                yield chart._replace(title=f"{place.id}: {item}", colours=[colour])


def legend(subject: Subject) -> Chart:
    """Return an empty chart that has every layer and limit of the cards."""
    instance = subject.instance
    items = instance.items if isinstance(instance, Instance) else ()
    return _chart(subject, "", {item.id: [0.0] * instance.periods for item in items}, None)


def _places(subject: Subject, instance: Instance) -> Iterator[tuple[Location, Levels]]:
    verdict = subject.verdict
    for plant in instance.plants:
        if not plant.unlimited:
            yield plant, verdict.stock_by_plant[plant.id]
    for site in instance.sites:
        yield site, {item.id: verdict.stock[site.id, item.id] for item in instance.items}


def _of_the_product(subject: Subject, instance: Instance) -> Iterator[Chart]:
    if product := instance.product:
        stock = {product.id: subject.verdict.product_stock}
        yield _chart(subject, product.id, stock, product.storage)._replace(colours=colours.OTHERS)


def _volume(subject: Subject, instance: Instance, place: Location, levels: Levels) -> Chart:
    volumes = {item.id: [item.size * level for level in levels[item.id]] for item in instance.items}
    least = sum(item.size * _least(place, item.id) for item in instance.items)
    return _chart(subject, place.id, volumes, place.storage, least)


def _least(place: Location, item: str) -> float:
    return for_item(place.min_stock, item, 0.0) if isinstance(place, Site) else 0.0


def _chart(
    subject: Subject, owner: str, stock: Levels, most: float | None, least: float = 0.0
) -> Chart:
    labels = subject.labels
    limits = [("storage", [most] * len(labels)), ("minimum", [least or None] * len(labels))]
    return Chart(owner, labels, layers(stock), limits, owner)
