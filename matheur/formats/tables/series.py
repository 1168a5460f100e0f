"""Tables of per-period values: with the periods across, or with one row a period."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, ClassVar

from matheur.formats.tables.calendar import Calendar, period_columns, weekday_columns
from matheur.formats.tables.cells import NO_LIMIT, Ids
from matheur.formats.tables.layouts import Series, parser_of
from matheur.formats.tables.table import HOW_TO_MAP, Row, Table
from matheur.wording import period_name

Key = tuple[str, str | None]  # an owner, and an item if the row names one


class SeriesReader:
    """Reads one table. `periods` are those in which its value exists."""

    NOT_GIVEN: ClassVar[float | None] = 0.0  # for a period that has no row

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
        self._named = self._named_columns()

    def values(self) -> dict[Key, Any]:
        """Return a number or a list for each owner and item."""
        table, header = self._table, self._table.header
        assert header is not None
        across, week = period_columns(table), weekday_columns(table)
        absent = {self._series.owner_column, "item", "period", "quantity"} - table.columns.keys()
        for index in sorted(set(table.others) - {*across, *week.values(), *self._named}):
            table.leave_out(index, absent - {"quantity"} if across or week else absent)
        if lacking := next(self._lacking(bool(across or week or self._named)), None):
            cure = f"; if a column is that, {HOW_TO_MAP}" * bool(table.left_out)
            header.complain(None, f"the headings lack {lacking}{cure}")
            return {}
        if table.is_by_period:
            return self._down()
        if week:
            return self._across(self._weekly(header, week))
        return self._across(self._ordered(header, across) if across else [])

    def _named_columns(self) -> dict[int, tuple[str, str]]:
        """With the periods down, the owners or the items may go across. Return what each names."""
        table, header, series = self._table, self._table.header, self._series
        if header is None or not table.is_by_period or "quantity" in table.columns:
            return {}
        for role, ids in ((series.owner_column, self._owners), ("item", self._items)):
            if role not in table.columns and (role != "item" or series.per_item):
                found = {n: header.get(n, ids) for n in table.others if header.cell(n) in ids}
                if found:
                    return {index: (role, name) for index, name in found.items() if name}
        return {}

    def _weekly(self, header: Row, week: dict[int, int]) -> list[int]:
        """Return the column of each period, where days of the week head them."""
        days = [self._calendar.weekdays[period - 1] for period in self._periods]
        if missing := [t for t, day in zip(self._periods, days, strict=True) if day not in week]:
            when = period_name(missing[0], self._calendar.dates)
            header.complain(None, f"the headings lack the day of the week of {when}")
        return [week.get(day, len(header.cells)) for day in days]

    def _lacking(self, across: bool) -> Iterator[str]:
        series = self._series
        columns = {*self._table.columns, *(role for role, _ in self._named.values())}
        if series.owner_column not in columns and len(self._owners.known) != 1:
            yield f'"{series.owner_column}"'
        if series.per_item and "item" not in columns and len(self._items.known) > 1:
            yield '"item", which is needed since there are several items'
        if not across and "quantity" not in columns:
            yield '"quantity", or a number or date for each period'

    def _key(self, row: Row, role: str = "", name: str = "") -> Key | None:
        """Return what a row is about. The heading of a column may `name` the owner or the item."""
        column = self._series.owner_column
        if role == column:
            owner: str | None = name
        elif column in self._table.columns:
            owner = row.get(column, self._owners, required=True)
        else:
            owner = next(iter(self._owners.known))
        item = name if role == "item" else None
        if self._series.per_item and not item:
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
            when = period_name(min(missing), self._calendar.dates)
            header.complain(None, f"the headings lack {when}")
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
        columns: dict[Any, tuple[str, str]] = self._named or {"quantity": ("", "")}
        for row, (column, named_by) in product(self._table.rows, columns.items()):
            key, period = self._key(row, *named_by), self._calendar.of_row(row)
            value = self._value(row, column)
            if key is None or period is None or not self._exists(row, "period", period):
                continue
            key = named.setdefault(self._same(key), key)
            if key not in values:
                values[key] = [self.NOT_GIVEN] * len(self._periods)
            if self._is_new(first, (key, period), row):
                values[key][self._periods.index(period)] = value
        blank = next((row for row in self._table.rows if not row.has("quantity")), None)
        if blank and not blank.faulty and not self._named:
            self._table.book.warn(
                f"{blank.place('quantity')}: is blank; every blank quantity counts as 0"
            )
        for key in values if self._series.is_limit else ():
            if missing := [t for t in self._periods if (key, t) not in first]:
                when = period_name(missing[0], self._calendar.dates)
                self._table.book.complain(f'{self._table.place}: "{key[0]}" has no row for {when}')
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
