"""Whether a plan speaks of the instance that it is checked against."""

from collections.abc import Collection, Iterable, Iterator

from matheur.instance.routing import Instance
from matheur.plan import Plan
from matheur.validation import suggestion


def foreign_names(instance: Instance, plan: Plan) -> Iterator[str]:
    """Yield a message for each id or period in the plan that the instance lacks."""
    sites = {site.id for site in instance.sites}
    items = {item.id for item in instance.items}
    vehicles = {vehicle.id for vehicle in instance.fleet}
    plants = {plant.id for plant in instance.plants}
    orders = {order.id for order in instance.orders}
    producers = sum(plant.production is not None for plant in instance.plants)
    if plan.shipments:
        yield "shipments: belong in a truckload plan"
    for number, lot in enumerate(plan.production):
        yield from late_period(f"production[{number}]", lot.period, instance.periods)
        yield from unknown_id(f"production[{number}]", "item", lot.item, instance.made_items)
        if lot.plant is not None:
            yield from unknown_id(f"production[{number}]", "plant", lot.plant, plants)
        elif len(plants) > 1 and producers != 1:
            yield f"production[{number}].plant: is required, since there are several plants"
    for number, route in enumerate(plan.routes):
        yield from late_period(f"routes[{number}]", route.period, instance.periods)
        yield from unknown_id(f"routes[{number}]", "vehicle", route.vehicle, vehicles)
        if route.plant is not None:
            yield from unknown_id(f"routes[{number}]", "plant", route.plant, plants)
        for position, stop in enumerate(route.stops):
            is_known = stop.quantities.keys() <= items and orders.issuperset(stop.orders)
            if stop.site not in sites or not is_known:
                place = f"routes[{number}].stops[{position}]"
                yield from unknown_id(place, "site", stop.site, sites)
                yield from _unknown_ids(place, "item", stop.quantities, items)
                yield from _unknown_ids(place, "order", stop.orders, orders)
    for number, sent in enumerate(plan.carrier):
        yield from late_period(place := f"carrier[{number}]", sent.period, instance.periods)
        yield from unknown_id(place, "order", sent.order, orders)
        if sent.plant is not None:
            yield from unknown_id(place, "plant", sent.plant, plants)
        elif len(plants) > 1:
            yield f"{place}.plant: is required, since there are several plants"
    for number, transfer in enumerate(plan.transfers):
        yield from late_period(place := f"transfers[{number}]", transfer.period, instance.periods)
        yield from _unknown_ids(place, "plant", (transfer.origin, transfer.destination), plants)
        yield from _unknown_ids(place, "item", transfer.quantities, items)


def _unknown_ids(place: str, kind: str, names: Iterable[str], known: set[str]) -> Iterator[str]:
    for name in names:
        yield from unknown_id(place, kind, name, known)


def unknown_id(place: str, kind: str, name: str, known: Collection[str]) -> Iterator[str]:
    if name not in known:
        yield f'{place}: the instance has no {kind} "{name}"{suggestion(name, sorted(known))}'


def late_period(place: str, period: int, periods: int) -> Iterator[str]:
    if period > periods:
        yield f"{place}: period {period} is past the last, {periods}"
