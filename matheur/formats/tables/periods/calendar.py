"""Which period a number or a date in a table means."""

import datetime
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle, islice
from typing import Any

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.cells import Label
from matheur.instance.dates import WEEKDAYS, WEEKEND, Weekday, continued, gaps_in, unit_of, weekday
from matheur.instance.limits import MOST_PERIODS
from matheur.instance.timeline import Timeline

When = Label | Weekday | None  # a period, a date, a day of the week, or always
_A_MONDAY = datetime.date(2001, 1, 1)


class Calendar:
    """Turns a cell into a period, counted from 1."""

    def __init__(
        self,
        periods: int,
        dates: Sequence[datetime.date] | None,
        unit: units.Unit | None = None,
        week: Sequence[Weekday] = (),
        numbers: Sequence[int] = (),
    ) -> None:
        """The periods fall on the days of the `week`, if the dates do not show those.

        `numbers` are what the tables call the periods, if not 1, 2, 3 and so on.
        """
        self.periods, self.dates, self.week = periods, list(dates or ()), tuple(week)
        self.numbers = numbers or range(1, periods + 1)
        self.unit = unit or units.UNITS.get(unit_of(self.dates, week) or "")  # of a period
        self.passing: set[Row] = set()  # the rows whose values do not come again
        in_turn = islice(cycle(week), min(periods, MOST_PERIODS))
        self.weekdays = [*(map(weekday, dates) if dates else in_turn)]
        self._times = Counter(self.dates)
        self._period_on = {date: period for period, date in enumerate(self.dates, start=1)}
        self._labels: dict[tuple[type, Any], Label] = {}

    @cached_property
    def timeline(self) -> Timeline:
        """Where only the days of the week are known, any dates on those days serve."""
        dates = self.dates
        if not dates and self.weekdays:
            first = _A_MONDAY + datetime.timedelta(WEEKDAYS.index(self.weekdays[0]))
            dates = continued([first], self.periods - 1, self.week)
        return Timeline(self.periods, 0, dates, self.week or None)

    @cached_property
    def has_days(self) -> bool:
        """Whether it is known of which days each period consists."""
        lone = self.periods == 1 and self.unit is not None and self.unit.size > units.WEEK.size
        return bool(self.weekdays) and len(self._times) == len(self.dates) and not lone

    @cached_property
    def long_period(self) -> str | None:
        """What a period is called, if it has every day of the week in it."""
        if self.unit:
            return self.unit.name if self.unit.size >= units.WEEK.size else None
        days = min(gaps_in(self.dates), default=0)
        return f"span of {days} days" if days >= 7 else None

    @cached_property
    def unseen(self) -> set[Weekday]:
        """The days of the week that dated periods are too few to show."""
        if not (self.dates and self.has_days and self.timeline.working_days):
            return set()
        return {*WEEKDAYS} - {weekday(day) for span in self.timeline.spans for day in span}

    @cached_property
    def is_daily(self) -> bool:
        return units.DAY.same_as(self.unit)

    @property
    def is_of_the_year(self) -> bool:
        """Whether numbers name weeks or months of the year, which pass as dates do."""
        return self.numbers[0] != 1

    @property
    def skips_weekends(self) -> bool:
        return self.is_daily and bool(self.weekdays) and not {*WEEKEND} <= {*self.weekdays}

    def has_date(self, day: datetime.date) -> bool:
        return day in self._period_on

    def __call__(self, cell: Any, table: Table) -> int:
        return self.period_of(self._label(cell, table))

    def _label(self, cell: Any, table: Table) -> Label:
        if (key := (type(cell), cell)) not in self._labels:
            self._labels[key] = cells.label(cell, table)
        return self._labels[key]

    def period_of(self, label: Label) -> int:
        if isinstance(label, int):
            if label not in self.numbers:
                first, last = self.numbers[0], self.numbers[-1]
                raise ValueError(f"period {label} is not one of {first} to {last}")
            return self.numbers.index(label) + 1
        if self._times[label] != 1:
            several = "several periods have" if self._times[label] else "no period has"
            raise ValueError(f"{several} the date {label}")
        return self._period_on[label]

    def when(self, cell: Any, table: Table) -> Label:
        """Read a period's number, or a date, which may lie between the periods or after them."""
        label = self._label(cell, table)
        if isinstance(label, int):
            return self.period_of(label)
        if not self.dates or label < self.dates[0] or self._times[label] > 1:
            self.period_of(label)  # which says why not
        return label

    def when_in(self, row: Row) -> Label | None:
        """Read a row's date, or else its period."""
        if not (self.dates and row.has("period") and row.has("date")):
            return row.get(_naming(row), self.when, required=True)
        period = self.of_row(row)
        return self.dates[period - 1] if period and self.has_days else period

    def of_row(self, row: Row) -> int | None:
        """Read a row's "period" and "date", of which one is enough."""
        period = row.get(_naming(row), self, required=True)
        date = row.get("date", self._label) if self.dates and row.has("period") else None
        if period and date not in (None, *self.dates[period - 1 : period]):
            row.complain("date", f"is {date}, but period {period} is {self.dates[period - 1]}")
        return period


def _naming(row: Row) -> str:
    return "date" if "date" in row.table.columns and not row.has("period") else "period"
