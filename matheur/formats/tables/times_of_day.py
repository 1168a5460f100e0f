"""Times of day that are typed as numbers, such as 0800 or 8.30, get their colon or are refused."""

import re
from collections.abc import Iterator
from typing import Any

from matheur.formats.tables import cells, units
from matheur.formats.tables.calendar import value_columns
from matheur.formats.tables.grid import Unreadable
from matheur.formats.tables.table import Book, Row, Table
from matheur.formats.tables.time_ranges import split_range

_KEYS = ("earliest", "latest", "release", "window")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_CLOCKS = {
    "digits": re.compile(r"([012]?\d)([0-5]\d)"),  # 830
    "point": re.compile(r"([012]?\d)[.,]([0-5]\d?)"),  # 8.30, which a number cell holds as 8.3
}


def respell_times(book: Book, time_unit: units.Unit | None) -> None:
    """A table's times are taken together, since one 0800 shows what 1200 beside it means."""
    for table in book.tables.values():
        places = [(row, n, _ends(row.cell(n))) for n in _columns(table) for row in table.rows]
        typed = {end for *_, ends in places for end in ends}
        if any((units.seconds_in(end) or 0) >= 100 * 3600 for end in typed):
            continue  # these times count on for days
        stated = {unit for n in _columns(table) for unit in table.label(n).of}
        in_hours = all(unit and unit.same_as(units.HOUR) for unit in stated or [time_unit])
        numbers = {_bare(end) for end in typed if _NUMBER.fullmatch(_bare(end))}
        # matheur writes a time as a number if it has no unit, or is no whole minute.
        settled = bool(stated) or book.is_own
        verdicts = {
            "digits": _are_digits(numbers, in_hours=in_hours, settled=settled),
            "point": _are_pointed(numbers, in_hours=in_hours, settled=settled),
        }
        for spelling, verdict in verdicts.items():
            for row, index, _ in places if verdict is not False else ():
                _respell(row, index, spelling, sure=bool(verdict))


def _columns(table: Table) -> Iterator[int]:
    yield from (table.columns[key] for key in _KEYS if key in table.columns)
    if table.layout.name == "windows" and not table.is_by_period:
        yield from value_columns(table)


def _ends(cell: Any) -> list[str]:
    if type(cell) in (int, float):
        return [cells.text(cell)]
    return (split_range(cell) or [cells.text(cell).casefold()]) if isinstance(cell, str) else []


def _bare(end: str) -> str:
    return re.sub(r"(?<=\d\d) ?(h|hrs?|uhr)$", "", end.removeprefix("'"))


def _are_digits(numbers: set[str], *, in_hours: bool, settled: bool) -> bool | None:
    """Whether 830 is 8:30. None leaves it in doubt."""
    long = {number for number in numbers if number.isdigit() and len(number) > 2}
    if any(len(number) == 4 and number[0] == "0" for number in long):
        return True
    fitting = [int(number) for number in long if _CLOCKS["digits"].fullmatch(number)]
    if in_hours and fitting:
        # 120 may be five days, and so may 1000 beside a plain 8.
        return (max(fitting) >= 500 and numbers - long <= {"0"}) or None
    round_ones = len(fitting) == len(long) and all(n % 5 == 0 or n == 2359 for n in fitting)
    return None if round_ones and not settled and max(fitting, default=0) >= 600 else False


def _are_pointed(numbers: set[str], *, in_hours: bool, settled: bool) -> bool | None:
    """Whether 8.30 is 8:30. None leaves it in doubt."""
    fractions = {n for n in numbers if re.search(r"[.,]\d*[1-9]", n)}
    if not all(map(_CLOCKS["point"].fullmatch, fractions)):
        return False  # 8.75 or 8.125
    minutes = {re.split("[.,]", number)[1] for number in fractions}
    if minutes & {"10", "20", "30", "40"}:
        return all(len(digits) == 2 for digits in minutes) or None
    on_the_dial = all(len(digits) == 1 or digits[1] in "05" for digits in minutes)
    plain = minutes <= {"5", "25"} or (settled and not (in_hours and on_the_dial))
    return False if plain else None


def _respell(row: Row, index: int, spelling: str, *, sure: bool) -> None:
    ends = _ends(cell := row.cell(index))
    if spelling == "point" and len(ends) == 2:
        return  # a range shows by itself whether it is 8.30-12.00 or 8.5-12
    clocks = [_CLOCKS[spelling].fullmatch(_bare(end)) for end in ends]
    times = [f"{m[1]}:{m[2]:0<2}" if m else end for m, end in zip(clocks, ends, strict=True)]
    new: Any = "-".join(times)
    if spelling == "digits" and sure and any(re.fullmatch(r"\d{3,}", time) for time in times):
        new = Unreadable(f'"{cells.text(cell)}" is no time of day; type one such as 8:30')
    elif not any(clocks):
        return
    elif not sure:
        new = Unreadable(
            f'"{cells.text(cell)}" may be a number or the time {new}; type times with a colon, or'
            " add the unit of such numbers, as in (min), to the heading"
        )
    row.cells = [*row.cells[:index], new, *row.cells[index + 1 :]]
