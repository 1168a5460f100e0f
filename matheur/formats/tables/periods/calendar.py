"""Which period a number or a date in a table means."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import cycle, islice
from typing import Any

from matheur.formats.tables.columns.table import IGNORED, Book, Row, Table
from matheur.formats.tables.columns.totals_words import beside_total
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.cells import Label
from matheur.formats.tables.values.grid import heading
from matheur.formats.tables.values.numbering import numbers_of_the_year
from matheur.formats.tables.values.spelling import weekday_from
from matheur.instance.dates import (
    WEEKDAYS,
    WEEKEND,
    Weekday,
    continued,
    gaps_in,
    weekday,
    working_days_of,
)
from matheur.instance.limits import MOST_PERIODS
from matheur.instance.timeline import Timeline

When = int | datetime.date | Weekday | None  # a period, a date, a day of the week, or always

_WORKING_WEEK = 5  # fewer days of the week than these do not show how many periods there are
_LAST_YEAR = 9000  # which leaves room for the periods that follow
_WEEKS = ("w", "wk", "cw", "kw", "weekno", "weeknumber")
_A_MONDAY = datetime.date(2001, 1, 1)


class Calendar:
    """Turns a cell into a period, counted from 1."""

    def __init__(
        self,
        periods: int,
        dates: Sequence[datetime.date] | None,
        unit: units.Unit | None = None,
        working_days: Sequence[Weekday] = (),
        numbers: Sequence[int] = (),
    ) -> None:
        """Without dates, the periods follow the `working_days` in order.

        `numbers` are what the tables call the periods, if not 1, 2, 3 and so on.
        """
        self.periods, self.dates, self.numbers = periods, dates, numbers or range(1, periods + 1)
        self.unit = unit or _step_of(dates or (), working_days)  # of a period, if it is known
        self.passing: set[Row] = set()  # the rows whose values do not come again
        self._week = tuple(working_days)
        week = islice(cycle(working_days), min(periods, MOST_PERIODS))
        self.weekdays = [day.weekday() for day in dates] if dates else [*map(WEEKDAYS.index, week)]
        self._times = Counter(dates or ())
        self._period_on = {date: period for period, date in enumerate(dates or (), start=1)}
        self._known: dict[tuple[type, Any], Label] = {}

    @cached_property
    def timeline(self) -> Timeline:
        """Where only the days of the week are known, any dates on those days serve."""
        dates = self.dates
        if not dates and self.weekdays:
            first = _A_MONDAY + datetime.timedelta(self.weekdays[0])
            dates = continued([first], self.periods - 1, self._week)
        return Timeline(self.periods, 0, dates, self._week or None)

    @cached_property
    def has_days(self) -> bool:
        """Whether it is known of which days each period consists."""
        lone = self.periods == 1 and self.unit is not None and self.unit.size > units.WEEK.size
        return bool(self.weekdays) and max(self._times.values(), default=1) == 1 and not lone

    @cached_property
    def long_period(self) -> str | None:
        """What a period is called, if it has every day of the week in it."""
        if self.unit:
            return self.unit.name if self.unit.size >= units.WEEK.size else None
        days = min(gaps_in(self.dates or ()), default=0)
        return f"span of {days} days" if days >= 7 else None

    @cached_property
    def unseen(self) -> set[Weekday]:
        """The days of the week that dated periods are too few to show."""
        if not (self.dates and self.has_days and self.timeline.working_days):
            return set()
        return {*WEEKDAYS} - {weekday(day) for span in self.timeline.spans for day in span}

    @property
    def is_of_the_year(self) -> bool:
        """Whether numbers name weeks or months of the year, which pass as dates do."""
        return self.numbers[0] != 1

    @property
    def working_weekdays(self) -> list[int]:
        return [WEEKDAYS.index(day) for day in self.timeline.working_days or WEEKDAYS]

    @property
    def working_days(self) -> tuple[Weekday, ...] | None:
        """The days on which periods fall, where the dates alone would suggest others."""
        shown = working_days_of(self.dates) if self.dates else None
        return (
            self._week if self.dates and self._week and {*self._week} != {*(shown or ())} else None
        )

    @property
    def skips_weekends(self) -> bool:
        daily = units.DAY.same_as(self.unit)
        return daily and bool(self.weekdays) and not {5, 6} <= set(self.weekdays)

    def has_date(self, day: datetime.date) -> bool:
        return day in self._period_on

    def dated(self) -> list[tuple[int, datetime.date]]:
        return [*enumerate(self.dates or (), start=1)]

    def __call__(self, cell: Any, table: Table) -> int:
        return self.period_of(self._label(cell, table))

    def _label(self, cell: Any, table: Table) -> Label:
        if (key := (type(cell), cell)) not in self._known:
            self._known[key] = cells.label(cell, table)
        return self._known[key]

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
        if not (self.dates and label >= self.dates[0] and self._times[label] <= 1):
            self.period_of(label)
        return label

    def when_in(self, row: Row) -> Label | None:
        """Read a row's date, or else its period."""
        if not row.has("period"):
            column = "date" if "date" in row.table.columns else "period"
            return row.get(column, self.when, required=True)
        if not self.dates or not row.has("date"):
            return row.get("period", self.when)
        period = self.of_row(row)
        return self.dates[period - 1] if period and self.has_days else period

    def on_weekday(self, day: Weekday, row: Row, column: str | int | None, adds_up: bool) -> When:
        """Return a day of the week, and complain if the periods have no place for its value."""
        if self.long_period and not adds_up:
            cure = "give what holds for a whole period, by its date or for all of them"
            row.complain(
                column, f"is a day of the week, but a period is a {self.long_period}; {cure}"
            )
        elif not self.weekdays:
            row.complain(
                column, "is a day of the week, but no period has a date; give a start_date"
            )
        return day

    def of_row(self, row: Row) -> int | None:
        """Read a row's "period" and "date", of which one is enough."""
        if not row.has("period"):
            return row.get("date" if "date" in row.table.columns else "period", self, required=True)
        period = row.get("period", self)
        date = row.get("date", cells.label) if self.dates else None
        if period and self.dates and date not in (None, self.dates[period - 1]):
            row.complain("date", f"is {date}, but period {period} is {self.dates[period - 1]}")
        return period


def find_calendar(
    book: Book, series: Iterable[str], settings: Mapping[str, Any]
) -> Calendar | None:
    """Take the periods from the settings, the calendar, or else the tables that name them."""
    tables = [book[name] for name in series if name in book.tables]
    labels = {label for table in tables for label in labels_in(table)}
    weekly = (t for t in tables if "quantity" not in t.columns and not period_columns(t))
    headed = [WEEKDAYS[day] for day in max(map(weekday_columns, weekly), key=len, default={})]
    stated, start = settings.get("periods"), settings.get("start_date")
    counts = named_unit(tables)
    unit = settings.get("period_unit") or counts or (units.DAY if headed else None)
    named = {label for label in labels if isinstance(label, int)}
    numbers = numbers_of_the_year(named, counts, start, stated)
    counted = len(numbers) or max(named, default=0) or len(headed) * (len(headed) >= _WORKING_WEEK)
    week = settings.get("working_days") or headed
    if book.rows("calendar"):
        dates = _listed_dates(book.rows("calendar"))
    else:
        found = sorted(label for label in labels if not isinstance(label, int))
        begins_later = start and stated and len(found) >= stated and found[0] > start
        if begins_later and all(map(_has_usual_values, filter(labels_in, tables))):
            found = []
        if start and len(found) == stated and not _has_a_rhythm(found, unit, week):
            dated = filter(_has_dates, tables)
            found = [] if all(_lists_outages(book, table) for table in dated) else found
        is_whole = len(found) == stated and not (
            start and unit and not any(map(period_columns, tables))
        )
        dates = found if is_whole else _dates_of(book, found, start, stated or counted, unit, week)
    if start and dates and start != dates[0]:
        book.complain(
            f"{book['settings'].place}: start_date is {start}, but the tables start on {dates[0]}"
        )
    periods = stated or len(dates) or counted
    if dates and len(dates) != periods and not book.problems:
        book.complain(
            f"{book['settings'].place}: periods is {periods}, but the tables have {len(dates)}"
            ' dates; change it, give a start_date, or list the date of every period in a "calendar"'
            " table"
        )
    elif not periods and not book.problems:
        book.complain(
            'no table names a period by its number or date; head the columns of "demand" so, or'
            ' give "periods" in the "settings" table'
        )
    if dates and dates[-1].year > _LAST_YEAR:
        book.complain(f"no period can be on {dates[-1]}; give a date up to the year {_LAST_YEAR}")
        return None
    if not periods or len(dates) not in (0, periods):
        return None
    if dates and units.WEEK.same_as(unit) and len(dates) == 1:
        week = [weekday(dates[0])]
    elif dates and "working_days" not in settings:
        shown = working_days_of(dates) or ()
        week = week if {*map(weekday, dates)} <= {*week} < {*shown} else []
    return Calendar(periods, dates or None, unit, week, numbers)


def _has_a_rhythm(
    dates: list[datetime.date], unit: units.Unit | None, week: Collection[Weekday]
) -> bool:
    """Whether dates could be periods that follow one another. One odd gap does not show that."""
    return bool(len(dates) > 2 or _step_of(dates)) and _without_gaps(dates, unit, week) == dates


def _has_dates(table: Table) -> bool:
    return not all(isinstance(label, int) for label in labels_in(table))


def _lists_outages(book: Book, table: Table) -> bool:
    """Whether a table changes a limit that another table gives for all periods."""
    is_stated = any(row.has("capacity") for row in book.rows("production"))
    return table.layout.name == "availability" or (table.layout.name == "capacity" and is_stated)


def _has_usual_values(table: Table) -> bool:
    """Whether a table's dates may be mere exceptions, which do not show where the periods begin."""
    if table.layout.name == "availability":
        return True
    if table.is_by_period:
        return any(map(weekday_of, table.rows))
    return "quantity" in table.columns or bool(weekday_columns(table))


def _dates_of(
    book: Book,
    found: list[datetime.date],
    start: datetime.date | None,
    periods: int,
    unit: units.Unit | None,
    week: Sequence[Weekday],
) -> list[datetime.date]:
    """Return the periods' dates, where no calendar lists them. `periods` is 0 if it is unknown."""
    if start and len(found) < periods <= MOST_PERIODS:
        return _dates_from(book, start, periods, unit or _step_of(found), week)
    first = [start] if start and found and start < found[0] else []
    dates = _without_gaps(first + found, unit, week)
    return dates[:periods] if start and periods else dates


def _without_gaps(
    dates: list[datetime.date], unit: units.Unit | None, week: Collection[Weekday]
) -> list[datetime.date]:
    """Add the days, weeks or months for which the tables happen to have nothing."""
    gaps, shown = gaps_in(dates), Counter(map(weekday, dates))
    if not gaps or (dates[-1] - dates[0]).days > 31 * MOST_PERIODS:
        return dates
    daily = units.DAY.same_as(unit)
    if min(gaps) > 7 and not (daily or units.WEEK.same_as(unit)):
        if min(gaps) > 31 or len({day.day for day in dates}) > 1 or dates[0].day > 28:
            return dates
        months = range(
            dates[0].year * 12 + dates[0].month - 1, dates[-1].year * 12 + dates[-1].month
        )
        return [dates[0].replace(year=n // 12, month=n % 12 + 1) for n in months]
    if week:
        days = {*week, *shown} if len(week) == 7 else {*week}
    elif (len(shown) == 1 and not daily) or (min(shown.values()) > 1 and working_days_of(dates)):
        days = {*shown}  # the same days in each week
    elif min(gaps) > 1 and len(gaps) > 2 and len(set(gaps)) == 1 and not daily:
        return dates
    else:
        days = {*WEEKDAYS[:5], *shown, *(WEEKEND if "Sun" in shown else ())}
    between = (dates[0] + datetime.timedelta(n) for n in range((dates[-1] - dates[0]).days + 1))
    return [day for day in between if weekday(day) in days]


def _step_of(dates: Sequence[datetime.date], week: Sequence[Weekday] = ()) -> units.Unit | None:
    gaps = set(gaps_in(dates))
    if len(week or (gaps and working_days_of(dates)) or ()) > 1 or min(gaps, default=0) == 1:
        return units.DAY
    return units.WEEK if gaps == {7} else units.MONTH if gaps and gaps <= {28, 29, 30, 31} else None


def named_unit(tables: list[Table]) -> units.Unit | None:
    """Return the length of a period, if headings or cells such as "week 3" show it."""
    texts = [str(t.header.cell(n)) for t in tables if t.header for n in period_columns(t)]
    for table in (table for table in tables if table.header and "period" in table.columns):
        own = {row.cell("period") for row in table.rows}
        title = str(table.header.cell(table.columns["period"])) if table.header else ""
        worded = [cell for cell in own if isinstance(cell, str) and cell.strip()[:1].isalpha()]
        texts += worded or [title] * ("date" not in table.columns and heading(title) != "day")
    words = {re.sub(r"[\d\s_.]+", "", text).casefold() for text in texts}
    words = {"week" if word in _WEEKS else word for word in words}
    return (
        units.UNITS[words.pop()] if len(words) == 1 and words < {"day", "week", "month"} else None
    )


def _dates_from(
    book: Book, start: datetime.date, periods: int, unit: units.Unit | None, week: Sequence[Weekday]
) -> list[datetime.date]:
    """Count days or weeks from the start. Where there are working days, only those count."""
    step = (unit or units.DAY).size / units.DAY.size
    if step.denominator != 1 or start.year > _LAST_YEAR:
        cure = 'list the date of every period in a "calendar" table'
        book.complain(f"{book['settings'].place}: start_date counts days or weeks only; {cure}")
        return []
    days = (start + datetime.timedelta(int(step) * n) for n in range(7 * periods))
    return [*islice((day for day in days if not week or weekday(day) in week), periods)]


def weekday_of(row: Row) -> Weekday | None:
    """Return the day of the week that a row has in place of a period or a date."""
    cell = row.cell("date" if row.has("date") else "period")
    day = weekday_from(cell) if isinstance(cell, str) else None
    return None if day is None else WEEKDAYS[day]


def weekday_columns(table: Table) -> dict[int, int]:
    """Return the column of each day of the week, where those head a table."""
    header = table.header
    if header is None or table.is_by_period:
        return {}
    days = {weekday_from(str(header.cell(index))): index for index in table.others}
    repeated = sum(weekday_from(str(header.cell(n))) is not None for n in table.others) > len(
        days.keys() - {None}
    )
    return {} if repeated else {day: index for day, index in days.items() if day is not None}


def value_columns(table: Table) -> list[int]:
    """Return the columns of a table of periods or roads that no key heads, and that hold values."""
    if "from" in table.layout.columns:
        return (
            []
            if len(table.columns) == 3
            else list(range(len(table.header.cells if table.header else ())))
        )
    if table.is_by_period:
        return [] if "quantity" in table.columns else table.others
    return [*period_columns(table), *weekday_columns(table).values()]


def period_columns(table: Table) -> list[int]:
    """Return the columns whose headings are meant as periods: those with a digit."""
    header = table.header
    if header is None or table.is_by_period:
        return []
    numbered = (n for n in table.others if re.search(r"\d", cells.text(header.cell(n))))
    titles = {n: table.meant(header.cell(n)) for n in numbered}
    spare = ("unnamed", "total", "average", IGNORED)
    return [
        n
        for n, title in titles.items()
        if not heading(title).startswith(spare) and beside_total(str(title)) is None
    ]


def labels_in(table: Table) -> set[Label]:
    """Return the numbers and dates by which a table names periods."""
    places: list[tuple[Row, str | int]] = []
    if table.header:
        places += [(table.header, index) for index in period_columns(table)]
    for column in ("period", "date"):
        rows = reversed(table.rows) if column in table.columns else ()
        places += {row.cell(column): (row, column) for row in rows}.values()
    places = [(row, at) for row, at in places if weekday_of(row) is None]
    return {label for row, at in places if (label := row.get(at, cells.label)) is not None}


def _listed_dates(rows: list[Row]) -> list[datetime.date]:
    numbered = []
    for position, row in enumerate(rows, start=1):
        if date := row.get("date", cells.date, required=True):
            numbered.append((row.get("period", cells.whole) or position, date, row))
    numbered.sort(key=lambda entry: entry[0])
    for position, (period, _, row) in enumerate(numbered, start=1):
        if period != position and len(numbered) == len(rows):
            row.complain("period", f"should be {position}: periods count from 1, with no gap")
            break
    return [date for _, date, _ in numbered]
