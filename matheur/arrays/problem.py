"""From an instance to a `Problem`."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from matheur.arrays.distances import distance_matrix, travel_time_matrix
from matheur.arrays.enough import with_enough_stock, with_enough_vehicles
from matheur.arrays.orders import Rows, with_orders
from matheur.arrays.tables import (
    NO_LIMIT,
    to_fleet,
    to_lanes,
    to_lines,
    to_plants,
    to_product,
    to_sites,
)
from matheur.changes import ChangeCost, services
from matheur.instance.next_days import next_days
from matheur.instance.routing import Instance
from matheur.kernels.model.legs import Legs
from matheur.kernels.model.near_misses import with_rounding_forgiven
from matheur.kernels.model.problem import Flags, Fleet, Problem, Sites
from matheur.kernels.model.stock_limits import sold_within_life
from matheur.kernels.model.tolerances import limit_tolerance


def to_problem(instance: Instance) -> Problem:
    """Expand every short form of an instance into plain arrays."""
    size, plants = np.array([item.size for item in instance.items]), instance.plants
    fills = instance.policy == "order-up-to"
    on_delivery = fills or instance.storage_check == "on-delivery"
    fleet, sites, distance = to_fleet(instance), to_sites(instance), distance_matrix(instance)
    fleet = _back_for_next_days(instance, fleet, sites, distance)
    sites.open[sites.allows.astype(np.float32) @ (fleet.count > 0) == 0] = False
    problem = Problem(
        size=size,
        weight=np.array([item.weight for item in instance.items]),
        sites=sites,
        plants=to_plants(instance),
        lines=to_lines(instance),
        lanes=to_lanes(instance),
        product=to_product(instance),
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
    problem = with_orders(instance, problem)
    if on_delivery:
        problem.sites.open[_is_overfull(problem), instance.routing_period_length - 1] = False
    problem = with_enough_vehicles(problem, NO_LIMIT)
    problem = with_enough_stock(problem, [plant.unlimited for plant in plants])
    return with_rounding_forgiven(problem)


def _back_for_next_days(instance: Instance, fleet: Fleet, sites: Sites, distance: Legs) -> Fleet:
    """Have each vehicle back when its next day begins, unless its longest day ensures that."""
    count, back_by = len(instance.sites), fleet.back_by.copy()
    due = next_days(
        instance, lambda plant: travel_time_matrix(instance, distance)[count + plant, :count]
    )
    may_wait = sites.earliest.any() or sites.release.any() or np.isfinite(sites.pause_from).any()
    for kind, vehicle in enumerate(instance.fleet):
        times = due.get(vehicle.id, [np.inf])
        if may_wait or vehicle.earliest + fleet.max_duration[kind] >= min(times):
            back_by[kind] = np.minimum(back_by[kind], times)
    return replace(fleet, back_by=back_by)


def _is_overfull(problem: Problem) -> Flags:
    """Return [site]: whether its initial stock is past a limit."""
    sites = problem.sites
    overfull = sites.initial @ problem.size > sites.storage + limit_tolerance(sites.storage)
    over_tank = sites.initial > sites.max_stock + limit_tolerance(sites.max_stock)
    return np.asarray(overfull | over_tank.any(axis=1))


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


def with_change_costs(instance: Instance, problem: Problem, changes: ChangeCost) -> Problem:
    """Return the problem with a price on each new visit, and a reward for each that is kept."""
    costs, rows, served = np.zeros(problem.sites.open.shape), Rows(instance), defaultdict(set)
    for route in changes.start.routes:
        for stop in route.stops:
            served[route.period, stop.site].update(rows.of_stop(stop))
    costs[:, [period - 1 for period in changes.periods]] = changes.price
    old, types = problem.sites.old_stop.copy(), [vehicle.id for vehicle in instance.fleet]
    for (period, site), service in services(changes.start).items():
        if period in changes.periods:
            own = list(served[period, site] or [rows.numbers[site]])  # these share the reward
            costs[problem.sites.address == rows.numbers[site], period - 1] = 0.0
            costs[own, period - 1] = -changes.price / len(own)
            (vehicle, number), *others = service.vehicles
            if not others:
                old[own, period - 1] = types.index(vehicle), number, service.position
    return replace(problem, sites=replace(problem.sites, change_cost=costs, old_stop=old))
