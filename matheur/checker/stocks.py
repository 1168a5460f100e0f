"""The rules for stock, replayed period by period."""

from collections import defaultdict
from collections.abc import Sequence

from matheur.checker.freshness import check_aging_stock, check_plant_life, check_shelf_life
from matheur.checker.verdict import Audit, limit_tolerance
from matheur.instance import AnyInstance
from matheur.instance.records import Location, Plant, Product, Production, Site
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.plan import Plan
from matheur.wording import amount

Series = list[float]


def check_stocks(instance: Instance, plan: Plan, audit: Audit) -> None:
    """Replay the stock of each site, of each plant and of an assembled product."""

    def zeros() -> Series:
        return [0.0] * instance.periods

    moved: defaultdict[tuple[str, str], Series] = defaultdict(zeros)
    plants = instance.plants
    carried = [defaultdict[str, Series](zeros) for _ in plants]
    made = [defaultdict[str, Series](zeros) for _ in plants]
    home = {vehicle.id: instance.plant_number(vehicle.plant) for vehicle in instance.fleet}
    visits: defaultdict[str, set[int]] = defaultdict(set)
    for route in plan.routes:
        loaded = carried[home[route.vehicle]]
        for stop in route.stops:
            visits[stop.site].add(route.period)
            for item, quantity in stop.quantities.items():
                moved[stop.site, item][route.period - 1] += quantity
                loaded[item][route.period - 1] += quantity
    for lot in plan.production:
        made[instance.plant_number(lot.plant)][lot.item][lot.period - 1] += lot.quantity

    for site in instance.sites:
        quantities = [moved[site.id, item.id] for item in instance.items]
        _check_site(instance, site, quantities, audit)
        if instance.policy == "order-up-to" or instance.storage_check == "on-delivery":
            _check_deliveries(instance, site, quantities, sorted(visits[site.id]), audit)
    for plant, its_loads, its_lots in zip(plants, carried, made, strict=True):
        _check_plant(instance, plant, its_loads, its_lots, audit)
    if instance.product:
        _check_product(instance, instance.product, made[0][instance.product.id], audit)


def throughput(initial: float, flows: tuple[Sequence[float], Sequence[float]]) -> float:
    """Return all that passes through a stock, with which the tolerance on its floors grows."""
    return initial + sum(flows[0]) + sum(flows[1])


def replay(
    audit: Audit,
    owner: str,
    what: str,
    stock: float,
    flows: tuple[Sequence[float], Sequence[float]],
    floors: Sequence[float],
    shortage_cost: float | None = None,
    rule: str = "min_stock",
) -> Series:
    """Return the end-of-period levels of a stock, given what comes in and what goes out."""
    passing, levels = throughput(stock, flows), []
    for period, (arrives, leaves, floor) in enumerate(zip(*flows, floors, strict=True), start=1):
        stock += arrives - leaves
        if stock < floor:
            if shortage_cost is None:
                audit.at_least(rule, owner, period, what, stock, floor, passing)
            else:
                audit.costs["shortage"] -= shortage_cost * stock
                stock = 0.0
        levels.append(stock if stock > 0 else 0.0)
    return levels


def check_final_stock(
    instance: AnyInstance,
    audit: Audit,
    owner: str,
    what: str,
    levels: Series,
    least: float,
    passing: float,
) -> None:
    """Require `least` at the end of the last period. A stock below 0 is already a stock-out."""
    period, what = instance.final_period, f"{what}, which must keep its final_stock,"
    audit.at_least("final_stock", owner, period, what, levels[period - 1], least, passing)


def _check_site(instance: Instance, site: Site, moved: list[Series], audit: Audit) -> None:
    length, periods = instance.routing_period_length, instance.periods
    charged, own = slice(length - 1, None, length), _own_items(instance, site)
    for item, quantities in zip(instance.items, moved, strict=True):
        if item.id not in own and not any(quantities):
            audit.stock[site.id, item.id] = quantities
            continue
        flows: tuple[Sequence[float], Sequence[float]]
        if instance.problem == "assembly":
            flows = for_item_by_period(site.supply, item.id, periods), quantities
        else:
            demand = [0.0] * periods
            demand[charged] = for_item_by_period(site.demand, item.id, periods // length)
            flows = quantities, demand
        floors = [0.0] * periods
        floors[charged] = [for_item(site.min_stock, item.id, 0.0)] * (periods // length)
        what, initial = (
            f'the stock of "{item.id}" at "{site.id}"',
            for_item(site.initial, item.id, 0.0),
        )
        shortage_cost = for_item(site.shortage_cost, item.id, None)
        levels = replay(audit, site.id, what, initial, flows, floors, shortage_cost)
        if final := for_item(site.final_stock, item.id, 0.0):
            check_final_stock(
                instance, audit, site.id, what, levels, final, throughput(initial, flows)
            )
        if item.shelf_life:
            check_shelf_life(item, site.id, [initial, *levels], quantities, flows[1], audit)
        audit.stock[site.id, item.id] = levels
        audit.costs["holding"] += for_item(site.holding_cost, item.id, 0.0) * sum(levels[charged])
    stocks = [audit.stock[site.id, item.id] for item in instance.items]
    _check_storage(instance, site, stocks, audit, instance.routing_periods)


def _own_items(instance: Instance, site: Site) -> set[str]:
    """Return the items that a site may have, need or supply. With many items, these are few."""
    own: set[str] = set()
    for given in site.initial, site.min_stock, site.final_stock, site.demand, site.supply:
        if given:
            own.update(given if isinstance(given, dict) else (i.id for i in instance.items))
    return own


def _check_storage(
    instance: Instance, place: Location, levels: list[Series], audit: Audit, periods: range
) -> None:
    if place.max_stock is not None:
        _check_tanks(instance, place, levels, audit, periods)
    if place.storage is None:
        return
    volumes = [0.0] * instance.periods
    for item, series in zip(instance.items, levels, strict=True):
        if any(series):
            volumes = [v + item.size * level for v, level in zip(volumes, series, strict=True)]
    for period, volume in enumerate(volumes, start=1):
        if volume > place.storage and period in periods:
            what = f'the stock at "{place.id}"'
            audit.at_most("storage", place.id, period, what, volume, place.storage)


def _check_tanks(
    instance: Instance, place: Location, levels: list[Series], audit: Audit, periods: range
) -> None:
    for item, series in zip(instance.items, levels, strict=True):
        if (most := for_item(place.max_stock, item.id, None)) is not None:
            what = f'the stock of "{item.id}" at "{place.id}"'
            for period in periods:
                audit.at_most("max_stock", place.id, period, what, series[period - 1], most)


def _check_tanks_on_delivery(
    instance: Instance, site: Site, moved: list[Series], period: int, audit: Audit
) -> None:
    for item, quantities in zip(instance.items, moved, strict=True):
        opening = [for_item(site.initial, item.id, 0.0), *audit.stock[site.id, item.id]]
        level = opening[period - 1] + quantities[period - 1]
        what = f'the stock of "{item.id}" at "{site.id}" just after the delivery'
        most = for_item(site.max_stock, item.id, None)
        audit.at_most("max_stock on delivery", site.id, period, what, level, most)


def _check_deliveries(
    instance: Instance, site: Site, moved: list[Series], visits: list[int], audit: Audit
) -> None:
    what = f'the stock at "{site.id}" just after the delivery'
    for period in visits:
        if site.max_stock is not None:
            _check_tanks_on_delivery(instance, site, moved, period, audit)
        volume = volume_before(instance, site, period, audit.stock) + sum(
            item.size * quantities[period - 1]
            for item, quantities in zip(instance.items, moved, strict=True)
        )
        audit.at_most("storage on delivery", site.id, period, what, volume, site.storage)
        if instance.policy == "order-up-to" and site.storage is not None:
            unfilled = site.storage - volume
            if unfilled > limit_tolerance(site.storage):
                message = f"{what} is {amount(volume)}, which leaves {amount(unfilled)} unfilled"
                audit.broken("order-up-to", site.id, period, unfilled, message)


def volume_before(
    instance: Instance, site: Site, period: int, stock: dict[tuple[str, str], Series]
) -> float:
    """Return the room that a site's stock takes at the start of a period."""
    if period == 1:
        return sum(item.size * for_item(site.initial, item.id, 0.0) for item in instance.items)
    return sum(item.size * stock[site.id, item.id][period - 2] for item in instance.items)


def _check_plant(
    instance: Instance,
    plant: Plant,
    carried: dict[str, Series],
    made: dict[str, Series],
    audit: Audit,
) -> None:
    line = plant.production or Production()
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
        supply = for_item_by_period(plant.supply, item.id, instance.periods)
        what = f'the stock of "{item.id}" at "{plant.id}"'
        floors = [0.0] * instance.periods
        held = what
        if line.lead_time:
            held, floors = f"{what}, which must still hold the new lot,", arrives
        flows = [a + b for a, b in zip(arrives, supply, strict=True)], leaves
        initial = for_item(plant.initial, item.id, 0.0)
        levels = replay(audit, plant.id, held, initial, flows, floors, rule="lead time")
        if final := for_item(plant.final_stock, item.id, 0.0):
            check_final_stock(
                instance, audit, plant.id, what, levels, final, throughput(initial, flows)
            )
        check_plant_life(item, plant.id, levels, arrives, leaves, audit)
        stock[item.id] = levels
        audit.costs["holding"] += for_item(plant.holding_cost, item.id, 0.0) * sum(levels)
    for aging in instance.restated.aging_stock:
        if aging.plant == plant.id:
            check_aging_stock(aging, carried[aging.item], audit)
    every = range(1, instance.periods + 1)
    _check_storage(instance, plant, list(stock.values()), audit, every)


def _check_product(instance: Instance, product: Product, made: Series, audit: Audit) -> None:
    plant, what = instance.plants[0].id, f'the stock of "{product.id}"'
    flows = made, by_period(product.demand, instance.periods)
    levels = replay(audit, plant, what, product.initial, flows, [0.0] * instance.periods)
    audit.product_stock = levels
    audit.costs["holding"] += product.holding_cost * sum(levels)
    for period, level in enumerate(levels, start=1):
        audit.at_most("storage", plant, period, what, level, product.storage)
