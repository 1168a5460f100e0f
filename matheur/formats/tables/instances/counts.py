"""A table of stock as it was counted."""

import datetime
from collections.abc import Collection, Sequence
from typing import Any

from matheur.errors import InputError
from matheur.formats.tables.columns import totals, unread, vocabulary
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.instances import levels
from matheur.formats.tables.instances.layouts import plant_labels
from matheur.formats.tables.instances.measured_columns import scale_to_instance
from matheur.formats.tables.values import cells, dates
from matheur.formats.tables.values.grid import Grid, heading
from matheur.formats.tables.values.measures import Share
from matheur.instance import AnyInstance, Instance
from matheur.instance.parts import StockKey
from matheur.instance.provenance import provenance_of

_COLUMNS = ("site", "item", "max_stock", "date", "quantity")
_LAYOUT = Layout(_COLUMNS, ("site",), {}, True, vocabulary.COUNTS, "counted_stock")


def counts_from_grids(
    grids: Sequence[Grid], instance: AnyInstance, gone: Collection[str]
) -> dict[StockKey, float]:
    """Read a row for each count, or a column for each item. Rows of what is `gone` are skipped."""
    book = Book(provenance_of(instance).habits, min(instance.dates or (), default=None))
    filled = [grid for grid in grids if grid.rows]
    named = [grid for grid in filled if {"stock", "count"} & set(heading(grid.name).split("_"))]
    if len(named or filled) != 1:
        raise InputError('should have one sheet of counted stock, or one that is named "stock"')
    book.add("stock", (named or filled)[0], _LAYOUT)
    counts = _Counts(book["stock"], instance, gone).found if book.rows("stock") else {}
    levels.refuse_old_counts(book, instance)
    if not counts and not book.problems:
        book.warn(
            "no-count", None, "the table of counted stock has no count, so all stock is as planned"
        )
    book.finish()
    return counts


class _Counts:
    def __init__(self, table: Table, instance: AnyInstance, gone: Collection[str]) -> None:
        self._table, self._instance, routing = table, instance, isinstance(instance, Instance)
        sites = {p.id: ("sites" if routing else "centres", p) for p in instance.places}
        plants = [plant for plant in instance.plants if not getattr(plant, "unlimited", False)]
        labels = plant_labels([plant.id for plant in plants], sites)
        self._homes: dict[str, tuple[str, Any]] = {**sites}
        for label, plant in zip(labels, plants, strict=True):
            self._homes[label] = "plants", plant
        self._sizes = {item.id: item.size for item in getattr(instance, "items", ())}
        self._items = cells.Ids("item", (*self._sizes, *getattr(instance, "made_items", ())))
        self._places, former = cells.Ids("site", self._homes), cells.Ids("site", gone)
        columns = self._columns()
        table.fill_down("site", ["item"])
        totals.skip_totals_of_values(table, {"site": self._places, "item": self._items})
        gone = {n for n in table.filled("site") if n in former and n not in self._places}
        rows = [row for row in table.rows if row.cell("site") not in gone]
        self.found: dict[StockKey, float] = {}
        for index, item in columns.items():
            fulls = {row: self._count(row, index, item) for row in rows if row.has(index)}
            if not table.scales[None, index].stated:
                in_tanks = getattr(instance, "storage_check", None) == "on-delivery"
                levels.refuse_gauges(table, index, fulls, in_tanks)
        for row in rows:
            row.get("date", self._check_date)

    def _columns(self) -> dict[int, str | None]:
        """Return the columns of counts, each with the item that heads it, if one does."""
        table, header = self._table, self._table.header
        across = table.others if table.columns.keys().isdisjoint(("item", "quantity")) else []
        columns = {n: header.get(n, self._items) for n in across if header.cell(n) in self._items}
        for index in (index for index in table.others if index not in columns):
            unread.leave_out(table, index)
        scale_to_instance(table, list(columns), self._instance)
        if "quantity" in table.columns:
            return {table.columns["quantity"]: None}
        if not columns:
            table.lacks('"quantity"')
        return columns

    def _count(self, row: Row, index: int, item: str | None) -> float | None:
        """Note one count, and return the amount that is 100%: that beside it, or the instance's."""
        name = row.get("site", self._places, required=True)
        item = item or (row.named("item", self._items) if self._sizes else None)
        if name is None or (self._sizes and item is None):
            return None
        (table, place), sizes = self._homes[name], self._sizes
        stock = table, place.id, item
        if item and item not in sizes:
            if table != "plants":
                row.complain("item", "is the product, which only the plant holds")
            stock, place, sizes = ("product", item, None), getattr(self._instance, "product"), {}  # noqa: B009
        full = row.get("max_stock", cells.limit)
        full = full or levels.full_stock(dict(place), item or "", sizes or {item or "": 1.0})
        level = row.get(index, cells.amount)  # a dash may be an empty tank, or no count
        if isinstance(level, Share) and (full is None or isinstance(full, Share)):
            row.complain(index, f"{levels.NO_SIZE}; give the amount")
        if stock in self.found:
            row.complain(None, "counts again what an earlier row counts")
        amount = levels.amount_of(level, full) if isinstance(level, Share) else level
        self.found[stock] = amount or 0.0
        return full

    def _check_date(self, cell: Any, table: Table) -> None:
        day, start = dates.stamp_in(cell).day, table.book.start
        day = cells.date(day, table) if isinstance(day, str) else day
        if start and isinstance(day, datetime.date) and day < start - levels.LONG_WEEKEND:
            raise ValueError(f"is from before the plan, which starts on {start}; remove it")
