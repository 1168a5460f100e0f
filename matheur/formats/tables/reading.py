"""From tables to an instance."""

import json
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats.tables import cells, layouts, omissions
from matheur.formats.tables.calendar import Calendar, find_calendar
from matheur.formats.tables.cells import Ids
from matheur.formats.tables.closures import read_closure
from matheur.formats.tables.conversion import set_scales
from matheur.formats.tables.grid import Grid
from matheur.formats.tables.layouts import OF_LINE, OF_STOCK, SERIES, SINGLE, Series, parser_of
from matheur.formats.tables.opening import drop_totals, ids_in, open_tables
from matheur.formats.tables.origins import Origins
from matheur.formats.tables.plant import refuse_several, unlimited_cells
from matheur.formats.tables.roads import read_matrix
from matheur.formats.tables.series import SeriesReader
from matheur.formats.tables.settings import read_settings, setting_rows
from matheur.formats.tables.table import Book, Parser, Row
from matheur.formats.tables.units import TIME
from matheur.instance import AnyInstance, parse_instance
from matheur.instance.limits import refuse_oversize
from matheur.instance.provenance import Closure, Provenance, with_provenance
from matheur.instance.values import SECONDS_IN

Fields = dict[str, Any]


class Reading(NamedTuple):
    """An instance, with the tables that it was read from."""

    instance: AnyInstance
    book: Book
    calendar: Calendar
    settings: dict[str, Row]


def instance_from_grids(grids: Iterable[Grid]) -> AnyInstance:
    return read_grids(grids).instance


def read_grids(grids: Iterable[Grid]) -> Reading:
    """Read an instance, or raise `InputError` with all that is wrong, cell by cell."""
    book = Book()
    problem = open_tables(book, grids)
    origins, rows = Origins(book), setting_rows(book)
    settings = read_settings(book, origins, rows) | {"problem": problem}
    refuse_oversize({name: table.rows for name, table in book.tables.items()})
    drop_totals(book, problem)
    refuse_several(book)
    omissions.refuse_demand_for_parts(book, problem)
    calendar = find_calendar(book, SERIES[problem], settings)
    chosen = set_scales(book, settings, calendar, rows.get("speed"))
    document = {key: v for key, v in settings.items() if key not in layouts.READING_SETTINGS}
    if "speed" in rows and rows["speed"].has("value"):
        document["speed"] = rows["speed"].get("value", cells.amount)
    if problem != "truckload" and (time := chosen.get("time", settings.get("time_unit"))):
        named = (name for name, size in SECONDS_IN.items() if (TIME, size) == time[:2])
        document["time_unit"] = next(named, None)
    reader = _Reader(book, origins, document)
    try:
        instance = parse_instance(reader.read(calendar))
    except InputError as error:
        origins.complain(error.problems)
        book.finish()
        raise
    if not book.problems:
        omissions.warn_of_omissions(book, instance, chosen)
    first = next(iter(book.tables.values()))
    habits = book.stated | {"date_order": first.date_order() or ""}
    unit = chosen["quantity"].name if "quantity" in chosen else None
    warnings = book.finish()
    assert calendar is not None
    provenance = Provenance(warnings, {k: v for k, v in habits.items() if v}, reader.closures, unit)
    return Reading(with_provenance(instance, provenance), book, calendar, rows)


class _Reader:
    """Builds the JSON document that the tables describe."""

    def __init__(self, book: Book, origins: Origins, settings: Fields) -> None:
        self._book, self._origins, self._document = book, origins, settings
        self._problem: str = settings["problem"]
        self._records: dict[str, list[Fields]] = {}
        self._unlimited = unlimited_cells(book, self._problem)
        self.closures: dict[str, Closure] = {}

    def read(self, calendar: Calendar | None) -> Fields:
        book, document, series = self._book, self._document, SERIES[self._problem]
        document |= {"periods": calendar.periods, "dates": calendar.dates} if calendar else {}
        refuse_oversize(document | {name: table.rows for name, table in book.tables.items()})
        for name, columns in layouts.records_of(self._problem).items():
            self._read_records(name, columns)
        if self._problem != "truckload":
            self._read_routing()
        if calendar and self._problem != "truckload":
            self._read_closures(calendar)
        for name, kind in series.items():
            if calendar and book.rows(name) and name not in self._unlimited:
                self._read_series(name, kind, calendar)
        for name, records in self._records.items():
            if records or name not in (*SINGLE, "items"):
                document[name] = records[0] if name in SINGLE else records
        return document

    def _ids(self, name: str) -> Ids:
        return ids_in(self._book, name)

    def _read_records(self, name: str, columns: tuple[str, ...]) -> None:
        trucks = self._ids("trucks")
        special: dict[str, Parser[Any]] = {
            "from": self._ids("plants"),
            "to": self._ids("centres"),
            "trucks": lambda cell, _: _id_list(cell, trucks),
        }
        rows, first = self._book.rows(name), dict[object, Row]()
        apart = ("closed", "unlimited", *self._unlimited.get(name, ()))
        self._records[name] = []
        for row in rows[:1] if name in SINGLE else rows:
            given = [key for key in columns if row.has(key) and key not in apart]
            record = {key: row.get(key, special.get(key) or parser_of(key)) for key in given}
            if record.get("id") and (earlier := first.setdefault(record["id"], row)) is not row:
                row.complain("id", f'"{record["id"]}" is the id in row {earlier.number} too')
            else:
                self._origins.note(name, len(self._records[name]), row, record.get("id"))
                self._records[name].append(record)

    def _read_routing(self) -> None:
        book, document, items = self._book, self._document, self._ids("items")
        for row in book.rows("items"):
            for key in filter(row.has, OF_LINE):
                self._put(self._line(), key, cells.text(row.cell("id")), row.get(key, cells.amount))
        if self._unlimited:
            self._line()  # production with no limit and no cost gives any amount at any time
        places = self._owners(("plant", "sites"))
        ids, seen = Ids("site", places), dict[object, Row]()
        for row in book.rows("stock"):
            site, item = row.get("site", ids, required=True), row.named("item", items)
            values = {key: row.get(key, cells.amount) for key in OF_STOCK if row.has(key)}
            if site and item and (earlier := seen.setdefault((site, item), row)) is not row:
                row.complain(None, f"gives again what row {earlier.number} gives")
            for key, value in values.items() if site and item else ():
                self._put(places[site or ""], key, item, value)
        if "distances" in book.tables:
            document.setdefault("distance", {})["matrix"] = read_matrix(book["distances"], ids)
        if "travel_times" in book.tables:
            document["travel_time"] = read_matrix(book["travel_times"], ids)

    def _read_closures(self, calendar: Calendar) -> None:
        """No route leaves a closed plant, which is the same as every site being closed."""
        closed = (read_closure(row, calendar) for row in self._book.rows("plant"))
        of_plant, sites = next(closed, Closure()), self._owners(("sites",))
        for row in self._book.rows("sites"):
            closure, name = read_closure(row, calendar).joined(of_plant), cells.text(row.cell("id"))
            if any(closure) and name in sites:
                sites[name]["closed"] = closure.periods_in(calendar.dates)
                self.closures[name] = closure

    def _line(self) -> Fields:
        """Any table that speaks of production says that there is some."""
        self._records["production"] = self._records["production"] or [{}]
        return self._records["production"][0]

    def _owners(self, names: tuple[str, ...]) -> dict[str, Fields]:
        owners = {}
        for name in names:
            if name in ("plant", "production"):
                label = layouts.plant_label(
                    next(iter(self._ids("plant").known)), self._ids("sites").known
                )
                owners[label] = (
                    self._line() if name == "production" else [*self._records[name], {}][0]
                )
            else:
                usual = (
                    next(iter(self._ids(name).known), "") if name in ("fleet", "product") else ""
                )
                owners |= {record.get("id") or usual: record for record in self._records[name]}
        return owners

    def _read_series(self, name: str, series: Series, calendar: Calendar) -> None:
        step = 1
        if series.key == "capacity":
            step = self._line().get("period_length") or 1
        elif series.key in ("demand", "count"):
            step = self._document.get("routing_period_length") or 1
        periods = range(1 if series.key == "capacity" else step, calendar.periods + 1, step)
        owners = self._owners(series.owners)
        ids = {"owners": Ids(series.owner_column, owners), "items": self._ids("items")}
        values = SeriesReader(self._book[name], series, calendar, periods, ids).values()
        for (owner, item), value in values.items():
            self._put(owners[owner], series.key, item, value)

    def _put(self, record: Fields, key: str, item: str | None, value: object) -> None:
        """Set one item's value. A bare value that was there stays for the other items."""
        if item is None:
            record[key] = value
            return
        if not isinstance(bare := record.get(key), dict):
            record[key] = {} if bare is None else dict.fromkeys(self._item_ids, bare)
        record[key][item] = value

    @cached_property
    def _item_ids(self) -> list[str]:
        return list(self._ids("items").known)


def _id_list(cell: object, ids: Ids) -> list[str]:
    """Read "small, large", or a JSON list where an id holds a comma."""
    text = cells.text(cell)
    if text in ids.known:
        return [text]
    if re.fullmatch(r'\[\s*(".*")?\s*\]', text, re.DOTALL) and text.count("[") < 100:
        return [ids(part) for part in json.loads(text)]
    return [ids(part) for part in re.split("[,;|]", text) if part.strip()]
