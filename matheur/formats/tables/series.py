"""Tables of per-period values: with the periods across, or with one row a period."""

from collections.abc import Iterator, Mapping
from typing import Any

from matheur.formats.tables.calendar import Calendar, period_columns
from matheur.formats.tables.cells import NO_LIMIT, Ids
from matheur.formats.tables.grid import heading
from matheur.formats.tables.layouts import Series, parser_of
from matheur.formats.tables.table import Row, Table, warn

Key = tuple[str, str | None]  # an owner, and an item if the row names one


class SeriesReader:
    """Reads one table. `periods` are those in which its value exists."""

    def __init__(
        self,
        table: Table,
        series: Series,
        calendar: Calendar,
        periods: range,
        ids: Mapping[str, Ids],
    ) -> None:
        self._table, self._series, self._calendar, self._periods = table, series, calendar, periods
        self._owners, self._items = ids["owners"], ids["items"]
        self._parser = parser_of(series.key)

    def values(self) -> dict[Key, Any]:
        """Return a number or a list for each owner and item."""
        table, header = self._table, self._table.header
        assert header is not None
        across = period_columns(table)
        absent = {self._series.owner_column, "item", "period", "quantity"} - table.columns.keys()
        for index in sorted(set(table.others) - set(across)):
            table.book.unknown(header.place(index), "column", heading(header.cell(index)), absent)
        if lacking := next(self._lacking(bool(across)), None):
            header.complain(None, f"the headings lack {lacking}")
            return {}
        if {"period", "date"} & table.columns.keys():
            return self._down()
        return self._across(self._ordered(header, across) if across else [])

    def _lacking(self, across: bool) -> Iterator[str]:
        columns, series = self._table.columns, self._series
        if series.owner_column not in columns and len(self._owners.known) != 1:
            yield f'"{series.owner_column}"'
        if series.per_item and "item" not in columns and len(self._items.known) > 1:
            yield '"item", which is needed since there are several items'
        if not across and "quantity" not in columns:
            yield '"quantity", or a number or date for each period'

    def _key(self, row: Row) -> Key | None:
        column = self._series.owner_column
        if column in self._table.columns:
            owner = row.get(column, self._owners, required=True)
        else:
            owner = next(iter(self._owners.known))
        item = None
        if self._series.per_item:
            item = row.get("item", self._items, required=len(self._items.known) > 1)
        return None if owner is None or row.faulty else (owner, item)

    def _exists(self, row: Row, column: str | int, period: int | None) -> bool:
        if period is not None and period not in self._periods:
            shown = ", ".join(map(str, self._periods[:3]))
            row.complain(column, f"period {period} has no {self._series.key}; only {shown} ... do")
        return period in self._periods

    def _ordered(self, header: Row, across: list[int]) -> list[int]:
        """Return the column of each period."""
        column_of: dict[int | None, int] = {}
        for index in across:
            if self._exists(header, index, period := header.get(index, self._calendar)):
                if period in column_of:
                    header.complain(index, f"is a second column for period {period}")
                column_of[period] = index
        if not header.faulty and (missing := set(self._periods) - column_of.keys()):
            header.complain(None, f"the headings lack period {min(missing)}")
        return [column_of.get(period, len(header.cells)) for period in self._periods]

    def _across(self, columns: list[int]) -> dict[Key, Any]:
        values: dict[Key, Any] = {}
        first: dict[Key, Row] = {}
        for row in self._table.rows:
            key = self._key(row)
            if row.has("quantity") or not columns:
                value: Any = self._value(row, "quantity")
                if any(map(row.has, columns)):
                    row.complain("quantity", "is for every period, so leave it or the others blank")
            else:
                value = [self._value(row, index) for index in columns]
            if key is not None and self._is_new(first, self._same(key), row):
                values[key] = value
        return values

    def _down(self) -> dict[Key, Any]:
        values: dict[Key, Any] = {}
        first: dict[Any, Row] = {}
        named: dict[Key, Key] = {}
        for row in self._table.rows:
            key, period = self._key(row), self._calendar.of_row(row)
            value = self._value(row, "quantity")
            if key is None or period is None or not self._exists(row, "period", period):
                continue
            key = named.setdefault(self._same(key), key)
            if key not in values:
                values[key] = [0.0] * len(self._periods)
            if self._is_new(first, (key, period), row):
                values[key][self._periods.index(period)] = value
        blank = next((row for row in self._table.rows if not row.has("quantity")), None)
        if blank and not blank.faulty:
            warn(f"{blank.place('quantity')}: is blank; every blank quantity counts as 0")
        for key in values if self._series.is_limit else ():
            if missing := [t for t in self._periods if (key, t) not in first]:
                self._table.book.complain(
                    f'{self._table.place}: "{key[0]}" has no row for period {missing[0]}'
                )
        return values

    def _same(self, key: Key) -> Key:
        """With one item, a row that names it and a row that does not are about the same."""
        return (key[0], None) if len(self._items.known) == 1 else key

    def _value(self, row: Row, column: str | int) -> float | None:
        if not self._series.is_limit:
            return row.get(column, self._parser) or 0.0
        if not row.has(column):
            row.complain(column, f'is blank; give a number, or "{NO_LIMIT}"')
        return row.get(column, self._parser)

    @staticmethod
    def _is_new(first: dict[Any, Row], key: object, row: Row) -> bool:
        if (earlier := first.setdefault(key, row)) is not row:
            row.complain(None, f"gives again what row {earlier.number} gives; join them in one row")
        return earlier is row
