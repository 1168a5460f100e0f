"""What a table by period must say, so that it is read as some values and their schedules."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any

from matheur.formats.tables.periods.by_period import Series
from matheur.formats.tables.periods.calendar import When
from matheur.formats.tables.periods.closures import days_opened
from matheur.formats.tables.periods.entries import Fields, usual_limit
from matheur.formats.tables.periods.windows import HOURS
from matheur.formats.tables.values.cells import NO_LIMIT
from matheur.formats.tables.values.clock_times import ClockTimes
from matheur.instance import AnyInstance, Instance
from matheur.instance.dates import WEEKDAYS, weekday
from matheur.instance.schedules import Schedule
from matheur.instance.timeline import step_of, timeline_of
from matheur.instance.values import for_item


def period_labels(instance: AnyInstance) -> list[Any]:
    """Return a heading for each period: its date, if that tells it from the others."""
    distinct = len(set(instance.dates or ())) == instance.periods
    return list(instance.dates or ()) if distinct else list(range(1, instance.periods + 1))


def across(
    instance: AnyInstance, series: Series, owners: Iterable[tuple[str, Any]]
) -> tuple[list[Any], list[Fields]]:
    """Return the headings and the rows of a table with the periods across."""
    key, axis, rows = series.key, _Axis(instance, series.key), list[dict[Any, Any]]()
    items = instance.item_ids if series.per_item else []
    for owner, record in owners:
        value, scheduled = getattr(record, key), [s.item for s in record.later if s.key == key]
        if not isinstance(value, dict):
            varies = bool(scheduled) or isinstance(value, tuple)
            named_items = items if len(items) > 1 or any(scheduled) else [None]
            value = dict.fromkeys(named_items if varies else (), value)
        for item in dict.fromkeys([*value, *filter(None, scheduled)]):
            amounts = for_item(value, item, 0.0)
            typed = axis.cells(amounts, record.schedule(key, item)) or {None: amounts}
            dated = {when for when in typed if isinstance(when, datetime.date)}
            is_a_spell = dated and typed.keys() - dated == {None} and not dated >= {*axis.labels}
            if key == "count" and is_a_spell:
                del typed[None]  # it stands in "fleet", where the planner will change it
            row: dict[Any, Any] = {series.owner_column: owner} | ({"item": item} if item else {})
            row |= {w or "every_period": NO_LIMIT if v is None else v for w, v in typed.items()}
            rows.append(row)
    named = {title for row in rows for title in row}
    if any("every_period" in row and len(row) > 3 - ("item" not in row) for row in rows):
        named.update(label for label in axis.labels if not isinstance(label, int))  # to be filled
    numbers = sorted(title for title in named if isinstance(title, int))
    dates = sorted(title for title in named if isinstance(title, datetime.date))
    titles = [t for t in ("item", "every_period", *WEEKDAYS) if t in named]
    return [series.owner_column, *titles, *numbers, *dates], rows


def windows(instance: Instance) -> Iterator[Fields]:
    """Yield the rows of each site whose hours vary."""
    clock, axes = ClockTimes(instance), {key: _Axis(instance, key) for key in HOURS}
    for site in instance.sites:
        rows: dict[Any, Fields] = {}
        for key, axis in axes.items():
            for when, time in axis.cells(getattr(site, key), site.schedule(key)).items():
                rows.setdefault(when, {})[key] = NO_LIMIT if time is None else clock.exact(time)
        for day in days_opened(site, axes["latest"].timeline):
            usual = clock.exact(site.earliest if isinstance(site.earliest, float) else 0.0)
            rows.setdefault(day, rows.get(None) or {"earliest": usual})
            rows[weekday(day)] = {"window": "closed"}
        for when, times in rows.items():
            column = "date" if isinstance(when, datetime.date) else "period"
            yield {"site": site.id} | ({column: when} if when else {}) | times


class _Axis:
    """The periods in which a key has a value."""

    def __init__(self, instance: AnyInstance, key: str) -> None:
        self._key, self._step, self.timeline = key, step_of(instance, key), timeline_of(instance)
        first = 1 if key == "capacity" else self._step
        self._numbers = range(first, instance.periods + 1, self._step)
        self.labels = period_labels(instance)[first - 1 :: self._step]

    def cells(self, value: Any, schedule: Schedule | None) -> dict[When, Any]:
        """Return the cell of each day, or nothing for a value that never changes."""
        if schedule is None and not isinstance(value, tuple):
            return {}
        key, step, timeline, labels = self._key, self._step, self.timeline, self.labels
        own, is_numbered = timeline.repeated(value, step), isinstance(labels[0], int)
        like_a_spell = key == "count" and not is_numbered and usual_limit(own, labels)
        plain = dict(zip(self._numbers if like_a_spell else labels, own, strict=True))
        if schedule is None:
            return plain
        dates, weekdays = (schedule.dates, schedule.weekdays) if timeline.dates else ({}, {})
        later = {d: v for d, v in dates.items() if timeline.is_after(key, d, timeline.periods)}
        usual = timeline.repeated(schedule.usual, step) if schedule.has_usual else own
        cells: dict[Any, Any] = {day: weekdays[day] for day in WEEKDAYS if day in weekdays}
        repeats = False  # whether the value itself comes again, and so needs every period
        if schedule.has_usual and len(set(usual)) == 1:
            cells[None] = usual[0]
        elif not weekdays and (usual == own or is_numbered):
            return plain | later
        else:
            pairs = zip(self._numbers, usual, strict=True)
            unnamed = {t: v for t, v in pairs if weekday(timeline.dates[t - 1]) not in weekdays}
            repeats = bool(unnamed) and not schedule.has_usual
            cells |= {} if repeats else unnamed
        for entry, label in enumerate(labels):
            expected = timeline.value(key, entry, step, usual[entry], weekdays, {})
            if repeats or own[entry] != expected:
                others = timeline.days_of(key, entry, step)[1] if weekdays else ()
                cells |= {label: own[entry]} | {d: 0.0 for d in others if weekdays.get(weekday(d))}
        return cells | later
