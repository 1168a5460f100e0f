"""From an instance to a `Problem`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from matheur.arrays.distances import distance_matrix, travel_time_matrix
from matheur.arrays.enough import with_enough_stock, with_enough_vehicles
from matheur.changes import ChangeCost, services
from matheur.instance import records
from matheur.instance.next_days import next_days
from matheur.instance.records import Production
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.kernels.model.near_misses import with_rounding_forgiven
from matheur.kernels.model.problem import (
    Flags,
    Fleet,
    Floats,
    Ints,
    Line,
    Plant,
    Problem,
    Product,
    Sites,
)
from matheur.kernels.model.stock_limits import sold_within_life
from matheur.kernels.model.tolerances import limit_tolerance

_NO_LIMIT = 10**9  # on vehicles, routes or visits, until `with_enough_vehicles` has cut it down


def to_problem(instance: Instance) -> Problem:
    """Expand every short form of an instance into plain arrays."""
    size, plants = np.array([item.size for item in instance.items]), instance.plants
    fills = instance.policy == "order-up-to"
    on_delivery = fills or instance.storage_check == "on-delivery"
    fleet, sites, distance = to_fleet(instance), to_sites(instance), distance_matrix(instance)
    fleet = _back_for_next_days(instance, fleet, sites, distance)
    sites.open[sites.allows.astype(np.float32) @ (fleet.count > 0) == 0] = False
    if on_delivery:
        overfull = sites.initial @ size > sites.storage + limit_tolerance(sites.storage)
        overfull |= (sites.initial > sites.max_stock + limit_tolerance(sites.max_stock)).any(axis=1)
        sites.open[overfull, instance.routing_period_length - 1] = False
    problem = Problem(
        size=size,
        weight=np.array([item.weight for item in instance.items]),
        sites=sites,
        plants=tuple(to_plant(instance, plant) for plant in plants),
        lines=tuple(to_line(instance, plant.production) for plant in plants),
        product=_product(instance),
        fleet=fleet,
        distance=distance,
        travel_time=distance,  # unless it is read, it is not worth its own memory
        check_on_delivery=on_delivery,
        order_up_to=fills,
        whole_units=instance.whole_units,
        routing_period_length=instance.routing_period_length,
        service_level=instance.service_level,
        replan_every=instance.replan_every or 0,
        added_periods=instance.restated.added_periods,
    )
    if fills:
        sites.open[would_overflow_if_filled(problem)] = False
    if fills and sites.shelf_life.any():
        sites.open[_would_spoil_if_filled(problem)] = False
    if problem.timed:
        problem = replace(problem, travel_time=travel_time_matrix(instance, distance))
    problem = with_enough_vehicles(problem, _NO_LIMIT)
    problem = with_enough_stock(problem, [plant.unlimited for plant in plants])
    return with_rounding_forgiven(problem)


def _back_for_next_days(instance: Instance, fleet: Fleet, sites: Sites, distance: Floats) -> Fleet:
    """Have each vehicle back when its next day begins, unless its longest day ensures that."""
    count, back_by = len(instance.sites), fleet.back_by.copy()
    due = next_days(
        instance, lambda plant: travel_time_matrix(instance, distance)[count + plant, :count]
    )
    may_wait = sites.earliest.any() or sites.release.any()
    for kind, vehicle in enumerate(instance.fleet):
        times = due.get(vehicle.id, [np.inf])
        if may_wait or vehicle.earliest + fleet.max_duration[kind] >= min(times):
            back_by[kind] = np.minimum(back_by[kind], times)
    return replace(fleet, back_by=back_by)


def would_overflow_if_filled(problem: Problem) -> Flags:
    """Return [site]: whether order-up-to would bring more than `max_stock` allows."""
    storage, tank = problem.sites.storage, problem.sites.max_stock[:, 0]
    return np.asarray(
        storage - limit_tolerance(storage) > (tank + limit_tolerance(tank)) * problem.size[0]
    )


def _would_spoil_if_filled(problem: Problem) -> Flags:
    """Return [site, period]: whether order-up-to would bring more than sells within its life."""
    sites, sold = problem.sites, sold_within_life(problem)[:, 0]
    full, rate = sites.storage[:, None] / problem.size[0], sites.rate[:, 0]
    untouched = sites.initial - np.cumsum(rate, axis=1) + rate  # if it is still full, nothing comes
    return np.asarray((full > sold + limit_tolerance(sold)) & (untouched < full))


def _lives(instance: Instance, key: str) -> Ints:
    """Return [item]: a life in periods, or 0 if it never ends within the horizon."""
    lives = np.array([getattr(item, key) or 0 for item in instance.items])
    return np.where(lives <= instance.periods, lives, 0)


def _counts(values: Iterable[int | None]) -> Ints:
    return np.minimum(_limits(values), _NO_LIMIT).astype(np.int64)


def _limits(values: Iterable[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], dtype=float)


def _per_item(value: Any, items: Sequence[str], default: float | None = 0.0) -> Floats:
    return _limits(for_item(value, item, default) for item in items)


def _table(values: Sequence[Any], items: Sequence[str], default: float | None) -> Floats:
    """Return [owner, item], from each owner's per-item value."""
    table = np.empty((len(values), len(items)))
    for row, value in zip(table, values, strict=True):
        row[:] = _per_item(value, items, default) if isinstance(value, dict) else _limits([value])
    return table


def _per_item_and_period(value: Any, items: Sequence[str], periods: int) -> Floats:
    return np.array([for_item_by_period(value, item, periods) for item in items])


def _item_ids(instance: Instance) -> list[str]:
    return [item.id for item in instance.items]


def with_change_costs(instance: Instance, problem: Problem, changes: ChangeCost) -> Problem:
    """Return the problem with a price on each new visit, and a reward for each that is kept."""
    costs, numbers = (
        np.zeros(problem.sites.open.shape),
        {s.id: n for n, s in enumerate(instance.sites)},
    )
    costs[:, [period - 1 for period in changes.periods]] = changes.price
    old, types = problem.sites.old_stop.copy(), [vehicle.id for vehicle in instance.fleet]
    for (period, site), service in services(changes.start).items():
        if period in changes.periods:
            costs[numbers[site], period - 1] = -changes.price
            (vehicle, number), *others = service.vehicles
            if not others:
                old[numbers[site], period - 1] = types.index(vehicle), number, service.position
    return replace(problem, sites=replace(problem.sites, change_cost=costs, old_stop=old))


def to_sites(instance: Instance) -> Sites:
    """Expand the sites alone, before the fleet closes any of their periods."""
    items, sites = _item_ids(instance), instance.sites
    routing = np.array(instance.routing_periods) - 1

    def table(key: str, default: float | None = 0.0) -> Floats:
        return _table([getattr(site, key) for site in sites], items, default)

    rate = np.zeros((len(sites), len(items), instance.periods))
    holding_cost, variance = np.zeros_like(rate), np.zeros(rate.shape)
    holding_cost[:, :, routing] = table("holding_cost")[:, :, None]
    is_open = np.ones((len(sites), instance.periods), dtype=bool)
    earliest, latest = np.zeros(is_open.shape), np.full(is_open.shape, np.inf)
    allows = np.ones((len(sites), len(instance.fleet)), dtype=bool)
    for number, site in enumerate(sites):
        given = site.supply if instance.problem == "assembly" else site.demand
        rate[number][:, routing] = _per_item_and_period(given, items, len(routing))
        if site.demand_sd:
            deviation = _per_item_and_period(site.demand_sd, items, len(routing))
            variance[number][:, routing] = deviation**2
        is_open[number, [period - 1 for period in site.closed]] = False
        if site.earliest or site.latest is not None:
            earliest[number, routing] = instance.by_routing_period(site.earliest)
            latest[number, routing] = _limits(instance.by_routing_period(site.latest))
        if site.vehicles is not None:
            allows[number] = [vehicle.id in site.vehicles for vehicle in instance.fleet]
    return Sites(
        initial=table("initial"),
        holding_cost=holding_cost,
        rate=rate,
        variance=variance,
        min_stock=table("min_stock"),
        shortage_cost=table("shortage_cost", None),
        storage=_limits(site.storage for site in sites),
        service_time=_limits(site.service_time for site in sites),
        open=is_open,
        earliest=earliest,
        latest=latest,
        release=_limits(site.release for site in sites),
        max_stock=table("max_stock", None),
        visit_cost=_limits(site.visit_cost for site in sites),
        change_cost=np.zeros((len(sites), instance.periods)),
        old_stop=np.full((len(sites), instance.periods, 3), -1),
        min_drop=_limits(site.min_drop for site in sites),
        max_visits=_counts(site.max_visits for site in sites),
        allows=allows,
        final_stock=table("final_stock"),
        shelf_life=np.tile(_lives(instance, "shelf_life"), (len(sites), 1)),
        forgiven=np.zeros(rate.shape[:2]),
    )


def to_plant(instance: Instance, plant: records.Plant) -> Plant:
    items = _item_ids(instance)
    least_stock, least_carried = np.zeros((2, len(items), instance.periods))
    least_stock[:, instance.final_period - 1] = _per_item(plant.final_stock, items)
    for aging in (aging for aging in instance.restated.aging_stock if aging.plant == plant.id):
        least_carried[items.index(aging.item), aging.period - 1] = aging.quantity
    return Plant(
        initial=_per_item(plant.initial, items),
        holding_cost=_per_item(plant.holding_cost, items),
        supply=_per_item_and_period(plant.supply, items, instance.periods),
        storage=np.inf if plant.storage is None else plant.storage,
        max_stock=_per_item(plant.max_stock, items, None),
        least_stock=least_stock,
        least_carried=least_carried,
    )


def to_line(instance: Instance, production: Production | None) -> Line:
    line, outputs = production or Production(), instance.made_items
    periods = instance.production_periods if production else range(0)
    runs = np.isin(np.arange(1, instance.periods + 1), periods)
    capacity = np.zeros(instance.periods)
    capacity[runs] = _limits(by_period(line.capacity, len(periods)))
    return Line(
        runs=runs,
        capacity=capacity,
        capacity_use=_per_item(line.capacity_use, outputs, 1.0),
        setup_cost=_per_item(line.setup_cost, outputs),
        unit_cost=_per_item(line.unit_cost, outputs),
        small_bucket=line.bucket == "small",
        lead_time=line.lead_time,
        life=_lives(instance, "plant_life") if production and not instance.product else 0,
        initial_setup=outputs.index(line.initial_setup) if line.initial_setup else None,
    )


def _product(instance: Instance) -> Product | None:
    if (product := instance.product) is None:
        return None
    return Product(
        uses=_per_item((instance.production or Production()).uses, _item_ids(instance), 1.0),
        demand=np.array(by_period(product.demand, instance.periods)),
        initial=product.initial,
        storage=np.inf if product.storage is None else product.storage,
        holding_cost=product.holding_cost,
    )


def to_fleet(instance: Instance) -> Fleet:
    fleet, routing = instance.fleet, np.array(instance.routing_periods) - 1
    count = np.zeros((len(fleet), instance.periods), dtype=np.int64)
    plants, homes = instance.plants, [instance.plant_number(v.plant) for v in fleet]
    for number, (vehicle, home) in enumerate(zip(fleet, homes, strict=True)):
        count[number, routing] = _counts(by_period(vehicle.count, len(routing)))
        count[number, [period - 1 for period in plants[home].closed]] = 0
    return Fleet(
        count=count,
        capacity=_limits(vehicle.capacity for vehicle in fleet),
        fixed_cost=_limits(vehicle.fixed_cost for vehicle in fleet),
        cost_per_distance=_limits(vehicle.cost_per_distance for vehicle in fleet),
        max_duration=_limits(vehicle.max_duration for vehicle in fleet),
        plant=np.array(homes, dtype=np.int64),
        earliest=_limits(vehicle.earliest for vehicle in fleet),
        back_by=np.zeros(count.shape) + _limits(vehicle.latest for vehicle in fleet)[:, None],
        max_routes=_counts(vehicle.max_routes for vehicle in fleet),
        reload_time=_limits(vehicle.reload_time for vehicle in fleet),
        cost_per_time=_limits(vehicle.cost_per_time for vehicle in fleet),
        max_weight=_limits(vehicle.max_weight for vehicle in fleet),
        max_load=_table([vehicle.max_load for vehicle in fleet], _item_ids(instance), None),
    )
