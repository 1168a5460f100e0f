"""The two ends of a range of times, as people spell it."""

import re

from matheur.formats.tables.units import seconds_in

_JOINT = r"\s*(?:[-\u2013\u2014]|\.\.|\bto\b|\buntil\b|\btill\b|\bbis\b)\s*"
_ONE_END = re.compile(r"(?:(from|after|ab)|before|by) +(.+)")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_HOURS = re.compile(r"([01]?\d|2[0-4])(?:\.([0-5]\d))? ?(?:h|uhr)?")
_FOUR_DIGITS = re.compile(r"([01]\d|2[0-4])([0-5]\d)")


def ends_of(cell: object, *, in_hours: bool = True) -> tuple[str, str] | None:
    """Split a range, of which one end may be empty. Return None if the cell is no range.

    With `in_hours`, 8-12, 8.30-12.00 and 0800-1200 are times of day.
    """
    text = cell.strip().removeprefix("'").casefold() if isinstance(cell, str) else ""
    ends = re.split(_JOINT, text.removeprefix("from ")) if len(text) < 60 else []
    if len(ends) == 1 and (match := _ONE_END.fullmatch(text)):
        ends = [match[2], ""] if match[1] else ["", match[2]]
    if len(ends) != 2 or not any(ends):
        return None
    if in_hours:
        ends = [_as_clock(end, ends) for end in ends]
    if not all(_NUMBER.fullmatch(end) or seconds_in(end) is not None for end in ends if end):
        return None
    start, end = ends
    return start, "24:00" if seconds_in(end) == 0 else end


def shows_a_clock(cell: object) -> bool:
    return any(seconds_in(time) is not None for time in ends_of(cell) or [cell])


def _as_clock(end: str, ends: list[str]) -> str:
    for spelling in _HOURS, _FOUR_DIGITS:
        alike = all(spelling.fullmatch(e) or seconds_in(e) is not None for e in ends if e)
        if alike and (match := spelling.fullmatch(end)):
            return f"{match[1]}:{match[2] or '00'}"
    return end
