"""Amounts and limits by period, and what holds on the days that their table leaves out."""

import datetime
from collections import defaultdict
from functools import cached_property
from typing import Any

from matheur.formats.tables.columns.table import Column, Row
from matheur.formats.tables.instances.layouts import parser_of
from matheur.formats.tables.periods import axes
from matheur.formats.tables.periods.by_period import ByPeriod, Subject
from matheur.formats.tables.periods.entries import ByDay, Fields, is_by_the_day, usual_limit
from matheur.formats.tables.values.cells import NO_LIMIT
from matheur.instance.dates import WEEKDAYS, Weekday, continued, weekday
from matheur.instance.limits import MOST_PERIODS
from matheur.instance.values import by_period
from matheur.wording import period_name

_NO_BLANK = f'is blank; give a number, or "{NO_LIMIT}"'


class Amounts(ByPeriod):
    def entries(self, blank: float | None = 0.0) -> dict[Subject, ByDay]:
        """Return what the table gives. Under a period's heading a blank is no value at all."""
        found, table, key = defaultdict[Subject, ByDay](ByDay), self.table, self.series.key
        parser = parser_of(key)

        def read(row: Row, column: Column) -> float | None:
            if row.has(column):
                return row.get(column, parser)
            if self.series.is_limit:
                row.complain(column, _NO_BLANK)
            elif column == "quantity" and table.is_by_period and not row.faulty:
                table.book.warn(
                    "blank-quantity",
                    row.place(column),
                    "is blank; every blank quantity counts as 0",
                )
            return blank

        for row, subject, columns in self.lines():
            values = {w: read(row, c) for w, c in columns.items() if not self.across or row.has(c)}
            day = next(iter(columns)), table.stamps.get(row)
            if not subject or not row.is_first((subject, day)):
                continue
            (entries := found[subject]).rows.append(row)
            for when, value in values.items():
                if table.stamps and isinstance(when, datetime.date) and entries.dates.get(when):
                    value = entries.dates[when] + (value or 0.0)  # the times of one day add up
                entries.add(when, value if value or self.series.is_limit or blank is None else 0.0)
            if None in values and is_by_the_day(row, "quantity", key, self.calendar):
                entries.weekdays = dict.fromkeys(WEEKDAYS, values[None]) | entries.weekdays
        return found

    def value(self, owner: str, entries: ByDay, usual: ByDay) -> tuple[Any, Fields | None]:
        """Return a value and its schedule. `usual` is what the owner's own row gives.

        Values for some days are exceptions to a usual one. Those for all days repeat, and so does
        a forecast of demand.
        """
        calendar, periods = self.calendar, self.periods
        is_plain = not (entries.usual or entries.weekdays or entries.periods)
        if is_plain and not self.series.is_limit and [*entries.dates] == self._only_dates:
            return tuple(entries.dates.values()), None  # the usual case, which should be quick
        once = bool(entries.usual and entries.periods)
        dated = {*map(weekday, entries.dates)} if not entries.periods else set()
        if not entries.usual:
            self._complete(owner, entries, usual)
            once = calendar.is_of_the_year and bool(entries.usual and entries.periods)
        has_usual = entries.usual or (entries.weekdays and dated <= entries.weekdays.keys())
        if once or (entries.dates and has_usual):
            calendar.passing.update(entries.rows)
        value, schedule = entries.resolved(self.series.key, calendar, periods, once=once)
        if (entries.periods and not once) or not (schedule or entries.usual):
            value = by_period(tuple(value) if isinstance(value, list) else value, len(periods))
        return value, schedule

    @cached_property
    def _dates(self) -> list[datetime.date]:
        return [self.calendar.dates[t - 1] for t in self.periods if self.calendar.dates]

    @cached_property
    def _only_dates(self) -> list[datetime.date] | None:
        """The dates of the periods, unless the table goes on after them."""
        return None if self._days_covered_later or self._weekdays_ahead else self._dates or None

    @cached_property
    def _weekdays_ahead(self) -> set[Weekday]:
        """The days of the week that the table names, and the periods do not show."""
        unseen = self.calendar.unseen
        return unseen and unseen & {*self.across, *map(axes.weekday_of, self.table.rows)}

    @cached_property
    def _days_covered_later(self) -> list[datetime.date]:
        """The periods after the horizon that the table reaches. It is their forecast too."""
        dates, named = self.calendar.dates, axes.labels_in(self.table)
        last = max((day for day in named if not isinstance(day, int)), default=None)
        if not dates or not last or last <= dates[-1]:
            return []
        more = min((last - dates[-1]).days, MOST_PERIODS)
        later = continued(dates, more, self.calendar.timeline.working_days)[len(dates) :]
        return [day for day in later if day <= last]

    def _complete(self, owner: str, entries: ByDay, usual: ByDay) -> None:
        """Say what holds on the days that a row with no usual value leaves out."""
        gaps = entries.gaps(self.calendar, self.periods)
        blank = sorted(self._weekdays_ahead - entries.weekdays.keys())
        if (gaps or blank) and (usual.usual or usual.weekdays):
            entries.usual, entries.weekdays = usual.usual, usual.weekdays | entries.weekdays
        elif gaps and self.series.key == "supply" and entries.dates and not entries.weekdays:
            entries.usual = (0.0,)
        else:
            self._require(owner, entries, gaps)
            if not entries.weekdays and len(entries.periods) < len(self.periods):
                self._repeat(entries, usual)
            if not self.series.is_limit:
                self._go_on(entries, blank)

    def _go_on(self, entries: ByDay, blank: list[Weekday]) -> None:
        """After the last period a blank is still 0, and dates show the rest of a short week."""
        later = (day for day in self._days_covered_later if weekday(day) not in entries.weekdays)
        entries.dates = dict.fromkeys(later, 0.0) | entries.dates
        unseen = self.calendar.unseen
        ahead = {weekday(d): v for d, v in sorted(entries.dates.items()) if weekday(d) in unseen}
        entries.weekdays = dict.fromkeys(blank, 0.0) | ahead | entries.weekdays

    def _repeat(self, entries: ByDay, usual: ByDay) -> None:
        """Let dated values come again, but for a spell in which a limit is not the usual one."""
        key, days = self.series.key, self._dates
        if self.series.is_limit and days and entries.dates.keys() >= {*days}:
            stated = usual.usual if usual.usual != (None,) else ()
            # Of the limits that matheur itself has dated, only a count can hold a breakdown.
            may_be_a_spell = key == "count" or not self.table.book.is_own
            found = usual_limit([entries.dates[day] for day in days], days, stated)
            if found and (stated or (may_be_a_spell and self.calendar.is_daily)):
                entries.usual, entries.weekdays = found.usual, found.weekdays
                return
        entries.repeat_dates(key, self.calendar, self.periods)

    def _require(self, owner: str, entries: ByDay, gaps: list[int]) -> None:
        """Complain of a period with no value, unless that can only mean an amount of 0."""
        table, dates, is_limit = self.table, self.calendar.dates, self.series.is_limit
        dated = [day for day in self.across if isinstance(day, datetime.date)]
        for t in gaps if self.across or is_limit else ():
            name = period_name(t, dates)
            own: list[Any] = [t, *dates[t - 1 : t], *self.calendar.weekdays[t - 1 : t]]
            index = next((self.across[when] for when in own if when in self.across), None)
            if index is not None or not self.across:
                if is_limit and index is not None and not entries.rows[0].faulty:
                    entries.rows[0].complain(index, _NO_BLANK)
                elif is_limit and not any(row.faulty for row in entries.rows):
                    table.book.complain(f'{table.place}: "{owner}" has no row for {name}')
            elif not is_limit and dated and min(dated) < dates[t - 1] < max(dated):
                before = max(day for day in dated if day < dates[t - 1])
                table.book.warn(
                    "dates-skip",
                    table.place,
                    f"the dates skip from {before}, so {name} is a period with no"
                    f' {self.series.key}; if it is none, list the others in a "calendar" table',
                )
            elif not table.header.faulty:
                weekly = "the day of the week of " * ({*self.across} <= {*WEEKDAYS})
                table.header.complain(None, f"the headings lack {weekly}{name}")
            if is_limit:
                return
