"""The two ends of a range of times, as people spell it."""

import re
from typing import Any

from matheur.formats.tables.values.units import seconds_in

NOON, _ONE_PM, DAY = 43_200, 46_800, 86_400  # seconds
_JOINT = r"\s*(?:[-\u2013\u2014]|\.\.|\bto\b|\buntil\b|\btill\b|\b(?:bis|tot|à)\b)\s*"
_ONE_END = re.compile(r"(?:(from|after|ab)|before|by|until|till|bis) +(.+)")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_HOURS = re.compile(r"([012]?\d)(?:[.,]([0-5]\d))? ?(?:h|hrs?|uhr|o'clock)?")
_HALF_OF_DAY = re.compile(r"(?<![a-z])([ap])(\.?m\.?)?$|noon|midday|midnight")


def split_range(cell: object) -> list[str] | None:
    """Return the ends as they are typed, of which one may be empty."""
    text = cell.strip().removeprefix("'").casefold() if isinstance(cell, str) else ""
    if len(text) < 60 and (match := _ONE_END.fullmatch(text)) and not re.search(_JOINT, match[2]):
        return [match[2], ""] if match[1] else ["", match[2]]
    ends = re.split(_JOINT, text.removeprefix("from ")) if len(text) < 60 else []
    return ends if len(ends) == 2 and any(ends) else None


def ends_of(cell: object, *, in_hours: bool = True) -> tuple[str, str] | None:
    """Split a range of times. Return None if the cell is no such range.

    With `in_hours`, 8-12 and 8.30-12.00 are times of day.
    """
    if (ends := split_range(cell)) is None:
        return None
    timed = any(seconds_in(end) is not None for end in ends)
    if timed or (in_hours and all(map(_HOURS.fullmatch, filter(None, ends)))):
        ends = list(map(_as_clock, ends))
    if not all(_NUMBER.fullmatch(end) or seconds_in(end) is not None for end in ends if end):
        return None
    return ends[0], ends[1]


def _as_clock(time: Any) -> Any:
    match = _HOURS.fullmatch(f"{time:g}" if isinstance(time, float) else str(time))
    return f"{match[1]}:{match[2] or '00'}" if match else time


def may_be_afternoon(cell: object) -> bool:
    """Whether a range such as 1-5 may as well be meant after noon as before."""
    ends = "-".join(filter(None, split_range(cell) or ()))
    return bool(re.fullmatch("[1-5](-[2-7])?", ends))


def shows_a_clock(cell: object) -> bool:
    return any(seconds_in(time) is not None for time in ends_of(cell) or [cell])


def on_one_clock(start: object, end: object) -> tuple[float, float] | None:
    """Return two times of day in seconds, the end on the next day if it lies past midnight.

    In 1-5pm the end without am or pm is the nearest that fits. None means that one is no time.
    """
    halves = [bool(_HALF_OF_DAY.search(str(time).casefold())) for time in (start, end)]
    start, end = map(_as_clock, (start, end)) if any(halves) else (start, end)
    opens, closes = seconds_in(start), seconds_in(end)
    if opens is None or closes is None:
        return None
    if halves == [False, True] and _lacks_its_half(start, opens):
        if not closes:
            raise ValueError("may start before noon or after; type it as 8:00-12:00 or 20:00-24:00")
        opens = (closes - ((closes - opens) % NOON or NOON)) % DAY
    elif halves == [True, False] and _lacks_its_half(end, closes):
        closes = opens + ((closes - opens) % NOON or NOON)
    overnight = closes < min(opens, NOON) and (halves[1] or _ONE_PM <= opens < DAY)
    return opens, closes + DAY * (overnight or not closes)


def _lacks_its_half(time: object, seconds: float) -> bool:
    return isinstance(time, str) and not time.startswith("0") and seconds < _ONE_PM
