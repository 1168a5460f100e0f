"""Durations, times of day and ranges of them, as people spell them."""

import datetime
import re
from typing import Any

# The keys that a clock shows.
TIMES_OF_DAY = ("earliest", "latest", "release", "pause_from", "pause_until")
NOON, _ONE_PM, DAY = 43_200, 46_800, 86_400  # seconds
_JOINT = r"\s*(?:[-\u2013\u2014]|\.\.|\bto\b|\buntil\b|\btill\b|\b(?:bis|tot|à)\b)\s*"
_ONE_END = re.compile(r"(?:(from|after|ab)|before|by|until|till|bis) +(.+)")
_BETWEEN_RANGES = re.compile(r"\s*(?:[,;&/+|]|\b(?:and|und|et|en)\b)\s*|\s+")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_HOURS = re.compile(r"([012]?\d)(?:[.,]([0-5]\d))? ?(?:h|hrs?|uhr|o'clock)?")
_HALF_OF_DAY = re.compile(r"(?<![a-z])([ap])(\.?m\.?)?$|noon|midday|midnight")
_CLOCK = re.compile(
    r"(?:(?P<d>\d{1,4}) days?,? )?(?P<h>\d{1,4}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?"
    r" ?(?:(?P<half>[ap])(?:\.?m\.?)?|h|hrs?|uhr)?"
)
_SPELT = re.compile(r"(?P<h>\d{1,4}) ?(?:h|hrs?|hours?) ?(?P<m>[0-5]?\d) ?(?:m|mins?|minutes?)?")
_ON_THE_HOUR = re.compile(r"(?P<h>1[0-2]|0?[1-9])(?:\.(?P<m>[0-5]\d))? ?(?P<half>[ap])(?:\.?m\.?)?")
_NAMED_TIMES = {"noon": "12pm", "midday": "12pm", "midnight": "12am"}
_O_CLOCK = re.compile(r"(?P<h>[012]?\d) ?(?:uhr|o'clock)")
_ISO = re.compile(r"pt(?P<h>\d{1,4})h(?P<m>\d\d?)m(?P<s>\d\d?(?:\.\d+)?)s")  # as .ods has it


def seconds_in(cell: object) -> float | None:
    """Read a duration or a time of day, such as 0:15, 1h30 or 5:30 PM. Else return None."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime.time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if not isinstance(cell, str):
        return None
    text = cell.strip().removeprefix("'").casefold()
    text = _NAMED_TIMES.get(text.removeprefix("12 "), text).replace("\u202f", " ")
    spellings = _CLOCK, _SPELT, _ON_THE_HOUR, _O_CLOCK, _ISO
    if not (match := next(filter(None, (s.fullmatch(text) for s in spellings)), None)):
        return None
    parts = match.groupdict()
    days, hours, minutes, seconds = (float(parts.get(key) or 0) for key in "dhms")
    if parts.get("half") and hours <= 12:
        hours = hours % 12 + 12 * (parts["half"] == "p")
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def split_range(cell: object) -> list[str] | None:
    """Return the ends as they are typed, of which one may be empty."""
    text = cell.strip().removeprefix("'").casefold() if isinstance(cell, str) else ""
    if len(text) < 60 and (match := _ONE_END.fullmatch(text)) and not re.search(_JOINT, match[2]):
        return [match[2], ""] if match[1] else ["", match[2]]
    ends = re.split(_JOINT, text.removeprefix("from ")) if len(text) < 60 else []
    return ends if len(ends) == 2 and any(ends) else None


def ranges_in(cell: Any) -> list[Any]:
    """Return the two ranges of a cell such as "8-12, 14-18", or else the cell."""
    for gap in _BETWEEN_RANGES.finditer(cell) if isinstance(cell, str) and len(cell) < 120 else ():
        both = [cell[: gap.start()], cell[gap.end() :]]
        if all(all(ends_of(part) or [None]) for part in both):
            return both
    return [cell]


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
    return any(seconds_in(time) is not None for time in ends_of(ranges_in(cell)[0]) or [cell])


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


def shift_of(day: float, earliest: Any, latest: Any, longest: Any) -> tuple[float, float]:
    """Return when a vehicle works. With no end, that is until midnight or for half a day."""
    start, length = earliest or 0.0, longest if longest and earliest else day / 2
    return start, max(day, start + length) if latest is None else latest
