"""Cuts a plan's deliveries to what its plants have, and its lots to what is then delivered."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

from matheur.instance import Instance
from matheur.instance.records import Plant, Production
from matheur.instance.values import for_item, for_item_by_period
from matheur.plan import Lot, Plan, Route, Stop

Load = dict[str, float]
_NOISE = 1e-7


def within_supplies(instance: Instance, plan: Plan, frozen: int) -> Plan:
    """Return a plan in which no plant sends more than it has, or makes what it does not send."""
    loads = [[dict(stop.quantities) for stop in route.stops] for route in plan.routes]
    home = {vehicle.id: instance.plant_number(vehicle.plant) for vehicle in instance.fleet}
    leaving = defaultdict[tuple[int, int], list[Load]](list)
    for route, of_route in zip(plan.routes, loads, strict=True):
        leaving[home[route.vehicle], route.period] += of_route
    lots = []
    for number, plant in enumerate(instance.plants):
        own = [lot for lot in plan.production if instance.plant_number(lot.plant) == number]
        sent = [leaving[number, period] for period in range(1, instance.periods + 1)]
        for item in () if plant.unlimited else (item.id for item in instance.items):
            made = sorted((lot for lot in own if lot.item == item), key=lambda lot: lot.period)
            spare = _send_what_is_there(instance, plant, item, made, sent)
            lots += _smaller_lots(instance, plant, made, spare, frozen)
    routes = [with_loads(*pair) for pair in zip(plan.routes, loads, strict=True)]
    return Plan(
        production=sorted(lots, key=lambda lot: lot.period), routes=[r for r in routes if r.stops]
    )


def _send_what_is_there(
    instance: Instance, plant: Plant, item: str, lots: list[Lot], sent: list[list[Load]]
) -> list[float]:
    """Cut one item's loads, and return the most by which each period's stock could be lower."""
    periods, lead_time = instance.periods, (plant.production or Production()).lead_time
    arrives = [*for_item_by_period(plant.supply, item, periods), 0.0]
    for lot in lots:
        arrives[lot.period - 1 + lead_time] += lot.quantity
    available = list(accumulate(arrives, initial=for_item(plant.initial, item, 0.0)))[1:]
    reserved = for_item(plant.final_stock, item, 0.0)
    gone, spare = 0.0, []
    for period, loads in enumerate(sent):
        most = min(available[period], available[-1] - reserved) - gone
        cut_down(loads, {item: 1.0}, most, instance.whole_units)
        gone += sum(load.get(item, 0.0) for load in loads)
        spare.append(available[period] - gone)
    return [*spare, available[-1] - reserved - gone]


def _smaller_lots(
    instance: Instance, plant: Plant, lots: list[Lot], spare: list[float], frozen: int
) -> list[Lot]:
    """Cut the earliest lots first, which leaves the least stock. An empty set-up may be of use."""
    line, saved, kept = plant.production or Production(), 0.0, []
    for lot in lots:
        cut = min(lot.quantity, min(spare[lot.period - 1 + line.lead_time :]) - saved)
        cut = math.floor(cut + _NOISE) if instance.whole_units else cut
        if lot.period <= frozen or cut <= _NOISE:
            kept.append(lot)
            continue
        saved += cut
        if (left := round(lot.quantity - cut, 9)) > 0 or line.bucket == "small":
            kept.append(lot.replace(quantity=max(left, 0.0)))
    return kept


def cut_down(loads: Sequence[Load], use: Mapping[str, float], most: float, whole: bool) -> None:
    """Lower the largest quantities until their `use` is at most `most`, so that few sites lose."""
    entries = [(load, item) for load in loads for item in load if use.get(item)]
    excess = sum(use[item] * load[item] for load, item in entries) - most
    for load, item in sorted(entries, key=lambda entry: -entry[0][entry[1]]):
        if excess <= _NOISE + 1e-9 * abs(most):
            return
        units = math.ceil(excess / use[item] - _NOISE) if whole else excess / use[item]
        units = min(units, load[item])
        load[item], excess = round(load[item] - units, 9), excess - units * use[item]


def with_loads(route: Route, loads: Sequence[Load]) -> Route:
    """Return a route with other quantities, and without the stops that these leave empty."""
    stops = [
        stop if load == stop.quantities else Stop(site=stop.site, quantities=load)
        for stop, load in zip(route.stops, loads, strict=True)
        if load == stop.quantities or any(load.values())
    ]
    return route.with_stops(stops)
