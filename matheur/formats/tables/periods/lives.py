"""A life in days or weeks, as the number of periods that never outlast it."""

import datetime
from bisect import bisect_left, bisect_right
from functools import lru_cache
from math import floor
from typing import Any

from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.values import units
from matheur.instance.timeline import Timeline
from matheur.wording import counted

LIVES = "shelf_life", "plant_life"
_LONGEST = 3660  # days, to which a longer life is cut
_EVERY_DAY = "plan by the day, with the setting working_days as Mon-Sun, and close the days off"


def life_in_periods(row: Row, key: str, life: float, calendar: Calendar) -> Any:
    """Return a life that holds from whichever period it begins in. `life` is as it was scaled."""
    scale = row.scale(key)
    has_a_unit = scale and (scale.stated or units.labelled(row.cell(key)))
    unit = scale.chosen.get("period") if scale and has_a_unit else None
    if unit is None:
        return life
    if not calendar.has_days or (unit == calendar.unit != units.DAY):
        least = most = floor(life)
    else:
        days = floor(life * unit.size / units.DAY.size + 1e-9)
        least, most = _periods_within(min(days, _LONGEST), key, calendar)
    if least == 0:
        row.complain(
            key,
            f"is shorter than a period, which lasts until the next one begins; {_EVERY_DAY}; or, if"
            f' the goods may be kept until then, head the column "{key} (periods)" and type 1',
        )
    elif least < min(most, calendar.periods):
        row.table.book.warn(
            "life-shortened",
            row.place(key),
            f"counts as {counted(least, 'period')}, so that it also holds over"
            f" the days that are no periods; to use all of it, {_EVERY_DAY}",
        )
    return least or None


@lru_cache(maxsize=64)
def _periods_within(days: int, key: str, calendar: Calendar) -> tuple[int, int]:
    """Return the fewest and the most periods that lie within so many days of a period's date.

    A site sells until a period ends, but goods leave a plant on its date.
    """
    own, firsts = calendar.timeline, calendar.periods + 7
    if not own.skips:
        return days, days
    more = days // min(map(len, own.spans))
    dates = Timeline(own.periods, firsts + more + 7, own.dates[:-1], own.working_days).dates
    ends = [day + datetime.timedelta(days) for day in dates[:firsts]]
    counts = [
        bisect_left(dates, end) - t if key == "plant_life" else bisect_right(dates, end) - 1 - t
        for t, end in enumerate(ends)
    ]
    return min(counts), max(counts)
