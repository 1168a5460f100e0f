"""Opening hours: a cell such as "8:00-12:00", and the table of those that vary by period."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from matheur.formats.tables import cells, units
from matheur.formats.tables.calendar import Calendar, period_columns, weekday_columns
from matheur.formats.tables.cells import Ids
from matheur.formats.tables.grid import Unreadable, heading
from matheur.formats.tables.measures import Measure, Scale
from matheur.formats.tables.nights import TimeOfDay, move_into_shifts, shift_of
from matheur.formats.tables.spelling import weekday_from
from matheur.formats.tables.table import Book, Row, Table
from matheur.formats.tables.time_ranges import DAY, ends_of, may_be_afternoon, on_one_clock
from matheur.instance.values import by_period

Fields = dict[str, Any]
ENDS = ("earliest", "latest")

_ALWAYS = {"", "any", "any_time", "anytime", "all_day", "always", "none", "n_a"}
_ALWAYS |= {"24h", "24_h", "24_7", "24_hours", "24_hrs"}
_UNSCALED = Scale.of(Measure("time"), {}, {})


def read_hours(row: Row) -> Fields:
    """Return a row's earliest and latest times, from their own columns or from its "window"."""
    given = [key for key in ENDS if row.has(key)]
    if row.has("window") and given:
        row.complain("window", f"is given beside {' and '.join(given)}; keep one of them")
    if not given:
        return _read_window(row, "window")
    hours = {key: row.get(key, cells.limit if key == "latest" else cells.amount) for key in given}
    try:
        typed = row.cell("earliest"), row.cell("latest")
        return hours | _times_of_day(*typed, row.scale(given[0]) or _UNSCALED, row.table)
    except ValueError as cause:
        row.complain(given[-1], str(cause))
        return {}


def _read_window(row: Row, column: str | int) -> Fields:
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


def fit_into_shifts(
    book: Book, sites: Mapping[str, Fields], fleet: Mapping[str, Fields], day: float
) -> None:
    """Put each site's hours on the day on which the vehicles that may serve it are out."""
    shifts = {
        name: shift_of(v.get("earliest") or 0.0, v.get("latest"), v.get("max_duration"), day)
        for name, v in fleet.items()
    }
    own = book.is_own
    for row in book.rows("sites"):
        site = sites.get(cells.text(row.cell("id")), {})
        if row.faulty or site.keys().isdisjoint((*ENDS, "release")):
            continue
        if site.get("release", day) < day and units.seconds_in(row.cell("release")):
            site["release"] = TimeOfDay(site["release"])
        try:
            move_into_shifts(site, [shifts[n] for n in site.get("vehicles") or shifts], day, own)
        except ValueError as cause:
            row.complain(next(filter(row.has, ("window", *ENDS)), None), str(cause))


def weekday_of(row: Row) -> int | None:
    """Return the day of the week that a row of "windows" has in place of a period."""
    return weekday_from(str(row.cell("period"))) if not row.has("date") else None


def read_windows(
    table: Table, sites: Mapping[str, Fields], calendar: Calendar, periods: range
) -> dict[str, set[int]]:
    """Give the sites the hours of each period, and return the periods that say "closed".

    Where the table says nothing, a site keeps its own hours. A date wins over a day of the week.
    """
    ids, closed = Ids("site", sites), dict[str, set[int]]()
    first: dict[object, Row] = {}
    entries = sorted(_entries(table, calendar), key=lambda entry: -entry[0])
    for breadth, row, column, when in entries:
        if (name := row.get("site", ids, required=True)) is None:
            continue
        is_closed = heading(row.cell(column)) == "closed"
        hours = (
            {}
            if is_closed
            else read_hours(row)
            if column == "window"
            else _read_window(row, column)
        )
        if (earlier := first.setdefault((name, breadth, *when), row)) is not row and when:
            row.complain(
                None, f"gives again what row {earlier.number} gives; a site has one window"
            )
        shut = closed.setdefault(name, set())
        closed[name] = shut | set(when) if is_closed else shut - set(when)
        for key, time in hours.items():
            usual = sites[name].get(key, 0.0 if key == "earliest" else None)
            times = zip(periods, by_period(usual, len(periods)), strict=True)
            sites[name][key] = tuple(time if period in when else own for period, own in times)
    return closed


def _entries(table: Table, calendar: Calendar) -> Iterator[tuple[int, Row, str | int, list[int]]]:
    """Yield each cell of hours with its periods, after 0 for one, 1 for a weekday and 2 for all."""
    header = table.header
    assert header is not None

    def on(day: int, row: Row, column: str | int) -> list[int]:
        if not calendar.weekdays:
            row.complain(
                column, "is a day of the week, but no period has a date; give a start_date"
            )
        return [period for period, own in enumerate(calendar.weekdays, start=1) if own == day]

    across = {n: (0, [t]) for n in period_columns(table) if (t := header.get(n, calendar))}
    across |= {n: (1, on(day, header, n)) for day, n in weekday_columns(table).items()}
    for index in sorted(set(table.others) - {*across, *period_columns(table)}):
        table.leave_out(index, set(table.layout.columns) - table.columns.keys())
    if not across and table.columns.keys().isdisjoint((*ENDS, "window")):
        header.complain(None, 'the headings lack "earliest" and "latest", or "window"')
    for row in table.rows:
        yield from ((wide, row, n, when) for n, (wide, when) in across.items() if row.has(n))
        if not any(map(row.has, (*ENDS, "window"))):
            continue
        if (day := weekday_of(row)) is not None:
            yield 1, row, "window", on(day, row, "period")
        elif not row.has("period") and not row.has("date"):
            yield 2, row, "window", list(range(1, calendar.periods + 1))
        elif period := calendar.of_row(row):
            yield 0, row, "window", [period]
