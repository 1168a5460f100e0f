"""An instance's records as tables of arrays. An array is filled from the key of the same name."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from matheur.instance.keys import TIME, Key, keys_of
from matheur.instance.records import DepotLane, Plant, Production, Site, Vehicle
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item
from matheur.kernels.model.arrays import arrays_of
from matheur.kernels.model.problem import (
    EndProduct,
    Flags,
    Fleet,
    Floats,
    Ints,
    Lanes,
    Lines,
    Plants,
    Sites,
    T,
    units_in,
)
from matheur.kernels.model.tolerances import never_after
from matheur.validation import Record

NO_LIMIT = 10**9  # on vehicles, routes or visits, until `with_enough_vehicles` has cut it down


def to_sites(instance: Instance) -> Sites:
    """Expand the sites alone, before the fleet closes any of their periods."""
    sites, keys = instance.sites, keys_of(Site)

    def expanded(name: str) -> Floats:
        return _expanded(instance, sites, keys[name])

    allows = np.ones((len(sites), len(instance.fleet)), dtype=bool)
    unusual_cost = np.zeros(allows.shape)
    for row, costs, site in zip(allows, unusual_cost, sites, strict=True):
        if site.usual_vehicle is not None:
            costs[:] = [site.unusual_cost * (v.id != site.usual_vehicle) for v in instance.fleet]
        if site.vehicles is not None:
            row[:] = [vehicle.id in site.vehicles for vehicle in instance.fleet]
    table = _table(
        Sites,
        instance,
        Site,
        sites,
        holding_cost=expanded("holding_cost")[:, :, None]
        * _within(instance, instance.routing_periods),
        rate=expanded("supply" if instance.problem == "assembly" else "demand"),
        variance=expanded("demand_sd") ** 2,
        open=_open(instance, sites),
        allows=allows,
        unusual_cost=unusual_cost,
        shelf_life=np.tile(_lives(instance, "shelf_life"), (len(sites), 1)),
    )
    _trim_pauses(table)
    if taken := instance.restated.room_taken:
        rows = {site.id: row for row, site in enumerate(sites)}
        for name, item, units in taken:
            table.room_taken[rows[name], instance.item_ids.index(item)] = units
    return table


def _trim_pauses(sites: Sites) -> None:
    """Keep only the pauses that cut a window in two. The others shorten it, or close the site."""
    covers_start = sites.earliest > never_after(sites.pause_from)
    covers_end = sites.pause_until > never_after(sites.latest)
    sites.open[covers_start & covers_end] = False
    np.maximum(
        sites.earliest, sites.pause_until, out=sites.earliest, where=covers_start & ~covers_end
    )
    np.minimum(sites.latest, sites.pause_from, out=sites.latest, where=covers_end & ~covers_start)
    is_gone = covers_start | covers_end | (sites.pause_from >= sites.pause_until)
    sites.pause_from[is_gone] = sites.pause_until[is_gone] = np.inf


def to_plants(instance: Instance) -> Plants:
    plants = _table(Plants, instance, Plant, instance.plants, open=_open(instance, instance.plants))
    final = _expanded(instance, instance.plants, keys_of(Plant)["final_stock"])
    plants.least_stock[:, :, instance.final_period - 1] = final
    expiring = _expanded(instance, instance.plants, keys_of(Plant)["expiring"])
    due = np.minimum(expiring.cumsum(axis=2), plants.initial[:, :, None])
    plants.least_carried[:] = due * (expiring > 0)
    return plants


def to_lines(instance: Instance) -> Lines:
    lines = [plant.production or Production(capacity=0) for plant in instance.plants]
    produces = np.array([[plant.production is not None] for plant in instance.plants])
    return _table(
        Lines,
        instance,
        Production,
        lines,
        runs=produces & _within(instance, instance.production_periods),
        small_bucket=np.array([line.bucket == "small" for line in lines]),
        life=produces * (0 if instance.product else _lives(instance, "plant_life")),
        starts_set_up=np.array(
            [[i == x.initial_setup for i in instance.made_items] for x in lines]
        ),
    )


def to_lanes(instance: Instance) -> Lanes:
    number, records, periods = instance.plant_number, instance.lanes, instance.periods
    origin = np.array([number(lane.origin) for lane in records], np.int64)
    destination = np.array([number(lane.destination) for lane in records], np.int64)
    delay = np.array([min(lane.transit - 1, periods) for lane in records], np.int64)
    is_open = np.pad(_open(instance, instance.plants), ((0, 0), (0, periods)), constant_values=True)
    runs = (
        is_open[origin, :periods] & is_open[destination[:, None], delay[:, None] + range(periods)]
    )
    most = _expanded(instance, records, keys_of(DepotLane)["max_per_period"])[:, None]
    ways = {"origin": origin, "destination": destination, "delay": delay}
    lanes = _table(Lanes, instance, DepotLane, records, **ways, most_trucks=np.where(runs, most, 0))
    return lanes[np.lexsort((units_in(lanes.trip_cost, lanes.capacity), destination))]


def to_product(instance: Instance) -> EndProduct | None:
    if (product := instance.product) is None:
        return None
    line = instance.plants[0].production or Production()
    return EndProduct(
        uses=np.array([for_item(line.uses, item.id, 1.0) for item in instance.items]),
        demand=np.array(by_period(product.demand, instance.periods)),
        initial=product.initial,
        storage=np.inf if product.storage is None else product.storage,
        holding_cost=product.holding_cost,
    )


def to_fleet(instance: Instance) -> Fleet:
    homes = np.array([instance.plant_number(v.plant) for v in instance.fleet], dtype=np.int64)
    back_by = _expanded(instance, instance.fleet, keys_of(Vehicle)["latest"])
    back_by = np.repeat(back_by[:, None], instance.periods, axis=1)
    loads_at = np.zeros((len(homes), len(instance.plants)), dtype=bool)
    for row, home, vehicle in zip(loads_at, homes, instance.fleet, strict=True):
        row[[instance.plant_number(plant) for plant in vehicle.loads_at or ()]] = True
        row &= row.sum() > row[home]
    open_end = np.array([vehicle.ends == "last-stop" for vehicle in instance.fleet], dtype=bool)
    ways = {"plant": homes, "loads_at": loads_at, "open_end": open_end}
    fleet = _table(Fleet, instance, Vehicle, instance.fleet, back_by=back_by, **ways)
    is_open = _open(instance, instance.plants)
    fleet.count[~is_open[homes] | loads_at.any(axis=1, keepdims=True) & ~(loads_at @ is_open)] = 0
    return fleet


def _table(
    kind: type[T], instance: Instance, of: type[Record], records: Sequence[Record], **given: Any
) -> T:
    """Return a table. An array that is not given, and that has no key of its name, is plain."""
    for name, array in arrays_of(kind).items():
        if name not in given and (key := keys_of(of).get(name)):
            ids = instance.made_items if "output" in array.axes else ()
            values = _expanded(instance, records, key, array.plain, ids)
            is_count = isinstance(array.plain, int)
            given[name] = np.minimum(values, NO_LIMIT).astype(np.int64) if is_count else values
    lengths = {"item": len(instance.items), "period": instance.periods, "three": 3}
    lengths["plant"] = len(instance.plants)
    return kind.filled(len(records), lengths, **given)


def _expanded(
    instance: Instance,
    records: Sequence[Record],
    key: Key,
    plain: float = 0.0,
    items: Sequence[str] = (),
) -> Floats:
    """Return [record, item, period], with those of the last two axes that the key has.

    Null is infinity, and a period that the key has no entry for is `plain`.
    """
    numbers = {item: n for n, item in enumerate(items or instance.item_ids)}
    table = np.full(
        (len(records), len(numbers) if key.per_item else 1, instance.periods if key.by else 1),
        float(plain),
    )
    periods = instance.periods_of(key.by) if key.by else range(1, 2)
    own = table[:, :, periods.start - 1 : periods.stop - 1 : periods.step]
    values = [getattr(record, key.name) for record in records]
    bare = [key.default if isinstance(value, dict | tuple) else value for value in values]
    own[:] = np.array(bare, dtype=float)[:, None, None]
    for row, value in enumerate(values):
        if isinstance(value, tuple):
            own[row] = instance.by_routing_period(value) if key.measure == TIME else value
        elif isinstance(value, dict):
            for item, entry in value.items():
                own[row, numbers[item]] = entry
    table[np.isnan(table)] = np.inf
    return table.squeeze(tuple(axis for axis, has in ((1, key.per_item), (2, key.by)) if not has))


def _within(instance: Instance, periods: Sequence[int]) -> Flags:
    """Return [period]: whether it is one of some periods, which count from 1."""
    return np.isin(np.arange(1, instance.periods + 1), periods)


def _open(instance: Instance, places: Sequence[Site | Plant]) -> Flags:
    is_open = np.ones((len(places), instance.periods), dtype=bool)
    for row, place in enumerate(places):
        for period in place.closed:
            is_open[row, period - 1] = False
    return is_open


def _lives(instance: Instance, key: str) -> Ints:
    """Return [item]: a life in periods, or 0 if it never ends within the horizon."""
    lives = np.array([getattr(item, key) or 0 for item in instance.items])
    return np.where(lives <= instance.periods, lives, 0)
