"""From tables to a plan. Only the decisions count: stock and costs are worked out anew."""

from collections.abc import Iterable
from typing import Any

from matheur.errors import InputError
from matheur.formats.tables import cells
from matheur.formats.tables.calendar import Calendar
from matheur.formats.tables.cells import Ids
from matheur.formats.tables.grid import Grid, heading
from matheur.formats.tables.plan_writing import LOT_COLUMNS, QUANTITY_OF
from matheur.formats.tables.table import Book, Layout, Row, Table
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.plan import Plan

Fields = dict[str, Any]
_OF_A_STOP = ("period", "date", "route", "vehicle", "stop", "site", "quantity")
_LAYOUTS = {
    "summary": Layout(("key", "value"), ("key", "value")),
    "production": Layout(("period", "date", "item", "quantity"), ("quantity",)),
    "routes": Layout((*_OF_A_STOP, "leg", *LOT_COLUMNS), ("route", "site"), across=True),
    "shipments": Layout(("period", "date", "from", "to", "truck", "count"), ("from", "to")),
}
_STATED = {
    "status": cells.choice,
    "cost": cells.total,
    "bound": cells.total,
    "frozen": cells.whole,
}


def decisions_table(instance: AnyInstance) -> str:
    return "routes" if isinstance(instance, Instance) else "shipments"


def plan_from_grids(grids: Iterable[Grid], instance: AnyInstance) -> Plan:
    book = Book()
    for grid in grids:
        if (name := heading(grid.name)) in _LAYOUTS:
            book.add(name, grid, _LAYOUTS[name])
    if decisions_table(instance) not in book.tables:
        raise InputError(
            f'is not a plan for this instance: it has no "{decisions_table(instance)}"'
        )
    document, calendar = _summary(book), Calendar(instance.periods, instance.dates)
    if isinstance(instance, Instance):
        document["routes"] = _routes(book["routes"], instance, calendar)
        document["production"] = _lots(book, instance, calendar)
    else:
        document["shipments"] = _shipments(book["shipments"], instance, calendar)
    book.finish()
    return Plan.parse(document)


def _summary(book: Book) -> Fields:
    stated: Fields = {"reasons": []}
    for row in book.rows("summary"):
        if (key := heading(row.cell("key"))) in _STATED:
            stated[key] = row.get("value", _STATED[key])
        elif key == "reason":
            stated["reasons"].append(row.get("value", cells.text) or "")
    return stated


def _named(row: Row, column: str, ids: Ids) -> str | None:
    """Read an id, which can be left out if there is only one."""
    if len(ids.known) == 1 and not row.has(column):
        return next(iter(ids.known))
    return row.get(column, ids, required=True)


def _lots(book: Book, instance: Instance, calendar: Calendar) -> list[Fields]:
    items, lots = Ids("item", instance.made_items), []
    beside_stops = [row for row in book.rows("routes") if any(map(row.has, LOT_COLUMNS))]
    for prefix, rows in (("", book.rows("production")), ("lot_", beside_stops)):
        for row in rows:
            period = (
                row.get("lot_period", calendar, required=True) if prefix else calendar.of_row(row)
            )
            quantity = row.get(f"{prefix}quantity", cells.flow, required=True)
            item = _named(row, f"{prefix}item", items)
            lots.append({"period": period, "item": item, "quantity": quantity})
    return lots


def _quantity_columns(table: Table, instance: Instance) -> dict[str, int]:
    header, items, columns = table.header, Ids("item", (item.id for item in instance.items)), {}
    assert header is not None
    if "quantity" in table.columns and len(items.known) == 1:
        columns[instance.items[0].id] = table.columns["quantity"]

    def item_in(cell: str, _: object) -> str:
        name = cells.text(cell)[len(QUANTITY_OF) :]
        return name if name in items.known else items(name)

    for index in table.others:
        if not heading(header.cell(index)).startswith(heading(QUANTITY_OF)):
            absent = set(_LAYOUTS["routes"].columns) - table.columns.keys()
            table.book.unknown(header.place(index), "column", heading(header.cell(index)), absent)
        elif (item := header.get(index, item_in)) in columns:
            header.complain(index, f'is a second column for "{item}"')
        elif item:
            columns[item] = index
    if not columns and not header.faulty:
        header.complain(None, f'the headings lack "{QUANTITY_OF}{instance.items[0].id}"')
    return columns


def _routes(table: Table, instance: Instance, calendar: Calendar) -> list[Fields]:
    sites = Ids("site", (site.id for site in instance.sites))
    fleet = Ids("vehicle", (vehicle.id for vehicle in instance.fleet))
    columns = _quantity_columns(table, instance)
    routes: dict[object, Fields] = {}
    for row in table.rows:
        if not any(map(row.has, _OF_A_STOP)) and not any(map(row.has, columns.values())):
            continue
        period, vehicle = calendar.of_row(row), _named(row, "vehicle", fleet)
        key = period, vehicle, row.get("route", cells.text, required=True)
        stop = {
            "site": row.get("site", sites, required=True),
            "quantities": {i: row.get(n, cells.flow) for i, n in columns.items() if row.has(n)},
            "order": row.get("stop", cells.number, required="stop" in table.columns) or 0,
        }
        route = routes.setdefault(key, {"period": period, "vehicle": vehicle, "stops": []})
        route["stops"].append(stop)
    for route in routes.values():
        route["stops"].sort(key=lambda stop: stop["order"])
    return list(routes.values())


def _shipments(table: Table, instance: TruckloadInstance, calendar: Calendar) -> list[Fields]:
    ids = {
        "from": Ids("plant", (plant.id for plant in instance.plants)),
        "to": Ids("centre", (centre.id for centre in instance.centres)),
        "truck": Ids("truck", (truck.id for truck in instance.trucks)),
    }
    return [
        {"period": calendar.of_row(row), "count": row.get("count", cells.whole)}
        | {column: _named(row, column, known) for column, known in ids.items()}
        for row in table.rows
    ]
