"""From an instance to tables."""

import datetime
import json
import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from matheur.errors import InputError, InputWarning
from matheur.formats.tables.columns import unread
from matheur.formats.tables.instances import layouts, omissions, roads
from matheur.formats.tables.instances.layouts import QUANTITY_OF
from matheur.formats.tables.instances.reading import Survey
from matheur.formats.tables.periods import closures, laying_out
from matheur.formats.tables.periods.by_period import Series
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.values.cells import NO_LIMIT, NO_ROAD
from matheur.formats.tables.values.clock_times import ClockTimes
from matheur.formats.tables.values.grid import Grid
from matheur.formats.tables.values.times import TIMES_OF_DAY
from matheur.instance import AnyInstance, Instance
from matheur.instance.timeline import MOST_LATER, timeline_of
from matheur.instance.values import RoadMatrix
from matheur.validation import Record


def instance_to_grids(instance: AnyInstance) -> list[Grid]:
    """Lay out all that the instance states, and nothing that it leaves to a default."""
    grids = [_settings(instance), *_of_records(instance)]
    every = (series_grid(instance, *entry) for entry in layouts.SERIES[instance.problem].items())
    grids += (series := [grid for grid in every if len(grid.rows) > 1])
    named = {title for g in series for title in g.rows[0] if isinstance(title, datetime.date)}
    if instance.dates and sorted(named) != [*instance.dates]:
        days = [[period, date] for period, date in enumerate(instance.dates, start=1)]
        grids.append(Grid("calendar", [["period", "date"], *days]))
    if isinstance(instance, Instance):
        grids += _of_routing(instance)
    if _looks_like_slips(instance, grids):
        grids[0].rows.append(["literal", "yes"])
    return grids


def _looks_like_slips(instance: AnyInstance, grids: list[Grid]) -> bool:
    """Only then are the tables spared the reader's doubts, which also guard later edits."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            survey = Survey(grids)
            omissions.check_values(survey.book, instance, survey.units)
            for name, matrix in _matrices(instance):
                table = survey.book[name]
                roads.refuse_zeros(table, matrix.values, matrix.values, table.titles[1:])
        except InputError:
            return True
    return bool(survey.book.problems)


def grid_of(name: str, columns: Sequence[Any], rows: Sequence[Fields], keep: int = 1) -> Grid:
    """Lay out rows, without the columns after the first `keep` that none of them fills."""
    used = [c for n, c in enumerate(columns) if n < keep or any(c in row for row in rows)]
    return Grid(name, [used, *([row.get(column) for column in used] for row in rows)])


def _given(record: Record) -> Fields:
    fields = type(record).model_fields
    keys = record.model_fields_set | ({"id"} & fields.keys())
    return {fields[key].alias or key: getattr(record, key) for key in keys}


def _records(instance: Any, table: str) -> list[tuple[str, Any]]:
    """Return a table's records, each after its id or that of its plant."""
    if table == "production":
        return [(plant.id, plant.production) for plant in instance.plants if plant.production]
    records = instance.plants if table == "plant" else getattr(instance, table) or ()
    return [
        (getattr(r, "id", ""), r) for r in (records if isinstance(records, tuple) else [records])
    ]


def _owners(instance: AnyInstance, tables: Sequence[str]) -> Iterator[tuple[str, Any]]:
    """Yield the records of some tables, each after what the other tables call it."""
    ids, sites = [p.id for p in instance.plants], {place.id for place in instance.places}
    labels = dict(zip(ids, layouts.plant_labels(ids, sites), strict=True))
    for table in tables:
        for name, record in _records(instance, table):
            yield labels[name] if table in ("plant", "production") else name, record


def _settings(instance: AnyInstance) -> Grid:
    given = {"version": instance.version, "problem": instance.problem} | _given(instance)
    distance = _given(instance.distance) if isinstance(instance, Instance) else {}
    given |= {name: distance[key] for name, key in layouts.OF_DISTANCE.items() if key in distance}
    if instance.working_days:
        given["working_days"] = "; ".join(instance.working_days)
    rows = [[key, given[key]] for key in layouts.SETTINGS if key in given]
    return Grid("settings", [["setting", "value"], *rows])


def _of_records(instance: Any) -> Iterator[Grid]:
    timeline, several = timeline_of(instance), len(instance.plants) > 1
    clock = ClockTimes(instance) if isinstance(instance, Instance) else None
    for name, columns in layouts.records_of(instance.problem).items():
        rows = []
        for owner, record in _records(instance, name):
            rows.append(
                row := _single_values(record, columns, layouts.REFERENCES[instance.problem])
            )
            row |= {key: clock.exact(row[key]) for key in TIMES_OF_DAY if clock and key in row}
            if "closed" in columns and (record.closed or record.schedule("closed")):
                row["closed"] = closures.closure_text(closures.closure_of(record, timeline))
            if name == "fleet":  # a blank count would be refused
                row.setdefault("count", NO_LIMIT)
            elif name == "lanes" and clock:  # and so would these
                row |= {"capacity": NO_LIMIT, "trip_cost": 0.0} | row
            elif name == "items" and not several:
                row |= _of_item(instance.production, layouts.OF_LINE, owner)
            elif name == "production" and several:
                row["plant"] = owner
            elif name == "production":  # in CSV a second column shows how numbers are spelt
                row |= {} if row else {"capacity": NO_LIMIT}  # a blank row is no production
                row.setdefault("setup_cost", None)
        columns = columns[name == "production" and not several :]
        if rows or (name not in layouts.SINGLE and not (name == "lanes" and clock)):
            grid = grid_of(name, columns + layouts.OF_LINE * (name == "items"), rows)
            yield _with_info(
                grid, [record for _, record in _records(instance, name)], instance.problem
            )


def _with_info(grid: Grid, records: Sequence[Any], problem: str) -> Grid:
    """Add a column for each text. Its heading says that it is one, unless that is plain."""
    infos, (titles, *rows) = [getattr(record, "info", {}) for record in records], grid.rows
    for key in dict.fromkeys(key for info in infos for key in info):
        texts = [info.get(key) or None for info in infos]
        match = layouts.layouts_of(problem)[grid.name].match(key)
        is_free = not match or (match.rank and match.column in {"id", "site"} & {*titles})
        is_plain = is_free and unread.info_key(key, texts, grid.name) == key
        titles.append(key if is_plain else f"{unread.INFO}: {key}")
        for row, text in zip(rows, texts, strict=True):
            row.append(text)
    return grid


def _orders(instance: Instance) -> Grid:
    """Lay out a row for each order, with the items across."""
    latest = max(max(order.first, order.last or 0) for order in instance.orders)
    dated = not isinstance(laying_out.period_labels(instance)[0], int)
    dates = timeline_of(instance, min(latest, MOST_LATER)).dates if dated else ()
    rows, items = [], instance.item_ids
    for order in instance.orders:
        rows.append(row := _single_values(order, layouts.OF_ORDER, {}))
        row |= {k: dates[row[k] - 1] for k in ("first", "last") if 0 < row.get(k, 0) <= len(dates)}
        if isinstance(order.quantities, dict) or items[1:]:
            row |= {QUANTITY_OF + item: amount for item, amount in order.goods(items).items()}
        else:
            row["quantity"] = order.quantities
    columns = (*layouts.OF_ORDER, "quantity", *(QUANTITY_OF + item for item in items))
    return _with_info(grid_of("orders", columns, rows), instance.orders, instance.problem)


def _single_values(record: Any, columns: Sequence[str], references: Collection[str]) -> Fields:
    scheduled, row = {schedule.key for schedule in getattr(record, "later", ())}, Fields()
    given = {key: v for key, v in _given(record).items() if key in columns and key not in scheduled}
    if "count" in scheduled and (spell := record.schedule("count")).has_usual:
        given["count"] = spell.usual
    for key, value in given.items():
        if isinstance(value, tuple) and key in references:
            row[key] = list_text(value)
        elif isinstance(value, bool):
            row[key] = "yes" if value else "no"
        elif value is None and key not in (*references, *TIMES_OF_DAY):
            row[key] = NO_LIMIT
        elif not isinstance(value, dict | tuple | None):
            row[key] = value
    return row


def list_text(ids: Sequence[str]) -> str:
    plain = ids and all(re.fullmatch(r"\w[\w ./#-]*\w|\w", name) for name in ids)
    return ", ".join(ids) if plain else json.dumps(ids, ensure_ascii=False)


def _of_item(record: Record | None, keys: Sequence[str], item: str) -> Fields:
    values = {key: getattr(record, key, None) for key in keys}
    return {key: v[item] for key, v in values.items() if isinstance(v, dict) and item in v}


def series_grid(instance: AnyInstance, name: str, series: Series) -> Grid:
    titles, rows = laying_out.across(instance, series, _owners(instance, series.owners))
    return grid_of(name, titles, rows, keep=len(titles))


def _of_routing(instance: Instance) -> Iterator[Grid]:
    if instance.orders:
        yield _orders(instance)
    for name, (column, tables, keys) in layouts.BY_ITEM.items():
        # A lone line has its values in "items".
        lines = _records(instance, "production") if len(instance.plants) > 1 else []
        owners = lines if column == "plant" else _owners(instance, tables)
        rows = [
            {column: owner, "item": item.id} | values
            for owner, record in owners
            for item in instance.items
            if (values := _of_item(record, keys, item.id))
        ]
        if rows:
            yield grid_of(name, (column, "item", *keys), rows)
    if rows := list(laying_out.windows(instance)):
        yield grid_of("windows", layouts.layouts_of(instance.problem)["windows"].columns, rows)
    places = [name for name, _ in _owners(instance, layouts.PLACES)]
    for name, matrix in _matrices(instance):
        ways = [[NO_ROAD if length is None else length for length in row] for row in matrix.rows()]
        yield Grid(name, [["from", *places], *([places[n], *row] for n, row in enumerate(ways))])


def _matrices(instance: Any) -> list[tuple[str, RoadMatrix]]:
    both = (instance.distance.matrix, instance.travel_time) if hasattr(instance, "distance") else ()
    return [(name, m) for name, m in zip(layouts.MATRICES, both, strict=False) if m is not None]
