"""Which of the rules for clocks, loads, plants and stock over time an instance has."""

from collections.abc import Iterable, Iterator
from typing import Any

from matheur.instance.fields import RoutingFields
from matheur.instance.records import Location
from matheur.instance.values import for_item
from matheur.validation import Record

_OF_THE_CLOCK = {
    "sites[].": ("earliest", "latest", "release"),
    "fleet[].": ("earliest", "latest", "max_routes", "reload_time", "cost_per_time"),
}
_OF_LOADS = {
    "items[].": ("weight",),
    "plant.": ("max_stock",),
    "sites[].": ("max_stock", "vehicles", "visit_cost", "min_drop", "max_visits"),
    "fleet[].": ("max_weight", "max_load"),
}
_OF_UNCERTAINTY = {"": ("service_level",), "sites[].": ("demand_sd",)}
_OF_PLANTS = {"": ("plants",), "plant.": ("unlimited", "closed"), "fleet[].": ("plant",)}
_OF_STOCK_OVER_TIME = {
    "items[].": ("shelf_life", "plant_life"),
    "plant.": ("final_stock",),
    "sites[].": ("final_stock",),
    "production.": ("initial_setup",),
}
KEYS_OF_OPERATIONS = frozenset(
    prefix + name
    for group in (_OF_THE_CLOCK, _OF_LOADS, _OF_PLANTS, _OF_STOCK_OVER_TIME, _OF_UNCERTAINTY)
    for prefix, names in group.items()
    for name in names
)


def rules_in_use(instance: RoutingFields) -> tuple[str, ...]:
    """Return the keys, such as "sites[].latest", of the rules that can bind or cost something.

    A method needs to know nothing of `unlimited` and `closed` plants, which the arrays state in
    older terms, and a `fleet[].plant` comes with "plants". So these are never listed.
    """
    sites, fleet, items = instance.sites, instance.fleet, instance.items
    types, weighs = {vehicle.id for vehicle in fleet}, any(item.weight for item in items)

    def limits_an_item(value: Any) -> bool:
        return value is not None and any(for_item(value, i.id, None) is not None for i in items)

    def ends_with_stock(places: Iterable[Location]) -> bool:
        kept = (place.final_stock for place in places)
        return any(any(value.values()) if isinstance(value, dict) else value for value in kept)

    def expires(life: int | None) -> bool:
        return life is not None and life <= instance.periods

    lines = [plant.production for plant in instance.all_plants if plant.production]
    used = {
        "plants": bool(instance.plants),
        "plant.max_stock": any(limits_an_item(plant.max_stock) for plant in instance.all_plants),
        "sites[].earliest": any(any(_entries(site.earliest)) for site in sites),
        "sites[].latest": any(t is not None for site in sites for t in _entries(site.latest)),
        "sites[].release": any(site.release for site in sites),
        "sites[].max_stock": any(limits_an_item(site.max_stock) for site in sites),
        "sites[].vehicles": any(s.vehicles is not None and types - {*s.vehicles} for s in sites),
        "sites[].visit_cost": any(site.visit_cost for site in sites),
        "sites[].min_drop": any(site.min_drop for site in sites),
        "sites[].max_visits": any(site.max_visits != 1 for site in sites),
        "sites[].demand_sd": is_uncertain(instance),
        "fleet[].earliest": any(vehicle.earliest for vehicle in fleet),
        "fleet[].latest": any(vehicle.latest is not None for vehicle in fleet),
        "fleet[].max_routes": any(vehicle.max_routes != 1 for vehicle in fleet),
        "fleet[].reload_time": any(v.reload_time and v.max_routes != 1 for v in fleet),
        "fleet[].cost_per_time": any(vehicle.cost_per_time for vehicle in fleet),
        "fleet[].max_weight": weighs and any(v.max_weight is not None for v in fleet),
        "fleet[].max_load": any(limits_an_item(vehicle.max_load) for vehicle in fleet),
        "items[].shelf_life": any(expires(item.shelf_life) for item in items),
        "items[].plant_life": bool(lines) and any(expires(item.plant_life) for item in items),
        "plant.final_stock": ends_with_stock(instance.all_plants),
        "sites[].final_stock": ends_with_stock(sites),
        "production.initial_setup": any(line.initial_setup for line in lines),
    }
    return tuple(rule for rule, is_used in used.items() if is_used)


def is_on_the_globe(instance: RoutingFields) -> bool:
    """Return whether distances come from latitudes and longitudes, and so are in kilometres."""
    return instance.distance.matrix is None and instance.all_plants[0].x is None


def is_uncertain(instance: RoutingFields) -> bool:
    """Whether some site's demand may differ from what the instance states."""
    given = (site.demand_sd for site in instance.sites if site.demand_sd)
    by_item = (value.values() if isinstance(value, dict) else [value] for value in given)
    return any(any(_entries(value)) for values in by_item for value in values)


def has_times(instance: RoutingFields) -> bool:
    """Whether an instance speaks of time at all, so that its plans show times."""
    timing = {"earliest", "latest", "release", "reload_time", "cost_per_time"}
    return (
        instance.travel_time is not None
        or "speed" in instance.model_fields_set
        or any(site.service_time for site in instance.sites)
        or any(vehicle.max_duration is not None for vehicle in instance.fleet)
        or any(rule.rpartition(".")[2] in timing for rule in rules_in_use(instance))
    )


def counts_driving_time(instance: RoutingFields) -> bool:
    """Whether travel times mean something: they are stated, or some limit or cost rests on them."""
    sites, fleet = instance.sites, instance.fleet
    return (
        instance.travel_time is not None
        or "speed" in instance.model_fields_set
        or any(v.max_duration is not None or v.latest is not None or v.cost_per_time for v in fleet)
        or any(time is not None for site in sites for time in _entries(site.latest))
    )


def stated_keys(instance: RoutingFields) -> set[str]:
    """Return the keys to which an instance gives another value than their default.

    The keys within `plants` are named as those of a lone `plant` and its `production` are.
    """
    return {
        key.replace("plants[].production", "production").replace("plants[].", "plant.")
        for key in set(_stated_keys("", instance))
    }


def _stated_keys(prefix: str, record: Record) -> Iterator[str]:
    fields = type(record).model_fields
    for name in record.model_fields_set:
        value, key = getattr(record, name), prefix + name
        if value != fields[name].default:
            yield key
        if isinstance(value, Record):
            yield from _stated_keys(f"{key}.", value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Record):
            for entry in value:
                yield from _stated_keys(f"{key}[].", entry)


def _entries(value: float | tuple[float | None, ...] | None) -> tuple[float | None, ...]:
    return value if isinstance(value, tuple) else (value,)
