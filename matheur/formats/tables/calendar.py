"""Which period a number or a date in a table means."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle, islice, pairwise
from typing import Any

from matheur.formats.tables import cells, units
from matheur.formats.tables.cells import Label
from matheur.formats.tables.grid import heading
from matheur.formats.tables.spelling import weekday_from
from matheur.formats.tables.table import IGNORED, Book, Row, Table
from matheur.formats.tables.totals_words import beside_total
from matheur.instance.limits import MOST_PERIODS

_WORKING_WEEK = 5  # fewer days of the week than these do not show how many periods there are


class Calendar:
    """Turns a cell into a period, counted from 1."""

    def __init__(
        self,
        periods: int,
        dates: Sequence[datetime.date] | None,
        unit: units.Unit | None = None,
        weekdays: Sequence[int] = (),
    ) -> None:
        self.periods, self.dates = periods, dates
        self.unit = unit or _step_of(dates or ())  # the length of a period, if it is known
        self.weekdays = [date.weekday() for date in dates] if dates else list(weekdays)
        self._times = Counter(dates or ())
        self._period_on = {date: period for period, date in enumerate(dates or (), start=1)}
        self._known: dict[tuple[type, Any], int] = {}

    @property
    def skips_weekends(self) -> bool:
        daily = self.unit is not None and self.unit.same_as(units.DAY)
        return daily and bool(self.weekdays) and not {5, 6} <= set(self.weekdays)

    def __call__(self, cell: Any, table: Table) -> int:
        key = type(cell), cell
        if key not in self._known:
            self._known[key] = self._period(cells.label(cell, table))
        return self._known[key]

    def _period(self, label: Label) -> int:
        if isinstance(label, int):
            if not 1 <= label <= self.periods:
                raise ValueError(f"period {label} is not one of 1 to {self.periods}")
            return label
        if self._times[label] != 1:
            several = "several periods have" if self._times[label] else "no period has"
            raise ValueError(f"{several} the date {label}")
        return self._period_on[label]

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
    week = max(([*weekday_columns(table)] for table in tables), key=len, default=[])
    stated, start = settings.get("periods"), settings.get("start_date")
    unit = settings.get("period_unit") or _named_unit(tables)
    counted = max((n for n in labels if isinstance(n, int)), default=0)
    counted = counted or len(week) * (len(week) >= _WORKING_WEEK)
    if book.rows("calendar"):
        dates = _listed_dates(book.rows("calendar"))
    else:
        dates = sorted(label for label in labels if not isinstance(label, int))
        if start and len(dates) < (stated or counted) <= MOST_PERIODS:
            dates = _dates_from(book, start, stated or counted, unit or _step_of(dates), week)
        _warn_of_gaps(book, dates)
    if start and dates and start != dates[0]:
        book.complain(
            f"{book['settings'].place}: start_date is {start}, but the tables start on {dates[0]}"
        )
    periods = stated or len(dates) or counted
    if dates and len(dates) != periods and not book.problems:
        book.complain(
            f"{book['settings'].place}: periods is {periods}, but the tables have {len(dates)}"
            ' dates; change it, or list the date of every period in a "calendar" table'
        )
    elif not periods and not book.problems:
        book.complain(
            'no table names a period by its number or date; head the columns of "demand" so, or'
            ' give "periods" in the "settings" table'
        )
    if not periods or len(dates) not in (0, periods):
        return None
    weekdays = [*islice(cycle(week), min(periods, MOST_PERIODS))]
    return Calendar(periods, dates or None, unit or (units.DAY if week else None), weekdays)


def _step_of(dates: Sequence[datetime.date]) -> units.Unit | None:
    gaps = {(later - earlier).days for earlier, later in pairwise(dates)}
    if gaps and min(gaps) == 1 and max(gaps) <= 4:
        return units.DAY
    return units.WEEK if gaps == {7} else units.MONTH if gaps and gaps <= {28, 29, 30, 31} else None


def _named_unit(tables: list[Table]) -> units.Unit | None:
    """Return the length of a period, if headings such as "week 3" show it."""
    titles = (str(t.header.cell(n)) for t in tables if t.header for n in period_columns(t))
    words = {re.sub(r"[\d\s_]+", "", title).casefold() for title in titles}
    return (
        units.UNITS[words.pop()] if len(words) == 1 and words < {"day", "week", "month"} else None
    )


def _dates_from(
    book: Book, start: datetime.date, periods: int, unit: units.Unit | None, week: list[int]
) -> list[datetime.date]:
    """Count days or weeks from the start. Where weekdays head the columns, only those count."""
    step = (unit or units.DAY).size / units.DAY.size
    if step.denominator != 1 or start.year > 8000:
        cure = 'list the date of every period in a "calendar" table'
        book.complain(f"{book['settings'].place}: start_date counts days or weeks only; {cure}")
        return []
    days = (start + datetime.timedelta(int(step) * n) for n in range(7 * periods))
    return [*islice((day for day in days if not week or day.weekday() in week), periods)]


def weekday_columns(table: Table) -> dict[int, int]:
    """Return the column of each day of the week, where those head a table and no periods do."""
    header = table.header
    if header is None or table.is_by_period or "quantity" in table.columns or period_columns(table):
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
    return period_columns(table) or [*weekday_columns(table).values()]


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


def _warn_of_gaps(book: Book, dates: list[datetime.date]) -> None:
    step = min(((later - earlier).days for earlier, later in pairwise(dates)), default=0)
    for earlier, later in pairwise(dates):
        days = (later - earlier).days
        weekend = step == 1 and earlier.weekday() >= 4 and later.weekday() == 0 and days <= 3
        if days > 1.5 * step and not weekend:
            book.warn(
                f"the dates skip from {earlier} to {later}, so no period lies between them; if one"
                ' does, list the date of every period in a "calendar" table'
            )
            return
