"""Cuts a plan's deliveries to what its plants have, and its lots to what is then delivered."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from operator import add, sub
from typing import NamedTuple

from matheur.checker.loads import Cargo, Goods
from matheur.checker.roads import RoadMap
from matheur.checker.stocks import plant_flows
from matheur.instance import Instance
from matheur.instance.records import Plant, Production
from matheur.instance.values import for_item, for_item_by_period
from matheur.plan import Lot, Plan, Route

_NOISE = 1e-7


def within_supplies(instance: Instance, plan: Plan, frozen: int) -> Plan:
    """Return a plan in which no plant sends more than it has, or makes what it does not send.

    Locked days and trucks on lanes keep their loads. Stocks get less before an order is left out.
    """
    locked = plan.locked_routes()
    routes, roads, cargo = dict(enumerate(plan.routes)), RoadMap(instance), Cargo(instance)
    loads = {n: [dict(s.quantities) for s in routes[n].stops] for n in routes if n not in locked}
    leaving = defaultdict[tuple[int, int], _Leaving](lambda: _Leaving([], {}))
    for position, of_route in loads.items():
        own = leaving[roads.plant_of(route := routes[position]), route.period]
        own.loads.extend(of_route)
        own.orders.update((o, cargo.ordered(o)) for stop in route.stops for o in stop.orders)
    for sent in plan.carrier:
        own = leaving[instance.plant_number(sent.plant), sent.period]
        own.orders[sent.order] = cargo.ordered(sent.order)
    fixed = Plan(routes=[routes[position] for position in locked], transfers=plan.transfers)
    lots, orders = [], {name for own in leaving.values() for name in own.orders}
    for number, flows in enumerate(plant_flows(instance, fixed)):
        plant = instance.plants[number]
        its_lots = [lot for lot in plan.production if instance.plant_number(lot.plant) == number]
        by_period = [leaving[number, period] for period in range(1, instance.periods + 1)]
        for item in () if plant.unlimited else instance.item_ids:
            made = sorted((lot for lot in its_lots if lot.item == item), key=lambda lot: lot.period)
            others = [*map(sub, flows.received[item], flows.carried[item])]
            spare = _send_what_is_there(instance, plant, item, made, others, by_period)
            lots += _smaller_lots(instance, plant, made, spare, frozen)
    routes |= {n: with_loads(routes[n], of_route) for n, of_route in loads.items()}
    changes = {"production": sorted(lots, key=lambda lot: lot.period), "routes": [*routes.values()]}
    left_out = orders.difference(*(own.orders for own in leaving.values()))
    return Plan(**plan.decisions() | changes).without(left_out)


class _Leaving(NamedTuple):
    """What leaves a plant in a period: for the sites' stocks, and for each order."""

    loads: list[Goods]
    orders: dict[str, Goods]


def _send_what_is_there(
    instance: Instance,
    plant: Plant,
    item: str,
    lots: list[Lot],
    others: list[float],
    sent: list[_Leaving],
) -> list[float]:
    """Cut one item's loads, and return the most by which each period's stock could be lower.

    `others` is what else arrives in each period, less what else leaves.
    """
    periods, lead_time = instance.periods, (plant.production or Production()).lead_time
    arrives = [*map(add, for_item_by_period(plant.supply, item, periods), others), 0.0]
    for lot in lots:
        arrives[lot.period - 1 + lead_time] += lot.quantity
    available = list(accumulate(arrives, initial=for_item(plant.initial, item, 0.0)))[1:]
    reserved = for_item(plant.final_stock, item, 0.0)
    gone, spare = 0.0, []
    for period, (loads, orders) in enumerate(sent):
        most = min(*available[period:], available[-1] - reserved) - gone
        ordered = _orders_within(orders, item, most)
        cut_down(loads, {item: 1.0}, most - ordered, instance.whole_units)
        gone += ordered + sum(load.get(item, 0.0) for load in loads)
        spare.append(available[period] - gone)
    return [*spare, available[-1] - reserved - gone]


def _orders_within(orders: dict[str, Goods], item: str, most: float) -> float:
    """Take out the largest orders until the rest need at most so much of an item. Return that."""
    needs = sorted((goods[item], name) for name, goods in orders.items() if goods.get(item))
    total = sum(quantity for quantity, _ in needs)
    while needs and total > most + _NOISE:
        quantity, name = needs.pop()
        total -= quantity
        del orders[name]
    return total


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


def cut_down(loads: Sequence[Goods], use: Mapping[str, float], most: float, whole: bool) -> None:
    """Lower the largest quantities until their `use` is at most `most`, so that few sites lose."""
    entries = [(load, item) for load in loads for item in load if use.get(item)]
    excess = sum(use[item] * load[item] for load, item in entries) - most
    for load, item in sorted(entries, key=lambda entry: -entry[0][entry[1]]):
        if excess <= _NOISE + 1e-9 * abs(most):
            return
        units = math.ceil(excess / use[item] - _NOISE) if whole else excess / use[item]
        units = min(units, load[item])
        load[item], excess = round(load[item] - units, 9), excess - units * use[item]


def with_loads(route: Route, loads: Sequence[Goods]) -> Route:
    """Return a route with other quantities, and without the stops that these leave empty."""
    stops = [
        stop if load == stop.quantities else stop.replace(quantities=load)
        for stop, load in zip(route.stops, loads, strict=True)
        if load == stop.quantities or any(load.values()) or stop.orders
    ]
    return route.with_stops(stops)
