"""From tables to an instance."""

import json
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from matheur.errors import InputError
from matheur.formats.tables import cells, layouts
from matheur.formats.tables.calendar import Calendar, find_calendar
from matheur.formats.tables.cells import Ids
from matheur.formats.tables.grid import Grid, heading
from matheur.formats.tables.layouts import OF_LINE, OF_STOCK, SERIES, SINGLE, Series, parser_of
from matheur.formats.tables.origins import Origins
from matheur.formats.tables.roads import read_matrix
from matheur.formats.tables.series import SeriesReader
from matheur.formats.tables.settings import read_settings
from matheur.formats.tables.table import Book, Parser, Row, warn
from matheur.instance import AnyInstance, parse_instance
from matheur.instance.limits import refuse_oversize

Fields = dict[str, Any]
_FOR_PEOPLE = ("help", "notes", "readme", "read_me")


def instance_from_grids(grids: Iterable[Grid]) -> AnyInstance:
    """Read an instance, or raise `InputError` with all that is wrong, cell by cell."""
    book = Book()
    named = [(layouts.table_name(grid.name), grid) for grid in grids]
    problem = _open_tables(book, named)
    origins = Origins(book)
    document = _Reader(book, origins, read_settings(book, origins) | {"problem": problem}).read()
    try:
        instance = parse_instance(document)
    except InputError as error:
        origins.complain(error.problems)
    book.finish()
    return instance


def _open_tables(book: Book, named: list[tuple[str, Grid]]) -> str:
    """Find out the kind of problem, and add its tables to the book."""
    names = {name for name, grid in named if grid.rows}
    for grid in (grid for name, grid in named if name == "settings"):
        book.add("settings", grid, layouts.layouts_of("distribution")["settings"])
    problem = (
        "truckload" if "lanes" in names else "assembly" if "product" in names else "distribution"
    )
    for row in book.rows("settings"):
        if heading(row.cell("setting")) == "problem":
            problem = row.get("value", Ids("kind of problem", SERIES)) or problem
    known = layouts.layouts_of(problem)
    for name, grid in named:
        if name in known and name != "settings":
            book.add(name, grid, known[name])
            if not book.rows(name) and not book.problems:
                warn(f"{grid.place}: has no rows")
        elif grid.rows and name not in (*_FOR_PEOPLE, "settings"):
            book.unknown(grid.place, f"table for {problem}", name, known.keys() - names)
    required = layouts.TRUCKLOAD_RECORDS if problem == "truckload" else ("plant", "sites", "fleet")
    for name in required:
        if name not in book.tables:
            book.complain(f'there is no "{name}" table, or it is empty')
    if not all(name in book.tables and not book[name].broken for name in required):
        book.finish()  # without its ids, every row of the other tables would be a problem
    return problem


class _Reader:
    """Builds the JSON document that the tables describe."""

    def __init__(self, book: Book, origins: Origins, settings: Fields) -> None:
        self._book, self._origins, self._document = book, origins, settings
        self._problem: str = settings["problem"]
        self._records: dict[str, list[Fields]] = {}

    def read(self) -> Fields:
        book, document, series = self._book, self._document, SERIES[self._problem]
        calendar = find_calendar(book, series, document.get("periods"))
        document |= {"periods": calendar.periods, "dates": calendar.dates} if calendar else {}
        refuse_oversize(document | {name: table.rows for name, table in book.tables.items()})
        for name, columns in layouts.records_of(self._problem).items():
            self._read_records(name, columns, calendar)
        if self._problem != "truckload":
            self._read_routing()
        for name, kind in series.items():
            if calendar and book.rows(name):
                self._read_series(name, kind, calendar)
        for name, records in self._records.items():
            if records or name not in (*SINGLE, "items"):
                document[name] = records[0] if name in SINGLE else records
        return document

    def _ids(self, name: str) -> Ids:
        ids = [cells.text(row.cell("id")) for row in self._book.rows(name) if row.has("id")]
        usual = {"items": "product", "product": "product", "plant": "plant", "fleet": "vehicle"}
        return Ids(name.removesuffix("s"), ids or ([usual[name]] if name in usual else []))

    def _read_records(self, name: str, columns: tuple[str, ...], calendar: Calendar | None) -> None:
        trucks = self._ids("trucks")
        special: dict[str, Parser[Any]] = {
            "from": self._ids("plants"),
            "to": self._ids("centres"),
            "trucks": lambda cell, _: _id_list(cell, trucks),
            "closed": calendar.all_in if calendar else lambda *_: None,
        }
        rows, first = self._book.rows(name), dict[object, Row]()
        if name in SINGLE and len(rows) > 1:
            rows[1].complain(None, f'"{name}" should have one row')
        self._records[name] = []
        for row in rows[:1] if name in SINGLE else rows:
            given = [key for key in columns if row.has(key)]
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
        places = self._owners(("plant", "sites"))
        ids, seen = Ids("site", places), dict[object, Row]()
        for row in book.rows("stock"):
            site, item = row.get("site", ids, required=True), row.get("item", items, required=True)
            values = {key: row.get(key, cells.amount) for key in OF_STOCK if row.has(key)}
            if site and item and (earlier := seen.setdefault((site, item), row)) is not row:
                row.complain(None, f"gives again what row {earlier.number} gives")
            for key, value in values.items() if site and item else ():
                self._put(places[site or ""], key, item, value)
        if "distances" in book.tables:
            document.setdefault("distance", {})["matrix"] = read_matrix(book["distances"], ids)
        if "travel_times" in book.tables:
            document["travel_time"] = read_matrix(book["travel_times"], ids)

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
