"""What tables leave unsaid or say in the wrong place, where that changes the plan."""

import re
from collections.abc import Mapping

import numpy as np

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Column, Row
from matheur.formats.tables.instances import levels
from matheur.formats.tables.instances.fleet import has_a_driver
from matheur.formats.tables.instances.layouts import ids_in, noun_of, table_name
from matheur.formats.tables.periods.axes import value_columns
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.units import LENGTH, TIME, Unit
from matheur.instance import AnyInstance, Instance, slips
from matheur.instance.rules import is_on_the_globe, needs_speed
from matheur.wording import listed


def check_layout(book: Book, problem: str) -> None:
    """A row for each truck is the planner's habit, and a row for each type is the format's."""
    rows = book.rows("fleet")
    for row in rows:
        several = len(rows) > 1 or re.search(r"\d", str(row.cell("id")))
        if (
            several
            and not row.has("count")
            and not book.rows("availability")
            and not has_a_driver(row)
        ):
            book.doubt(
                row.place(None),
                f"has no count, which allows any number of these vehicles; if"
                f' the row is one vehicle, give it a count of 1, or else "{cells.NO_LIMIT}"',
            )
        by_the_trip = re.search("(?i)trip|route", str(row.table.header.cell("fixed_cost")))
        several_trips = row.cell("max_routes") not in (None, "", 1, "1")
        if by_the_trip and several_trips and row.has("fixed_cost"):
            cause = 'is paid once a day, whatever the number of trips; head it "Cost per day"'
            row.table.header.complain("fixed_cost", cause)
    for table in filter(None, [book.tables.get("demand")]):
        is_dated = table.is_by_period or value_columns(table)
        if table_name(table.grid.name) == "orders" and not (
            is_dated or book.meaning("", table.grid.name)
        ):
            book.doubt(
                table.place,
                'has no dates, and would be wanted in every period; add them, or call it "demand"',
            )
    if problem == "assembly":
        _refuse_demand_for_parts(book)


def _refuse_demand_for_parts(book: Book) -> None:
    """Stop at once, since every other problem would follow from this one."""
    parts, product = ids_in(book, "items"), ids_in(book, "product")
    for row in book.rows("demand"):
        for column in filter(row.has, ("item", "product")):
            if row.cell(column) in parts and row.cell(column) not in product:
                row.complain(
                    column,
                    "names a part, but in assembly the demand is for the one product that is made"
                    ' of the parts; name that product in a table "product", give its demand here'
                    " under the heading product, and give each part's number in one product as"
                    ' uses in "items"',
                )
                book.finish()


def check_values(book: Book, instance: AnyInstance, units: Mapping[str, Unit]) -> None:
    levels.refuse_old_counts(book, instance)
    _warn_of_no_demand(book, instance)
    if not isinstance(instance, Instance):
        return
    _warn_of_items(book, instance)
    _refuse_weightless_items(book, instance)
    _refuse_groups_of_records(book)
    _refuse_halves_of_rules(book, instance)
    if not book.is_literal:
        _refuse_no_speed(book, instance, units)
        _refuse_coordinates(book, instance)
        _refuse_gauges(book, instance)


def _warn_of_no_demand(book: Book, instance: AnyInstance) -> None:
    key, idle = slips.idle_places(instance)
    if idle and len(idle) == len(instance.places) and "orders" not in book.tables:
        cure = f'add a column or a table "{key}", or enter 0'
        book.warn("no-demand", None, f"no {key} is given at all; {cure}")
    has_usual = any(row.has(key) for row in book.rows("sites"))
    if book.rows(key) and not book[key].is_by_period and not has_usual:
        columns: list[Column] = ["quantity", *value_columns(book[key])]
        for row in (row for row in book.rows(key) if not any(map(row.has, columns))):
            book.warn(
                "no-demand",
                row.place(None),
                f"has no amounts, so its {key} is 0; enter them, or a 0",
            )


def _refuse_no_speed(book: Book, instance: Instance, units: Mapping[str, Unit]) -> None:
    """With real distances and no speed, each km would take an hour."""
    distance, time = units.get("distance"), units.get("time")
    real = is_on_the_globe(instance) or (distance and distance.kind == LENGTH and time)
    if (
        real
        and book.known_roads is None
        and needs_speed(instance)
        and (not time or time.kind == TIME)
    ):
        book.complain(
            "times are limited or paid for, but nothing says how long a drive takes; give the"
            ' setting "speed (km/h)", or get a table "travel_times" with `matheur roads`'
        )


def _refuse_coordinates(book: Book, instance: Instance) -> None:
    """Flat coordinates are seldom a small patch of fractions far from their origin."""
    rows, places = [*book.rows("plant"), *book.rows("sites")], (*instance.plants, *instance.sites)
    for stray in slips.strays(instance):
        if stray.is_sure:
            rows[stray.number].complain(None, stray.question)
    if instance.distance.matrix or places[0].x is None or not instance.sites:
        return
    points = np.array([(place.x, place.y) for place in places], dtype=float)
    sizes = np.abs(points).max(axis=0)
    on_the_globe = sizes.max() <= 180 and sizes.min() <= 90 and (points % 0.25).any()
    apart = np.abs(points).max(axis=1).min() > np.ptp(points, axis=0).max()
    if on_the_globe and apart and not (table := rows[-1].table).label(table.columns["x"]).of:
        table.header.complain(
            "x",
            'looks like degrees; head the columns "lon" and "lat" if they are, or give their unit,'
            ' as in "x (km)", if the map is flat',
        )


def _refuse_gauges(book: Book, instance: Instance) -> None:
    ids, items = ids_in(book, "sites"), ids_in(book, "items")
    sites = dict(zip(ids.known, instance.sites, strict=False))
    item_ids = dict(zip(items.known, (item.id for item in instance.items), strict=False))
    sizes = {item.id: item.size for item in instance.items}

    def full(row: Row, key: str) -> float | None:
        try:
            site = sites[ids(row.cell("id" if row.has("id") else "site"))]
        except ValueError:  # a plant, whose id is like those of two sites
            return None
        item = item_ids[items(row.cell("item"))] if row.has("item") else next(iter(sizes))
        size = None if key == "max_stock" else levels.full_stock(vars(site), item, sizes)
        return size or site.storage

    for name, naming in ("sites", "id"), ("stock", "site"):
        rows = [row for row in book.rows(name) if row.cell(naming) in ids]
        for key in (key for key in levels.LEVELS if rows and key in book[name].columns):
            if not book[name].label(index := book[name].columns[key]).of:
                fulls = {row: full(row, key) for row in rows if row.has(key)}
                in_tanks = instance.storage_check == "on-delivery" or key == "max_stock"
                levels.refuse_gauges(book[name], index, fulls, in_tanks)


def _refuse_groups_of_records(book: Book) -> None:
    """An "Area" that names the plants may say which of them serves each row."""
    for name in "plant", "fleet", "items":
        key, ids = noun_of(name), ids_in(book, name)
        for table in (t for n, t in book.tables.items() if n != name and key not in t.columns):
            for index in table.groups if len(ids.known) > 1 else ():
                if cell := next((cell for cell in table.filled(index) if cell in ids), None):
                    place, title = table.header.place(index), table.header.cell(index)
                    hint = f'it names the {key} "{cell!s:.40}"'
                    book.not_understood(place, table.layout.name, title, hint)


def _refuse_weightless_items(book: Book, instance: Instance) -> None:
    if any("weight" in item.model_fields_set for item in instance.items):
        return
    for row, vehicle in zip(book.rows("fleet"), instance.fleet, strict=True):
        if vehicle.max_weight is not None:
            book.doubt(
                row.place("max_weight"),
                "limits nothing, since no item has a weight; give each"
                ' its weight in "items" or, if the quantities are weights, call this capacity',
            )


def _refuse_halves_of_rules(book: Book, instance: Instance) -> None:
    for row, vehicle in zip(book.rows("fleet"), instance.fleet, strict=True):
        limits = vehicle.break_after_driving, vehicle.break_after_work
        if vehicle.break_time and limits == (None, None):
            cure = "give break_after_driving or break_after_work"
            book.doubt(row.place(None), f"has a break, but nothing says when it is due; {cure}")
        if vehicle.overtime_cost and vehicle.regular_time is None:
            cure = "give the regular_time after which it begins"
            book.doubt(row.place(None), f"has a price for overtime, but no overtime; {cure}")


def _warn_of_items(book: Book, instance: Instance) -> None:
    given = [site.demand for site in instance.sites if "demand" in site.model_fields_set]
    is_all = book.rows("demand") and not instance.orders  # or else an item may only be ordered
    if is_all and given and all(isinstance(demand, dict) for demand in given):
        named = {item for demand in given if isinstance(demand, dict) for item in demand}
        if missing := [f'"{item.id}"' for item in instance.items if item.id not in named]:
            book.warn(
                "no-demand",
                book["demand"].place,
                f"has no row for {listed(missing)}; enter it, or a 0",
            )
