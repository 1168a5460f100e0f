"""The flow bound's vehicles: a network for each type and group of periods, in layers by load.

A vehicle's layer counts the equal parts of its capacity that it has unloaded. It changes layer
at a site, and keeps it along an arc. The arcs come and go, so `arcs.py` adds them to these rows.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.loads import limits_of, usable_capacity
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.model.ways import quickest_ways, shortest_ways
from matheur.lp.exact.flow.inventory import Inventory
from matheur.lp.exact.flow.roads import UsableArcs
from matheur.lp.model import ABSENT, Model


class VehicleFlow(NamedTuple):
    """One type of vehicle in one group of periods. The last four fields are rows."""

    group: int
    roads: UsableArcs
    drops: Ints  # [site, choice]: the columns for its ways to stop there
    arrive: Ints  # [node, layer]: arcs in, less the vehicles that stop. The plant has one row
    leave: Ints  # [node, layer]: the same for arcs out
    clock: Ints  # [node]: the times of leaving, less those of arriving. ABSENT without a limit
    workload: int  # the time that its days offer, less the arcs'. ABSENT with one route a day


class Transport(NamedTuple):
    networks: list[VehicleFlow]
    capacity: Floats  # [type]
    counts: Ints  # the columns that count days and routes
    shared_rows: int  # so many first rows have no arcs, and are the same for any groups and parts
    drops: Ints  # [group, site, choice]: the columns for the ways to stop there
    stops: Ints  # [group, site]: the rows that add those up
    volumes: Ints  # [group, site]: the rows that add up what they unload


def add_transport(
    model: Model, problem: Problem, inventory: Inventory, group_of: Ints, parts: int
) -> Transport:
    """Add vehicles whose capacity is cut into so many `parts`."""
    fleet, groups = problem.fleet, int(group_of.max()) + 1
    capacity = usable_capacity(problem, fleet.max_weight, fleet.max_load)
    capacity = np.minimum(capacity, inventory.most_volume.sum(axis=0).max())
    days, routes = _add_routes(model, problem, inventory, capacity)
    stops = _add_stops(model, problem, inventory)
    quickest, shared_rows = quickest_ways(problem), model.row_count
    networks, every_drop, stop_rows, volume_rows = [], [], [], []
    for group in range(groups):
        periods = group_of == group
        most_stops = model.upper[stops[:, periods]].sum(axis=1)
        most_volume = inventory.most_volume[:, periods].max(axis=1)
        drops = np.full((len(stops), len(capacity), parts + 1, parts + 1), ABSENT)
        for kind in np.flatnonzero(fleet.count[:, periods].any(axis=1)).tolist():
            roads = UsableArcs(problem, kind, periods, quickest[fleet.plant[kind]])
            reach = np.ceil(units_in(most_volume, capacity[kind] / parts) * (1 + 1e-9))
            drops[:, kind] = _add_drops(model, most_stops * roads.may_stop[:-1], reach, parts)
            own = days[kind, periods], routes[kind, periods]
            networks.append(_add_network(model, problem, group, roads, drops[:, kind], *own))
        every_drop.append(drops.reshape(len(stops), -1))
        counted = (1, drops), (-1, stops[:, periods])
        stop_rows.append(model.rows(len(stops), *counted, lower=0, upper=0))
        volume = capacity[:, None, None] / parts * _layers_crossed(parts)
        volume_rows.append(_link_volumes(model, problem, inventory, periods, volume, drops))
        if len(capacity) > 1:  # or small vehicles would make the stops, and large ones the loads
            beyond = volume - most_volume[:, None, None, None] * (1 + 1e-9)
            binds = (beyond * (drops != ABSENT) > 0).any(axis=(2, 3))
            model.rows(binds.shape, (beyond, drops), upper=0, where=binds)
    counts, rest = np.union1d(days, routes), map(np.array, (every_drop, stop_rows, volume_rows))
    return Transport(networks, capacity, counts[model.upper[counts] > 0], shared_rows, *rest)


def radial_prices(model: Model, problem: Problem, transport: Transport) -> Floats:
    """Return prices of the rows to start from: volume pays its share of a full return trip."""
    fleet, prices = problem.fleet, np.zeros(model.row_count)
    ways = np.nan_to_num(shortest_ways(problem, problem.distance), posinf=0.0)
    out, back = ways[fleet.plant, :, :-1].swapaxes(0, 1) * fleet.cost_per_distance[:, None]
    fixed = fleet.fixed_cost / fleet.max_routes
    by_type = units_in(out + back + fixed[:, None], transport.capacity[:, None])
    prices[transport.volumes] = of_volume = np.nan_to_num(by_type.min(axis=0), posinf=0.0)
    for network in transport.networks:
        kind = network.roads.kind
        unloaded = np.linspace(0, transport.capacity[kind], network.arrive.shape[1])
        spent = out[kind, :, None] - np.outer(of_volume, unloaded)
        prices[network.arrive[:-1]], prices[network.leave[:-1]] = spent, -spent
        prices[network.arrive[-1]] = -fixed[kind]
    return prices


def _add_routes(
    model: Model, problem: Problem, inventory: Inventory, capacity: Floats
) -> tuple[Ints, Ints]:
    """Return the columns [type, period] that count days and routes."""
    fleet, visits, sent = problem.fleet, inventory.visits, inventory.stock.sent[..., 0]
    routes = days = model.columns(fleet.count.shape, fleet.fixed_cost[:, None], upper=fleet.count)
    if (fleet.max_routes > 1).any():
        routes = model.columns(days.shape, upper=fleet.routes)
        model.rows(days.shape, (1, routes), (-fleet.max_routes[:, None], days), upper=0)
    allowed = 1.0 * problem.sites.allows[:, None, :]
    model.rows(visits.shape, (1, visits), (-allowed, routes.T[None]), upper=0)
    volume, *others = limits_of(problem)
    for plant, carried in enumerate(sent):
        own = fleet.plant == plant
        for _, per_unit, limit in volume._replace(most=capacity), *others:
            if np.isfinite(limit[own]).all():
                loads = (per_unit, carried.T), (-limit[own], routes[own].T)
                model.rows(visits.shape[1], *loads, upper=0)
    return days, routes


def _add_stops(model: Model, problem: Problem, inventory: Inventory) -> Ints:
    """Return the columns [site, period] that count stops."""
    sites, stops = problem.sites, inventory.visits
    if problem.splits:
        most, visits = sites.max_visits[:, None], stops
        stops = model.columns(visits.shape, upper=most * sites.open)
        model.rows(visits.shape, (1, stops), (-1, visits), lower=0)
        model.rows(visits.shape, (1, stops), (-most, visits), upper=0)
    model.cost[stops] = sites.visit_cost[:, None]
    least, volume = sites.min_drop[:, None], inventory.stock.volume(problem)
    model.rows(stops.shape, volume, (-least, stops), lower=0, where=least > 0)
    return stops


def _layers_crossed(parts: int) -> Ints:
    """Return [layer on arriving, layer on leaving]."""
    return np.arange(parts + 1) - np.arange(parts + 1)[:, None]


def _add_drops(model: Model, most_stops: Floats, reach: Floats, parts: int) -> Ints:
    """Return the columns [site, layer on arriving, layer on leaving]."""
    crossed, most = _layers_crossed(parts), most_stops[:, None, None]
    exists = (crossed >= 0) & (crossed <= reach[:, None, None]) & (most > 0)
    return model.columns(exists.shape, upper=most, where=exists)


def _add_network(
    model: Model,
    problem: Problem,
    group: int,
    roads: UsableArcs,
    drops: Ints,
    days: Ints,
    routes: Ints,
) -> VehicleFlow:
    def balance(stopping: Ints) -> Ints:
        at_sites = model.rows(stopping.shape[:2], (-1, stopping), lower=0, upper=0)
        at_plant = model.rows(1, (-1, routes[None]), lower=0, upper=0)
        return np.vstack([at_sites, at_plant.repeat(stopping.shape[1])])

    fleet, kind, longest = problem.fleet, roads.kind, roads.longest
    clock, workload = np.full(len(drops) + 1, ABSENT), ABSENT
    if np.isfinite(longest):
        clock[:-1] = model.rows(len(drops), (0, drops[:, 0, 0]), lower=0)
        if fleet.max_routes[kind] > 1:
            reload = fleet.reload_time[kind]
            offered = (longest + reload, days[None]), (-reload, routes[None])
            workload = int(model.rows(1, *offered, lower=0)[0])
    rows = balance(drops), balance(drops.swapaxes(1, 2)), clock, workload
    return VehicleFlow(group, roads, drops.reshape(len(drops), -1), *rows)


def _link_volumes(
    model: Model,
    problem: Problem,
    inventory: Inventory,
    periods: Flags,
    volume: Floats,
    drops: Ints,
) -> Ints:
    """The layers that vehicles cross at a site hold what it gets, and what their plant sends."""
    stock, size, several = inventory.stock, problem.size[:, None], len(problem.plants) > 1
    moved = (volume, drops), (-size, stock.moved[:, :, periods])
    rows = model.rows(len(drops), *moved, lower=0, upper=0 if several else np.inf)
    for plant, sent in enumerate(stock.sent[..., 0] if several else []):
        own = problem.fleet.plant == plant
        carried = (volume[own], drops[:, own][None]), (-size, sent[:, periods][None])
        model.rows(1, *carried, lower=0, upper=0)
    return rows
