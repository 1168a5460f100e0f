"""From an instance to tables."""

import datetime
import json
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from matheur.errors import InputError, InputWarning
from matheur.formats.tables.instances import layouts
from matheur.formats.tables.instances.layouts import BY_ITEM, OF_LINE, SERIES, Series
from matheur.formats.tables.instances.reading import instance_from_grids
from matheur.formats.tables.periods.closures import closure_of, closure_text, days_opened
from matheur.formats.tables.periods.entries import cells_of, period_labels
from matheur.formats.tables.values.cells import NO_LIMIT, NO_ROAD
from matheur.formats.tables.values.clock_times import ClockTimes
from matheur.formats.tables.values.grid import Grid
from matheur.instance import AnyInstance, Instance
from matheur.instance.dates import WEEKDAYS, weekday
from matheur.instance.records import Plant, Site, Vehicle
from matheur.instance.timeline import step_of, timeline_of
from matheur.instance.values import RoadMatrix, for_item
from matheur.validation import Record

Fields = dict[str, Any]
_TIMES_OF_DAY = ("earliest", "latest", "release")


def instance_to_grids(instance: AnyInstance) -> list[Grid]:
    """Lay out all that the instance states, and nothing that it leaves to a default."""
    grids, clock = [], ClockTimes(instance) if isinstance(instance, Instance) else None
    for name, columns in layouts.records_of(instance.problem).items():
        records = _records(instance, name)
        rows = [_single_values(record, columns) for record in records]
        if isinstance(instance, Instance) and clock:
            _respell(instance, clock, records, rows)
        if rows or name not in layouts.SINGLE:
            grids.append(_of_records(instance, name, columns, rows))
    series = [series_grid(instance, name, kind) for name, kind in SERIES[instance.problem].items()]
    series = [grid for grid in series if len(grid.rows) > 1]
    grids += series
    named = {title for g in series for title in g.rows[0] if isinstance(title, datetime.date)}
    if instance.dates and (named != set(instance.dates) or len(named) < instance.periods):
        days = [[period, date] for period, date in enumerate(instance.dates, start=1)]
        grids.append(Grid("calendar", [["period", "date"], *days]))
    if isinstance(instance, Instance) and clock:
        grids += _of_routing(instance, clock)
    grids.insert(0, _settings(instance))
    if _is_refused(grids):
        grids[0].rows.append(["literal", "yes"])
    return grids


def _is_refused(grids: list[Grid]) -> bool:
    """Whether some values look like slips. Only then are the tables spared those checks."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            instance_from_grids(grids)
        except InputError:
            return True
    return False


def _respell(
    instance: Instance, clock: ClockTimes, records: Sequence[Record], rows: list[Fields]
) -> None:
    """Show times of day as on a clock, and closed days as they were typed or by name."""
    timeline = timeline_of(instance)
    for record, row in zip(records, rows, strict=True):
        row |= {key: clock.exact(row[key]) for key in _TIMES_OF_DAY if key in row}
        if isinstance(record, Site | Plant) and (record.closed or record.schedule("closed")):
            row["closed"] = closure_text(closure_of(record, timeline))


def grid_of(name: str, columns: Sequence[Any], rows: Sequence[Fields], keep: int = 1) -> Grid:
    """Lay out rows, without the columns after the first `keep` that none of them fills."""
    used = [c for n, c in enumerate(columns) if n < keep or any(c in row for row in rows)]
    return Grid(name, [used, *([row.get(column) for column in used] for row in rows)])


def _given(record: Record) -> Fields:
    fields = type(record).model_fields
    keys = record.model_fields_set | ({"id"} & fields.keys())
    return {fields[key].alias or key: getattr(record, key) for key in keys}


def _records(instance: AnyInstance, name: str) -> Sequence[Record]:
    if isinstance(instance, Instance) and instance.plants[1:] and name in ("plant", "production"):
        lines = [plant.production for plant in instance.plants if plant.production]
        return instance.plants if name == "plant" else lines
    value = getattr(instance, name)
    return value if isinstance(value, tuple) else [value] if value else []


def _settings(instance: AnyInstance) -> Grid:
    given = {"version": instance.version, "problem": instance.problem} | _given(instance)
    if isinstance(instance, Instance) and "round" in instance.distance.model_fields_set:
        given["distance_round"] = instance.distance.round
    if instance.working_days:
        given["working_days"] = "; ".join(instance.working_days)
    rows = [
        [key, given[key]] for key in (*layouts.SETTINGS, "time_unit", "period_unit") if key in given
    ]
    return Grid("settings", [["setting", "value"], *rows])


def _single_values(record: Record, columns: Sequence[str]) -> Fields:
    row: Fields = {}
    scheduled = {schedule.key for schedule in getattr(record, "later", ())}
    given = _given(record)
    if isinstance(record, Vehicle) and (spell := record.schedule("count")) and spell.has_usual:
        given["count"], scheduled = spell.usual, set()
    for key, value in given.items():
        if key in scheduled:
            continue
        if key in ("trucks", "vehicles") and value is not None:
            plain = value and all(re.fullmatch(r"\w[\w -]*\w|\w", name) for name in value)
            row[key] = ", ".join(value) if plain else json.dumps(value, ensure_ascii=False)
        elif key == "unlimited":
            row[key] = "yes" if value else "no"
        elif value is None and key in ("vehicles", "plant", *_TIMES_OF_DAY):
            continue
        elif key in columns and not isinstance(value, dict | tuple):
            row[key] = NO_LIMIT if value is None else value
    return row


def _of_records(
    instance: AnyInstance, name: str, columns: Sequence[str], rows: list[Fields]
) -> Grid:
    """Production keeps two columns, so that in CSV a comma shows how its numbers are spelt."""
    if name == "production" and isinstance(instance, Instance) and instance.plants[1:]:
        makers = (plant.id for plant in instance.plants if plant.production)
        rows = [row | {"plant": plant} for row, plant in zip(rows, makers, strict=True)]
    elif name == "production":
        columns = layouts.OF_PRODUCTION
        rows = [rows[0] or {"capacity": NO_LIMIT}]  # a blank row would read as no production
    for row in rows if name == "fleet" else ():  # a blank count would be warned of
        row.setdefault("count", NO_LIMIT)
    if name == "items" and isinstance(instance, Instance) and instance.production:
        columns = [*columns, *OF_LINE]
        for row in rows:
            row |= _of_item(instance.production, OF_LINE, row["id"])
    return grid_of(name, columns, rows, keep=2 if name in ("lanes", "production") else 1)


def _of_item(record: Record, keys: Sequence[str], item: str) -> Fields:
    values = {key: getattr(record, key, None) for key in keys}
    return {key: v[item] for key, v in values.items() if isinstance(v, dict) and item in v}


def _owners(instance: AnyInstance, names: Sequence[str]) -> Iterator[tuple[str, Any]]:
    for name in names:
        if isinstance(instance, Instance) and name in ("plant", "production"):
            plants, sites = instance.plants, {site.id for site in instance.sites}
            labels = layouts.plant_labels((plant.id for plant in plants), sites)
            for label, plant in zip(labels, plants, strict=True):
                if record := plant if name == "plant" else plant.production:
                    yield label, record
        else:
            yield from ((_given(record)["id"], record) for record in _records(instance, name))


def series_grid(instance: AnyInstance, name: str, series: Series) -> Grid:
    key, timeline = series.key, timeline_of(instance)
    items = [item.id for item in getattr(instance, "items", ())] if series.per_item else []
    step = step_of(instance, key)
    labels = period_labels(instance)[0 if key == "capacity" else step - 1 :: step]
    rows: list[dict[Any, Any]] = []
    for owner, record in _owners(instance, series.owners):
        value, scheduled = getattr(record, key), [s.item for s in record.later if s.key == key]
        if not isinstance(value, dict) and (scheduled or isinstance(value, tuple)):
            value = dict.fromkeys(items if len(items) > 1 or any(scheduled) else [None], value)
        for item in (
            dict.fromkeys([*value, *filter(None, scheduled)]) if isinstance(value, dict) else ()
        ):
            amounts, schedule = for_item(value, item, 0.0), record.schedule(key, item)
            typed: dict[Any, Any] = {None: amounts}
            if schedule or isinstance(amounts, tuple):
                typed = cells_of(instance, timeline, key, amounts, schedule)
            if key == "count" and _is_a_spell(typed, labels):
                del typed[None]  # it stands in "fleet", where the planner will change it
            row = {series.owner_column: owner} | ({"item": item} if item else {})
            rows.append(
                row | {w or "every_period": NO_LIMIT if v is None else v for w, v in typed.items()}
            )
    named = {title for row in rows for title in row}
    if (
        rows
        and all(isinstance(label, datetime.date) for label in labels)
        and any("every_period" in row and len(row) > 3 - ("item" not in row) for row in rows)
    ):
        named.update(labels)  # blank, for the planner to fill
    numbers = sorted(title for title in named if isinstance(title, int))
    dates = sorted(title for title in named if isinstance(title, datetime.date))
    titles = [t for t in ("item", "every_period", *WEEKDAYS) if t in named]
    columns = [series.owner_column, *titles, *numbers, *dates]
    return grid_of(name, columns, rows, keep=len(columns))


def _is_a_spell(typed: dict[Any, Any], labels: list[Any]) -> bool:
    """Whether a value is the usual one but on some dates, which are not all the periods."""
    dates = {when for when in typed if isinstance(when, datetime.date)}
    return bool(dates) and typed.keys() - dates == {None} and not dates >= {*labels}


def _of_routing(instance: Instance, clock: ClockTimes) -> Iterator[Grid]:
    places = dict(_owners(instance, ("plant", "sites")))
    owners = {
        "stock": places,
        "compartments": dict(_owners(instance, ("fleet",))),
        "production_items": {p.id: p.production for p in instance.plants if instance.plants[1:]},
    }
    for name, (column, keys) in BY_ITEM.items():
        rows = [
            {column: owner, "item": item.id} | values
            for owner, record in owners[name].items()
            for item in instance.items
            if (values := _of_item(record, keys, item.id))
        ]
        if rows:
            yield grid_of(name, (column, "item", *keys), rows)
    if rows := list(_windows(instance, clock)):
        yield grid_of("windows", ("site", "period", "date", *layouts.HOURS), rows)
    for name, matrix in zip(
        layouts.MATRICES, (instance.distance.matrix, instance.travel_time), strict=True
    ):
        if matrix is not None:
            yield _of_matrix(name, list(places), matrix)


def _windows(instance: Instance, clock: ClockTimes) -> Iterator[Fields]:
    """Yield the rows of each site whose hours vary."""
    timeline = timeline_of(instance)
    for site in instance.sites:
        rows: dict[Any, Fields] = {}
        for key in "earliest", "latest":
            value, schedule = getattr(site, key), site.schedule(key)
            if schedule or isinstance(value, tuple):
                for when, time in cells_of(instance, timeline, key, value, schedule).items():
                    rows.setdefault(when, {})[key] = NO_LIMIT if time is None else clock.exact(time)
        for day in days_opened(site, timeline):
            usual = clock.exact(site.earliest if isinstance(site.earliest, float) else 0.0)
            rows.setdefault(day, rows.get(None) or {"earliest": usual})
            rows[weekday(day)] = {"window": "closed"}
        for when, times in rows.items():
            column = "date" if isinstance(when, datetime.date) else "period"
            yield {"site": site.id} | ({column: when} if when else {}) | times


def _of_matrix(name: str, places: list[str], matrix: RoadMatrix) -> Grid:
    rows = (
        [place, *(NO_ROAD if length is None else length for length in lengths)]
        for place, lengths in zip(places, matrix.rows(), strict=True)
    )
    return Grid(name, [["from", *places], *rows])
