"""Whether a plan speaks of the instance that it is checked against."""

from collections.abc import Collection, Iterator

from matheur.instance.routing import Instance
from matheur.plan import Plan
from matheur.validation import suggestion


def foreign_names(instance: Instance, plan: Plan) -> Iterator[str]:
    """Yield a message for each id or period in the plan that the instance lacks."""
    sites = {site.id for site in instance.sites}
    items = {item.id for item in instance.items}
    vehicles = {vehicle.id for vehicle in instance.fleet}
    plants = {plant.id for plant in instance.plants}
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
        for position, stop in enumerate(route.stops):
            if stop.site not in sites or not stop.quantities.keys() <= items:
                place = f"routes[{number}].stops[{position}]"
                yield from unknown_id(place, "site", stop.site, sites)
                for item in stop.quantities:
                    yield from unknown_id(place, "item", item, items)


def unknown_id(place: str, kind: str, name: str, known: Collection[str]) -> Iterator[str]:
    if name not in known:
        yield f'{place}: the instance has no {kind} "{name}"{suggestion(name, sorted(known))}'


def late_period(place: str, period: int, periods: int) -> Iterator[str]:
    if period > periods:
        yield f"{place}: period {period} is past the last, {periods}"
