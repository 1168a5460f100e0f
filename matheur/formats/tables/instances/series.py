"""Tables of per-period values: with the periods across, or with one row a period."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import Any, ClassVar

from matheur.formats.tables.columns.table import HOW_TO_MAP, Row, Table
from matheur.formats.tables.instances.layouts import Series, parser_of
from matheur.formats.tables.periods.calendar import (
    Calendar,
    When,
    labels_in,
    period_columns,
    weekday_columns,
    weekday_of,
)
from matheur.formats.tables.periods.entries import Entries, Fields, is_by_the_day, usual_limit
from matheur.formats.tables.values import units
from matheur.formats.tables.values.cells import NO_LIMIT, Ids, Label
from matheur.instance.dates import WEEKDAYS, Weekday, continued, weekday
from matheur.instance.limits import MOST_PERIODS
from matheur.instance.values import by_period
from matheur.wording import period_name

Key = tuple[str, str | None]  # an owner, and an item if the row names one
_OF_ORDERS = frozenset(("order", "orders", "ordered", "due"))


class SeriesReader:
    """Reads one table. `periods` are those in which its value exists."""

    BLANK: ClassVar[float | None] = 0.0  # a quantity in a row of its own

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
        self._columns: dict[When, int] = {}  # where the periods go across

    def entries(self) -> dict[Key, Entries]:
        """Return what the table gives for each owner and item."""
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
        self._columns = {WEEKDAYS[day]: index for day, index in week.items()}
        for day, index in week.items() if self._series.is_limit and self._calendar.dates else ():
            self._calendar.on_weekday(WEEKDAYS[day], header, index, adds_up=False)
        self._read_headings(header, across)
        return self._across()

    def value(self, owner: str, entries: Entries, usual: Entries) -> tuple[Any, Fields | None]:
        """Return a value and its schedule. `usual` is what the owner's own row gives.

        Values for some days are exceptions to a usual one. Those for all days repeat, and so does
        a forecast of demand. Orders never do.
        """
        key, calendar, periods = self._series.key, self._calendar, self._periods
        is_plain = not (entries.usual or entries.weekdays or entries.periods or self._holds_orders)
        if is_plain and not self._series.is_limit and tuple(entries.dates) == self._only_dates:
            return tuple(entries.dates.values()), None  # the usual case, which should be quick
        once = bool(entries.usual and entries.periods)
        dated = {*map(weekday, entries.dates)} if not entries.periods else set()
        if self._holds_orders and (entries.dates or entries.periods):
            entries.usual, once = entries.usual or usual.usual or (0.0,), True
            entries.weekdays = entries.weekdays or usual.weekdays
        elif not entries.usual:
            self._complete(owner, entries, usual)
            once = calendar.is_of_the_year and bool(entries.usual and entries.periods)
        has_usual = entries.usual or (entries.weekdays and dated <= entries.weekdays.keys())
        if once or (entries.dates and has_usual):
            calendar.passing.update(entries.rows)
        value, schedule = entries.resolved(key, calendar, periods, once=once)
        if (entries.periods and not once) or not (schedule or entries.usual):
            value = by_period(tuple(value) if isinstance(value, list) else value, len(periods))
        return value, schedule

    @cached_property
    def _only_dates(self) -> tuple[datetime.date, ...] | None:
        """The dates of the periods, unless the table goes on after them."""
        dates = self._calendar.dates
        if not dates or self._days_covered_later or self._weekdays_ahead:
            return None
        return tuple(dates[t - 1] for t in self._periods)

    @cached_property
    def _weekdays_ahead(self) -> set[Weekday]:
        """The days of the week that the table names, and the periods do not show."""
        table, unseen = self._table, self._calendar.unseen
        named = map(weekday_of, table.rows) if unseen and table.is_by_period else self._columns
        return unseen.intersection(named)

    @cached_property
    def _holds_orders(self) -> bool:
        table, header = self._table, self._table.header
        titles = [header.cell(n) for n in table.columns.values()] if header else []
        words = re.findall("[a-z]+", " ".join(map(str, [table.grid.name, *titles])).casefold())
        marked = table.holds_orders or not _OF_ORDERS.isdisjoint(words)
        return self._series.key == "demand" and marked

    def _complete(self, owner: str, entries: Entries, usual: Entries) -> None:
        """Say what holds on the days that a row with no usual value leaves out."""
        key, periods = self._series.key, self._periods
        gaps = entries.gaps(self._calendar, periods)
        blank = sorted(self._weekdays_ahead - entries.weekdays.keys())
        if (gaps or blank) and (usual.usual or usual.weekdays):
            entries.usual, entries.weekdays = usual.usual, usual.weekdays | entries.weekdays
        elif gaps and key == "supply" and entries.dates and not entries.weekdays:
            entries.usual = (0.0,)
        else:
            self._require(owner, entries, gaps)
            if not entries.weekdays and len(entries.periods) < len(periods):
                self._repeat(entries, usual)
            if not self._series.is_limit:
                self._go_on(entries, blank)

    def _go_on(self, entries: Entries, blank: list[Weekday]) -> None:
        """After the last period a blank is still 0, and dates show the rest of a short week."""
        later = (day for day in self._days_covered_later if weekday(day) not in entries.weekdays)
        entries.dates = dict.fromkeys(later, 0.0) | entries.dates
        if unseen := self._calendar.unseen:
            ahead = {
                weekday(d): v for d, v in sorted(entries.dates.items()) if weekday(d) in unseen
            }
            entries.weekdays = dict.fromkeys(blank, 0.0) | ahead | entries.weekdays

    def _repeat(self, entries: Entries, usual: Entries) -> None:
        """Let dated values come again, but for a spell in which a limit is not the usual one."""
        calendar, periods, key = self._calendar, self._periods, self._series.key
        days = [calendar.dates[t - 1] for t in periods] if calendar.dates else []
        if self._series.is_limit and days and all(day in entries.dates for day in days):
            stated = usual.usual if usual.usual != (None,) else ()
            daily = units.DAY.same_as(calendar.unit)
            values = [entries.dates[day] for day in days]
            # Of the limits that matheur itself has dated, only a count can hold a breakdown.
            may_be_a_spell = daily and (key == "count" or not self._table.book.is_own)
            if (may_be_a_spell or stated) and (found := usual_limit(values, days, stated)):
                entries.usual, entries.weekdays = found.usual, found.weekdays
                return
        entries.repeat_dates(key, calendar, periods)

    @cached_property
    def _days_covered_later(self) -> list[datetime.date]:
        """The periods after the horizon that the table reaches. It is their forecast too."""
        dates, named = self._calendar.dates, labels_in(self._table)
        last = max((day for day in named if not isinstance(day, int)), default=None)
        if not dates or not last or last <= dates[-1]:
            return []
        more = min((last - dates[-1]).days, MOST_PERIODS)
        later = continued(dates, more, self._calendar.timeline.working_days)[len(dates) :]
        return [day for day in later if day <= last]

    def _require(self, owner: str, entries: Entries, gaps: list[int]) -> None:
        """Complain of a period with no value, unless that can only mean an amount of 0."""
        table, calendar, columns = self._table, self._calendar, self._columns
        dated = [day for day in columns if isinstance(day, datetime.date)]
        for t in gaps:
            day, name = calendar.dates and calendar.dates[t - 1], period_name(t, calendar.dates)
            of_week = WEEKDAYS[calendar.weekdays[t - 1]] if calendar.weekdays else None
            index = next((columns[w] for w in (t, day, of_week) if w and w in columns), None)
            between = dated and day and min(dated) < day < max(dated)
            if (
                columns
                and table.header
                and index is None
                and (self._series.is_limit or not between)
            ):
                by_weekday = all(isinstance(when, str) for when in columns)
                if not table.header.faulty:
                    table.header.complain(
                        None, f"the headings lack {'the day of the week of ' * by_weekday}{name}"
                    )
                return
            if columns and index is None:
                before = max(own for own in dated if day and own < day)
                table.book.warn(
                    f"{table.place}: the dates skip from {before}, so {name} is a period with no"
                    f' {self._series.key}; if it is none, list the others in a "calendar" table'
                )
            if self._series.is_limit and not any(row.faulty for row in entries.rows):
                if table.is_by_period:
                    table.book.complain(f'{table.place}: "{owner}" has no row for {name}')
                else:
                    blank = "quantity" if index is None else index
                    entries.rows[0].complain(blank, f'is blank; give a number, or "{NO_LIMIT}"')
                return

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

    def _exists(self, row: Row, column: str | int, when: Label | None) -> bool:
        """Whether the value has a place. An amount adds to the period in which its day lies."""
        calendar, key = self._calendar, self._series.key
        if isinstance(when, datetime.date):
            if calendar.dates and not calendar.has_date(when):
                daily = units.DAY.same_as(calendar.unit)
                later = key != "incoming" and calendar.timeline.is_after(
                    key, when, calendar.periods
                )
                if (
                    later
                    or key in ("demand", "demand_sd", "supply")
                    or (daily and key != "incoming")
                ):
                    return True
                row.complain(column, f"no period has the date {when}")
                return False
            when = calendar.period_of(when)
        if when is not None and when not in self._periods:
            shown = ", ".join(map(str, self._periods[:3]))
            row.complain(column, f"period {when} has no {key}; only {shown} ... do")
        return when in self._periods

    def _read_headings(self, header: Row, across: list[int]) -> None:
        for index in across:
            if self._exists(header, index, when := header.get(index, self._calendar.when)):
                if when in self._columns:
                    name = f"period {when}" if isinstance(when, int) else when
                    header.complain(index, f"is a second column for {name}")
                self._columns[when] = index

    def _across(self) -> dict[Key, Entries]:
        found: dict[Key, Entries] = {}
        first: dict[Key, Row] = {}
        columns: dict[When, str | int] = {None: "quantity", **self._columns}
        for row in self._table.rows:
            key, entries = self._key(row), Entries(rows=[row])
            for when, column in columns.items():
                if row.has(column):
                    entries.add(when, self._value(row, column))
            if not self._columns and not entries.usual:
                entries.add(None, self._value(row, "quantity"))
            if entries.usual and is_by_the_day(row, "quantity", self._series.key, self._calendar):
                entries.weekdays = dict.fromkeys(WEEKDAYS, entries.usual[0]) | entries.weekdays
            if key is not None and self._is_new(first, self._same(key), row):
                found[key] = entries
        return found

    def _down(self) -> dict[Key, Entries]:
        found = defaultdict[Key, Entries](Entries)
        first: dict[Any, Row] = {}
        named: dict[Key, Key] = {}
        stamps = self._table.stamps  # amounts at several times of one day add up
        columns: dict[Any, tuple[str, str]] = self._named or {"quantity": ("", "")}
        for row, (column, named_by) in product(self._table.rows, columns.items()):
            key, when = self._key(row, *named_by), self._when_in(row)
            value = self._value(row, column)
            if key is None or when is None:
                continue
            key = named.setdefault(self._same(key), key)
            if self._is_new(first, (key, when, stamps.get(row)), row):
                if stamps and isinstance(when, datetime.date) and found[key].dates.get(when):
                    value = found[key].dates[when] + (value or 0.0)
                found[key].add(when, value)
                found[key].rows.append(row)
        blank = next((row for row in self._table.rows if not row.has("quantity")), None)
        if blank and not blank.faulty and not self._named:
            self._table.book.warn(
                f"{blank.place('quantity')}: is blank; every blank quantity counts as 0"
            )
        return found

    def _when_in(self, row: Row) -> When:
        if day := weekday_of(row):
            return self._calendar.on_weekday(day, row, None, adds_up=not self._series.is_limit)
        when = self._calendar.when_in(row)
        return when if when and self._exists(row, "period", when) else None

    def _same(self, key: Key) -> Key:
        """With one item, a row that names it and a row that does not are about the same."""
        return (key[0], None) if len(self._items.known) == 1 else key

    def _value(self, row: Row, column: str | int) -> float | None:
        if not self._series.is_limit:
            return (row.get(column, self._parser) or 0.0) if row.has(column) else self.BLANK
        if not row.has(column):
            row.complain(column, f'is blank; give a number, or "{NO_LIMIT}"')
        return row.get(column, self._parser)

    @staticmethod
    def _is_new(first: dict[Any, Row], key: object, row: Row) -> bool:
        if (earlier := first.setdefault(key, row)) is not row:
            row.complain(None, f"gives again what row {earlier.number} gives; join them in one row")
        return earlier is row
