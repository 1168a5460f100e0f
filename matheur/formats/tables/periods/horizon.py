"""Finds the periods: from the settings, the calendar, or else the tables that name them."""

import datetime
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.periods import axes
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.units import DAY, MONTH, UNITS, WEEK, Unit
from matheur.instance.dates import (
    WEEKDAYS,
    WEEKEND,
    Weekday,
    days_from,
    gaps_in,
    unit_of,
    weekday,
    working_days_of,
)
from matheur.instance.limits import MOST_PERIODS

Dates = list[datetime.date]
_WORKING_WEEK = 5  # fewer days of the week than these do not show how many periods there are
_LAST_YEAR = 9000  # which leaves room for the periods that follow
_LIST_THEM = 'list the date of every period in a "calendar" table'


def find_calendar(book: Book, tables: list[Table], settings: Mapping[str, Any]) -> Calendar:
    """Return a calendar with no periods, having complained, if the periods are not clear."""
    labels = {table: found for table in tables if (found := axes.labels_in(table))}
    if not labels and book.rows("orders"):
        tables, labels = [*tables, book["orders"]], _labels_of_orders(book, settings)
    every = {label for found in labels.values() for label in found}
    named = {label for label in every if isinstance(label, int)}
    weekly = (t for t in tables if "quantity" not in t.columns and not axes.period_columns(t))
    headed = max((list(axes.weekday_columns(t)) for t in weekly), key=len, default=[])
    stated, start, counts = settings.get("periods"), book.start, axes.named_unit(tables)
    unit = settings.get("period_unit") or counts or (DAY if headed else None)
    week = settings.get("working_days") or headed
    numbers = numbers_of_the_year(named, counts, start, stated)
    counted = len(numbers) or max(named, default=0) or len(headed) * (len(headed) >= _WORKING_WEEK)
    if book.rows("calendar"):
        dates = _listed(book.rows("calendar"))
    else:
        dates = sorted(day for day in every if not isinstance(day, int))
        if start and stated and _are_exceptions(dates, labels, start, stated, unit, week):
            dates = []
        if len(dates) != stated or (start and unit and not any(map(axes.period_columns, tables))):
            dates = _completed(book, dates, stated or counted, unit, week)
    periods = stated or len(dates) or counted
    if not _agree(book, periods, dates):
        return Calendar(0, None)
    if len(dates) == 1 and WEEK.same_as(unit):
        week = [weekday(dates[0])]
    elif dates and "working_days" not in settings:
        week = week if {*map(weekday, dates)} <= {*week} < {*(working_days_of(dates) or ())} else []
    return Calendar(periods, dates, unit, week, numbers)


def _labels_of_orders(book: Book, settings: Mapping[str, Any]) -> dict[Table, set[cells.Label]]:
    """Orders may lie before the horizon and after it, so they show it only if nothing else does."""
    found, start = axes.labels_in(book["orders"]) - {0}, book.start or datetime.date.min
    dates = {day for day in found if not isinstance(day, int)}
    ahead = set() if book.start and "periods" in settings else {d for d in dates if d >= start}
    return {book["orders"]: found - dates | ahead}


def _agree(book: Book, periods: int, dates: Dates) -> bool:
    place = book["settings"].place if "settings" in book.tables else ""
    if book.start and dates and book.start != dates[0]:
        book.complain(f"{place}: start_date is {book.start}, but the tables start on {dates[0]}")
    if dates and len(dates) != periods and not book.problems:
        cure = f"change it, give a start_date, or {_LIST_THEM}"
        book.complain(
            f"{place}: periods is {periods}, but the tables have {len(dates)} dates; {cure}"
        )
    elif not periods and not book.problems:
        book.complain(
            'no table names a period by its number or date; head the columns of "demand" so, or'
            ' give "periods" in the "settings" table'
        )
    if dates and dates[-1].year > _LAST_YEAR:
        book.complain(f"no period can be on {dates[-1]}; give a date up to the year {_LAST_YEAR}")
        return False
    return periods > 0 and len(dates) in (0, periods)


def _are_exceptions(
    dates: Dates,
    labels: Mapping[Table, Collection[cells.Label]],
    start: datetime.date,
    periods: int,
    unit: Unit | None,
    week: Collection[Weekday],
) -> bool:
    """Whether dates are enough to be the periods, and yet only say what is different on them."""
    if len(dates) >= periods and dates[0] > start and all(map(_has_usual_values, labels)):
        return True
    # One odd gap shows no rhythm.
    in_step = (len(dates) > 2 or unit_of(dates)) and _without_gaps(dates, unit, week) == dates
    dated = (table for table, found in labels.items() if not {*found}.isdisjoint(dates))
    return len(dates) == periods and not in_step and all(map(_lists_outages, dated))


def _lists_outages(table: Table) -> bool:
    """Whether a table changes a limit that another table gives for all periods."""
    is_stated = any(row.has("capacity") for row in table.book.rows("production"))
    return table.layout.name == "availability" or (table.layout.name == "capacity" and is_stated)


def _has_usual_values(table: Table) -> bool:
    if table.layout.name == "availability":
        return True
    if table.is_by_period:
        return any(map(axes.weekday_of, table.rows))
    return "quantity" in table.columns or bool(axes.weekday_columns(table))


def _completed(
    book: Book, found: Dates, periods: int, unit: Unit | None, week: Sequence[Weekday]
) -> Dates:
    """Return the dates of all periods, of which tables name some. `periods` is 0 if unknown."""
    if not (start := book.start):
        return _without_gaps(found, unit, week)
    if not len(found) < periods <= MOST_PERIODS:
        first = [start] if found and start < found[0] else []
        return _without_gaps(first + found, unit, week)[: periods or None]
    step = (unit or UNITS[unit_of(found) or "day"]).size / DAY.size
    if step.denominator != 1 or start.year > _LAST_YEAR:
        book.complain(
            f"{book['settings'].place}: start_date counts days or weeks only; {_LIST_THEM}"
        )
        return []
    days = (start + datetime.timedelta(int(step) * n) for n in range(7 * periods))
    return [*islice((day for day in days if not week or weekday(day) in week), periods)]


def _without_gaps(dates: Dates, unit: Unit | None, week: Collection[Weekday]) -> Dates:
    """Add the days, weeks or months for which the tables happen to have nothing."""
    gaps, shown, daily = gaps_in(dates), Counter(map(weekday, dates)), DAY.same_as(unit)
    if not gaps or (dates[-1] - dates[0]).days > 31 * MOST_PERIODS:
        return dates
    span = [*days_from(dates[0], dates[-1]), dates[-1]]
    if min(gaps) > 7 and not (daily or WEEK.same_as(unit)):
        monthly = unit_of(dates, with_holes=True) == "month" and max(d.day for d in dates) <= 28
        return [day for day in span if day.day == dates[0].day] if monthly else dates
    if week:
        days = {*week}
    elif (len(shown) == 1 and not daily) or (min(shown.values()) > 1 and working_days_of(dates)):
        days = {*shown}  # the same days in each week
    elif min(gaps) > 1 and len(gaps) > 2 and len(set(gaps)) == 1 and not daily:
        return dates
    else:
        days = {*WEEKDAYS[:5], *shown, *(WEEKEND if "Sun" in shown else ())}
    return [day for day in span if weekday(day) in days]


def _listed(rows: list[Row]) -> Dates:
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


def numbers_of_the_year(
    named: Collection[int],
    unit: Unit | None,
    start: datetime.date | None = None,
    stated: int | None = None,
) -> list[int]:
    """Return the number of each period, or nothing if the periods simply count from 1."""
    weekly = WEEK.same_as(unit)
    year = max(52, min(max(named, default=0), 53)) if weekly else 12
    if not named or not (weekly or MONTH.same_as(unit)):
        return []
    if not 1 <= min(named) <= max(named) <= year or max(named) <= (stated or 0):
        return []
    # They begin after the longest stretch of the year that is not named.
    around = [*sorted(named), min(named) + year]
    last, first = max(reversed([*pairwise(around)]), key=lambda pair: pair[1] - pair[0])
    first = (first - 1) % year + 1
    if first == 1:
        return []
    numbers = [(first + n - 1) % year + 1 for n in range(year)]
    if start and weekly and start.year < 8000:  # the year may have 53 weeks
        numbers = [(start + datetime.timedelta(weeks=n)).isocalendar().week for n in range(53)]
    return numbers[: stated or (numbers.index(last) + 1 if last in numbers else 0)]
