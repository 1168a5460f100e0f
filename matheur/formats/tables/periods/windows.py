"""Opening hours: a cell such as "8:00-12:00" or two columns, and the day on which they lie."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from matheur.formats.tables.columns.table import Column, Row, Table
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.values import cells, times, units
from matheur.formats.tables.values.grid import Unreadable, heading
from matheur.formats.tables.values.measures import Scale
from matheur.instance.keys import TIME
from matheur.instance.values import SECONDS_IN

ENDS, PAUSE = ("earliest", "latest"), ("pause_from", "pause_until")
HOURS = (*ENDS, *PAUSE)

_ALWAYS = {"", "any", "any_time", "anytime", "all_day", "always", "none", "n_a"}
_ALWAYS |= {"24h", "24_h", "24_7", "24_hours", "24_hrs"}
_UNSCALED = Scale(TIME, {}, {})


class _TimeOfDay(float):
    """A time that was typed on the clock, and so comes every day, unlike 25:00 or a number."""


def read_hours(row: Row, column: Column = "window") -> Fields:
    """Return the earliest and latest times and the pause, from ranges or from their own columns."""
    hours = _range(row, column, ENDS if column == "window" else ())
    if column != "window" or not any(map(row.has, ("pause", *PAUSE))):
        return hours
    pause = _range(row, "pause", PAUSE)
    if "pause_from" in hours:
        row.complain(column, "has a pause, and so has another column; keep one of them")
    if pause == {"earliest": 0.0, "latest": None}:  # "none"
        return hours | dict.fromkeys(PAUSE)
    return hours | {own: pause[end] for end, own in zip(ENDS, PAUSE, strict=True) if end in pause}


def _range(row: Row, column: Column, apart: Sequence[str]) -> Fields:
    """Read one cell, or else the two columns that give its ends `apart`."""
    given = {end: key for end, key in zip(ENDS, apart, strict=False) if row.has(key)}
    keys = [*given.values()]
    if given and row.has(column):
        row.complain(column, f"is given beside {' and '.join(keys)}; keep one of them")
    hours = {
        e: row.get(k, cells.amount if k == "earliest" else cells.limit) for e, k in given.items()
    }
    scale = row.scale(keys[0] if keys else column) or _UNSCALED
    try:
        if not given:
            return _windows(row.cell(column), scale, row.table) if row.has(column) else {}
        if not all(_as_first_written(row, key) for key in keys):
            hours |= _on_the_clock(row.cell(apart[0]), row.cell(apart[1]), scale)
    except ValueError as cause:
        row.complain(keys[-1] if keys else column, str(cause))
        return {}
    return hours


def _windows(cell: Any, scale: Scale, table: Table) -> Fields:
    first, *second = (_window(part, scale, table) for part in times.ranges_in(cell))
    if not second:
        return first
    if second[0]["earliest"] < first["latest"]:
        raise ValueError("opens again before it closes; type it as in 8:00-12:00, 14:00-18:00")
    pause = {"pause_from": first["latest"], "pause_until": second[0]["earliest"]}
    return first | pause | {"latest": second[0]["latest"]}


def _as_first_written(row: Row, key: str) -> bool:
    """Version 0.2 wrote any time as 01:00, and meant it to count from the period's start."""
    return row.table.book.is_lenient and bool(re.fullmatch(r"\d\d+:\d\d", str(row.cell(key))))


def _window(cell: Any, scale: Scale, table: Table) -> Fields:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    if isinstance(cell, str) and (heading(cell) in _ALWAYS or cells.is_unlimited(cell)):
        return {"earliest": 0.0, "latest": None}
    in_hours = units.HOUR.same_as(scale.stated.get(("time", 1), units.HOUR))
    if (ends := times.ends_of(cell, in_hours=in_hours)) is None:
        wanted = "one range of times or two, such as 8:00-12:00, 14:00-18:00"
        raise ValueError(f'should be {wanted}, not "{cells.text(cell):.40}"')
    if in_hours and times.may_be_afternoon(cell):
        raise ValueError("may be before noon or after; type it as 1:00-5:00 or 13:00-17:00")
    start, end = ends
    hours: Fields = {
        "earliest": scale.read(start, cells.amount, table) if start else 0.0,
        "latest": scale.read(end, cells.amount, table) if end else None,
    } | _on_the_clock(start, end, scale)
    if end and hours["latest"] < hours["earliest"]:
        raise ValueError(
            "ends before it starts; type it on the 24-hour clock, as in 9:00-17:00, and count on"
            " past midnight, as in 22:00-30:00"
        )
    return hours


def _on_the_clock(start: Any, end: Any, scale: Scale) -> Fields:
    """Read those ends of a window that are on the clock, each in the light of the other."""
    opens, closes = typed = times.seconds_in(start), times.seconds_in(end)
    seconds = times.on_one_clock(start, end) or (opens, times.DAY if closes == 0 else closes)
    kind = _TimeOfDay if all((time or 0) <= times.DAY for time in typed) else float
    ends = zip(ENDS, seconds, strict=True) if scale.takes_clock else ()
    return {key: kind(scale.of_clock(time)) for key, time in ends if time is not None}


class Shifts:
    """Puts the hours of sites on the day on which the vehicles that may serve them are out."""

    def __init__(self, fleet: Mapping[str, Fields], time_unit: str | None) -> None:
        self._day = day = times.DAY / SECONDS_IN[time_unit] if time_unit else 0
        keys = "earliest", "latest", "max_duration"
        self._spans = {name: times.shift_of(day, *map(v.get, keys)) for name, v in fleet.items()}

    def fitted(self, hours: Fields, site: Fields, row: Row) -> Fields:
        """Return the times among `hours`, which a row gives for a site."""
        shifts = [self._spans[name] for name in site.get("vehicles") or self._spans]
        ends = self._moved(hours.get("earliest"), hours.get("latest"), shifts, row)
        moved = dict(zip(ENDS, ends, strict=True))
        pause = self._moved(hours.get("pause_from"), hours.get("pause_until"), shifts, row)
        moved |= zip(PAUSE, pause, strict=True)
        clock = times.seconds_in(row.cell("release")) and not _as_first_written(row, "release")
        if clock and hours["release"] < self._day:
            moved["release"] = self._moved(_TimeOfDay(hours["release"]), None, shifts, row)[0]
        return {key: time for key, time in moved.items() if key in hours}

    def _moved(
        self, opens: Any, closes: Any, shifts: Sequence[tuple[float, float]], row: Row
    ) -> Any:
        """Return a window on the day on which it meets a shift: 1:00 after 21:00 is 25:00."""
        if {type(time) for time in (opens, closes) if time} != {_TimeOfDay}:
            return opens, closes
        day, between = self._day, isinstance(opens, _TimeOfDay) and closes is not None
        start = opens if between or closes is None else closes - day / 2
        end = start + day / 2 if closes is None else closes
        met = [
            [step for step in (0, day, -day) if start + step < last and end + step > first]
            for first, last in shifts
            if first < day
        ]
        if between and any(len(steps) > 1 for steps in met):
            if not opens and closes > day * 0.999:  # 0:00-23:59
                return 0.0, None
            if closes > day or not row.table.book.is_own:
                row.complain(
                    next(filter(row.has, ("window", *ENDS)), None),
                    "is open at both ends of one shift; give"
                    " the hours within the shift, counting on past midnight, as in 22:00-30:00",
                )
        steps = {step for found in met for step in found}
        step = 0 if 0 in steps else max(steps, default=0)
        if not step or (closes is None and step < 0):
            return opens, closes
        return max(opens + step, 0.0) if between or opens else 0.0, closes and closes + step
