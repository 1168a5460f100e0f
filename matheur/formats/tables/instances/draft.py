"""The records of an instance while they are filled in, each with the row that it is from."""

import json
import re
from functools import partial
from typing import Any

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Parser, Row
from matheur.formats.tables.instances import layouts
from matheur.formats.tables.instances.layouts import ids_in
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.periods.windows import HOURS, read_hours
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import Unreadable, heading

ENDLESS = ("supply", "initial")  # "no limit" to one of these makes a plant unlimited
_READ_APART = ("closed", "plant", "window", "usual_vehicle", *HOURS)


class Typed(dict[str, Any]):
    """A record of the document."""

    def __init__(self, row: Row, fields: Fields) -> None:
        super().__init__(fields)
        self.row = row


class InstanceDraft:
    def __init__(self, book: Book, problem: str) -> None:
        self.book, self.problem, self.items = book, problem, ids_in(book, "items")
        self.records = {name: self.read(name) for name in layouts.records_of(problem)}

    def read(self, name: str) -> list[Typed]:
        records, first, rows = list[Typed](), dict[str, Row](), self.book.rows(name)
        keys = layouts.records_of(self.problem)["fleet" if name == "drivers" else name]
        headed = {key for table in {row.table for row in rows} for key in table.columns}
        parsers = {
            key: self._parser(key) for key in keys if key in headed and key not in _READ_APART
        }
        for row in rows[:1] if name == "product" else rows:
            endless = [k for k in ENDLESS if name == "plant" and cells.is_unlimited(row.cell(k))]
            given = (key for key in parsers if row.has(key) and key not in endless)
            record = Typed(row, {k: row.get(k, parsers[k]) for k in given} | read_hours(row))
            record |= {"info": info} if (info := info_in(row)) else {}
            if record.get("id") and (earlier := first.setdefault(record["id"], row)) is not row:
                row.complain("id", f'"{record["id"]}" is the id in row {earlier.number} too')
            else:
                records.append(record)
        return records if records or name != "plant" else [Typed(Row(self.book[name], 0, []), {})]

    def _parser(self, key: str) -> Parser[Any]:
        if not (table := layouts.REFERENCES[self.problem].get(key)):
            return layouts.parser_of(key)
        ids = ids_in(self.book, table)
        if key == "loads_at":  # where a blank is its own plant
            return lambda cell, habits: id_list(ids, cell, habits) or [*ids.known]
        return partial(id_list, ids) if key in layouts.LISTS else ids

    def owners(self, *tables: str) -> dict[str, Typed]:
        """Return the records of some tables, by what the other tables call them."""
        owners: dict[str, Typed] = {}
        for table in tables:
            name = "plant" if table == "production" else table
            usual = layouts.USUAL_IDS.get(name, "")
            ids = [record.get("id") or usual for record in self.records[name]]
            ids = layouts.plant_labels(ids, self.owners("sites")) if name == "plant" else ids
            owners |= zip(ids, self.records[name], strict=True)
        return owners

    def put(
        self, record: Fields, key: str, item: str | None, value: object, later: Fields | None = None
    ) -> None:
        """Set one item's value and schedule. A bare value that was there stays for the others."""
        if later or "later" in record:
            kept = [s for s in record.get("later") or () if s["key"] != key]
            for old in (s for s in record.get("later") or () if s["key"] == key and item):
                shares = [old["item"]] if old.get("item") else self.items.known
                kept += [old | {"item": other} for other in shares if other != item]
            record["later"] = [*kept, *([later | {"item": item}] if later else ())] or None
        if item is None:
            record[key] = value
            return
        if not isinstance(bare := record.get(key), dict):
            record[key] = {} if bare is None else dict.fromkeys(self.items.known, bare)
        record[key][item] = value


def info_in(row: Row) -> dict[str, str]:
    """Return a row's texts for people."""
    filled = (n for n in row.table.info if row.has(n) and not isinstance(row.cell(n), Unreadable))
    return {row.table.info[n]: cells.text(row.cell(n)) for n in filled}


def id_list(ids: cells.Ids, cell: object, _: object) -> list[str] | None:
    """Read "small, large", or a JSON list where an id holds a comma. None is all of them."""
    if (text := cells.text(cell)) in ids.known:
        return [text]
    if cell not in ids and (heading(cell) in ("all", "any") or cell == "-"):
        return None
    if re.fullmatch(r'\[\s*(".*")?\s*\]', text, re.DOTALL) and text.count("[") < 100:
        return [ids(part) for part in json.loads(text)]
    return [ids(part) for part in re.split("[,;|]", text) if part.strip()]
