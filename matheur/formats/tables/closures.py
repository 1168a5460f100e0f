"""The cell that says when a place is closed: periods, dates, days of the week, and ranges."""

import datetime
import re
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

from matheur.formats.tables import cells
from matheur.formats.tables.calendar import Calendar
from matheur.formats.tables.spelling import weekday_from
from matheur.formats.tables.table import Row, Table
from matheur.instance.provenance import Closure

_NEVER = ("-", "\u2013", "none", "never", "no", "n/a")
_SEPARATORS = (r"[;|\n]", r"[,&+]|\band\b|\bund\b", r"(?<=[^\W\d])\s*/", r"\s+")
_RANGE = re.compile(r"\s+(?:to|until|through|bis)\s+|\.\.+|[-\u2013\u2014]")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LONGEST = 10_000  # days in a range


def read_closure(row: Row, calendar: Calendar) -> Closure:
    """Read a row's "closed". A date that no period has is kept for later, with a warning."""
    reader = _Reader(calendar)
    closure = row.get("closed", reader) or Closure()
    if reader.outside:
        cause = f"no period has the date {min(reader.outside)}, so it closes none"
        row.table.book.warn(f"{row.place('closed')}: {cause}")
    return closure


def closure_text(closure: Closure) -> str:
    days = (_DAYS[day] for day in sorted(closure.weekdays))
    return "; ".join(map(str, [*days, *sorted(closure.periods), *sorted(closure.dates)]))


def by_weekday(closure: Closure, dates: Sequence[datetime.date] | None) -> Closure:
    """Name the days of the week where they say the same as the periods, now and after a roll."""
    days = dates or ()
    daily = all((later - earlier).days == 1 for earlier, later in pairwise(days))
    if not days or not daily or len(days) % 7 or closure.weekdays or closure.dates:
        return closure
    named = Closure(weekdays=frozenset(days[period - 1].weekday() for period in closure.periods))
    return named if named.periods_in(days) == sorted(closure.periods) else closure


class _Reader:
    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self.outside: set[datetime.date] = set()

    def __call__(self, cell: Any, table: Table) -> Closure:
        if not isinstance(cell, str):
            return self._labels([cells.label(cell, table)], table)
        return Closure() if cell.strip().casefold() in _NEVER else self._list(cell, table, 0)

    def _list(self, text: str, table: Table, depth: int) -> Closure:
        """Split at the plainest separator first, since "Jan 4, 2027" has the others in it."""
        closures = []
        for part in filter(None, map(str.strip, re.split(_SEPARATORS[depth], text))):
            try:
                closures.append(self._part(part, table))
            except ValueError:
                finer = range(depth + 1, len(_SEPARATORS))
                splits = [n for n in finer if re.search(_SEPARATORS[n], part)]
                plain = len(splits) > 1 or splits != [len(_SEPARATORS) - 1] or _is_a_list(part)
                if not splits or not plain:
                    raise
                closures.append(self._list(part, table, splits[0]))
        return reduce(Closure.joined, closures, Closure())

    def _part(self, text: str, table: Table) -> Closure:
        word = text.casefold().removeprefix("every ").removeprefix("on ")
        if word in ("weekend", "weekends"):
            return self._weekdays(5, 6)
        if (day := weekday_from(word)) is not None:
            return self._weekdays(day, day)
        try:
            return self._labels([cells.label(text, table)], table)
        except ValueError as error:
            for joint in _RANGE.finditer(text[:100]):
                if found := self._range(text[: joint.start()], text[joint.end() :], table):
                    return found
            if "should be the number or the date" not in str(error):
                raise
        raise ValueError(f'should list periods, dates or days of the week, not "{text:.40}"')

    def _range(self, start: str, end: str, table: Table) -> Closure | None:
        first_day, last_day = weekday_from(start), weekday_from(end)
        if first_day is not None and last_day is not None:
            return self._weekdays(first_day, last_day)
        try:
            first, last = cells.label(start, table), cells.label(end, table)
        except ValueError:
            return None
        if isinstance(first, int) and isinstance(last, int) and first <= last:
            self._labels([first, last], table)
            return Closure(periods=frozenset(range(first, last + 1)))
        if not isinstance(first, int) and not isinstance(last, int) and first <= last:
            span = range(min((last - first).days, _LONGEST) + 1)
            days = frozenset(first + datetime.timedelta(n) for n in span)
            overlaps = not days.isdisjoint(self._calendar.dates or ())
            return Closure(dates=days) if overlaps else self._labels(list(days), table)
        return None

    def _weekdays(self, first: int, last: int) -> Closure:
        days = frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))
        if self._calendar.dates:
            return Closure(weekdays=days)
        if not self._calendar.weekdays:
            raise ValueError("names a day of the week, but no period has a date; give a start_date")
        numbered = enumerate(self._calendar.weekdays, start=1)
        return Closure(periods=frozenset(period for period, day in numbered if day in days))

    def _labels(self, labels: list[cells.Label], table: Table) -> Closure:
        dates = frozenset(label for label in labels if not isinstance(label, int))
        if dates and not self._calendar.dates:
            raise ValueError(
                f"is the date {min(dates)}, but the periods have no dates; give a start_date, or"
                " type periods as text, such as 6; 7"
            )
        self.outside |= dates.difference(self._calendar.dates or ())
        periods = (self._calendar(label, table) for label in labels if isinstance(label, int))
        return Closure(periods=frozenset(periods), dates=dates)


def _is_a_list(text: str) -> bool:
    """Whether spaces part the entries, as in "6 7" or "Sat Sun", and not the words of a date."""
    words = text.split()
    return all(weekday_from(w) is not None for w in words) or not re.search("[a-z]", text, re.I)
