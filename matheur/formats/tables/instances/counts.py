"""A table of stock as it was counted."""

import datetime
import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from matheur.errors import InputError
from matheur.formats.tables.columns import vocabulary
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Book, Row, Table
from matheur.formats.tables.columns.totals import skip_totals_of_values
from matheur.formats.tables.instances import levels
from matheur.formats.tables.instances.layouts import plant_label
from matheur.formats.tables.instances.measured_columns import with_titles
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import Grid, heading
from matheur.formats.tables.values.measures import (
    FRACTIONS,
    GAUGES,
    PERCENT,
    Share,
    looks_like_fractions,
    may_be_gauges,
    scale_to_quantity,
)
from matheur.instance import AnyInstance, Instance
from matheur.instance.keys import LEVEL
from matheur.instance.provenance import provenance_of

# The table of a record, its id, and the item if the record has several.
Stock = tuple[str, str, str | None]

_SYNONYMS = {
    word: "quantity" if key == "initial" else key
    for word, key in vocabulary.COLUMNS["stock"].items()
    if key in ("site", "item", "initial", "max_stock")
}
_SYNONYMS |= dict.fromkeys(("initial", "count", "counted", "counted_stock", "actual"), "quantity")
_SYNONYMS |= {"storage": "max_stock", "capacity": "max_stock"}
_SYNONYMS |= dict.fromkeys(("counted_on", "count_date", "reading_date"), "date")
_COLUMNS = ("site", "item", "quantity", "max_stock", "date")
_LAYOUT = Layout(_COLUMNS, ("site",), {}, True, _SYNONYMS, "counted_stock")
_TIME = re.compile(r"[ T]\d\d?:.*")


def counts_from_grids(
    grids: Sequence[Grid], instance: AnyInstance, gone: Collection[str]
) -> dict[Stock, float]:
    """Read a row for each count, or a column for each item. Rows of what is `gone` are skipped."""
    book = Book(provenance_of(instance).habits, min(instance.dates or (), default=None))
    filled = [grid for grid in grids if grid.rows]
    named = [grid for grid in filled if {"stock", "count"} & set(heading(grid.name).split("_"))]
    if len(named or filled) != 1:
        raise InputError('should have one sheet of counted stock, or one that is named "stock"')
    book.add("stock", (named or filled)[0], _LAYOUT)
    counts = _Reader(book["stock"], instance, gone).counts() if book.rows("stock") else {}
    levels.refuse_old_counts(book, instance)
    if not counts and not book.problems:
        book.warn("the table of counted stock has no count, so all stock is as planned")
    book.finish()
    return counts


class _Reader:
    def __init__(self, table: Table, instance: AnyInstance, gone: Collection[str]) -> None:
        self._table, self._instance, self._gone = table, instance, Ids("site", gone)
        if isinstance(instance, Instance):
            self._homes = {site.id: ("sites", site.id) for site in instance.sites}
            for place in (place for place in instance.plants if not place.unlimited):
                self._homes[plant_label(place.id, self._homes)] = "plants", place.id
            self._items = Ids("item", (*(item.id for item in instance.items), *instance.made_items))
        else:
            self._homes = {centre.id: ("centres", centre.id) for centre in instance.centres}
            for plant in instance.plants:
                self._homes[plant_label(plant.id, self._homes)] = "plants", plant.id
            self._items = Ids("item", ())
        self._places = Ids("site", self._homes)
        self._bare: dict[int, list[tuple[Any, float | None]]] = {}  # the columns with no unit

    def counts(self) -> dict[Stock, float]:
        table, columns = self._table, self._columns()
        table.fill_down("site", ["item"])
        skip_totals_of_values(table, {"site": self._places, "item": self._items})
        counts: dict[Stock, float] = {}
        for row in table.rows:
            if row.cell("site") in self._gone and row.cell("site") not in self._places:
                continue
            for index, item in columns.items():
                if row.has(index) and (stock := self._stock(row, item)):
                    if stock in counts:
                        row.complain(None, "counts again what an earlier row counts")
                    counts[stock] = self._amount(row, index, stock)
                    if index in self._bare:
                        self._bare[index].append((row.cell(index), self._full(row, stock)))
            self._check_date(row)
        in_tanks = getattr(self._instance, "storage_check", None) == "on-delivery"
        for index, found in self._bare.items():
            if table.header and may_be_gauges(found, in_tanks=in_tanks):
                table.header.complain(index, GAUGES)
        return counts

    def _amount(self, row: Row, index: int, stock: Stock) -> float:
        level = row.get(index, cells.amount)  # a dash may be an empty tank, or no count
        if not isinstance(level, Share):
            return level or 0.0
        if (full := self._full(row, stock)) is None or isinstance(full, Share):
            row.complain(index, f"{levels.NO_SIZE}; give the amount")
        return levels.amount_of(level, full or 0.0)

    def _full(self, row: Row, stock: Stock) -> float | None:
        """A level in percent is of the size beside it, or else of that in the instance."""
        (table, name, item), instance = stock, self._instance
        sizes = {i.id: i.size for i in getattr(instance, "items", ()) if table != "product"}
        full = row.get("max_stock", cells.limit)
        places = getattr(instance, table)
        place = next(p for p in places if p.id == name) if isinstance(places, tuple) else places
        return full or levels.full_stock(dict(place), item or "", sizes or {item or "": 1.0})

    def _check_date(self, row: Row) -> None:
        cell, dates = row.cell("date"), self._instance.dates
        day = cell.date() if isinstance(cell, datetime.datetime) else cell
        if isinstance(cell, str) and row.has("date"):
            day = row.get("date", lambda text, table: cells.date(_TIME.sub("", text), table))
        if dates and isinstance(day, datetime.date) and day < dates[0] - levels.LONG_WEEKEND:
            row.complain("date", f"is from before the plan, which starts on {dates[0]}; remove it")

    def _columns(self) -> dict[int, str | None]:
        """Return the columns of counts, each with the item that heads it, if one does."""
        table, header = self._table, self._table.header
        assert header is not None
        columns: dict[int, str | None] = {}
        if "quantity" in table.columns:
            columns[table.columns["quantity"]] = None
        elif "item" not in table.columns:
            by_item = (index for index in table.others if header.cell(index) in self._items)
            columns = {index: header.get(index, self._items) for index in by_item}
        if not columns:
            header.complain(None, 'the headings lack "quantity"')
        for index in (index for index in table.others if index not in columns):
            table.leave_out(index, {"item", "quantity"} - table.columns.keys())
        unit = provenance_of(self._instance).quantity_unit
        for index in (*columns, *(n for key, n in table.columns.items() if key == "max_stock")):
            label = with_titles(table, LEVEL, table.label(index), constant=False)
            if label == PERCENT and looks_like_fractions(row.cell(index) for row in table.rows):
                header.complain(index, FRACTIONS)
            elif not label.of:
                self._bare[index] = []
            complain = partial(header.complain, index)
            table.scales[None, index] = scale_to_quantity(LEVEL, label, unit, complain)
        return columns

    def _stock(self, row: Row, item: str | None) -> Stock | None:
        if (place := row.get("site", self._places, required=True)) is None:
            return None
        (table, name), instance = self._homes[place], self._instance
        if not isinstance(instance, Instance):
            return table, name, None
        if (item := item or row.named("item", self._items)) is None:
            return None
        if all(item != part.id for part in instance.items):
            if table != "plants":
                row.complain("item", "is the product, which only the plant holds")
            return "product", item, None
        return table, name, item
