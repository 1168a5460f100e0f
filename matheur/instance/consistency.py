"""Checks between the fields of a routing instance, each of which is valid by itself."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from matheur.instance.fields import RoutingFields
from matheur.instance.records import Location
from matheur.instance.values import for_item
from matheur.validation import Record, suggestion


def inconsistencies(instance: RoutingFields) -> Iterator[str]:
    """Yield one message for each disagreement."""
    if not instance.items:
        yield "items: needs at least one item"
    yield from repeated_ids("items", (item.id for item in instance.items))
    yield from repeated_ids("sites", (site.id for site in instance.sites))
    yield from repeated_ids("fleet", (vehicle.id for vehicle in instance.fleet))
    yield from _keys_of_the_other_problem(instance)
    yield from _unknown_items(instance)
    yield from _period_lengths(instance)
    yield from _list_lengths(instance)
    yield from _site_rules(instance)
    yield from _geography(instance)


def repeated_ids(table: str, ids: Iterable[str]) -> Iterator[str]:
    """Yield a message for each id that stands more than once in a table."""
    for name, count in Counter(ids).items():
        if count > 1:
            yield f'{table}: the id "{name}" is used {count} times'


def wrong_length(place: str, value: object, expected: int) -> Iterator[str]:
    """Yield a message for each list in a per-period value that has not `expected` entries."""
    if isinstance(value, dict):
        for item, entry in value.items():
            yield from wrong_length(f"{place}.{item}", entry, expected)
    elif isinstance(value, tuple) and len(value) != expected:
        yield f"{place}: has {len(value)} entries, and needs {expected}, one for each period"


def _locations(instance: RoutingFields) -> Iterator[tuple[str, Location]]:
    yield "plant", instance.plant
    for number, site in enumerate(instance.sites):
        yield f'sites[{number}] ("{site.id}")', site


def _refuse(place: str, record: Record | None, keys: Iterable[str], problem: str) -> Iterator[str]:
    for key in keys:
        if record is not None and key in record.model_fields_set:
            yield f"{place}{key}: does not apply to {problem}"


def _keys_of_the_other_problem(instance: RoutingFields) -> Iterator[str]:
    top_level, of_production, of_sites = ["product"], ["uses"], ["supply"]
    if instance.problem == "assembly":
        top_level = ["routing_period_length", "storage_check", "policy"]
        of_production = ["bucket", "capacity_use", "lead_time", "period_length"]
        of_sites = ["demand", "shortage_cost"]
        if instance.product is None:
            yield "product: is required in assembly"
        for key in ("setup_cost", "unit_cost"):
            if isinstance(getattr(instance.production, key, None), dict):
                yield f"production.{key}: should be a single number in assembly"
    yield from _refuse("", instance, top_level, instance.problem)
    yield from _refuse("production.", instance.production, of_production, instance.problem)
    for place, site in list(_locations(instance))[1:]:
        yield from _refuse(f"{place}.", site, of_sites, instance.problem)


def _unknown_items(instance: RoutingFields) -> Iterator[str]:
    known = [item.id for item in instance.items]
    for place, record in [*_locations(instance), ("production", instance.production or ())]:
        for key, value in record:
            if isinstance(value, dict):
                for item in sorted(value.keys() - known):
                    yield f'{place}.{key}: unknown item "{item}"{suggestion(item, known)}'


def _period_lengths(instance: RoutingFields) -> Iterator[str]:
    lengths = {"routing_period_length": instance.routing_period_length}
    if instance.production:
        lengths["production.period_length"] = instance.production.period_length
    if sum(length > 1 for length in lengths.values()) > 1:
        yield "routing_period_length: cannot be above 1 when production.period_length is"
    for key, length in lengths.items():
        if instance.periods % length:
            yield f"{key}: {length} does not divide the {instance.periods} periods"


def _list_lengths(instance: RoutingFields) -> Iterator[str]:
    routing = len(instance.routing_periods)
    yield from wrong_length("dates", instance.dates, instance.periods)
    for place, location in _locations(instance):
        yield from wrong_length(f"{place}.supply", location.supply, instance.periods)
        yield from wrong_length(f"{place}.demand", getattr(location, "demand", 0), routing)
    for number, vehicle in enumerate(instance.fleet):
        yield from wrong_length(f'fleet[{number}] ("{vehicle.id}").count', vehicle.count, routing)
    if instance.production:
        producing = len(instance.production_periods)
        yield from wrong_length("production.capacity", instance.production.capacity, producing)
    if instance.product:
        yield from wrong_length("product.demand", instance.product.demand, instance.periods)


def _site_rules(instance: RoutingFields) -> Iterator[str]:
    fills = instance.policy == "order-up-to"
    if fills and (len(instance.items) != 1 or instance.items[0].size == 0):
        yield 'policy: "order-up-to" needs exactly one item, with a size above 0'
    for number, site in enumerate(instance.sites):
        place = f'sites[{number}] ("{site.id}")'
        if fills and site.storage is None:
            yield f'{place}.storage: is required, since "order-up-to" fills it'
        if max(site.closed, default=0) > instance.periods:
            yield f"{place}.closed: period {max(site.closed)} is past the last, {instance.periods}"
        for item in instance.items if site.shortage_cost is not None else ():
            may_run_out = for_item(site.shortage_cost, item.id, None) is not None
            if may_run_out and for_item(site.min_stock, item.id, 0.0) > 0:
                yield f'{place}: "{item.id}" cannot have both a shortage_cost and a min_stock'


def _geography(instance: RoutingFields) -> Iterator[str]:
    size = len(instance.sites) + 1
    distances, times = instance.distance.matrix, instance.travel_time
    for key, matrix in (("distance.matrix", distances), ("travel_time", times)):
        if matrix is not None and len(matrix.values) != size:
            yield f"{key}: has {len(matrix.values)} rows; the plant and the sites need {size}"
            return
    if times is not None:
        untimed = np.isinf(times.values) & ~np.eye(size, dtype=bool)
        if distances is not None:
            untimed &= np.isfinite(distances.values)
        for start, end in np.argwhere(untimed)[:1]:
            yield f"travel_time: entry [{start}][{end}] is null, but there is a road"
    if distances is None:
        on_globe = instance.plant.x is None and instance.plant.lat is not None
        keys = ("lat", "lon") if on_globe else ("x", "y")
        for place, location in _locations(instance):
            if any(getattr(location, key) is None for key in keys):
                yield f"{place}: needs {' and '.join(keys)}, since there is no distance.matrix"
