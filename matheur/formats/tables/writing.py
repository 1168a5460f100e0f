"""From an instance to tables."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from matheur.formats.tables import layouts
from matheur.formats.tables.cells import NO_LIMIT, NO_ROAD
from matheur.formats.tables.clock_times import ClockTimes
from matheur.formats.tables.closures import by_weekday, closure_text
from matheur.formats.tables.grid import Grid
from matheur.formats.tables.layouts import BY_ITEM, OF_LINE, SERIES, Series
from matheur.instance import AnyInstance, Instance
from matheur.instance.provenance import closure_of
from matheur.instance.records import Plant, Site
from matheur.instance.values import RoadMatrix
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
    if instance.dates and not any(set(instance.dates) <= set(g.rows[0]) for g in series):
        days = [[period, date] for period, date in enumerate(instance.dates, start=1)]
        grids.append(Grid("calendar", [["period", "date"], *days]))
    if isinstance(instance, Instance) and clock:
        grids += _of_routing(instance, clock)
    return [_settings(instance), *grids]


def _respell(
    instance: Instance, clock: ClockTimes, records: Sequence[Record], rows: list[Fields]
) -> None:
    """Show times of day as on a clock, and closed days as they were typed or by name."""
    for record, row in zip(records, rows, strict=True):
        row |= {key: clock.exact(row[key]) for key in _TIMES_OF_DAY if key in row}
        if isinstance(record, Site | Plant) and any(closure := closure_of(instance, record)):
            row["closed"] = closure_text(by_weekday(closure, instance.dates))


def period_labels(instance: AnyInstance) -> list[Any]:
    """Return a heading for each period: its date, if that tells it from the others."""
    distinct = len(set(instance.dates or ())) == instance.periods
    return list(instance.dates or ()) if distinct else list(range(1, instance.periods + 1))


def grid_of(name: str, columns: Sequence[Any], rows: Sequence[Fields], keep: int = 1) -> Grid:
    """Lay out rows, without the columns after the first `keep` that none of them fills."""
    used = [c for n, c in enumerate(columns) if n < keep or any(c in row for row in rows)]
    return Grid(name, [used, *([row.get(column) for column in used] for row in rows)])


def _given(record: Record) -> Fields:
    fields = type(record).model_fields
    keys = record.model_fields_set | ({"id"} & fields.keys())
    return {fields[key].alias or key: getattr(record, key) for key in keys}


def _records(instance: AnyInstance, name: str) -> Sequence[Record]:
    if isinstance(instance, Instance) and instance.plants and name in ("plant", "production"):
        lines = [plant.production for plant in instance.plants if plant.production]
        return instance.plants if name == "plant" else lines
    value = getattr(instance, name)
    return value if isinstance(value, tuple) else [value] if value else []


def _settings(instance: AnyInstance) -> Grid:
    given = {"version": instance.version, "problem": instance.problem} | _given(instance)
    if isinstance(instance, Instance) and "round" in instance.distance.model_fields_set:
        given["distance_round"] = instance.distance.round
    rows = [[key, given[key]] for key in (*layouts.SETTINGS, "time_unit") if key in given]
    return Grid("settings", [["setting", "value"], *rows])


def _single_values(record: Record, columns: Sequence[str]) -> Fields:
    row: Fields = {}
    for key, value in _given(record).items():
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
    if name == "production" and isinstance(instance, Instance) and instance.plants:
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
            plants, sites = instance.all_plants, {site.id for site in instance.sites}
            labels = layouts.plant_labels((plant.id for plant in plants), sites)
            for label, plant in zip(labels, plants, strict=True):
                if record := plant if name == "plant" else plant.production:
                    yield label, record
        else:
            yield from ((_given(record)["id"], record) for record in _records(instance, name))


def series_grid(instance: AnyInstance, name: str, series: Series) -> Grid:
    labels, items = period_labels(instance), []
    if isinstance(instance, Instance):
        items = [item.id for item in instance.items] if series.per_item else []
        if series.key != "supply":
            making = series.key == "capacity"
            periods = instance.production_periods if making else instance.routing_periods
            labels = [labels[period - 1] for period in periods]
    rows = []
    for owner, record in _owners(instance, series.owners):
        value = getattr(record, series.key)
        if isinstance(value, tuple):
            value = dict.fromkeys(items if len(items) > 1 else [None], value)
        for item, amounts in value.items() if isinstance(value, dict) else ():
            row = {series.owner_column: owner} | ({"item": item} if item else {})
            if isinstance(amounts, tuple):
                shown = (NO_LIMIT if amount is None else amount for amount in amounts)
                rows.append(row | dict(zip(labels, shown, strict=True)))
            else:
                rows.append(row | {"every_period": amounts})
    return grid_of(name, [series.owner_column, "item", "every_period", *labels], rows)


def _of_routing(instance: Instance, clock: ClockTimes) -> Iterator[Grid]:
    places = dict(_owners(instance, ("plant", "sites")))
    owners = {
        "stock": places,
        "compartments": dict(_owners(instance, ("fleet",))),
        "production_items": {plant.id: plant.production for plant in instance.plants},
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
        yield grid_of("windows", ("site", "period", "date", "earliest", "latest"), rows)
    for name, matrix in zip(
        layouts.MATRICES, (instance.distance.matrix, instance.travel_time), strict=True
    ):
        if matrix is not None:
            yield _of_matrix(name, list(places), matrix)


def _windows(instance: Instance, clock: ClockTimes) -> Iterator[Fields]:
    """Yield a row for each site whose hours vary, and each routing period."""
    labels = period_labels(instance)
    for site in instance.sites:
        ends: Fields = {"earliest": site.earliest, "latest": site.latest}
        varying: Fields = {
            k: instance.by_routing_period(v) for k, v in ends.items() if isinstance(v, tuple)
        }
        for turn, period in enumerate(instance.routing_periods if varying else ()):
            label = labels[period - 1]
            row = {"site": site.id, "period" if isinstance(label, int) else "date": label}
            times = ((key, values[turn]) for key, values in varying.items())
            yield row | {key: NO_LIMIT if t is None else clock.exact(t) for key, t in times}


def _of_matrix(name: str, places: list[str], matrix: RoadMatrix) -> Grid:
    rows = (
        [place, *(NO_ROAD if length is None else length for length in lengths)]
        for place, lengths in zip(places, matrix.rows(), strict=True)
    )
    return Grid(name, [["from", *places], *rows])
