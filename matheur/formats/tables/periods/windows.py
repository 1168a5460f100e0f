"""Opening hours: a cell such as "8:00-12:00", or two columns."""

import datetime
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.grid import Unreadable, heading
from matheur.formats.tables.values.measures import Scale
from matheur.formats.tables.values.nights import TimeOfDay, moved, shift_of
from matheur.formats.tables.values.time_ranges import DAY, ends_of, may_be_afternoon, on_one_clock
from matheur.instance.keys import TIME
from matheur.instance.values import SECONDS_IN

Fields = dict[str, Any]
ENDS = ("earliest", "latest")

_ALWAYS = {"", "any", "any_time", "anytime", "all_day", "always", "none", "n_a"}
_ALWAYS |= {"24h", "24_h", "24_7", "24_hours", "24_hrs"}
_UNSCALED = Scale.of(TIME, {}, {})


def read_hours(row: Row) -> Fields:
    """Return a row's earliest and latest times, from their own columns or from its "window"."""
    given = [key for key in ENDS if row.has(key)]
    if row.has("window") and given:
        row.complain("window", f"is given beside {' and '.join(given)}; keep one of them")
    if not given:
        return read_window(row, "window")
    hours = {key: row.get(key, cells.limit if key == "latest" else cells.amount) for key in given}
    if all(_as_first_written(row, key) for key in given):
        return hours
    try:
        typed = row.cell("earliest"), row.cell("latest")
        return hours | _times_of_day(*typed, row.scale(given[0]) or _UNSCALED, row.table)
    except ValueError as cause:
        row.complain(given[-1], str(cause))
        return {}


def _as_first_written(row: Row, key: str) -> bool:
    """Version 0.2 wrote any time as 01:00, and meant it to count from the period's start."""
    return row.table.book.is_lenient and bool(re.fullmatch(r"\d\d+:\d\d", str(row.cell(key))))


def read_window(row: Row, column: str | int) -> Fields:
    try:
        scale = row.scale(column) or _UNSCALED
        return _window(row.cell(column), scale, row.table) if row.has(column) else {}
    except ValueError as cause:
        row.complain(column, str(cause))
        return {}


def _window(cell: Any, scale: Scale, table: Table) -> Fields:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    if isinstance(cell, str) and (heading(cell) in _ALWAYS or cells.is_unlimited(cell)):
        return {"earliest": 0.0, "latest": None}
    unit = scale.stated.get(("time", 1))
    in_hours = unit is None or unit.same_as(units.HOUR)
    if (ends := ends_of(cell, in_hours=in_hours)) is None:
        raise ValueError(
            f'should be one range of times, such as 8:00-12:00, not "{cells.text(cell):.40}"'
        )
    if in_hours and may_be_afternoon(cell):
        raise ValueError("may be before noon or after; type it as 1:00-5:00 or 13:00-17:00")
    start, end = ends
    hours: Fields = {
        "earliest": scale.read(start, cells.amount, table) if start else 0.0,
        "latest": scale.read(end, cells.amount, table) if end else None,
    } | _times_of_day(start, end, scale, table)
    if end and hours["latest"] < hours["earliest"]:
        raise ValueError(
            "ends before it starts; type it on the 24-hour clock, as in 9:00-17:00, and count on"
            " past midnight, as in 22:00-30:00"
        )
    return hours


def _times_of_day(start: Any, end: Any, scale: Scale, table: Table) -> Fields:
    """Read those ends of a window that are on the clock, each in the light of the other."""
    opens, closes = typed = units.seconds_in(start), units.seconds_in(end)
    times = on_one_clock(start, end) or (opens, DAY if closes == 0 else closes)
    kind = TimeOfDay if all((time or 0) <= DAY for time in typed) else float
    return {
        key: kind(scale.read(datetime.timedelta(seconds=time), cells.amount, table))
        for key, time in zip(ENDS, times, strict=True)
        if time is not None and scale.takes_clock
    }


class Shifts:
    """Puts the hours of sites on the day on which the vehicles that may serve them are out."""

    def __init__(self, fleet: Mapping[str, Fields], time_unit: str | None) -> None:
        self._day = day = DAY / SECONDS_IN[time_unit] if time_unit else 0
        self._spans = {
            name: shift_of(v.get("earliest") or 0.0, v.get("latest"), v.get("max_duration"), day)
            for name, v in fleet.items()
        }

    def fitted(self, hours: Fields, site: Fields, row: Row) -> Fields:
        """Return the times among `hours`, which a row gives for a site."""
        spans = [self._spans[name] for name in site.get("vehicles") or self._spans]
        place = partial(moved, shifts=spans, day=self._day, own=row.table.book.is_own)
        try:
            times = dict(zip(ENDS, place(hours.get("earliest"), hours.get("latest")), strict=True))
        except ValueError as cause:
            row.complain(next(filter(row.has, ("window", *ENDS)), None), str(cause))
            return {}
        clock = units.seconds_in(row.cell("release")) and not _as_first_written(row, "release")
        if clock and hours["release"] < self._day:
            times["release"] = place(TimeOfDay(hours["release"]), None)[0]
        return {key: time for key, time in times.items() if key in hours}
