"""The table "windows": the hours of a site that differ by period, date or day of the week."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.periods.calendar import (
    Calendar,
    When,
    period_columns,
    weekday_columns,
    weekday_of,
)
from matheur.formats.tables.periods.entries import Entries
from matheur.formats.tables.periods.windows import ENDS, Shifts, read_hours, read_window
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import heading
from matheur.instance.dates import WEEKDAYS, weekday

Fields = dict[str, Any]


def read_windows(
    table: Table, sites: Mapping[str, Fields], calendar: Calendar, periods: range, shifts: Shifts
) -> dict[str, Entries]:
    """Give the sites the hours of each period, and return when the table says "closed" or not.

    Where the table says nothing, a site keeps its own hours.
    """
    closed = {}
    for name, typed in _entries(table, sites, calendar, shifts).items():
        site, named = sites[name], typed["closed"]
        keys = [key for key in ENDS if key in typed]
        has_usual = named.usual or (keys and all(key in site for key in keys))
        plain = [(t, day) for t, day in calendar.dated() if weekday(day) not in named.weekdays]
        if plain and not has_usual and not named.gaps(calendar, periods):  # the usual hours
            for entries in typed.values():
                dated = [(t, day) for t, day in plain if day in entries.dates]
                entries.periods |= {t: entries.dates.pop(day) for t, day in dated}
        else:
            calendar.passing.update(named.rows if named.dates else ())
        for key in keys:
            entries = typed[key]
            entries.usual = entries.usual or (site.get(key, 0.0 if key == "earliest" else None),)
            site[key], schedule = entries.resolved(key, calendar, periods)
            if schedule:
                site["later"] = [*(site.get("later") or ()), schedule]
        closed[name] = named
    return closed


def _entries(
    table: Table, sites: Mapping[str, Fields], calendar: Calendar, shifts: Shifts
) -> dict[str, dict[str, Entries]]:
    """Return each site's entries for "earliest", "latest" and "closed"."""
    found: defaultdict[str, dict[str, Entries]] = defaultdict(lambda: defaultdict(Entries))
    ids, first = Ids("site", sites), dict[object, Row]()
    for row, column, when in _cells(table, calendar):
        if (name := row.get("site", ids, required=True)) is None:
            continue
        if (earlier := first.setdefault((name, when), row)) is not row:
            row.complain(
                None, f"gives again what row {earlier.number} gives; a site has one window"
            )
        hours: Fields = {"closed": heading(row.cell(column)) == "closed"}
        if not hours["closed"]:
            hours |= read_hours(row) if column == "window" else read_window(row, column)
            hours |= shifts.fitted(hours, sites[name], row)
        for key, value in hours.items():
            found[name][key].add(when, value)
            found[name][key].rows.append(row)
    return found


def _cells(table: Table, calendar: Calendar) -> Iterator[tuple[Row, str | int, When]]:
    header = table.header
    assert header is not None
    across: dict[int, When] = {
        n: when for n in period_columns(table) if (when := header.get(n, calendar.when))
    }
    for day, index in weekday_columns(table).items():
        across[index] = calendar.on_weekday(WEEKDAYS[day], header, index, adds_up=False)
    for index in sorted(set(table.others) - {*across, *period_columns(table)}):
        table.leave_out(index, set(table.layout.columns) - table.columns.keys())
    if not across and table.columns.keys().isdisjoint((*ENDS, "window")):
        header.complain(None, 'the headings lack "earliest" and "latest", or "window"')
    for row in table.rows:
        yield from ((row, n, when) for n, when in across.items() if row.has(n))
        if not any(map(row.has, (*ENDS, "window"))):
            continue
        if name := weekday_of(row):
            yield row, "window", calendar.on_weekday(name, row, "period", adds_up=False)
        elif not row.has("period") and not row.has("date"):
            yield row, "window", None
        elif when := calendar.when_in(row):
            yield row, "window", when
