"""When a place is closed, from its cell and back."""

import datetime
from functools import lru_cache, partial
from typing import Any, NamedTuple

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import ByDay, Fields
from matheur.formats.tables.values import days as lists
from matheur.formats.tables.values.days import NamedDay
from matheur.formats.tables.values.grid import heading
from matheur.instance.dates import WEEKDAYS, WEEKEND, Weekday, weekday
from matheur.instance.records import Location, Site
from matheur.instance.timeline import Timeline, closed_flags

_EVERY_DAY = ("daily", "any", "any_day", "all", "every_day", "always")
_LONGEST = 10_000  # days in a range


class Closure(NamedTuple):
    """When a place is closed, as it is typed. A date passes, and the others come again."""

    periods: frozenset[int] = frozenset()
    weekdays: frozenset[Weekday] = frozenset()
    dates: frozenset[datetime.date] = frozenset()


def read_closure(row: Row, calendar: Calendar, column: str = "closed") -> Closure:
    """Read a row's "closed" and "open_days". A date after the last period is kept for later."""
    typed = row.get(column, lists.days) or []
    shut = row.get(column, partial(_on_calendar, typed, calendar)) or set()
    closed_days = row.get("open_days", _other_days) or []
    shut |= row.get("open_days", partial(_on_calendar, closed_days, calendar)) or set()
    kinds: Any = int, str, datetime.date
    closure = Closure(*(frozenset(day for day in shut if isinstance(day, kind)) for kind in kinds))
    if closure.dates and (idle := _idle_dates(typed, calendar)):
        cause = f"no period has the date {min(idle)}, so it closes none of them"
        row.table.book.warn("closes-nothing", row.place(column), cause)
    return closure


def _other_days(cell: Any, table: Table) -> list[NamedDay]:
    opened = WEEKDAYS if heading(cell) in _EVERY_DAY else lists.weekdays(cell, table)
    return [day for day in WEEKDAYS if day not in opened]


def _ends(day: NamedDay) -> tuple[Any, Any]:
    return day if isinstance(day, tuple) else (day, day)


def _on_calendar(typed: list[NamedDay], calendar: Calendar, *_: object) -> set[Any]:
    """Return the periods, days of the week and dates that a list closes."""
    shut: set[Any] = set()
    for day in typed:
        first, last = _ends(day)
        if isinstance(first, int):
            shut.update(range(calendar.period_of(first), calendar.period_of(last) + 1))
        elif calendar.dates or (isinstance(day, str) and calendar.long_period):
            shut.update(_dates_in(first, last, calendar) if isinstance(day, tuple) else [day])
        elif isinstance(day, str) and calendar.weekdays:
            shut.update(t for t, own in enumerate(calendar.weekdays, start=1) if own == day)
        else:
            cure = "give a start_date, or type periods as text, such as 6; 7"
            raise ValueError(f"names the day {first}, but the periods have no dates; {cure}")
    return shut


def _dates_in(first: datetime.date, last: datetime.date, calendar: Calendar) -> set[datetime.date]:
    """From one week's or month's own date to another's, a range names those periods."""
    span = {first + datetime.timedelta(n) for n in range(min((last - first).days, _LONGEST) + 1)}
    starts = {own[0] for own in _spans_until(last, calendar)} if calendar.long_period else set()
    return span & starts if {first, last} <= starts else span


def _idle_dates(typed: list[NamedDay], calendar: Calendar) -> list[datetime.date]:
    """Return the dates that close nothing, now or later. A spreadsheet turns 6-7 into a date."""
    dated = [span for span in map(_ends, typed) if isinstance(span[0], datetime.date)]
    outside = [(a, b) for a, b in dated if not any(a <= day <= b for day in calendar.dates)]
    end, idle = calendar.timeline.dates[-1], []
    for day, last in outside:
        may_be_periods = outside == [(day, day)] and max(day.day, day.month) <= calendar.periods
        is_early = day < end and (day == last or not calendar.long_period)
        idle += [day] * (is_early or (may_be_periods and (day - end).days > 28))
    return idle


def close(place: Fields, closure: Closure, hours: ByDay | None, calendar: Calendar) -> None:
    """Give a place its closed periods and their schedule. Its `hours` may say "closed" too."""
    closed, schedule = _closed(closure, hours, calendar)
    if closed or schedule:
        place["closed"] = closed
    if schedule:
        place["later"] = [*(place.get("later") or ()), schedule]


@lru_cache(maxsize=32)  # most sites close on the same days
def _closed(
    closure: Closure, hours: ByDay | None, calendar: Calendar
) -> tuple[tuple[int, ...], Fields | None]:
    entries, periods = hours or ByDay(), range(1, calendar.periods + 1)
    closure = _of_whole_periods(closure, calendar) if calendar.long_period else closure
    usual = int(any(entries.usual))
    week = {day: int(flag) for day, flag in entries.weekdays.items() if flag != usual}
    days = dict(enumerate(calendar.dates, start=1))
    # Hours can open a day that the same table closes, but none that the place's own row does.
    shut = {days.get(t) for t in closure.periods} | closure.dates
    shut |= {day for day in (*days.values(), *entries.dates) if weekday(day) in closure.weekdays}

    def holding(flags: dict[Any, Any]) -> dict[Any, int]:
        return {
            w: int(f)
            for w, f in flags.items()
            if f or ((usual or week) and days.get(w, w) not in shut)
        }

    entries = ByDay(
        (usual,),
        week | {day: 1 for day in WEEKDAYS if day in closure.weekdays},
        holding(entries.periods) | dict.fromkeys(closure.periods, 1),
        holding(entries.dates) | dict.fromkeys(sorted(closure.dates), 1),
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
        usual = [day for day in days if weekday(day) not in closure.weekdays]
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
        days = frozenset(day for day, flag in alike.items() if flag)
        return Closure(weekdays=days) if days else Closure(periods=frozenset(place.closed))
    flags = closed_flags(place.closed, timeline.periods)
    usual = timeline.repeated(schedule.usual if schedule.has_usual else flags, 1)
    week = {day for day, flag in schedule.weekdays.items() if flag}
    others = [t for t in place.closed if weekday(own[t - 1]) not in week]
    later = (day for day, flag in schedule.dates.items() if flag and day > own[-1])
    return Closure(
        frozenset(t for t in others if usual[t - 1]),
        frozenset(week - {*map(weekday, days_opened(place, timeline))}),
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
    week = (day for day in WEEKDAYS if day in closure.weekdays)
    return "; ".join(map(str, [*week, *sorted(closure.periods), *sorted(closure.dates)]))
