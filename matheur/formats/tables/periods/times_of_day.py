"""Times of day that are typed as numbers, such as 0800 or 8.30, get their colon or are refused."""

import re
from collections.abc import Iterator
from typing import Any

from matheur.formats.tables.columns.table import Book, Table
from matheur.formats.tables.periods.calendar import value_columns
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.grid import Unreadable
from matheur.formats.tables.values.time_ranges import shows_a_clock, split_range

_KEYS = ("earliest", "latest", "release", "window")
_NUMBER = re.compile(r"'?(\d+(?:[.,]\d+)?)(?:(?<=\d\d) ?(?:h|hrs?|uhr))?")
_DIGITS = re.compile(r"([012]?\d)([0-5]\d)")  # 830
_POINTED = re.compile(r"([012]?\d)[.,]([0-5]\d?)")  # 8.30, which a number cell holds as 8.3
Verdict = bool | None  # whether numbers are clock times, or None if that is in doubt


def respell_times(book: Book, time_unit: units.Unit | None) -> None:
    """A table's times are taken together, since one 0800 shows what 1200 beside it means."""
    for table in book.tables.values():
        places = [(row, n) for n in _columns(table) for row in table.rows if row.has(n)]
        typed = {end for row, n in places for end in _ends(row.cell(n))}
        if any((units.seconds_in(end) or 0) >= 100 * 3600 for end in typed):
            continue  # these times count on for days
        headed = next((unit for n in _columns(table) for unit in table.label(n).of), None)
        titles = {table.header.cell(n) for n in _columns(table)} if table.header else set()
        own = book.is_own and titles <= {"earliest", "latest", "release"}
        numbers = _Numbers(typed, headed, time_unit, own=own)
        verdicts = numbers.are_digits(), numbers.are_pointed(), numbers.are_in_another_unit()
        for row, index in places if verdicts != (False, False, False) else ():
            if (new := _respelt(row.cell(index), *verdicts)) is not None:
                row.cells = [*row.cells[:index], new, *row.cells[index + 1 :]]


def _columns(table: Table) -> Iterator[int]:
    yield from (table.columns[key] for key in _KEYS if key in table.columns)
    if table.layout.name == "windows" and not table.is_by_period:
        yield from value_columns(table)


def _ends(cell: Any) -> list[str]:
    if not isinstance(cell, str | int | float):
        return []
    return split_range(cell) or [cells.text(cell).casefold()]


class _Numbers:
    """Those times of a table that are bare numbers."""

    def __init__(
        self, typed: set[str], headed: units.Unit | None, usual: units.Unit | None, *, own: bool
    ) -> None:
        self._all = {match[1] for match in map(_NUMBER.fullmatch, typed) if match}
        self._headed, self._unit = headed, headed or usual
        self._in_hours = units.HOUR.same_as(self._unit)
        # matheur writes a time as a number if it has no unit, or is no whole minute.
        self._settled = bool(headed) or own

    def are_digits(self) -> Verdict:
        """Whether 830 is 8:30."""
        long = {number for number in self._all if number.isdigit() and len(number) > 2}
        if any(len(number) == 4 and number[0] == "0" for number in long):
            return self._in_hours or not self._headed or None
        fitting = [int(number) for number in long if _DIGITS.fullmatch(number)]
        if self._in_hours and fitting:
            # 120 may be five days, and 1000 beside a plain 8 may stand for no limit.
            return (max(fitting) >= 500 and self._all - long <= {"0"}) or None
        round_ones = len(fitting) == len(long) and all(n % 5 == 0 or n == 2359 for n in fitting)
        return None if round_ones and not self._settled and max([0, *fitting]) >= 600 else False

    def are_pointed(self) -> Verdict:
        """Whether 8.30 is 8:30."""
        fractions = {number for number in self._all if re.search(r"[.,]\d*[1-9]", number)}
        minutes = {re.split("[.,]", number)[1] for number in fractions}
        fit = all(map(_POINTED.fullmatch, fractions))  # unlike 8.75 or 8.125
        if minutes & {"10", "20", "30", "40"} and (self._in_hours or not self._headed):
            return (fit and not self._headed and min(map(len, minutes)) == 2) or None
        on_the_dial = all(len(digits) == 1 or digits[1] in "05" for digits in minutes)
        settled = self._settled and not (self._in_hours and on_the_dial)
        return False if settled or not fit or minutes <= {"5", "25"} else None

    def are_in_another_unit(self) -> bool:
        """Whether 8 among minutes may be hours, or 0.5 a time cell that has lost its format."""
        last = max((float(number.replace(",", ".")) for number in self._all), default=0)
        if self._settled or not self._unit or self._unit.size > units.HOUR.size:
            return False
        return 0 < last < 1 if self._in_hours else 0 < last <= 24


def _respelt(cell: Any, digits: Verdict, pointed: Verdict, in_another_unit: bool) -> Any:
    """Return what a cell becomes, or None if it stays."""
    if "." in str(cell).replace(",", ".") and shows_a_clock(cell) and split_range(cell):
        return None  # 8.30-12.00 shows by itself what it is
    times, sure = [], True
    for end in (ends := _ends(cell)):
        number = match[1] if (match := _NUMBER.fullmatch(end)) else ""
        verdict, spelling = (digits, _DIGITS) if number.isdigit() else (pointed, _POINTED)
        if in_another_unit and number.strip("0") and not shows_a_clock(cell):
            return _doubt(cell, "a time of day")
        clock = verdict is not False and spelling.fullmatch(number)
        if verdict and not clock and number.isdigit() and len(number) > 2:
            return Unreadable(f'"{cells.text(cell)}" is no time of day; type one such as 8:30')
        times.append(f"{clock[1]}:{clock[2]:0<2}" if clock else end)
        sure &= bool(verdict or not clock)
    if times == ends:
        return None
    return "-".join(times) if sure else _doubt(cell, f"the time {'-'.join(times)}")


def _doubt(cell: Any, reading: str) -> Unreadable:
    return Unreadable(
        f'"{cells.text(cell)}" may be a number or {reading}; type times with a colon, or add the'
        " unit of such numbers, as in (min), to the heading"
    )
