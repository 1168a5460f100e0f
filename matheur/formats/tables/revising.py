"""The cells of a planner's own tables that change when the instance is rolled forward."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from matheur.formats.tables import cells
from matheur.formats.tables.calendar import period_columns
from matheur.formats.tables.cells import NO_LIMIT, Ids
from matheur.formats.tables.closures import closure_text, read_closure
from matheur.formats.tables.grid import Position, is_blank
from matheur.formats.tables.layouts import SERIES, plant_labels
from matheur.formats.tables.opening import ids_in
from matheur.formats.tables.patching import Edits, Recomputed, Redated
from matheur.formats.tables.reading import Reading
from matheur.formats.tables.table import Row, Table
from matheur.formats.tables.windows import weekday_of
from matheur.formats.tables.writing import series_grid
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.provenance import provenance_of
from matheur.instance.values import for_item


def rolling_edits(reading: Reading, rolled: AnyInstance, over: int) -> Edits:
    """Return what turns the tables into `rolled`, which starts `over` periods later."""
    return _Revision(reading, rolled, over).edits


class _Revision:
    def __init__(self, reading: Reading, rolled: AnyInstance, over: int) -> None:
        self._old, self._book, self._calendar, settings = reading
        self._new, self._over = rolled, over
        self.edits: defaultdict[str, dict[Position, Any]] = defaultdict(dict)
        unit = provenance_of(self._old).quantity_unit
        self._initial = f"initial ({unit})" if unit else "initial"
        if "periods" in settings:
            self._set(settings["periods"], "value", rolled.periods)
        if "start_date" in settings and rolled.dates:
            self._relabel(settings["start_date"], "value", 1)
        for position, row in enumerate(self._book.rows("calendar"), start=1):
            self._move(row, row.get("period", cells.whole) or position)
        for name in {*SERIES[rolled.problem], "windows"} & self._book.tables.keys() - {"incoming"}:
            self._shift(self._book[name])
        for row in (*self._book.rows("plant"), *self._book.rows("sites")):
            closure = read_closure(row, self._calendar)
            moved = closure.moved_on(over, self._old.periods, rolled.periods, rolled.dates)
            if moved != closure:
                self._set(row, "closed", closure_text(moved))
        if isinstance(rolled, Instance):
            self._restock_places(rolled)
            self._recount_fleet(rolled)
            self._keep_set_ups(rolled)
        else:
            self._replace_incoming(rolled)
        for name in ("product", "plants", "centres"):
            for row, before, after in self._records(name):
                if before.initial != after.initial:
                    self._restock(row, after.initial)

    def _set(self, row: Row, column: str | int, value: Any) -> None:
        index = row.table.columns[column] if isinstance(column, str) else column
        if value != row.cell(index) and not (is_blank(value) and not row.has(index)):
            self.edits[row.table.grid.name][row.number - 1, index] = value

    def _relabel(self, row: Row, column: str | int, period: int) -> None:
        """Write a period as the cell spelt the old one: by its date or by its number."""
        cell, label = row.cell(column), row.get(column, cells.label)
        if isinstance(label, int):
            self._set(row, column, cell if label == period else period)
        elif label and self._new.dates and (date := self._new.dates[period - 1]) != label:
            dated = isinstance(cell, datetime.date)
            self._set(row, column, Redated(label, date) if dated else str(date))

    def _move(self, row: Row, period: int) -> None:
        """Give a row its new period, or clear it if that lies past the horizon."""
        for column in ("period", "date") if period <= self._new.periods else ():
            self._relabel(row, column, period)
        for index in range(len(row.cells)) if period > self._new.periods else ():
            self._set(row, index, None)

    def _shift(self, table: Table) -> None:
        header, horizon = table.header, self._old.periods
        assert header is not None
        for row in table.rows if table.is_by_period else ():
            if weekday_of(row) is None and (row.has("period") or row.has("date")):
                self._move(row, ((self._calendar.of_row(row) or 0) - self._over - 1) % horizon + 1)
        columns = {header.get(index, self._calendar) or 0: index for index in period_columns(table)}
        data = {row.number for row in table.rows}
        for number, raw in enumerate(table.grid.rows, start=1):
            row, heads = Row(table, number, raw), number == header.number or raw == header.cells
            for period, index in columns.items() if number >= header.number else ():
                source = columns.get((period + self._over - 1) % horizon + 1)
                later = None if source is None else row.cell(source)
                if period > self._new.periods:
                    self._set(row, index, None)
                elif heads:
                    self._relabel(row, index, period)
                elif number in data:
                    self._set(row, index, later)
                elif isinstance(later, float) and later != row.cell(index):  # a row of totals
                    self._set(row, index, Recomputed(later))

    def _records(self, name: str) -> Iterator[tuple[Row, Any, Any]]:
        key = "all_plants" if name == "plant" else name
        old: Any = getattr(self._old, key, None)
        new: Any = getattr(self._new, key, None)
        pairs = zip(old, new, strict=True) if isinstance(old, tuple) else [(old, new)]
        return ((row, *pair) for row, pair in zip(self._book.rows(name), pairs, strict=False))

    def _restock_places(self, rolled: Instance) -> None:
        items, sites = ids_in(self._book, "items"), ids_in(self._book, "sites").known
        places = {after.id: (row, before, after) for row, before, after in self._records("sites")}
        labels = plant_labels((plant.id for plant in rolled.all_plants), sites)
        places |= dict(zip(labels, self._records("plant"), strict=False))
        ids = Ids("site", places)
        listed = {(r.get("site", ids), r.named("item", items)): r for r in self._book.rows("stock")}
        unlisted = []
        for name, (record, before, after) in places.items():
            for item in () if getattr(after, "unlimited", False) else items.known:
                quantity, row = for_item(after.initial, item, 0.0), listed.get((name, item))
                if row is None and len(items.known) > 1:
                    unlisted.append((name, item, quantity))
                elif quantity != for_item(before.initial, item, 0.0):
                    own_row = row and (row.has("initial") or len(items.known) > 1)
                    self._restock(row if row and own_row else record, quantity)
        self._list_stock(unlisted)

    def _recount_fleet(self, rolled: Instance) -> None:
        """Lower the counts that breakdowns have lowered. Those by period may need a new table."""
        fleet, table = ids_in(self._book, "fleet"), self._book.tables.get("availability")
        listed = {row.named("vehicle", fleet): row for row in table.rows} if table else {}
        for row, before, after in self._records("fleet"):
            if table and table.header and (own := listed.get(after.id)):
                for index in period_columns(table) if isinstance(after.count, tuple) else ():
                    period = table.header.get(index, self._calendar) or 0
                    if period in rolled.routing_periods:
                        count = after.count[rolled.routing_periods.index(period)]
                        self.edits[table.grid.name].pop((own.number - 1, index), None)
                        self._set(own, index, NO_LIMIT if count is None else count)
            elif before.count != after.count and "count" in row.table.columns:
                self._set(row, "count", None if isinstance(after.count, tuple) else after.count)
        rows = series_grid(rolled, "availability", SERIES[rolled.problem]["availability"]).rows
        if not table and len(rows) > 1:
            self._write("availability", rows)

    def _keep_set_ups(self, rolled: Instance) -> None:
        plants = ids_in(self._book, "plant")
        for row in self._book.rows("production"):
            name = row.named("plant", plants) if rolled.plants else None
            line = rolled.all_plants[rolled.plant_number(name)].production
            if line and (line.initial_setup or row.has("initial_setup")):
                column = self._column(row.table, "initial_setup", "initial_setup")
                self._set(row, column, line.initial_setup)

    def _restock(self, row: Row, quantity: float) -> None:
        scale = row.table.scales.get((None, row.table.columns.get("initial", -1)))
        column = self._column(row.table, "initial", self._initial)
        self._set(row, column, quantity / (scale.factor if scale else 1))

    def _column(self, table: Table, key: str, title: str) -> int:
        """Return the column of a key. If the table lacks one, it is added under a title."""
        assert table.header is not None
        if key in table.columns:
            return table.columns[key]
        index = max(map(len, table.grid.rows))
        self._set(table.header, index, title)
        return index

    def _list_stock(self, stocks: list[tuple[str, str, float]]) -> None:
        if table := self._book.tables.get("stock"):
            for number, (site, item, quantity) in enumerate(stocks, len(table.grid.rows) + 1):
                row = Row(table, number, [])
                self._set(row, "site", site)
                self._set(row, table.columns.get("item", len(table.grid.rows[0]) + 1), item)
                self._restock(row, quantity)
        elif stocks:
            self._write("stock", [["site", "item", self._initial], *map(list, stocks)])

    def _replace_incoming(self, rolled: TruckloadInstance) -> None:
        for row in filter(lambda row: row.has("incoming"), self._book.rows("centres")):
            self._set(row, "incoming", None)
        rows = series_grid(rolled, "incoming", SERIES["truckload"]["incoming"]).rows
        if table := self._book.tables.get("incoming"):
            for number, raw in enumerate(table.grid.rows):
                self.edits[table.grid.name] |= {(number, n): None for n in range(len(raw))}
        if len(rows) > 1:
            self._write(table.grid.name if table else "incoming", rows)

    def _write(self, sheet: str, rows: list[list[Any]]) -> None:
        for number, row in enumerate(rows):
            self.edits[sheet] |= {(number, index): cell for index, cell in enumerate(row)}
