"""From a plan to tables."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

from matheur.checker import check
from matheur.checker.remarks import remarks
from matheur.checker.verdict import Verdict
from matheur.formats.tables.instances.writing import grid_of
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.periods.laying_out import period_labels
from matheur.formats.tables.plans.stops import OrderCells, amounts, stops_grid, when
from matheur.formats.tables.values.grid import Grid
from matheur.instance import AnyInstance, Instance
from matheur.instance.slips import input_warnings
from matheur.plan import Outlook, Plan

# In a lone table these stand beside the stops, with a prefix to their headings.
PREFIXES = {"production": "lot_", "carrier": "carrier_", "transfers": "transfer_"}
OUTLOOK_ROWS = {
    "cost with look-ahead": "cost",
    "bound with look-ahead": "bound",
    "periods of look-ahead": "periods",
    "look-ahead kept": "kept",
}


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
    """Return one row a stop, with the other decisions in columns of their own at the right."""
    check(instance, plan)
    grids = _decisions(plan, instance)
    parts = [grid.rows for grid in grids if grid.name not in PREFIXES]
    for name, (titles, *rows), *_ in (g for g in grids if g.name in PREFIXES and g.rows[1:]):
        filled = (n for n, title in enumerate(titles) if any(row[n] is not None for row in rows))
        kept = [n for n in filled if titles[n] != "date"]
        kept.sort(key=lambda n: titles[n] == "plant")
        parts.append(
            [[PREFIXES[name] + titles[n] for n in kept], *([r[n] for n in kept] for r in rows)]
        )
    rows = [
        [
            cell
            for part, row in zip(parts, beside, strict=True)
            for cell in row or [None] * len(part[0])
        ]
        for beside in zip_longest(*parts)
    ]
    return Grid(next(grid.name for grid in grids if grid.name not in PREFIXES), rows)


def _tidy(amount: float) -> float:
    return float(f"{round(amount, 9):.13g}")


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


def _decisions(plan: Plan, instance: AnyInstance) -> list[Grid]:
    def grid(name: str, columns: list[str], shown: Iterable[Fields] = ()) -> Grid:
        """Lay out some decisions, each with the further cells that are `shown` for it."""
        entries, titles = plan.decisions()[name], [*when(instance, 1), *columns]
        rows = [entry.model_dump(by_alias=True) | when(instance, entry.period) for entry in entries]
        for row, own in zip(rows, shown, strict=False):
            row |= own
            titles += [title for title in own if title not in titles]
        return grid_of(name, titles, rows, keep=len(titles))

    if not isinstance(instance, Instance):
        return [grid("shipments", ["from", "to", "truck", "count"])]
    named = any(lot.plant for lot in plan.production) or any(sent.plant for sent in plan.carrier)
    plant = ["plant"] * (named or len(instance.plants) > 1)
    grids = [grid("production", [*plant, "item", "quantity"]), stops_grid(plan, instance)]
    if plan.carrier or any(order.carrier_cost is not None for order in instance.orders):
        goods = OrderCells(instance)
        shown = (goods.of_consignment(sent.order) for sent in plan.carrier)
        grids.append(grid("carrier", ["order", *plant], shown=shown))
    if plan.transfers or instance.lanes:
        columns = ["from", "to", "trucks", *amounts(instance, {})]
        shown = (amounts(instance, transfer.quantities) for transfer in plan.transfers)
        grids.append(grid("transfers", columns, shown=shown))
    return grids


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
