"""Times of day that are typed as numbers, such as 0800 or 8.30, get their colon or are refused."""

import re
from itertools import product
from typing import Any, NamedTuple

from matheur.formats.tables.columns.table import Table
from matheur.formats.tables.periods.axes import value_columns
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.grid import Unreadable
from matheur.formats.tables.values.times import (
    TIMES_OF_DAY,
    ranges_in,
    seconds_in,
    shows_a_clock,
    split_range,
)

_NUMBER = re.compile(r"'?(\d+(?:[.,]\d+)?)(?:(?<=\d\d) ?(?:h|hrs?|uhr))?")
_DIGITS = re.compile(r"([012]?\d)([0-5]\d)")  # 830
_POINTED = re.compile(r"([012]?\d)[.,]([0-5]\d?)")  # 8.30, which a number cell holds as 8.3
Verdict = bool | None  # whether numbers are clock times, or None if that is in doubt


def respell_times(table: Table, time_unit: units.Unit | None) -> None:
    """A table's times are taken together, since one 0800 shows what 1200 beside it means."""
    columns = [n for key, n in table.columns.items() if key in (*TIMES_OF_DAY, "window", "pause")]
    columns += value_columns(table) if table.layout.name == "windows" else ()
    ranges = (part for n in columns for cell in {*table.filled(n)} for part in ranges_in(cell))
    typed = {end for part in ranges for end in _ends(part)}
    if any((seconds_in(end) or 0) >= 100 * 3600 for end in typed):
        return  # these times count on for days
    numbers = {match[1] for match in map(_NUMBER.fullmatch, typed) if match}
    headed = next((unit for index in columns for unit in table.label(index).of), None)
    # matheur writes a time as a number if it has no unit, or is no whole minute.
    own = table.book.is_own and all(table.header.cell(n) in TIMES_OF_DAY for n in columns)
    unit = headed or time_unit
    known = _Known(unit, units.HOUR.same_as(unit), bool(headed), bool(headed) or own)
    verdicts = [test(numbers, known) for test in (_are_digits, _are_pointed, _are_in_another_unit)]
    for row, index in product(table.rows, columns) if verdicts != [False] * 3 else ():
        parts = [_respelt(part, *verdicts) or part for part in ranges_in(row.cell(index))]
        faulty = [part for part in parts if not isinstance(part, str)]
        if parts != ranges_in(row.cell(index)):
            row.respell(index, faulty[0] if faulty else ", ".join(parts))


def _ends(cell: Any) -> list[str]:
    if not isinstance(cell, str | int | float):
        return []
    return split_range(cell) or [cells.text(cell).casefold()]


class _Known(NamedTuple):
    """What is known of the unit of those times that are bare numbers."""

    unit: units.Unit | None
    in_hours: bool
    is_headed: bool
    is_settled: bool


def _are_digits(numbers: set[str], known: _Known) -> Verdict:
    """Whether 830 is 8:30."""
    long, in_hours = {n for n in numbers if n.isdigit() and len(n) > 2}, known.in_hours
    if any(len(number) == 4 and number[0] == "0" for number in long):
        return in_hours or not known.is_headed or None
    fitting = [int(number) for number in long if _DIGITS.fullmatch(number)]
    if in_hours and fitting:  # 120 may be five days, and 1000 beside a plain 8 may be no limit
        return (max(fitting) >= 500 and numbers - long <= {"0"}) or None
    round_ones = len(fitting) == len(long) and all(n % 5 == 0 or n == 2359 for n in fitting)
    return None if round_ones and not known.is_settled and max([0, *fitting]) >= 600 else False


def _are_pointed(numbers: set[str], known: _Known) -> Verdict:
    """Whether 8.30 is 8:30."""
    fractions = {number for number in numbers if re.search(r"[.,]\d*[1-9]", number)}
    minutes, in_hours = {re.split("[.,]", n)[1] for n in fractions}, known.in_hours
    fit = all(map(_POINTED.fullmatch, fractions))  # unlike 8.75 or 8.125
    if minutes & {"10", "20", "30", "40"} and (in_hours or not known.is_headed):
        return (fit and not known.is_headed and min(map(len, minutes)) == 2) or None
    on_the_dial = all(len(digits) == 1 or digits[1] in "05" for digits in minutes)
    settled = known.is_settled and not (in_hours and on_the_dial)
    return False if settled or not fit or minutes <= {"5", "25"} else None


def _are_in_another_unit(numbers: set[str], known: _Known) -> Verdict:
    """Whether 8 among minutes may be hours, or 0.5 a time cell that has lost its format."""
    last = max((float(number.replace(",", ".")) for number in numbers), default=0)
    if known.is_settled or not known.unit or known.unit.size > units.HOUR.size:
        return False
    return 0 < last < 1 if known.in_hours else 0 < last <= 24


def _respelt(cell: Any, digits: Verdict, pointed: Verdict, in_another_unit: Verdict) -> Any:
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
