"""The periods of an order's dates, which may lie before the horizon or after it."""

import datetime
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cache

from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.orders.lines import Entry
from matheur.formats.tables.periods.axes import DAY_COLUMNS
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import heading
from matheur.instance.dates import WEEKDAYS, Weekday
from matheur.instance.schedules import Schedule
from matheur.instance.timeline import TO_REOPEN, Timeline, closed_flags, first_open

OVERDUE = 0  # in place of a period
_AHEAD = 3660  # periods, to which a later date is cut

Span = tuple[int, int]  # the first period from a day on, and the last up to it


class OrderDays:
    def __init__(self, calendar: Calendar) -> None:
        self._calendar, own = calendar, calendar.timeline
        self._later = Timeline(
            own.periods, own.periods + TO_REOPEN, own.dates[:-1], own.working_days
        )
        far = Timeline(own.periods, own.periods + _AHEAD, calendar.dates, own.working_days)
        self.dates, self._span_of = far.dates, cache(self._span)

    def of(self, entry: Entry) -> Fields:
        """Return `first` and `last`. A lone date is both, and beside one of them the other."""
        row, spans = entry.row, dict[str, Span]()
        for key in filter(entry.stated.__contains__, DAY_COLUMNS):
            try:
                spans[key] = self._span_of(entry.stated[key])
            except ValueError as cause:
                row.complain(key if row.has(key) else entry.cells[0][1], str(cause))
        lone = spans.get("date") or spans.get("period")
        if spans.get("period", lone) != lone:
            row.complain("date", "is not the date of the period beside it")
        if lone and spans.get("last", lone) != lone:
            # A bare "Date" may be that of ordering. A "Delivery date" has no later one beside it.
            title = row.table.titles[row.table.columns.get("date", 0)]
            if "first" in spans or heading(title) != "date":
                row.complain("last", 'is a second day of delivery; add "(ignore)" to one heading')
        start, end = spans.get("first", lone), spans.get("last", lone)
        if start and end and start[0] > max(end[1], 1):
            self._refuse_no_period(row, start, end)
            end = start[0], start[0]
        return ({"first": start[0]} if start else {}) | ({"last": end[1]} if end else {})

    def _refuse_no_period(self, row: Row, start: Span, end: Span) -> None:
        """A day off after the horizon need not stop this plan."""
        column = next(filter(row.has, DAY_COLUMNS[::-1]), None)
        if start != end:
            row.complain(column, "is before the order's first day")
        elif start[0] <= self._calendar.periods:
            row.complain(column, "is a day with no period; type a working day, or a range of days")

    def _span(self, day: cells.Label | Weekday) -> Span:
        calendar = self._calendar
        if isinstance(day, int):
            period = calendar.period_of(day) if calendar.is_of_the_year and day else day
            return max(period, 1), period
        if isinstance(day, str):
            return self._of_weekday(day)
        if not self.dates:
            raise ValueError("is a date, but the periods have none; give the setting start_date")
        day = min(day, self.dates[-1])
        last = bisect_right(self.dates, day)
        return max(last, 1) if calendar.long_period else bisect_left(self.dates, day) + 1, last

    def _of_weekday(self, day: Weekday) -> Span:
        week = self._calendar.weekdays
        if len(week) != len({*week}) or not week or self._calendar.long_period:
            raise ValueError(f"does not say which {day} is meant; type the date")
        if day in week:
            return (week.index(day) + 1,) * 2
        if not self.dates:
            raise ValueError(f"no period is on a {day}")
        days = (WEEKDAYS.index(day) - self.dates[0].weekday()) % 7
        return self._span(self.dates[0] + datetime.timedelta(days))

    def first_open(self, site: Fields, plants: Iterable[Fields]) -> int:
        """Return the first period in which a site and some plant are open."""
        return first_open(self._closed(site), [*map(self._closed, plants)])

    def _closed(self, place: Fields) -> Sequence[int]:
        later = (Schedule(**s) for s in place.get("later") or () if s["key"] == "closed")
        flags = closed_flags(place.get("closed", ()), self._later.periods)
        return self._later.extended(flags, next(later, None), 1)
