"""A table by period, whatever its layout: the periods go across, or down beside the values."""

import datetime
from collections.abc import Iterator
from typing import Any, NamedTuple

from matheur.formats.tables.columns import unread
from matheur.formats.tables.columns.table import Column, Row, Table
from matheur.formats.tables.periods import axes
from matheur.formats.tables.periods.calendar import Calendar, When
from matheur.formats.tables.periods.windows import HOURS
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.dates import weekday_from
from matheur.instance.timeline import ONLY_ONCE

Subject = tuple[str, str | None]  # an owner, and an item if the row names one


class Series(NamedTuple):
    """A table that gives the per-period `key` of the records in the tables `owners`."""

    key: str
    owner_column: str
    owners: tuple[str, ...]
    per_item: bool = False
    is_limit: bool = False  # a blank is then no 0
    adds_up: bool = False  # whether the days that are no periods count towards those that are
    by: str | None = None  # its key's axis


class ByPeriod:
    """Finds the subject and the day of each value. It exists only in the `periods`."""

    def __init__(
        self,
        table: Table,
        series: Series,
        calendar: Calendar,
        periods: range,
        owners: Ids,
        items: Ids,
    ) -> None:
        self.table, self.series, self.calendar, self.periods = table, series, calendar, periods
        self._ids = {series.owner_column: owners} | ({"item": items} if series.per_item else {})
        self._has_one_item = len(items.known) == 1
        self._own = table.layout.columns[-1]  # the column for values, if they have but one
        self.across: dict[When, int] = {}
        self._firsts: dict[object, int] = {}
        self._named = self._named_columns()
        headings = [*axes.period_columns(table), *axes.weekday_columns(table).values()]
        for index in sorted(set(table.others) - {*headings, *self._named}):
            unread.leave_out(table, index)
        self._has_its_headings = self._check_headings(bool(headings or self._named))
        for index in headings if self._has_its_headings else ():
            day = weekday_from(table.header.cell(index))
            when = self._placed(day or table.header.get(index, calendar.when), table.header, index)
            if when and self._is_first(when, index):
                self.across[when] = index

    def lines(self) -> Iterator[tuple[Row, Subject | None, dict[When, Column]]]:
        """Yield each row's subject, unless that is faulty, and the column of each of its days."""
        spelt: dict[str, Subject] = {}
        columns: Any = self._named or {self._own: {}}
        for row in self.table.rows if self._has_its_headings else ():
            when = self._when_in(row)
            for column, named in columns.items():
                subject = self._subject(row, named)
                if subject and self._has_one_item:  # to name that item or not is the same
                    subject = spelt.setdefault(subject[0], subject)
                yield row, subject, {when: column, **self.across}

    def _subject(self, row: Row, named: dict[str, str]) -> Subject | None:
        column, ids = self.series.owner_column, self._ids
        if column in self.table.columns:
            owner = row.get(column, ids[column], required=True)
        else:
            owner = named.get(column) or next(iter(ids[column].known))
        item = named.get("item")
        if "item" in ids and not item:
            item = row.get("item", ids["item"], required=not self._has_one_item)
        return None if owner is None or row.faulty else (owner, item)

    def _when_in(self, row: Row) -> When:
        is_always = self.series.key == "window" and not (row.has("period") or row.has("date"))
        if is_always or not self.table.is_by_period:
            return None
        return self._placed(axes.weekday_of(row) or self.calendar.when_in(row), row, "period")

    def _placed(self, when: When, row: Row, column: Column) -> When:
        """Return a day, unless the periods have no place for its value."""
        if when and (cause := self._why_not(when)):
            row.complain(column if row.has(column) else "date", cause)
            return None
        return when

    def _why_not(self, when: When) -> str | None:
        calendar, series = self.calendar, self.series
        if isinstance(when, str):
            if calendar.long_period and not series.adds_up:
                cure = "give what holds for a whole period, by its date or for all of them"
                return f"is a day of the week, but a period is a {calendar.long_period}; {cure}"
            undated = "is a day of the week, but no period has a date; give a start_date"
            return None if calendar.weekdays else undated
        if isinstance(when, datetime.date) and not calendar.has_date(when):
            later = calendar.timeline.is_after(series.key, when, calendar.periods)
            counts = later or calendar.is_daily or not series.is_limit
            return (
                None if counts and series.key not in ONLY_ONCE else f"no period has the date {when}"
            )
        period = calendar.period_of(when) if isinstance(when, datetime.date) else when
        if period in self.periods:
            return None
        shown = ", ".join(map(str, self.periods[:3]))
        return f"period {period} has no {series.key}; only {shown} ... do"

    def _named_columns(self) -> dict[int, dict[str, str]]:
        """With the periods down, the owners or the items may go across. Return what each names."""
        table, header = self.table, self.table.header
        for role, ids in self._ids.items() if table.is_by_period else ():
            free = () if role in table.columns else axes.value_columns(table)
            named = (n for n in free if header.cell(n) in ids)
            if found := {n: {role: name} for n in named if (name := header.get(n, ids))}:
                return {n: named for n, named in found.items() if self._is_first(named[role], n)}
        return {}

    def _is_first(self, meaning: object, index: int) -> bool:
        if not (is_first := self._firsts.setdefault(meaning, index) == index):
            name = f"period {meaning}" if isinstance(meaning, int) else meaning
            self.table.header.complain(index, f"is a second column for {name}")
        return is_first

    def _check_headings(self, across: bool) -> bool:
        columns = {*self.table.columns, *(role for named in self._named.values() for role in named)}
        lacking = [f'"{c}"' for c, i in self._ids.items() if c not in columns and len(i.known) != 1]
        if not across and columns.isdisjoint((self._own, "pause", *HOURS)):
            lacking.append(f'"{self._own}", or a number or date for each period')
        if lacking:
            self.table.lacks(" and ".join(lacking))
        return not lacking
