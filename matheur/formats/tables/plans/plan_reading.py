"""From tables to a plan. Only the decisions count: stock and costs are worked out anew."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from matheur.errors import HOW_TO_GO_ON, InputError
from matheur.formats.old_plans import Use, head_start, renumbered
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.columns.totals import skip_totals_of_values
from matheur.formats.tables.columns.unread import leave_out
from matheur.formats.tables.instances import extras
from matheur.formats.tables.instances.draft import id_list
from matheur.formats.tables.instances.layouts import QUANTITY_OF
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.plans.plan_writing import OUTLOOK_ROWS, PREFIXES
from matheur.formats.tables.plans.stops import BREAKS, SHOWN, TIMES
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.dates import date_from
from matheur.formats.tables.values.grid import Grid, heading
from matheur.formats.tables.values.measures import scale_to_quantity
from matheur.formats.tables.values.units import Label
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.keys import QUANTITY
from matheur.instance.limits import MOST_PERIODS
from matheur.instance.provenance import provenance_of
from matheur.plan import Plan

_OF_A_STOP = ("period", "date", "route", "vehicle", "number", "stop", "site", "quantity", "orders")
_LAYOUTS = {
    "summary": Layout(("key", "value"), ("key", "value")),
    "production": Layout(("period", "date", "plant", "item", "quantity"), ("quantity",)),
    "routes": Layout(
        (*_OF_A_STOP, "plant", "leg", *TIMES, *BREAKS, "locked"),
        ("route", "site"),
        {"order": "orders", "breaks": "breaks_before", "lock": "locked"},
        across=True,
    ),
    "carrier": Layout(
        ("period", "date", "order", "site", "plant", "cost"), ("order",), across=True
    ),
    "transfers": Layout(
        ("period", "date", "origin", "destination", "trucks", "quantity"),
        ("origin", "destination"),
        {"from": "origin", "to": "destination"},
        across=True,
    ),
    "shipments": Layout(("period", "date", "from", "to", "truck", "count"), ("from", "to")),
}
_GONE = re.compile(r"there is no (site|centre|vehicle|item|plant|order) ")
_STATED = {
    "status": cells.choice,
    "cost": cells.total,
    "bound": cells.total,
    "frozen": cells.whole,
    "horizon": cells.whole,
    "periods": cells.whole,
    "kept": cells.truth,
}
_OF_THE_OUTLOOK = {heading(title): key for title, key in OUTLOOK_ROWS.items()}


def decisions_table(instance: AnyInstance) -> str:
    return "routes" if isinstance(instance, Instance) else "shipments"


def with_own_notes(grids: list[Grid], earlier: list[Grid]) -> list[Grid]:
    """Keep the sheets and columns that a planner added to the plan that is being replaced."""
    remarks: list[extras.Remark] = []
    for grid in (grid for grid in earlier if heading(grid.name) in _LAYOUTS):
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            table = Table(Book(), grid, _LAYOUTS[heading(grid.name)])
            for index in table.others:
                title = str(table.header.cell(index))
                if not (heading(title).startswith("quantity_of") or SHOWN.fullmatch(title)):
                    remarks += extras.remarks_in(table, index, table.rows)
    own = (grid for grid in earlier if heading(grid.name) not in (*_LAYOUTS, "stock", "costs"))
    return extras.with_sheets(grids, own, remarks)


def plan_from_grids(grids: Iterable[Grid], instance: AnyInstance, use: Use = "current") -> Plan:
    """Read a plan. Unless it is a current one, it may name what is gone since."""
    grids = [grid for grid in grids if heading(grid.name) in _LAYOUTS]
    habits = {**provenance_of(instance).habits, **_fitting_order(grids, instance)}
    book = Book(habits, min(instance.dates or (), default=None))
    for grid in grids:
        book.add(heading(grid.name), grid, _LAYOUTS[heading(grid.name)])
    if decisions_table(instance) not in book.tables:
        raise InputError(
            f'is not a plan for this instance: it has no "{decisions_table(instance)}"'
        )
    if isinstance(instance, Instance):
        _part_from_stops(book)
    document, calendar = _summary(book), Calendar(instance.periods, instance.dates)
    ids = Ids if use == "current" else _IdsOrGone
    shift = 0 if use == "current" else head_start(_dated_periods(book), instance)
    if shift or (shift is None and use == "start"):
        calendar = Calendar(MOST_PERIODS, None)  # its own numbers, whatever their dates
    if isinstance(instance, Instance):
        document["production"] = _lots(book, instance, calendar, ids)
        document["routes"] = _routes(book["routes"], instance, calendar, ids)
        document["carrier"] = _consignments(book, instance, calendar, ids)
        document["transfers"] = _transfers(book, instance, calendar, ids)
    else:
        document["shipments"] = _shipments(book["shipments"], instance, calendar, ids)
    if any(_GONE.search(problem) for problem in book.problems):
        book.complain(f"if it was there when the plan was made, {HOW_TO_GO_ON}")
    book.finish()
    return renumbered(Plan.parse(document), shift, use)


def _part_from_stops(book: Book) -> None:
    """Make tables of the decisions that stand beside the stops."""
    stops = book["routes"]
    for name, prefix in PREFIXES.items():
        if own := {n for n in stops.others if heading(stops.titles[n]).startswith(prefix)}:
            stops.others, layout = [n for n in stops.others if n not in own], _LAYOUTS[name]
            rows = [[c if n in own else None for n, c in enumerate(r)] for r in stops.grid.rows]
            words = {column: column for column in layout.columns} | {**layout.aliases}
            aliases = {prefix + word: column for word, column in words.items()}
            book.add(name, stops.grid._replace(rows=rows), layout._replace(aliases=aliases))


def _dated_periods(book: Book) -> Iterator[tuple[int, str]]:
    for name in book.tables.keys() - {"summary"}:
        rows = {(str(row.cell("period")), str(row.cell("date"))): row for row in book.rows(name)}
        for row in (row for row in rows.values() if row.has("period") and row.has("date")):
            with suppress(ValueError):  # the row's reader complains, unless it is a total
                period, date = (cells.label(row.cell(key), row.table) for key in ("period", "date"))
                if isinstance(period, int):
                    yield period, str(date)


def _summary(book: Book) -> Fields:
    stated: Fields = {"reasons": []}
    outlook: Fields = {}
    for row in book.rows("summary"):
        if (key := heading(row.cell("key"))) in _STATED:
            stated[key] = row.get("value", _STATED[key])
        elif name := _OF_THE_OUTLOOK.get(key):
            outlook[name] = row.get("value", _STATED[name])
        elif key == "reason":
            stated["reasons"].append(row.get("value", cells.text) or "")
    return stated | {"look_ahead": outlook} if "periods" in outlook else stated


class _IdsOrGone(Ids):
    def __call__(self, cell: Any, _: object = None) -> str:
        return super().__call__(cell) if cell in self else cells.text(cell)


def _fitting_order(grids: list[Grid], instance: AnyInstance) -> dict[str, str]:
    """Return the order of day and month, if only one makes the plan's dates the instance's."""
    texts = {cell for grid in grids for row in grid.rows for cell in row if isinstance(cell, str)}
    texts = {text for text in texts if re.search(r"\d[-/]\d\d?[-/]\d", text)}

    def fits(order: str) -> bool:
        return {date_from(text, lambda: order) for text in texts} <= {None, *(instance.dates or ())}

    orders = [order for order in ("day-first", "month-first") if fits(order)]
    return {"date_order": orders[0]} if len(orders) == 1 else {}


def _lots(book: Book, instance: Instance, calendar: Calendar, ids: type[Ids]) -> list[Fields]:
    if not book.rows("production"):
        return []
    table, items = book["production"], ids("item", instance.made_items)
    plants = ids("plant", (plant.id for plant in instance.plants))
    skip_totals_of_values(table, {"period": None, "date": None, "item": items})
    if instance.problem != "assembly":  # whose product has a unit of its own
        _allow_units(table, table.columns["quantity"], instance)
    return [
        {"period": calendar.of_row(row), "plant": row.get("plant", plants)}
        | {
            "quantity": row.get("quantity", cells.flow, required=True),
            "item": row.named("item", items),
        }
        for row in table.rows
    ]


def _consignments(
    book: Book, instance: Instance, calendar: Calendar, ids: type[Ids]
) -> list[Fields]:
    if not book.rows("carrier"):
        return []
    table, orders = book["carrier"], ids("order", (order.id for order in instance.orders))
    plants = ids("plant", (plant.id for plant in instance.plants))
    for index in (n for n in table.others if not SHOWN.fullmatch(str(table.titles[n]))):
        leave_out(table, index)
    skip_totals_of_values(table, {"period": None, "date": None, "order": orders})
    return [
        {"period": calendar.of_row(row), "order": row.get("order", orders, required=True)}
        | {"plant": row.get("plant", plants, required=len(plants.known) > 1)}
        for row in table.rows
    ]


def _transfers(book: Book, instance: Instance, calendar: Calendar, ids: type[Ids]) -> list[Fields]:
    if not book.rows("transfers"):
        return []
    table, plants = book["transfers"], ids("plant", (plant.id for plant in instance.plants))
    columns = _quantity_columns(table, instance, ids)
    skip_totals_of_values(table, {"period": None, "date": None, "origin": plants})
    return [
        {"period": calendar.of_row(row), "trucks": row.get("trucks", cells.whole)}
        | {"from": row.get("origin", plants, required=True)}
        | {
            "to": row.get("destination", plants, required=True),
            "quantities": _amounts(row, columns),
        }
        for row in table.rows
    ]


def _amounts(row: Row, columns: dict[str, int]) -> Fields:
    return {item: row.get(index, cells.flow) for item, index in columns.items() if row.has(index)}


def _allow_units(table: Table, index: int, instance: Instance) -> None:
    """Let a column's cells state their unit, as in "3300 l"."""
    unit = provenance_of(instance).quantity_unit
    scale = scale_to_quantity(QUANTITY, Label(), unit, table.book.complain)
    table.scales[None, index] = scale


def _quantity_columns(table: Table, instance: Instance, ids: type[Ids]) -> dict[str, int]:
    header, items, columns = table.header, ids("item", (item.id for item in instance.items)), {}
    if "quantity" in table.columns and len(items.known) == 1:
        columns[instance.items[0].id] = table.columns["quantity"]

    prefix = PREFIXES["transfers"]

    def item_in(cell: str, _: object) -> str:
        name = cells.text(cell).removeprefix(prefix)[len(QUANTITY_OF) :]
        return name if name in items.known else items(name)

    for index in table.others:
        if SHOWN.fullmatch(str(header.cell(index))):
            continue
        if not heading(header.cell(index)).removeprefix(prefix).startswith(heading(QUANTITY_OF)):
            leave_out(table, index)
        elif (item := header.get(index, item_in)) in columns:
            header.complain(index, f'is a second column for "{item}"')
        elif item:
            columns[item] = index
    if not columns and not header.faulty and "orders" not in table.columns:
        header.complain(None, f'the headings lack "{QUANTITY_OF}{instance.items[0].id}"')
    for index in columns.values():
        _allow_units(table, index, instance)
    return columns


def _routes(table: Table, instance: Instance, calendar: Calendar, ids: type[Ids]) -> list[Fields]:
    sites = ids("site", (site.id for site in instance.sites))
    fleet = ids("vehicle", (vehicle.id for vehicle in instance.fleet))
    columns = _quantity_columns(table, instance, ids)
    plants = ids("plant", (plant.id for plant in instance.plants))
    orders = partial(id_list, ids("order", (order.id for order in instance.orders)))
    read: list[str | int] = [*_OF_A_STOP, *columns.values()]
    table.rows = [row for row in table.rows if any(map(row.has, read))]
    skip_totals_of_values(table, {"site": sites})
    routes: dict[tuple[Any, ...], Fields] = {}
    for row, key in _routes_of_rows(table, calendar, fleet):
        stop = {
            "site": row.get("site", sites, required=True),
            "quantities": _amounts(row, columns),
            "orders": row.get("orders", orders) or (),
            "breaks": row.get("breaks_before", cells.whole) or 0,
            "order": row.get("stop", cells.number, required="stop" in table.columns) or 0,
        }
        head = {"period": key[0], "vehicle": key[1], "number": key[2]}
        route = routes.setdefault(key, head | {"stops": [], "breaks": 0, "locked": False})
        route["stops"].append(stop)
        route["breaks"] += row.get("breaks_after", cells.whole) or 0
        route["locked"] |= bool(row.get("locked", cells.ticked))
        if (plant := row.get("plant", plants)) and route.setdefault("plant", plant) != plant:
            row.complain("plant", "differs from an earlier stop's, and a route loads at one plant")
    for route in routes.values():
        route["stops"].sort(key=lambda stop: stop["order"])
    return [routes[key] for key in _in_driving_order(list(routes))]


def _routes_of_rows(
    table: Table, calendar: Calendar, fleet: Ids
) -> Iterator[tuple[Row, tuple[Any, ...]]]:
    """Yield each row's period, vehicle, number and route. A route's number may stand once."""
    read, numbers = [], defaultdict[object, set[int]](set)
    for row in table.rows:
        vehicle = calendar.of_row(row), row.named("vehicle", fleet)
        route, number = row.get("route", cells.text, required=True), row.get("number", cells.whole)
        if number == 0:
            row.complain("number", "should be 1 or more")
        numbers[vehicle, route] |= {number} if number else set()
        read.append((row, vehicle, number, route))
    for row, vehicle, number, route in read:
        if number is None and len(numbers[vehicle, route]) > 1:
            row.complain("number", f"is blank, and several vehicles have a route {route}")
        yield row, (*vehicle, number or min(numbers[vehicle, route], default=None), route)


def _in_driving_order(keys: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Put each vehicle's routes in the order of their numbers, however the rows were sorted."""
    days = defaultdict[object, list[tuple[Any, ...]]](list)
    for key in keys:
        days[key[:3]].append(key)
    for day in days.values():
        if day[0][2] and all(re.fullmatch(r"\d+([.,]\d+)?", key[3] or "") for key in day):
            day.sort(key=lambda key: float(key[3].replace(",", ".")))
    following = {day: iter(routes) for day, routes in days.items()}
    return [next(following[key[:3]]) for key in keys]


def _shipments(
    table: Table, instance: TruckloadInstance, calendar: Calendar, ids: type[Ids]
) -> list[Fields]:
    named = {
        "from": ids("plant", (plant.id for plant in instance.plants)),
        "to": ids("centre", (centre.id for centre in instance.centres)),
        "truck": ids("truck", (truck.id for truck in instance.trucks)),
    }
    skip_totals_of_values(
        table, {"period": None, "date": None, "from": named["from"], "to": named["to"]}
    )
    return [
        {"period": calendar.of_row(row), "count": row.get("count", cells.whole)}
        | {column: row.named(column, known) for column, known in named.items()}
        for row in table.rows
    ]
