"""From a plan to tables."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from matheur.checker import check
from matheur.checker.clock import with_times
from matheur.checker.remarks import remarks
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import Verdict
from matheur.formats.tables.periods.laying_out import period_labels
from matheur.formats.tables.values.clock_times import ClockTimes
from matheur.formats.tables.values.grid import Grid
from matheur.instance import AnyInstance, Instance
from matheur.instance.rules import has_times
from matheur.instance.slips import input_warnings
from matheur.plan import Outlook, Plan

QUANTITY_OF = "quantity of "
LOT_COLUMNS = ("lot_period", "lot_item", "lot_quantity", "lot_plant")
OUTLOOK_ROWS = {
    "cost with look-ahead": "cost",
    "bound with look-ahead": "bound",
    "periods of look-ahead": "periods",
    "look-ahead kept": "kept",
}
TIMES = ("departs", "arrives", "begins", "returns")


def plan_to_grids(plan: Plan, instance: AnyInstance) -> list[Grid]:
    """Return the decisions, and the stock and costs that the checker works out from them."""
    verdict, grids = check(instance, plan), _decisions(plan, instance)
    if plan.is_absent:
        return [_summary(plan, instance, None), *grids]
    costs = [[name, _tidy(cost)] for name, cost in (*verdict.costs, ("total", verdict.cost))]
    stock = Grid("stock", [["site", "item", *period_labels(instance)], *_stock(instance, verdict)])
    return [
        _summary(plan, instance, verdict),
        *grids,
        stock,
        Grid("costs", [["cost", "amount"], *costs]),
    ]


def plan_to_grid(plan: Plan, instance: AnyInstance) -> Grid:
    """Return one row a stop, with the lots in three columns of their own at the right."""
    check(instance, plan)
    *production, stops = _decisions(plan, instance)
    if not (production and plan.production):
        return stops
    width = len(LOT_COLUMNS) - (not _names_plants(plan))
    made = ((lot.period, lot.item, lot.quantity, lot.plant) for lot in plan.production)
    lots = [cells[:width] for cells in (LOT_COLUMNS, *made)]
    rows = [
        [*(stop or [None] * len(stops.rows[0])), *(lot or [None] * width)]
        for stop, lot in zip_longest(stops.rows, lots)
    ]
    return Grid("routes", rows)


def _tidy(amount: float) -> float:
    return float(f"{round(amount, 9):.13g}")


def _when(instance: AnyInstance, period: int | None) -> list[Any]:
    """Return the cells for a period, or without one their headings."""
    if period is None:
        return ["period", "date"] if instance.dates else ["period"]
    return [period, instance.dates[period - 1]] if instance.dates else [period]


def _summary(plan: Plan, instance: AnyInstance, verdict: Verdict | None) -> Grid:
    edited = plan.status == "optimal" and verdict is not None and not verdict.confirms(plan)
    rows: list[list[Any]] = [["key", "value"], ["status", "feasible" if edited else plan.status]]
    if (outlook := plan.look_ahead) and verdict:
        rows += _outlook(outlook, verdict.confirms(plan))
    stated = {"cost": verdict and verdict.cost, "bound": plan.bound, "frozen": plan.frozen or None}
    stated["horizon"] = plan.horizon or None
    rows += [[key, value] for key, value in stated.items() if value is not None]
    if verdict and verdict.feasible and plan.bound is not None and verdict.cost >= plan.bound:
        gap = 100 * (verdict.cost - plan.bound) / (verdict.cost or 1)
        rows.append(["gap in percent", round(gap, 4)])
    rows += [["reason", reason] for reason in plan.reasons]
    rows += [
        ["broken rule", str(fault)] for fault in (verdict.violations if verdict else ())[:1000]
    ]
    solved = plan.notes if verdict is None or verdict.confirms(plan) else ()
    rows += [["note", note] for note in dict.fromkeys([*solved, *remarks(instance, plan, verdict)])]
    rows += [["warning", warning] for warning in input_warnings(instance)]
    return Grid("summary", rows)


def _outlook(outlook: Outlook, is_as_stated: bool) -> list[list[Any]]:
    """An edited plan has lost the figures of the longer one that it was cut from."""
    stated = dict(outlook) | {"kept": "yes" if outlook.kept else "no"}
    if not is_as_stated:
        stated |= {"cost": None, "bound": None}
    rows = [[title, stated[key]] for title, key in OUTLOOK_ROWS.items() if stated[key] is not None]
    return [*rows, ["warning", outlook.warning]] if outlook.warning else rows


def _names_plants(plan: Plan) -> bool:
    return any(lot.plant is not None for lot in plan.production)


def _production(plan: Plan, instance: Instance) -> Grid:
    named = len(instance.plants) > 1 or _names_plants(plan)
    rows = [
        [*_when(instance, lot.period), *[lot.plant] * named, lot.item, lot.quantity]
        for lot in plan.production
    ]
    titles = [*_when(instance, None), *["plant"] * named, "item", "quantity"]
    return Grid("production", [titles, *rows])


def _stops(plan: Plan, instance: Instance) -> Grid:
    items = instance.item_ids
    amounts = [QUANTITY_OF + item for item in items] if len(items) > 1 else ["quantity"]
    numbered, timed = any(route.number for route in plan.routes), has_times(instance)
    titles = [*_when(instance, None), "route", "vehicle", *["number"] * numbered, "stop", "site"]
    rows = [[*titles, *amounts, "leg", *TIMES * timed]]
    roads, clock, counted = RoadMap(instance), ClockTimes(instance), Counter[int]()
    for route in (route for route in with_times(instance, plan).routes if route.stops):
        counted[route.period] += 1
        trip = [*_when(instance, route.period), counted[route.period], route.vehicle]
        trip += [route.number] * numbered
        legs = (roads.distance(start, end) for start, end in roads.legs(route))
        for position, (stop, leg) in enumerate(zip(route.stops, legs, strict=False), start=1):
            quantities = [stop.quantities.get(item) for item in items]
            shown = round(leg, 2) if leg < float("inf") else None
            times = (route.departs, stop.arrives, stop.begins, route.returns) * timed
            rows.append(
                [*trip, position, stop.site, *quantities, shown, *map(clock.rounded, times)]
            )
    return Grid("routes", rows)


def _decisions(plan: Plan, instance: AnyInstance) -> list[Grid]:
    if isinstance(instance, Instance):
        return [_production(plan, instance), _stops(plan, instance)]
    rows = [
        [*_when(instance, trip.period), trip.plant, trip.centre, trip.truck, trip.count]
        for trip in plan.shipments
    ]
    return [Grid("shipments", [[*_when(instance, None), "from", "to", "truck", "count"], *rows])]


def _stock(instance: AnyInstance, verdict: Verdict) -> Iterator[list[Any]]:
    stocks = list(verdict.stock.items())
    if isinstance(instance, Instance):
        at_plants = [
            ((plant.id, item), levels)
            for plant in instance.plants
            if not plant.unlimited
            for item, levels in verdict.stock_by_plant[plant.id].items()
        ]
        if instance.product:
            at_plants.append(((instance.plants[0].id, instance.product.id), verdict.product_stock))
        stocks = at_plants + stocks
    for (site, item), levels in stocks:
        yield [site, item, *map(_tidy, levels)]
