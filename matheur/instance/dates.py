"""Continues a calendar in its own rhythm."""

import calendar
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import cycle, pairwise

_WORKING_DAYS = set(range(5))


def continued(dates: Sequence[date], more: int) -> list[date]:
    """Add dates by months, on the same days of the week, or by the same gaps."""
    extended, following = list(dates), _rhythm(dates)
    for _ in range(more):
        extended.append(following(extended[-1]))
    return extended


def _rhythm(dates: Sequence[date]) -> Callable[[date], date]:
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)] or [1]
    if set(gaps) <= {28, 29, 30, 31}:
        at_month_ends = all((day + timedelta(1)).day == 1 for day in dates)
        monthly = partial(_a_month_on, 31 if at_month_ends else max(day.day for day in dates))
        if _fits(monthly, dates):
            return monthly
    weekdays = {day.weekday() for day in dates}
    spans_a_week = len(weekdays) >= 5 or len(weekdays) < len(dates)
    for days in [weekdays] * spans_a_week + [_WORKING_DAYS] * (max(gaps) > 1):
        if weekdays <= days and _fits(weekly := partial(_next_on, days), dates):
            return weekly
    if min(gaps) == 1 and max(gaps) <= 4 and len(weekdays) >= 5:  # daily, but for holidays
        return partial(_next_on, weekdays)
    again = cycle(gaps)
    return lambda last: last + timedelta(next(again))


def _fits(following: Callable[[date], date], dates: Sequence[date]) -> bool:
    return all(following(earlier) == later for earlier, later in pairwise(dates))


def _a_month_on(day: int, last: date) -> date:
    year, month = last.year + last.month // 12, last.month % 12 + 1
    return date(year, month, min(day, calendar.monthrange(year, month)[1]))


def _next_on(weekdays: set[int], last: date) -> date:
    days = (last + timedelta(count) for count in range(1, 8))
    return next(day for day in days if day.weekday() in weekdays)
