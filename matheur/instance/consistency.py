"""Checks between the fields of a routing instance, each of which is valid by itself."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from matheur.instance.fields import RoutingFields
from matheur.instance.keys import TIME, Topic, by_period_in, keys_of
from matheur.instance.limits import MOST_ROUTING_PLANTS
from matheur.instance.records import Item, Location, Plant, Production, Vehicle
from matheur.instance.values import for_item
from matheur.validation import Record, suggestion

R = TypeVar("R", bound=Item | Location | Vehicle)
_OF_STOCK = Topic.STOCK, Topic.SHELVES, Topic.HANDOVER
STOCK_KEYS = tuple(name for name, key in keys_of(Location).items() if key.topic in _OF_STOCK)


def inconsistencies(instance: RoutingFields) -> Iterator[str]:
    """Yield one message for each disagreement."""
    if not instance.items:
        yield "items: needs at least one item"
    yield from repeated_ids("items", (item.id for item in instance.items))
    yield from repeated_ids("plants", (plant.id for plant in instance.plants))
    yield from repeated_ids("sites", (site.id for site in instance.sites))
    yield from repeated_ids("fleet", (vehicle.id for vehicle in instance.fleet))
    yield from _keys_of_the_other_problem(instance)
    yield from _unknown_items(instance)
    yield from _period_lengths(instance)
    yield from _list_lengths(instance)
    yield from _closed_periods(instance)
    yield from _plant_rules(instance)
    yield from _initial_setups(instance)
    yield from _site_rules(instance)
    yield from _windows(instance)
    yield from _fleet_rules(instance)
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


def unknown_name(place: str, kind: str, name: str, known: Collection[str]) -> Iterator[str]:
    """Yield a message if an id names nothing that is known."""
    if name not in known:
        yield f'{place}: unknown {kind} "{name}"{suggestion(name, sorted(known))}'


def _listed(table: str, records: Sequence[R]) -> list[tuple[str, R]]:
    """Return the records of a table, each with its place in a message."""
    return [(f'{table}[{n}] ("{record.id}")', record) for n, record in enumerate(records)]


def _plants(instance: RoutingFields) -> list[tuple[str, Plant]]:
    return [("plant", instance.plant)] if instance.plant else _listed("plants", instance.plants)


def _locations(instance: RoutingFields) -> list[tuple[str, Location]]:
    return [*_plants(instance), *_listed("sites", instance.sites)]


def _lines(instance: RoutingFields) -> list[tuple[str, Production]]:
    if instance.production:
        return [("production", instance.production)]
    return [(f"{place}.production", p.production) for place, p in _plants(instance) if p.production]


def one_way_to_give_plants(instance: RoutingFields) -> Iterator[str]:
    """Yield a message unless there is just one of `plant` and `plants`, as each should be."""
    given = "plants" in instance.model_fields_set
    listed = given and instance.plants
    if listed and instance.problem == "assembly":
        yield "plants: does not apply to assembly, which has one plant"
    elif listed and instance.plant:
        yield 'plants: stands in place of "plant"; give one of them'
    elif listed and instance.production:
        yield 'production: beside "plants", each plant has a production of its own'
    elif instance.plant and instance.plant.production:
        yield 'plant.production: goes at the top level, or in an entry of "plants"'
    elif not listed and not instance.plant:
        yield "plants: needs at least one plant" if given else "plant: is required"
    elif (count := len(instance.plants)) > MOST_ROUTING_PLANTS:
        yield f"plants: has {count:,} entries, and the limit is {MOST_ROUTING_PLANTS:,}"


def _refuse(place: str, record: Record | None, keys: Iterable[str], problem: str) -> Iterator[str]:
    for key in keys:
        if record is not None and key in record.model_fields_set:
            yield f"{place}{key}: does not apply to {problem}"


def _parts(instance: RoutingFields) -> list[tuple[str, Record]]:
    product = [("product", instance.product)] if instance.product else []
    return [*_locations(instance), *_listed("fleet", instance.fleet), *_lines(instance), *product]


def _keys_of_the_other_problem(instance: RoutingFields) -> Iterator[str]:
    problem = instance.problem
    for place, record in [("", instance), *_listed("items", instance.items), *_parts(instance)]:
        yield from _refuse(
            place and f"{place}.", record, _foreign_keys(type(record), problem), problem
        )
    if problem == "assembly":
        if instance.product is None:
            yield "product: is required in assembly"
        for key in ("setup_cost", "unit_cost"):
            if isinstance(getattr(instance.production, key, None), dict):
                yield f"production.{key}: should be a single number in assembly"


@cache
def _foreign_keys(record: type[Record], problem: str) -> list[str]:
    return [name for name, key in keys_of(record).items() if key.only not in (None, problem)]


def _unknown_items(instance: RoutingFields) -> Iterator[str]:
    known = [item.id for item in instance.items]
    for place, record in _parts(instance):
        for key, value in vars(record).items():
            if isinstance(value, dict) or (key == "later" and value):
                named = {s.item for s in value} - {None} if key == "later" else value.keys()
                for item in sorted(named - {*known}):
                    yield f'{place}.{key}: unknown item "{item}"{suggestion(item, known)}'


def _period_lengths(instance: RoutingFields) -> Iterator[str]:
    making = {f"{place}.period_length": line.period_length for place, line in _lines(instance)}
    for (first, length), (key, other) in pairwise(making.items()):
        if length != other:
            yield f"{key}: is {other}, and should equal {first}, which is {length}"
    if instance.routing_period_length > 1 and max(making.values(), default=1) > 1:
        yield "routing_period_length: cannot be above 1 when production.period_length is"
    lengths = {"routing_period_length": instance.routing_period_length} | making
    for key, length in lengths.items():
        if instance.periods % length:
            yield f"{key}: {length} does not divide the {instance.periods} periods"


def _list_lengths(instance: RoutingFields) -> Iterator[str]:
    yield from wrong_length("dates", instance.dates, instance.periods)
    for place, record in _parts(instance):
        for key in by_period_in(type(record)):
            # `_windows` checks times, whose lists may have either of two lengths.
            if isinstance(value := getattr(record, key.name), tuple | dict) and key.measure != TIME:
                expected = len(instance.periods_of(key.by))
                yield from wrong_length(f"{place}.{key.name}", value, expected)


def _closed_periods(instance: RoutingFields) -> Iterator[str]:
    for place, location in _locations(instance):
        if (last := max(location.closed, default=0)) > instance.periods:
            yield f"{place}.closed: period {last} is past the last, {instance.periods}"


def _plant_rules(instance: RoutingFields) -> Iterator[str]:
    for place, plant in _plants(instance):
        if plant.unlimited:
            keys = *STOCK_KEYS, "production"
            yield from _refuse(f"{place}.", plant, keys, "an unlimited plant, which keeps no stock")
            yield from _refuse("", instance, ["production"], "an unlimited plant")


def _initial_setups(instance: RoutingFields) -> Iterator[str]:
    for place, line in _lines(instance):
        if line.initial_setup is not None and instance.problem != "assembly":
            key = f"{place}.initial_setup"
            yield from unknown_name(key, "item", line.initial_setup, instance.made_items)
            if line.bucket != "small":
                yield f'{key}: needs the bucket "small", since a big one keeps no set-up'


def _site_rules(instance: RoutingFields) -> Iterator[str]:
    fills = instance.policy == "order-up-to"
    if fills and (len(instance.items) != 1 or instance.items[0].size == 0):
        yield 'policy: "order-up-to" needs exactly one item, with a size above 0'
    fleet = {vehicle.id for vehicle in instance.fleet}
    for place, site in _listed("sites", instance.sites):
        if fills and site.storage is None:
            yield f'{place}.storage: is required, since "order-up-to" fills it'
        if fills and site.max_visits != 1:
            yield f'{place}.max_visits: should be 1, since "order-up-to" fills a site in one visit'
        for name in site.vehicles or ():
            yield from unknown_name(f"{place}.vehicles", "vehicle", name, fleet)
        for item in instance.items if site.shortage_cost is not None else ():
            may_run_out = for_item(site.shortage_cost, item.id, None) is not None
            for key in ("min_stock", "final_stock") if may_run_out else ():
                if for_item(getattr(site, key), item.id, 0.0) > 0:
                    yield f'{place}: "{item.id}" cannot have both a shortage_cost and a {key}'


def _windows(instance: RoutingFields) -> Iterator[str]:
    periods = instance.routing_periods
    for place, site in _listed("sites", instance.sites):
        if not site.earliest and site.latest is None:
            continue
        opens, closes = map(instance.by_routing_period, (site.earliest, site.latest))
        yield from wrong_length(f"{place}.earliest", opens, len(periods))
        yield from wrong_length(f"{place}.latest", closes, len(periods))
        for period, earliest, latest in zip(periods, opens, closes, strict=False):
            if period not in site.closed and (fault := _backwards(earliest, latest)):
                yield f"{place}.latest: in period {period} it {fault}"
                break


def _backwards(earliest: float | None, latest: float | None) -> str:
    if earliest is None or latest is None or earliest <= latest:
        return ""
    return f"is {latest:g}, which is before the earliest time, {earliest:g}"


def _fleet_rules(instance: RoutingFields) -> Iterator[str]:
    plants = [plant.id for plant in instance.plants]
    for place, vehicle in _listed("fleet", instance.fleet):
        if vehicle.plant is not None:
            yield from unknown_name(f"{place}.plant", "plant", vehicle.plant, plants)
        elif len(plants) > 1:
            yield f"{place}.plant: is required, since there are several plants"
        if fault := _backwards(vehicle.earliest, vehicle.latest):
            yield f"{place}.latest: {fault}"


def _geography(instance: RoutingFields) -> Iterator[str]:
    plants = instance.plants
    size, start = len(plants) + len(instance.sites), "plants" if len(plants) > 1 else "plant"
    distances, times = instance.distance.matrix, instance.travel_time
    for key, matrix in (("distance.matrix", distances), ("travel_time", times)):
        if matrix is not None and len(matrix.values) != size:
            yield f"{key}: has {len(matrix.values)} rows; the {start} and the sites need {size}"
            return
    if times is not None:
        untimed = np.isinf(times.values) & ~np.eye(size, dtype=bool)
        if distances is not None:
            untimed &= np.isfinite(distances.values)
        for row, column in np.argwhere(untimed)[:1]:
            yield f"travel_time: entry [{row}][{column}] is null, but there is a road"
    if distances is None:
        on_globe = plants[0].x is None and plants[0].lat is not None
        keys = ("lat", "lon") if on_globe else ("x", "y")
        for place, location in _locations(instance):
            if any(getattr(location, key) is None for key in keys):
                yield f"{place}: needs {' and '.join(keys)}, since there is no distance.matrix"
