"""Amounts, periods and lists as they stand in a sentence."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

MOST_NAMED = 5
M = TypeVar("M", bound=str)

_PLACE = re.compile(
    r'row (?P<row>\d+)(?:, column (?P<column>[A-Z]+)(?: \("(?P<title>.*?)"\))?)?(?=[:,] )'
    r'|(?P<entry>\w+\[\d+\])(?: \((?P<id>".*?")\))?'
)
_VALUE = re.compile(r', not .*|"[^"]*" may (?:be [-+]?\d\S* or [-+]?\d+|have)')


def amount(value: float, more_digits: int = 0) -> str:
    """Round to two decimals or, below 1, to three digits."""
    value = round(float(value), 9) + 0.0
    if not 0 < abs(value) < math.inf:
        return f"{value:g}"
    return f"{value:.{_decimals(value) + more_digits}f}".rstrip("0").rstrip(".")


def amount_up(value: float) -> str:
    """Round an amount that must be enough. Noise in its last digits does not round it up."""
    scale = 10 ** _decimals(value)
    return amount(math.ceil(value * scale - 1e-3) / scale)


def _decimals(value: float) -> int:
    return 2 - min(math.floor(math.log10(abs(value))), 0) if value else 2


def amounts_apart(first: float, second: float) -> tuple[str, str]:
    """Round two amounts that a sentence compares, but never so far that they look equal."""
    pairs = ((amount(first, more), amount(second, more)) for more in range(8))
    return next((pair for pair in pairs if pair[0] != pair[1]), (amount(first), amount(second)))


def period_name(period: int, dates: Sequence[datetime.date] | None) -> str:
    """Return "period 2", with its date if it has one."""
    date = f" ({dates[period - 1]})" if dates and 1 <= period <= len(dates) else ""
    return f"period {period}{date}"


def listed(parts: Sequence[str], last_joint: str = "and") -> str:
    """Join parts as "a, b and c", naming the first few of a long list."""
    if len(parts) > MOST_NAMED + 1:
        parts = [*parts[:MOST_NAMED], f"{len(parts) - MOST_NAMED} more"]
    return f" {last_joint} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(count: float, noun: str) -> str:
    return f"{count:.0f} {noun}{'' if round(count) == 1 else 's'}"


def each_once(messages: Iterable[str]) -> list[str]:
    """Join the messages that say the same of different cells or entries into the first of them."""
    return [text for _, text in joined(messages)]


def joined(messages: Iterable[M]) -> Iterator[tuple[M, str]]:
    """Yield the first message of each kind, and its text with the places of the others."""
    alike: dict[str, list[M]] = {}
    for message in dict.fromkeys(messages):
        alike.setdefault(_kind(message), []).append(message)
    for first, *others in alike.values():
        places = list(dict.fromkeys(map(_short_place, others)))
        yield first, f"{first} (likewise {listed(places)})" if others else first


def _kind(message: str) -> str:
    """Return a message without its position and its value."""
    if not (place := _PLACE.search(message)):
        return message
    cause, valued = _VALUE.subn("", message[place.end() :])
    # Columns that are headed by periods are alike. Others differ, unless a value is at fault.
    title = "" if valued or re.search(r"\d", place["title"] or "") else place["title"] or ""
    table = (place["entry"] or "").partition("[")[0]
    return message[: place.start()] + table + title + re.sub(r"\[\d+\]", "", cause)


def _short_place(message: str) -> str:
    place = _PLACE.search(message)
    assert place is not None
    if place["entry"]:
        return place["id"] or place["entry"]
    return place["column"] + place["row"] if place["column"] else f"row {place['row']}"
