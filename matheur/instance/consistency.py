"""Checks between the fields of a routing instance, each of which is valid by itself."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from matheur.instance.fields import RoutingFields
from matheur.instance.keys import Topic, keys_of
from matheur.instance.limits import MOST_ROUTING_PLANTS
from matheur.instance.parts import (
    Records,
    disagreements,
    parts_of,
    repeated_lanes,
    unknown_name,
    wrong_length,
)
from matheur.instance.records import DepotLane, Location, Order, Plant, Production, Site, Vehicle
from matheur.instance.values import for_item

_OF_STOCK = Topic.STOCK, Topic.SHELVES, Topic.HANDOVER
STOCK_KEYS = tuple(name for name, key in keys_of(Location).items() if key.topic in _OF_STOCK)


def inconsistencies(instance: RoutingFields) -> Iterator[str]:
    """Yield one message for each disagreement."""
    if not instance.items:
        yield "items: needs at least one item"
    parts = parts_of(instance)
    plants, lines, sites, fleet, orders, lanes = (
        [part for part in parts if isinstance(part[1], kind)]
        for kind in (Plant, Production, Site, Vehicle, Order, DepotLane)
    )
    yield from disagreements(instance, parts)
    yield from _assembly(instance) if instance.problem == "assembly" else _setups(instance, lines)
    yield from _period_lengths(instance, lines)
    yield from _closed_periods(instance, plants + sites)
    yield from _unlimited_plants(instance, plants)
    yield from _site_rules(instance, sites)
    yield from _windows(instance, sites)
    yield from _pauses(instance, sites)
    yield from _fleet_rules(instance, fleet)
    yield from _orders(instance, orders)
    yield from _lanes(instance, lanes)
    yield from _geography(instance, plants + sites)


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


def _assembly(instance: RoutingFields) -> Iterator[str]:
    if instance.product is None:
        yield "product: is required in assembly"
    for key in ("setup_cost", "unit_cost"):
        if isinstance(getattr(instance.production, key, None), dict):
            yield f"production.{key}: should be a single number in assembly"


def _period_lengths(instance: RoutingFields, lines: Records) -> Iterator[str]:
    making = {f"{place}.period_length": line.period_length for place, line in lines}
    for (first, length), (key, other) in pairwise(making.items()):
        if length != other:
            yield f"{key}: is {other}, and should equal {first}, which is {length}"
    if instance.routing_period_length > 1 and max(making.values(), default=1) > 1:
        yield "routing_period_length: cannot be above 1 when production.period_length is"
    lengths = {"routing_period_length": instance.routing_period_length} | making
    for key, length in lengths.items():
        if instance.periods % length:
            yield f"{key}: {length} does not divide the {instance.periods} periods"


def _closed_periods(instance: RoutingFields, locations: Records) -> Iterator[str]:
    for place, location in locations:
        if (last := max(location.closed, default=0)) > instance.periods:
            yield f"{place}.closed: period {last} is past the last, {instance.periods}"


def _unlimited_plants(instance: RoutingFields, plants: Records) -> Iterator[str]:
    for place, plant in (part for part in plants if part[1].unlimited):
        for key in (key for key in (*STOCK_KEYS, "production") if key in plant.model_fields_set):
            yield f"{place}.{key}: does not apply to an unlimited plant, which keeps no stock"
        if instance.production:
            yield "production: does not apply to an unlimited plant"


def _setups(instance: RoutingFields, lines: Records) -> Iterator[str]:
    for place, line in lines:
        if line.initial_setup is not None:
            key = f"{place}.initial_setup"
            yield from unknown_name(key, "item", line.initial_setup, instance.made_items)
            if line.bucket != "small":
                yield f'{key}: needs the bucket "small", since a big one keeps no set-up'


def _site_rules(instance: RoutingFields, sites: Records) -> Iterator[str]:
    fills = instance.policy == "order-up-to"
    if fills and (len(instance.items) != 1 or instance.items[0].size == 0):
        yield 'policy: "order-up-to" needs exactly one item, with a size above 0'
    for place, site in sites:
        if fills and site.storage is None:
            yield f'{place}.storage: is required, since "order-up-to" fills it'
        if fills and site.max_visits != 1:
            yield f'{place}.max_visits: should be 1, since "order-up-to" fills a site in one visit'
        if site.usual_vehicle and "unusual_cost" not in site.model_fields_set:
            yield f"{place}.usual_vehicle: needs an unusual_cost, for each stop by another type"
        for item in instance.items if site.shortage_cost is not None else ():
            may_run_out = for_item(site.shortage_cost, item.id, None) is not None
            for key in ("min_stock", "final_stock") if may_run_out else ():
                if for_item(getattr(site, key), item.id, 0.0) > 0:
                    yield f'{place}: "{item.id}" cannot have both a shortage_cost and a {key}'


def _windows(instance: RoutingFields, sites: Records) -> Iterator[str]:
    periods = instance.routing_periods
    for place, site in sites:
        if not site.earliest and site.latest is None:
            continue
        opens, closes = map(instance.by_routing_period, (site.earliest, site.latest))
        yield from wrong_length(f"{place}.earliest", opens, len(periods))
        yield from wrong_length(f"{place}.latest", closes, len(periods))
        for period, earliest, latest in zip(periods, opens, closes, strict=False):
            if period not in site.closed and (fault := _backwards(earliest, latest)):
                yield f"{place}.latest: in period {period} it {fault}"
                break


def _pauses(instance: RoutingFields, sites: Records) -> Iterator[str]:
    periods = instance.routing_periods
    for place, site in sites:
        if site.pause_from is None and site.pause_until is None:
            continue
        starts, ends = map(instance.by_routing_period, (site.pause_from, site.pause_until))
        yield from wrong_length(f"{place}.pause_from", starts, len(periods))
        yield from wrong_length(f"{place}.pause_until", ends, len(periods))
        for period, start, end in zip(periods, starts, ends, strict=False):
            if (start is None) != (end is None):
                yield f"{place}: in period {period} it needs both pause_from and pause_until"
                break
            if start is not None and end < start:
                fault = f"is {end:g}, which is before pause_from, {start:g}"
                yield f"{place}.pause_until: in period {period} it {fault}"
                break


def _backwards(earliest: float | None, latest: float | None) -> str:
    if earliest is None or latest is None or earliest <= latest:
        return ""
    return f"is {latest:g}, which is before the earliest time, {earliest:g}"


def _fleet_rules(instance: RoutingFields, fleet: Records) -> Iterator[str]:
    for place, vehicle in fleet:
        if vehicle.plant is None and len(instance.plants) > 1:
            yield f"{place}.plant: is required, since there are several plants"
        if fault := _backwards(vehicle.earliest, vehicle.latest):
            yield f"{place}.latest: {fault}"
        for key in "break_after_driving", "break_after_work":
            if getattr(vehicle, key) is not None and not vehicle.break_time:
                yield f"{place}.{key}: needs a break_time above 0"
        if vehicle.loads_at == ():
            yield f"{place}.loads_at: needs at least one plant"


def _orders(instance: RoutingFields, orders: Records) -> Iterator[str]:
    if orders and instance.policy == "order-up-to":
        yield 'orders: cannot be combined with the policy "order-up-to"'
    if orders and instance.routing_period_length > 1:
        yield "orders: cannot be combined with a routing_period_length above 1"
    for place, order in orders:
        if order.last is not None and order.last < order.first:
            yield f"{place}.last: is {order.last}, which is before its first period, {order.first}"
        if order.carrier_cost is not None and (order.returns or order.return_weight):
            yield f"{place}.carrier_cost: a carrier takes no returns; make them another order"


def _lanes(instance: RoutingFields, lanes: Records) -> Iterator[str]:
    unlimited = {plant.id for plant in instance.plants if plant.unlimited}
    yield from repeated_lanes((lane.origin, lane.destination) for _, lane in lanes)
    for place, lane in lanes:
        if lane.origin == lane.destination:
            yield f'{place}: leads from "{lane.origin}" to itself'
        elif lane.destination in unlimited:
            yield f'{place}.to: "{lane.destination}" is unlimited, so no lane may lead to it'


def _geography(instance: RoutingFields, locations: Records) -> Iterator[str]:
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
        for place, location in locations:
            if any(getattr(location, key) is None for key in keys):
                yield f"{place}: needs {' and '.join(keys)}, since there is no distance.matrix"
