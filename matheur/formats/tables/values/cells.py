"""What one cell means. Each function raises `ValueError` with the cause."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Protocol

from matheur.formats.tables.values import dates, units
from matheur.formats.tables.values.grid import heading, unguarded
from matheur.formats.tables.values.numbers import number_from
from matheur.instance.values import LARGEST_AMOUNT
from matheur.validation import suggestion

NO_LIMIT = "no limit"
NO_ROAD = "no road"
Label = int | datetime.date  # of a period

_WITHOUT_LIMIT = {"no_limit", "unlimited", "inf", "infinity", "infinite", "no_road", "limitless"}
_TRUTHS = dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai", "ja", "oui"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "n", "0", "falsch", "faux", "nein", "non"), False)


class Habits(Protocol):
    """How the author of a table writes, as far as the other cells show."""

    def decimal_mark(self) -> str | None: ...

    def date_order(self) -> str | None: ...

    def start_date(self) -> datetime.date | None: ...


def text(cell: Any, _: object = None) -> str:
    if isinstance(cell, str):
        return unguarded(cell)
    if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53:
        return str(int(cell))
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def number(cell: Any, habits: Habits, largest: float = LARGEST_AMOUNT) -> float:
    if isinstance(cell, str):
        if is_unlimited(cell):
            raise ValueError(
                f'should be a number, which may be a large one, not "{text(cell):.40}"'
            )
        cell = number_from(cell.strip().removeprefix("'"), habits.decimal_mark)
    elif isinstance(cell, bool) or not isinstance(cell, int | float):
        kind = "the date " if isinstance(cell, datetime.date) else ""
        raise ValueError(f"should be a number, not {kind}{text(cell):.40}")
    if not abs(cell) <= largest:
        raise ValueError(f"should be a number no larger than {largest:g}")
    return float(cell)


def total(cell: Any, habits: Habits) -> float:
    """A sum of costs, which can be larger than any amount."""
    return number(cell, habits, 1e300)


def degrees(cell: Any, habits: Habits) -> float:
    if isinstance(cell, str):  # no angle has thousands, so a lone mark is the decimal one
        cell = number_from(cell.strip("' °"), lambda: "," if "," in cell else ".")
    return number(cell, habits)


def amount(cell: Any, habits: Habits) -> float:
    if (value := number(cell, habits)) < 0:
        raise ValueError(f"should be 0 or more, not {value:g}")
    return value


def flow(cell: Any, habits: Habits) -> float:
    """An amount, where the accountant's dash is 0."""
    is_dash = isinstance(cell, str) and cell.strip() in ("-", "\u2013")
    return 0.0 if is_dash else amount(cell, habits)


def chance(cell: Any, habits: Habits) -> float:
    """A probability, as in 0.95, 95% or 95."""
    if isinstance(cell, str) and cell.strip().endswith("%"):
        return amount(cell.strip().removesuffix("%"), habits) / 100
    return value / 100 if (value := amount(cell, habits)) > 1 else value


def whole(cell: Any, habits: Habits) -> int:
    if not (value := amount(cell, habits)).is_integer():
        raise ValueError(f"should be a whole number, not {value:g}")
    return int(value)


def limit(cell: Any, habits: Habits) -> float | None:
    return None if is_unlimited(cell) else amount(cell, habits)


def whole_limit(cell: Any, habits: Habits) -> int | None:
    return None if is_unlimited(cell) else whole(cell, habits)


def is_unlimited(cell: Any) -> bool:
    if isinstance(cell, str):
        worded = cell.lstrip()[:1].isalpha() and heading(cell) in _WITHOUT_LIMIT
        return worded or cell.strip() == "\u221e"
    return bool(cell == float("inf"))


def truth(cell: Any, _: object = None) -> bool:
    if (word := text(cell).casefold()) not in _TRUTHS:
        raise ValueError(f'should be yes or no, not "{text(cell):.40}"')
    return _TRUTHS[word]


def ticked(cell: Any, _: object = None) -> bool:
    return text(cell).casefold() in ("x", "\u2713", "\u2714", "\u2611", "locked") or truth(cell)


def choice(cell: Any, _: object = None) -> str:
    return heading(cell).replace("_", "-") or text(cell)


def label(cell: Any, habits: Habits) -> Label:
    """A period: a date, a week as in 2027-W01, or a number as in 3, P3 or "week 3"."""
    day, is_timed, _ = dates.stamp_in(cell)
    if isinstance(day, datetime.date):
        if is_timed:
            raise ValueError(f"should be a date with no time of day, not {cell}")
        return day
    spelt = text(cell if is_timed else day).removeprefix("'")
    numbered = r"(?:period|day|week|month|p|t|d|w|wk|cw|kw)?[ _]?(\d{1,9})(?:[.,]0{1,2})?"
    if match := re.fullmatch(numbered, spelt, re.IGNORECASE):
        return dates.date_from_number(int(match[1])) or int(match[1])
    if match := re.fullmatch(r"(\d{4})[- ]?W(\d\d?)", spelt, re.IGNORECASE):
        return datetime.date.fromisocalendar(int(match[1]), int(match[2]), 1)
    if day := dates.date_from(spelt, habits.date_order, habits.start_date()):
        return day
    raise ValueError(f'should be the number or the date of a period, not "{spelt:.40}"')


def date(cell: Any, habits: Habits) -> datetime.date:
    if isinstance(found := label(cell, habits), int):
        raise ValueError(f"should be a date, not {found}")
    return found


def unit(kind: str | None, examples: str, cell: Any, _: object) -> units.Unit:
    """A unit of one kind, or of any."""
    found = units.label_of(text(cell)).of
    if len(found) != 1 or kind not in (None, found[0].kind):
        raise ValueError(f'should be a unit such as {examples}, not "{text(cell):.40}"')
    return found[0]


class Ids:
    """Finds the id that a cell means, despite its letter case or zeros that a sheet dropped."""

    def __init__(
        self,
        kind: str,
        ids: Iterable[str],
        cure: str = "",
        other_names: Callable[[], Iterable[tuple[str, str]]] = tuple,
    ) -> None:
        """`other_names` gives names that stand for an id, each before it."""
        self._kind, self.known, self._cure = kind, dict.fromkeys(ids), cure
        self._other_names = other_names

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self.known:
            alike.setdefault(self._folded(name), []).append(name)
        others: dict[str, list[str]] = {}
        for other, name in dict.fromkeys(self._other_names()):
            if name not in (own := others.setdefault(self._folded(other), [])):
                own.append(name)
        return others | alike

    def __call__(self, cell: Any, _: object = None) -> str:
        name = text(cell)
        # The number 7 may have been typed as 7 or as 007.
        if name in self.known and isinstance(cell, str):
            return name
        alike = self._alike.get(self._folded(name), [])
        if len(alike) > 1:
            raise ValueError(f'"{name}" may be the {self._kind} "{alike[0]}" or "{alike[1]}"')
        if not alike:
            hint = suggestion(name, list(self.known)) or self._cure
            raise ValueError(f'there is no {self._kind} "{name:.60}"{hint}')
        return alike[0]

    def called(self, cell: object) -> str | None:
        """Return the id that a cell means, if it means just one."""
        alike = self._alike.get(self._folded(text(cell)), [])
        return alike[0] if len(alike) == 1 else None

    def __contains__(self, cell: object) -> bool:
        return text(cell) in self.known or self._folded(text(cell)) in self._alike

    @staticmethod
    def _folded(name: str) -> str:
        folded = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        return folded.lstrip("0") if folded.isdigit() else folded
