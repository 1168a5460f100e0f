"""The table "windows": the hours of a site that differ by period, date or day of the week."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

from matheur.formats.tables.periods.by_period import ByPeriod
from matheur.formats.tables.periods.entries import ByDay, Fields
from matheur.formats.tables.periods.windows import ENDS, HOURS, PAUSE, Shifts, read_hours
from matheur.formats.tables.values.grid import heading
from matheur.instance import KEYS
from matheur.instance.dates import weekday

_IN_ONE_CELL = "type both ranges in one cell, as in 8:00-12:00, 14:00-18:00"


def read_windows(
    source: ByPeriod, sites: Mapping[str, Fields], periods: range, shifts: Shifts
) -> dict[str, ByDay]:
    """Give the sites the hours of each period, and return when the table says "closed" or not.

    Where the table says nothing, a site keeps its own hours.
    """
    calendar, found = source.calendar, _entries(source, sites, shifts)
    for name, typed in found.items():
        site, named, keys = sites[name], typed["closed"], [key for key in HOURS if key in typed]
        ends = [key for key in keys if key in ENDS]
        has_usual = named.usual or (ends and all(key in site for key in ends))
        plain = {t: d for t, d in enumerate(calendar.dates, 1) if weekday(d) not in named.weekdays}
        if plain and not has_usual and not named.gaps(calendar, periods):  # the usual hours
            for own in typed.values():
                own.periods |= {t: own.dates.pop(d) for t, d in plain.items() if d in own.dates}
        elif named.dates:
            calendar.passing.update(named.rows)
        for key in keys:
            typed[key].usual = typed[key].usual or (site.get(key, KEYS[key].default),)
            site[key], schedule = typed[key].resolved(key, calendar, periods)
            if schedule:
                site["later"] = [*(site.get("later") or ()), schedule]
    return {name: typed["closed"] for name, typed in found.items()}


def _entries(
    source: ByPeriod, sites: Mapping[str, Fields], shifts: Shifts
) -> dict[str, dict[str, ByDay]]:
    """Return each site's entries for the keys of its hours, and for "closed"."""
    found: defaultdict[str, dict[str, ByDay]] = defaultdict(lambda: defaultdict(ByDay))
    paused = {name for name, site in sites.items() if "pause_from" in site}
    for row, subject, columns in source.lines():
        for when, column in columns.items():
            is_closed = heading(row.cell(column)) == "closed"
            hours = {} if is_closed else read_hours(row, column)
            is_given = hours or is_closed
            if subject and is_given and row.is_first((subject, when), _IN_ONE_CELL):
                paused |= {subject[0]} if "pause_from" in hours else set()
                if hours and row.has(column):  # a range says all that there is to say of its day
                    hours = dict.fromkeys(PAUSE) | hours
                hours |= shifts.fitted(hours, sites[subject[0]], row) | {"closed": is_closed}
                for key, value in hours.items():
                    found[subject[0]][key].add(when, value)
                found[subject[0]]["closed"].rows.append(row)
    for name, key in product(found.keys() - paused, PAUSE):
        found[name].pop(key, None)
    return found
