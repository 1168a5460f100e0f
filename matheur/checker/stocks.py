"""The rules for stock, replayed period by period."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import add
from typing import Any

from matheur.checker.freshness import check_expiring, check_plant_life, check_shelf_life
from matheur.checker.lanes import arrivals
from matheur.checker.loads import Cargo, Goods
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import Audit, limit_tolerance
from matheur.instance.records import Location, Plant, Product, Production, Site
from matheur.instance.routing import Instance
from matheur.instance.truckload import Centre, TruckloadPlant
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.plan import Plan
from matheur.wording import amount, amounts_apart

Series = list[float]
Flows = tuple[Sequence[float], Sequence[float]]  # what comes in and what goes out, by period
_REASONS = {
    "final_stock": ", which must keep its final_stock,",
    "lead time": ", which must still hold the new lot,",
}


@dataclass
class PlantFlows:
    """What a plan does at a plant, by item and period."""

    made: defaultdict[str, Series]
    carried: defaultdict[str, Series]  # away by routes, carriers and trucks, or in assembly to it
    received: defaultdict[str, Series]  # from other plants


def plant_flows(instance: Instance, plan: Plan) -> list[PlantFlows]:
    """Return the flows of each plant."""

    def enter(flow: dict[str, Series], period: int, goods: Goods) -> None:
        for item, quantity in goods.items() if period <= instance.periods else ():
            flow[item][period - 1] += quantity

    flows = [PlantFlows(*(_zeros(instance) for _ in range(3))) for _ in instance.plants]
    cargo, roads, number = Cargo(instance), RoadMap(instance), instance.plant_number
    for route in plan.routes:
        for stop in route.stops:
            enter(flows[roads.plant_of(route)].carried, route.period, cargo.at(stop))
    for sent in plan.carrier:
        enter(flows[number(sent.plant)].carried, sent.period, cargo.ordered(sent.order))
    for transfer, lane, arrival in arrivals(instance, plan):
        enter(flows[number(lane.origin)].carried, transfer.period, transfer.quantities)
        enter(flows[number(lane.destination)].received, arrival, transfer.quantities)
    for lot in plan.production:
        enter(flows[number(lot.plant)].made, lot.period, {lot.item: lot.quantity})
    return flows


def _zeros(instance: Instance) -> defaultdict[Any, Series]:
    return defaultdict(lambda: [0.0] * instance.periods)


def check_stocks(instance: Instance, plan: Plan, audit: Audit) -> None:
    """Replay the stock of each site, of each plant and of an assembled product."""
    moved, visits = _zeros(instance), defaultdict[str, set[int]](set)
    for route in plan.routes:
        for stop in route.stops:
            if not stop.orders or any(stop.quantities.values()):
                visits[stop.site].add(route.period)
            for item, quantity in stop.quantities.items():
                moved[stop.site, item][route.period - 1] += quantity
    for site in instance.sites:
        quantities = [moved[site.id, item.id] for item in instance.items]
        _check_site(instance, site, quantities, audit)
        if instance.policy == "order-up-to" or instance.storage_check == "on-delivery":
            _check_deliveries(instance, site, quantities, visits[site.id], audit)
    plants, at_plants = instance.plants, plant_flows(instance, plan)
    for plant, its_flows in zip(plants, at_plants, strict=True):
        _check_plant(instance, plant, its_flows, audit)
    if product := instance.product:
        flows = at_plants[0].made[product.id], by_period(product.demand, instance.periods)
        what = f'the stock of "{product.id}"'
        audit.product_stock = check_store(audit, plants[0].id, what, product, flows)
        audit.costs["holding"] += product.holding_cost * sum(audit.product_stock)


def check_store(
    audit: Audit,
    owner: str,
    what: str,
    store: Product | Centre | TruckloadPlant,
    flows: Flows,
    final: tuple[int, float] = (1, 0.0),
) -> Series:
    """Replay a store that holds only one thing."""
    levels = _replay(audit, owner, what, store.initial, flows, final)
    for period, level in enumerate(levels, start=1):
        audit.at_most("storage", owner, period, what, level, store.storage)
    return levels


def _replay(
    audit: Audit,
    owner: str,
    what: str,
    stock: float,
    flows: Flows,
    final: tuple[int, float],
    floors: Sequence[float] = (),
    rule: str = "",
    shortage_cost: float | None = None,
) -> Series:
    """Return a stock's level at the end of each period. One below 0 is a stock-out, and shows as 0.

    `final` is a period with its `final_stock`, and `rule` is what sets the `floors`.
    """
    tolerance = 1e-5 + 1e-9 * (stock + sum(flows[0]) + sum(flows[1]))

    def require(rule: str, period: int, level: float, floor: float) -> None:
        if level < floor - tolerance:
            (found, least), lack = amounts_apart(level, floor), floor - level
            said = (
                f"{what}{_REASONS.get(rule, '')} is {found}, which is {amount(lack)} under {least}"
            )
            audit.broken(rule if floor else "stock-out", owner, period, lack, said)

    levels: Series = []
    for arrives, leaves, floor in zip(*flows, floors or repeat(0.0), strict=False):
        stock += arrives - leaves
        if stock < floor:
            if shortage_cost is None:
                require(rule, len(levels) + 1, stock, floor)
            else:
                audit.costs["shortage"] -= shortage_cost * stock
                stock = 0.0
        levels.append(stock if stock > 0 else 0.0)
    if final[1]:
        require("final_stock", final[0], levels[final[0] - 1], final[1])
    return levels


def _check_site(instance: Instance, site: Site, moved: list[Series], audit: Audit) -> None:
    length, periods, last = instance.routing_period_length, instance.periods, instance.final_period
    charged, own = slice(length - 1, None, length), _own_items(instance, site)
    for item, quantities in zip(instance.items, moved, strict=True):
        if item.id not in own and not any(quantities):
            audit.stock[site.id, item.id] = quantities
            continue
        flows: Flows
        if instance.problem == "assembly":
            flows = for_item_by_period(site.supply, item.id, periods), quantities
        else:
            demand = [0.0] * periods
            demand[charged] = for_item_by_period(site.demand, item.id, periods // length)
            flows = quantities, demand
        floors = [0.0] * periods
        floors[charged] = [for_item(site.min_stock, item.id, 0.0)] * (periods // length)
        what = f'the stock of "{item.id}" at "{site.id}"'
        initial = for_item(site.initial, item.id, 0.0)
        final = last, for_item(site.final_stock, item.id, 0.0)
        price = for_item(site.shortage_cost, item.id, None)
        levels = _replay(audit, site.id, what, initial, flows, final, floors, "min_stock", price)
        if item.shelf_life:
            check_shelf_life(item, site.id, [initial, *levels], quantities, flows[1], audit)
        audit.stock[site.id, item.id] = levels
        audit.costs["holding"] += for_item(site.holding_cost, item.id, 0.0) * sum(levels[charged])
    if site.storage is not None or site.max_stock is not None:
        stocks = [audit.stock[site.id, item.id] for item in instance.items]
        _check_room(instance, site, stocks, instance.routing_periods, audit)


def _own_items(instance: Instance, site: Site) -> set[str]:
    """Return the items that a site may have, need or supply. With many items, these are few."""
    own: set[str] = set()
    for given in site.initial, site.min_stock, site.final_stock, site.demand, site.supply:
        if given:
            own.update(given if isinstance(given, dict) else (i.id for i in instance.items))
    return own


def _check_room(
    instance: Instance,
    place: Location,
    levels: list[Series],
    periods: Collection[int],
    audit: Audit,
    on_delivery: bool = False,
) -> Series:
    """Check the levels of all items in some periods against their limits, and return the volume."""
    of_rule, when = (" on delivery", " just after the delivery") if on_delivery else ("", "")
    volumes = [0.0] * instance.periods
    for item, series in zip(instance.items, levels, strict=True):
        if place.storage is not None and any(series):
            volumes = [v + item.size * level for v, level in zip(volumes, series, strict=True)]
        if place.max_stock is not None:
            what = f'the stock of "{item.id}" at "{place.id}"{when}'
            most = for_item(place.max_stock, item.id, None)
            for t in periods:
                audit.at_most(f"max_stock{of_rule}", place.id, t, what, series[t - 1], most)
    if (most := place.storage) is not None:
        for t in (t for t in periods if volumes[t - 1] > most):
            what = f'the stock at "{place.id}"{when}'
            audit.at_most(f"storage{of_rule}", place.id, t, what, volumes[t - 1], most)
    return volumes


def _check_deliveries(
    instance: Instance, site: Site, moved: list[Series], visits: set[int], audit: Audit
) -> None:
    levels = []
    for item, quantities in zip(instance.items, moved, strict=True):
        opening = for_item(site.initial, item.id, 0.0), *audit.stock[site.id, item.id]
        levels.append([*map(add, opening, quantities)])
    volumes = _check_room(instance, site, levels, visits, audit, on_delivery=True)
    for period in visits if instance.policy == "order-up-to" else ():
        volume, full = volumes[period - 1], site.storage or 0.0
        if (unfilled := full - volume) > limit_tolerance(full):
            message = (
                f'the stock at "{site.id}" just after the delivery is {amount(volume)}, which'
                f" leaves {amount(unfilled)} unfilled"
            )
            audit.broken("order-up-to", site.id, period, unfilled, message)


def _check_plant(instance: Instance, plant: Plant, moves: PlantFlows, audit: Audit) -> None:
    line, made, carried = plant.production or Production(), moves.made, moves.carried
    stock = audit.stock_by_plant[plant.id] = {}
    for item in instance.items:
        if plant.unlimited:
            stock[item.id] = [0.0] * instance.periods
            continue
        if instance.product:
            uses = for_item(line.uses, item.id, 1.0)
            arrives, leaves = carried[item.id], [uses * q for q in made[instance.product.id]]
        else:
            arrives, leaves = made[item.id], carried[item.id]
        own_supply = for_item_by_period(plant.supply, item.id, instance.periods)
        supply = map(add, own_supply, moves.received[item.id])
        what, flows = (
            f'the stock of "{item.id}" at "{plant.id}"',
            ([*map(add, arrives, supply)], leaves),
        )
        initial = for_item(plant.initial, item.id, 0.0)
        final = instance.final_period, for_item(plant.final_stock, item.id, 0.0)
        floors, rule = (arrives, "lead time") if line.lead_time else ([], "")
        stock[item.id] = levels = _replay(
            audit, plant.id, what, initial, flows, final, floors, rule
        )
        check_plant_life(item, plant.id, levels, arrives, leaves, audit)
        check_expiring(plant, item.id, leaves, audit)
        audit.costs["holding"] += for_item(plant.holding_cost, item.id, 0.0) * sum(levels)
    _check_room(instance, plant, list(stock.values()), range(1, instance.periods + 1), audit)
