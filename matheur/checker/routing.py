"""The rules for routes and for the production line."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

from matheur.checker.names import foreign_names
from matheur.checker.roads import Roads
from matheur.checker.stocks import check_stocks
from matheur.checker.verdict import Audit, Verdict
from matheur.errors import refuse
from matheur.instance.records import Production, Vehicle
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item
from matheur.plan import Lot, Plan, Route
from matheur.wording import amounts_apart


def check_routing(instance: Instance, plan: Plan) -> Verdict:
    """Replay a plan of distribution or assembly."""
    refuse(foreign_names(instance, plan))
    audit = Audit(instance.dates)
    routes = [route for route in plan.routes if route.stops]
    _check_fleet(instance, routes, audit)
    _check_visits(instance, routes, audit)
    _check_trips(instance, routes, audit)
    _check_production(instance, plan.production, audit)
    if instance.whole_units:
        _check_whole_units(instance, plan, audit)
    check_stocks(instance, plan, audit)
    return audit.verdict()


def _check_fleet(instance: Instance, routes: list[Route], audit: Audit) -> None:
    driven = Counter((route.vehicle, route.period) for route in routes)
    periods = instance.routing_periods
    for vehicle in instance.fleet:
        counts = dict(zip(periods, by_period(vehicle.count, len(periods)), strict=True))
        for period in range(1, instance.periods + 1):
            what = f'the number of "{vehicle.id}" routes'
            limit = counts.get(period, 0)
            audit.at_most("fleet", None, period, what, driven[vehicle.id, period], limit)


def _check_visits(instance: Instance, routes: list[Route], audit: Audit) -> None:
    closed = {site.id: site.closed for site in instance.sites}
    visits = Counter((stop.site, route.period) for route in routes for stop in route.stops)
    for (site, period), count in visits.items():
        if count > 1:
            audit.broken("one visit", site, period, count - 1, f'"{site}" has {count} visits')
        if period in closed[site]:
            audit.broken("closed", site, period, count, f'"{site}" is visited while it is closed')


def _check_trips(instance: Instance, routes: list[Route], audit: Audit) -> None:
    roads = Roads(instance)
    node_of = {site.id: node for node, site in enumerate(instance.sites, start=1)}
    size = {item.id: item.size for item in instance.items}
    fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
    for route in routes:
        vehicle, first = fleet[route.vehicle], route.stops[0].site
        name = f'the "{vehicle.id}" route that starts at "{first}"'
        load = sum(size[item] * q for stop in route.stops for item, q in stop.quantities.items())
        audit.at_most(
            "capacity", first, route.period, f"the load of {name}", load, vehicle.capacity
        )
        nodes = [node_of[stop.site] for stop in route.stops]
        legs = _drive(roads, [0, *nodes, 0], vehicle, route.period, audit)
        if vehicle.max_duration is not None:
            duration = sum(roads.travel_time(start, end) for start, end in legs)
            duration += sum(instance.sites[node - 1].service_time for node in nodes)
            what = f"the duration of {name}"
            audit.at_most("duration", first, route.period, what, duration, vehicle.max_duration)


def _drive(
    roads: Roads, nodes: list[int], vehicle: Vehicle, period: int, audit: Audit
) -> list[tuple[int, int]]:
    """Charge a trip, and return those of its legs that have a road."""
    legs, length = [], 0.0
    for start, end in pairwise(nodes):
        distance = roads.distance(start, end)
        if math.isinf(distance):
            origin, target = roads.nodes[start].id, roads.nodes[end].id
            audit.broken("road", origin, period, 1, f'no road leads from "{origin}" to "{target}"')
        else:
            legs.append((start, end))
            length += distance
    audit.costs["transport"] += vehicle.fixed_cost + vehicle.cost_per_distance * length
    return legs


def _check_production(instance: Instance, lots: tuple[Lot, ...], audit: Audit) -> None:
    line, plant = instance.production or Production(), instance.plant.id
    periods = instance.production_periods
    capacity = dict(zip(periods, by_period(line.capacity, len(periods)), strict=True))
    lots_in: defaultdict[int, list[Lot]] = defaultdict(list)
    for lot in lots:
        lots_in[lot.period].append(lot)
        audit.costs["production"] += for_item(line.unit_cost, lot.item, 0.0) * lot.quantity
    for period, made in lots_in.items():
        used = sum(for_item(line.capacity_use, lot.item, 1.0) * lot.quantity for lot in made)
        if period not in capacity:
            audit.broken("production period", plant, period, used, "the plant cannot produce")
        what = "the use of production capacity"
        audit.at_most("production capacity", plant, period, what, used, capacity.get(period))
        paid = [lot.item for lot in made]
        if line.bucket == "small":
            what = "the number of items on the line"
            audit.at_most("small bucket", plant, period, what, len(set(paid)), 1)
            kept = {lot.item for lot in lots_in.get(period - line.period_length, ())}
            paid = sorted(set(paid) - kept)
        audit.costs["setup"] += sum(for_item(line.setup_cost, item, 0.0) for item in paid)


def _check_whole_units(instance: Instance, plan: Plan, audit: Audit) -> None:
    amounts = [(instance.plant.id, lot.period, lot.item, lot.quantity) for lot in plan.production]
    for route in plan.routes:
        for stop in route.stops:
            amounts += [(stop.site, route.period, *entry) for entry in stop.quantities.items()]
    for site, period, item, quantity in amounts:
        if (fraction := abs(quantity - round(quantity))) > 1e-6:
            shown, _ = amounts_apart(quantity, round(quantity))
            message = f'{shown} of "{item}" at "{site}" is not a whole number'
            audit.broken("whole units", site, period, fraction, message)
