"""A list of periods, dates and days of the week, and of ranges of them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from matheur.formats.tables.values import cells, dates
from matheur.instance.dates import WEEKDAYS, Weekday

# A day of the week, a period, a date, or the first and the last of a range of those two.
NamedDay = Weekday | cells.Label | tuple[Any, Any]

_NEVER = ("-", "\u2013", "none", "never", "no", "n", "n/a")
_PARTS_OF_WEEK = {"weekend": "Sat-Sun", "weekends": "Sat-Sun"}
_PARTS_OF_WEEK |= {"weekdays": "Mon-Fri", "working days": "Mon-Fri"}
_SEPARATORS = (r"[;|\n]", r"[,&+]|\band\b|\bund\b", r"(?<=[^\W\d])\s*/", r"\s+")
_RANGE = re.compile(r"\s+(?:to|until|through|bis)\s+|\.\.+|[-\u2013\u2014]")
# A lone T or S has two readings, and "W 3" is a week.
_LETTERS = {"M": "Mon", "Tu": "Tue", "W": "Wed", "Th": "Thu", "F": "Fri", "Sa": "Sat", "Su": "Sun"}
_LETTER = re.compile("|".join(_LETTERS))
_LETTERED = re.compile(rf"\b(?:{_LETTER.pattern})+\b(?![ .]*\d)")


def days(cell: Any, habits: cells.Habits) -> list[NamedDay]:
    if not isinstance(cell, str):
        return [cells.label(cell, habits)]
    text = _LETTERED.sub(lambda run: " ".join(_LETTERS[d] for d in _LETTER.findall(run[0])), cell)
    return [] if cell.strip().casefold() in _NEVER else list(_listed(text, habits, _SEPARATORS))


def weekdays(cell: Any, habits: cells.Habits) -> tuple[Weekday, ...]:
    """Read days such as "Mon-Fri" or "Mon; Wed; Fri"."""
    with suppress(ValueError):
        if (named := set(days(cell, habits))) and named <= {*WEEKDAYS}:
            return tuple(day for day in WEEKDAYS if day in named)
    raise ValueError(f'should be days of the week, such as Mon-Fri, not "{cells.text(cell):.40}"')


def _listed(text: str, habits: cells.Habits, separators: tuple[str, ...]) -> Iterator[NamedDay]:
    """Split at the plainest separator first, since "Jan 4, 2027" has the others in it."""
    for part in filter(None, map(str.strip, re.split(separators[0], text))):
        try:
            yield from _entry(part, habits)
        except ValueError:
            finer = tuple(mark for mark in separators[1:] if re.search(mark, part))
            # Spaces part the entries of "6 7" and "Sat Sun", but not the words of a date.
            worded = re.search("(?i)[a-z]", part) and not all(map(dates.weekday_from, part.split()))
            if not finer or (finer == _SEPARATORS[-1:] and worded):
                raise
            yield from _listed(part, habits, finer)


def _entry(text: str, habits: cells.Habits) -> list[NamedDay]:
    word = text.casefold().removeprefix("every ").removeprefix("on ")
    if day := dates.weekday_from(word):
        return [day]
    text = _PARTS_OF_WEEK.get(word, text)
    try:
        return [cells.label(text, habits)]
    except ValueError as error:
        for joint in _RANGE.finditer(text[:100]):
            with suppress(ValueError, TypeError):  # a number and a date have no order
                return _range(text[: joint.start()], text[joint.end() :], habits)
        if "should be the number or the date" not in str(error):
            raise
    raise ValueError(f'should list periods, dates or days of the week, not "{text:.40}"')


def _range(start: str, end: str, habits: cells.Habits) -> list[NamedDay]:
    if (first_day := dates.weekday_from(start)) and (last_day := dates.weekday_from(end)):
        week = (WEEKDAYS * 2)[WEEKDAYS.index(first_day) :]
        return [*week[: week.index(last_day) + 1]]
    ends: Any = cells.label(start, habits), cells.label(end, habits)
    if ends[0] > ends[1]:
        raise ValueError("ends before it starts")
    return [ends]
