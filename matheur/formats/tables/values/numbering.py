"""Weeks and months that go by their numbers in the year."""

import datetime
from collections.abc import Collection
from itertools import pairwise

from matheur.formats.tables.values import units


def numbers_of_the_year(
    named: Collection[int],
    unit: units.Unit | None,
    start: datetime.date | None = None,
    stated: int | None = None,
) -> list[int]:
    """Return the number of each period, or nothing if the periods simply count from 1."""
    weekly = units.WEEK.same_as(unit)
    year = max(52, min(max(named, default=0), 53)) if weekly else 12
    if not named or not (weekly or units.MONTH.same_as(unit)):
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
