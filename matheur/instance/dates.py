"""Continues a calendar in its own rhythm."""

import calendar
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import cycle, pairwise
from typing import Literal, get_args

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
WEEKEND = WEEKDAYS[5:]


def weekday(day: date) -> Weekday:
    return WEEKDAYS[day.weekday()]


def days_from(first: date, end: date) -> list[date]:
    """Return the days from the first to just before the end."""
    return [first + timedelta(n) for n in range((end - first).days)]


def gaps_in(dates: Sequence[date]) -> list[int]:
    return [(later - earlier).days for earlier, later in pairwise(dates)]


def unit_of(
    dates: Sequence[date], working_days: Collection[Weekday] = (), *, with_holes: bool = False
) -> Literal["day", "week", "month"] | None:
    """Return the length of the periods that begin on some dates, if they show one.

    With holes, as in a history, not every period has its date.
    """
    gaps = gaps_in(dates)
    shortest = min(gaps, default=0)
    if shortest == 1 or len(working_days or (gaps and working_days_of(dates)) or ()) > 1:
        return "day"
    if shortest == 7 and not any(gap % 7 if with_holes else gap - 7 for gap in gaps):
        return "week"
    same_day = len({day.day for day in dates}) == 1 or _at_month_ends(dates)
    return (
        "month" if 28 <= shortest <= 31 and (same_day if with_holes else max(gaps) <= 31) else None
    )


def _at_month_ends(dates: Sequence[date]) -> bool:
    return all(day.day == calendar.monthrange(day.year, day.month)[1] for day in dates)


def continued(
    dates: Sequence[date], more: int, working_days: Collection[Weekday] | None = None
) -> list[date]:
    """Add dates on the working days, by months, or by the same gaps."""
    extended, following = list(dates), _rhythm(dates, working_days or working_days_of(dates))
    for _ in range(more):
        extended.append(following(extended[-1]))
    return extended


def working_days_of(dates: Sequence[date]) -> tuple[Weekday, ...] | None:
    """Return the days of the week that are periods, if a calendar goes by those."""
    gaps = set(gaps_in(dates))
    shown = tuple(day for day in WEEKDAYS if day in set(map(weekday, dates)))
    if gaps <= {1}:
        return shown if shown in (WEEKDAYS[:5], WEEKDAYS[:6]) else WEEKDAYS
    if min(gaps) == 0 or min(gaps) > 7:
        return None
    skipped = {*map(weekday, days_from(dates[0], dates[-1]))}.difference(shown)
    if skipped <= {*WEEKEND} and (min(gaps) == 1 or len(dates) == 2):
        return tuple(day for day in WEEKDAYS if day not in skipped)
    every_few_days = len(gaps) == 1 and gaps != {7} and not {*WEEKEND}.isdisjoint(shown)
    return shown if _fits(partial(_next_on, shown), dates) and not every_few_days else None


def _rhythm(dates: Sequence[date], days: Collection[Weekday] | None) -> Callable[[date], date]:
    if days:
        return partial(_next_on, days)
    if set(gaps := gaps_in(dates)) <= {28, 29, 30, 31}:
        monthly = partial(
            _a_month_on, 31 if _at_month_ends(dates) else max(day.day for day in dates)
        )
        if _fits(monthly, dates):
            return monthly
    again = cycle(gaps)
    return lambda last: last + timedelta(next(again))


def _fits(following: Callable[[date], date], dates: Sequence[date]) -> bool:
    return all(following(earlier) == later for earlier, later in pairwise(dates))


def _a_month_on(day: int, last: date) -> date:
    year, month = last.year + last.month // 12, last.month % 12 + 1
    return date(year, month, min(day, calendar.monthrange(year, month)[1]))


def _next_on(days: Collection[Weekday], last: date) -> date:
    week = (last + timedelta(count) for count in range(1, 8))
    return next(day for day in week if weekday(day) in days)
