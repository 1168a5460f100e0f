"""The cell that says when a place is closed: periods, dates, days of the week, and ranges."""

import datetime
import re
from functools import lru_cache, reduce
from typing import Any, NamedTuple

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import Entries, Fields
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import heading
from matheur.formats.tables.values.spelling import weekday_from
from matheur.instance.dates import WEEKDAYS, WEEKEND, Weekday, weekday
from matheur.instance.records import Location, Site
from matheur.instance.timeline import Timeline, closed_flags

_NEVER = ("-", "\u2013", "none", "never", "no", "n", "n/a")
_EVERY_DAY = ("daily", "any", "any_day", "all", "every_day", "always")
_SEPARATORS = (r"[;|\n]", r"[,&+]|\band\b|\bund\b", r"(?<=[^\W\d])\s*/", r"\s+")
_RANGE = re.compile(r"\s+(?:to|until|through|bis)\s+|\.\.+|[-\u2013\u2014]")
# A lone T or S has two readings, and "W 3" is a week.
_LETTERS = {"M": "Mon", "Tu": "Tue", "W": "Wed", "Th": "Thu", "F": "Fri", "Sa": "Sat", "Su": "Sun"}
_LETTER = re.compile("|".join(_LETTERS))
_LETTERED = re.compile(rf"\b(?:{_LETTER.pattern})+\b(?![ .]*\d)")
_LONGEST = 10_000  # days in a range


class Closure(NamedTuple):
    """When a place is closed, as it is typed. A date passes, and the others come again."""

    periods: frozenset[int] = frozenset()
    weekdays: frozenset[int] = frozenset()  # Monday is 0
    dates: frozenset[datetime.date] = frozenset()

    def joined(self, other: "Closure") -> "Closure":
        return Closure(
            self.periods | other.periods, self.weekdays | other.weekdays, self.dates | other.dates
        )


def read_closure(row: Row, calendar: Calendar) -> Closure:
    """Read a row's "closed". A date after the last period is kept for later."""
    reader = _Reader(calendar)
    closure = row.get("closed", reader) or Closure()
    if (days := row.get("open_days", _open_days)) and len(days) < 7:
        shut = " ".join(day for day in WEEKDAYS if day not in days)
        closure = closure.joined(row.get("open_days", lambda _, t: reader(shut, t)) or Closure())
    end, is_lone = calendar.timeline.dates[-1:], len(reader.outside) == 1

    def may_be_periods(day: datetime.date) -> bool:  # a spreadsheet turns 6-7 into a date
        return is_lone and (day - end[0]).days > 28 and max(day.day, day.month) <= calendar.periods

    if idle := [day for day in reader.outside if day < end[0] or may_be_periods(day)]:
        cause = f"no period has the date {min(idle)}, so it closes none of them"
        row.table.book.warn(f"{row.place('closed')}: {cause}")
    return closure


def close(place: Fields, closure: Closure, hours: Entries | None, calendar: Calendar) -> None:
    """Give a place its closed periods and their schedule. Its `hours` may say "closed" too."""
    closed, schedule = _closed(closure, hours, calendar)
    if closed or schedule:
        place["closed"] = closed
    if schedule:
        place["later"] = [*(place.get("later") or ()), schedule]


@lru_cache(maxsize=32)  # most sites close on the same days
def _closed(
    closure: Closure, hours: Entries | None, calendar: Calendar
) -> tuple[tuple[int, ...], Fields | None]:
    entries, periods = hours or Entries(), range(1, calendar.periods + 1)
    closure = _of_whole_periods(closure, calendar) if calendar.long_period else closure
    usual = int(any(entries.usual))
    week = {day: int(flag) for day, flag in entries.weekdays.items() if flag != usual}
    days = dict(calendar.dated())
    # Hours can open a day that the same table closes, but none that the place's own row does.
    shut = {days.get(t) for t in closure.periods} | closure.dates
    shut |= {day for day in (*days.values(), *entries.dates) if day.weekday() in closure.weekdays}
    may_open = usual or week
    entries = Entries(
        (usual,),
        week | {WEEKDAYS[day]: 1 for day in sorted(closure.weekdays)},
        {
            t: int(f)
            for t, f in entries.periods.items()
            if f or (may_open and days.get(t, t) not in shut)
        }
        | dict.fromkeys(closure.periods, 1),
        {d: int(f) for d, f in entries.dates.items() if f or (may_open and d not in shut)}
        | dict.fromkeys(sorted(closure.dates), 1),
    )
    value, schedule = entries.resolved("closed", calendar, periods, once=calendar.is_of_the_year)
    flags = tuple(value) if isinstance(value, list | tuple) else (value,) * calendar.periods
    closed = tuple(period for period, flag in zip(periods, flags, strict=True) if flag)
    return closed, schedule if entries.dates or not calendar.timeline.by_weekday(flags) else None


def _of_whole_periods(closure: Closure, calendar: Calendar) -> Closure:
    """Return the weeks or months that have no day left for a visit.

    A period's date, on its own, names the period.
    """
    if len(closure.weekdays) == 7:
        return Closure(frozenset(range(1, calendar.periods + 1)))
    shut = []
    for days in _spans_until(max(closure.dates), calendar) if closure.dates else ():
        usual = [day for day in days if day.weekday() not in closure.weekdays]
        working = [day for day in usual if weekday(day) not in WEEKEND] or usual
        beside = days[0] - datetime.timedelta(1), days[0] + datetime.timedelta(1)
        is_named = days[0] in closure.dates and closure.dates.isdisjoint(beside)
        if is_named or (working and closure.dates.issuperset(working)):
            shut.append(days[0])
    return Closure(closure.periods, dates=frozenset(shut))


def _spans_until(last: datetime.date, calendar: Calendar) -> list[list[datetime.date]]:
    dates = calendar.timeline.dates
    end = min((last - dates[0]).days, _LONGEST) // 7 + 1
    return Timeline(calendar.periods, end, calendar.dates, calendar.timeline.working_days).spans


def closure_of(place: Location, timeline: Timeline) -> Closure:
    """Return when a place is closed, with days of the week wherever they say the same."""
    schedule, own = place.schedule("closed"), timeline.dates[: timeline.periods]
    if schedule is None or not own:
        alike = timeline.by_weekday(closed_flags(place.closed, timeline.periods)) or {}
        days = frozenset(WEEKDAYS.index(day) for day, flag in alike.items() if flag)
        return Closure(weekdays=days) if days else Closure(periods=frozenset(place.closed))
    flags = closed_flags(place.closed, timeline.periods)
    usual = timeline.repeated(schedule.usual if schedule.has_usual else flags, 1)
    week = {day for day, flag in schedule.weekdays.items() if flag}
    others = [t for t in place.closed if weekday(own[t - 1]) not in week]
    later = (day for day, flag in schedule.dates.items() if flag and day > own[-1])
    return Closure(
        frozenset(t for t in others if usual[t - 1]),
        frozenset(map(WEEKDAYS.index, week - {*map(weekday, days_opened(place, timeline))})),
        frozenset([*later, *(own[t - 1] for t in others if not usual[t - 1])]),
    )


def days_opened(place: Location, timeline: Timeline) -> list[datetime.date]:
    """Return the dates on which a site is open, though their weekday is closed.

    Only the table "windows" can say so.
    """
    if not isinstance(place, Site) or not (schedule := place.schedule("closed")):
        return []
    own = zip(timeline.dates, closed_flags(place.closed, timeline.periods), strict=False)
    flags = (schedule.dates if timeline.dates else {}) | dict(own)
    return [day for day, flag in flags.items() if not flag and schedule.weekdays.get(weekday(day))]


def closure_text(closure: Closure) -> str:
    days = (WEEKDAYS[day] for day in sorted(closure.weekdays))
    return "; ".join(map(str, [*days, *sorted(closure.periods), *sorted(closure.dates)]))


def days_of_the_week(cell: Any, table: Table) -> tuple[Weekday, ...]:
    """Read days such as "Mon-Fri" or "Mon; Wed; Fri"."""
    try:
        named = _Reader(Calendar(1, [datetime.date.min]))(cell, table)
    except ValueError:
        named = Closure()
    if named.periods or named.dates or not named.weekdays:
        raise ValueError(
            f'should be days of the week, such as Mon-Fri, not "{cells.text(cell):.40}"'
        )
    return tuple(WEEKDAYS[day] for day in sorted(named.weekdays))


def _open_days(cell: Any, table: Table) -> tuple[Weekday, ...]:
    return WEEKDAYS if heading(cell) in _EVERY_DAY else days_of_the_week(cell, table)


class _Reader:
    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self.outside: set[datetime.date] = set()

    def __call__(self, cell: Any, table: Table) -> Closure:
        if not isinstance(cell, str):
            return self._labels([cells.label(cell, table)], table)
        text = _LETTERED.sub(
            lambda run: " ".join(map(_LETTERS.__getitem__, _LETTER.findall(run[0]))), cell
        )
        return Closure() if cell.strip().casefold() in _NEVER else self._list(text, table, 0)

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
        if word in ("weekdays", "working days"):
            return self._weekdays(0, 4)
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
            first, last = map(self._calendar.period_of, (first, last))
            return Closure(periods=frozenset(range(first, last + 1)))
        if not isinstance(first, int) and not isinstance(last, int) and first <= last:
            span = range(min((last - first).days, _LONGEST) + 1)
            days = frozenset(first + datetime.timedelta(n) for n in span)
            if self._calendar.long_period and self._calendar.dates:
                starts = {own[0] for own in _spans_until(last, self._calendar)}
                return Closure(dates=days & starts if {first, last} <= starts else days)
            overlaps = not days.isdisjoint(self._calendar.dates or ())
            return Closure(dates=days) if overlaps else self._labels(list(days), table)
        return None

    def _weekdays(self, first: int, last: int) -> Closure:
        days = frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))
        if self._calendar.dates or self._calendar.long_period:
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
