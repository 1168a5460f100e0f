"""From an instance to a `Problem`."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from matheur.arrays.distances import distance_matrix, travel_time_matrix
from matheur.instance.records import Production
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.kernels.model.problem import Fleet, Floats, Line, Plant, Problem, Product, Sites


def to_problem(instance: Instance) -> Problem:
    """Expand every short form of an instance into plain arrays."""
    size = np.array([item.size for item in instance.items])
    fills = instance.policy == "order-up-to"
    on_delivery = fills or instance.storage_check == "on-delivery"
    fleet, sites, distance = _fleet(instance), _sites(instance), distance_matrix(instance)
    sites.open[:, fleet.count.sum(axis=0) == 0] = False
    if on_delivery:
        overfull = sites.initial @ size > sites.storage * (1 + 1e-9)
        sites.open[overfull, instance.routing_period_length - 1] = False
    return Problem(
        size=size,
        sites=sites,
        plant=_plant(instance),
        line=_line(instance),
        product=_product(instance),
        fleet=fleet,
        distance=distance,
        travel_time=travel_time_matrix(instance, distance),
        check_on_delivery=on_delivery,
        order_up_to=fills,
        whole_units=instance.whole_units,
        routing_period_length=instance.routing_period_length,
    )


def _limits(values: Iterable[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], dtype=float)


def _per_item(value: Any, items: Sequence[str], default: float | None = 0.0) -> Floats:
    return _limits(for_item(value, item, default) for item in items)


def _per_item_and_period(value: Any, items: Sequence[str], periods: int) -> Floats:
    return np.array([for_item_by_period(value, item, periods) for item in items])


def _item_ids(instance: Instance) -> list[str]:
    return [item.id for item in instance.items]


def _sites(instance: Instance) -> Sites:
    items, sites = _item_ids(instance), instance.sites
    routing = np.array(instance.routing_periods) - 1

    def table(key: str, default: float | None = 0.0) -> Floats:
        rows = [_per_item(getattr(site, key), items, default) for site in sites]
        return np.array(rows).reshape(len(sites), len(items))

    rate = np.zeros((len(sites), len(items), instance.periods))
    holding_cost = np.zeros_like(rate)
    holding_cost[:, :, routing] = table("holding_cost")[:, :, None]
    is_open = np.ones((len(sites), instance.periods), dtype=bool)
    for number, site in enumerate(sites):
        given = site.supply if instance.problem == "assembly" else site.demand
        rate[number][:, routing] = _per_item_and_period(given, items, len(routing))
        is_open[number, [period - 1 for period in site.closed]] = False
    return Sites(
        initial=table("initial"),
        holding_cost=holding_cost,
        rate=rate,
        min_stock=table("min_stock"),
        shortage_cost=table("shortage_cost", None),
        storage=_limits(site.storage for site in sites),
        service_time=_limits(site.service_time for site in sites),
        open=is_open,
    )


def _plant(instance: Instance) -> Plant:
    plant, items = instance.plant, _item_ids(instance)
    return Plant(
        initial=_per_item(plant.initial, items),
        holding_cost=_per_item(plant.holding_cost, items),
        supply=_per_item_and_period(plant.supply, items, instance.periods),
        storage=np.inf if plant.storage is None else plant.storage,
    )


def _line(instance: Instance) -> Line:
    line, outputs = instance.production or Production(), instance.made_items
    runs = np.isin(np.arange(1, instance.periods + 1), instance.production_periods)
    capacity = np.zeros(instance.periods)
    capacity[runs] = _limits(by_period(line.capacity, len(instance.production_periods)))
    return Line(
        runs=runs,
        capacity=capacity,
        capacity_use=_per_item(line.capacity_use, outputs, 1.0),
        setup_cost=_per_item(line.setup_cost, outputs),
        unit_cost=_per_item(line.unit_cost, outputs),
        small_bucket=line.bucket == "small",
        lead_time=line.lead_time,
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


def _fleet(instance: Instance) -> Fleet:
    fleet, routing = instance.fleet, np.array(instance.routing_periods) - 1
    count = np.zeros((len(fleet), instance.periods), dtype=np.int64)
    for number, vehicle in enumerate(fleet):
        given = _limits(by_period(vehicle.count, len(routing)))
        count[number, routing] = np.minimum(given, len(instance.sites))
    return Fleet(
        count=count,
        capacity=_limits(vehicle.capacity for vehicle in fleet),
        fixed_cost=_limits(vehicle.fixed_cost for vehicle in fleet),
        cost_per_distance=_limits(vehicle.cost_per_distance for vehicle in fleet),
        max_duration=_limits(vehicle.max_duration for vehicle in fleet),
    )
