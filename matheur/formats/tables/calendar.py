"""Which period a number or a date in a table means."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from matheur.formats.tables import cells
from matheur.formats.tables.cells import Label
from matheur.formats.tables.grid import heading
from matheur.formats.tables.table import Book, Row, Table, warn


class Calendar:
    """Turns a cell into a period, counted from 1."""

    def __init__(self, periods: int, dates: Sequence[datetime.date] | None) -> None:
        self.periods, self.dates = periods, dates
        self._times = Counter(dates or ())
        self._period_on = {date: period for period, date in enumerate(dates or (), start=1)}
        self._known: dict[tuple[type, Any], int] = {}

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

    def all_in(self, cell: Any, table: Table) -> list[int]:
        """Read a list of periods, such as "2, 5"."""
        if not isinstance(cell, str):
            return [self(cell, table)]
        for separators in ("[;|\n]", "[;|\n,]"):
            try:
                return [self(part, table) for part in re.split(separators, cell) if part.strip()]
            except ValueError as error:
                cause = error
        if re.fullmatch(r"[\d\s]+", cell):
            return [self(part, table) for part in cell.split()]
        raise cause


def find_calendar(book: Book, series: Iterable[str], stated: int | None) -> Calendar | None:
    """Take the periods from the settings, the calendar, or else the tables that name them."""
    labels = {label for name in series if name in book.tables for label in _labels(book[name])}
    if book.rows("calendar"):
        dates = _listed_dates(book.rows("calendar"))
    else:
        dates = sorted(label for label in labels if not isinstance(label, int))
        _warn_of_gaps(dates)
    periods = stated or len(dates) or max((n for n in labels if isinstance(n, int)), default=0)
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
    return Calendar(periods, dates or None) if periods and len(dates) in (0, periods) else None


def period_columns(table: Table) -> list[int]:
    """Return the columns whose headings are meant as periods: those with a digit."""
    header = table.header
    if header is None or {"period", "date"} & table.columns.keys():
        return []
    numbered = (n for n in table.others if re.search(r"\d", cells.text(header.cell(n))))
    return [n for n in numbered if not heading(header.cell(n)).startswith(("unnamed", "total"))]


def _labels(table: Table) -> set[Label]:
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
        date = row.get("date", cells.label, required=True)
        if isinstance(date, int):
            row.complain("date", f"should be a date, not {date}")
        elif date:
            numbered.append((row.get("period", cells.whole) or position, date, row))
    numbered.sort(key=lambda entry: entry[0])
    for position, (period, _, row) in enumerate(numbered, start=1):
        if period != position and len(numbered) == len(rows):
            row.complain("period", f"should be {position}: periods count from 1, with no gap")
            break
    return [date for _, date, _ in numbered]


def _warn_of_gaps(dates: list[datetime.date]) -> None:
    step = min(((later - earlier).days for earlier, later in pairwise(dates)), default=0)
    for earlier, later in pairwise(dates):
        days = (later - earlier).days
        weekend = step == 1 and earlier.weekday() >= 4 and later.weekday() == 0 and days <= 3
        if days > 1.5 * step and not weekend:
            warn(
                f"the dates skip from {earlier} to {later}, so no period lies between them; if one"
                ' does, list the date of every period in a "calendar" table'
            )
            return
