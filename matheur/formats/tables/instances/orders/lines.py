"""Joins the lines of an order book: by their number, or else by their site and dates."""

from dataclasses import dataclass, field
from typing import Any

from matheur.formats.tables.columns.table import Column, Parser, Row, Table
from matheur.formats.tables.instances.draft import info_in
from matheur.formats.tables.instances.layouts import COORDINATES, parser_of
from matheur.formats.tables.periods.axes import DAY_COLUMNS
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.periods.windows import HOURS, read_hours
from matheur.formats.tables.values import cells, dates
from matheur.formats.tables.values.cells import Ids

ADDED = ("returns", "return_weight")
REPEATED = ("service_time", "carrier_cost")  # an export has these in each line of the order


@dataclass
class Entry:
    """An order as it is typed."""

    row: Row
    stated: Fields = field(default_factory=dict)  # what its lines must agree on
    amounts: dict[str | None, float] = field(default_factory=dict)  # by item
    added: dict[str, float] = field(default_factory=dict)
    info: dict[str, dict[str, None]] = field(default_factory=dict)
    cells: list[tuple[Row, Column]] = field(default_factory=list)  # those of its quantities

    @property
    def name(self) -> str:
        days = (self.stated[key] for key in DAY_COLUMNS if key in self.stated)
        named = [self.stated.get("site", "order"), *dict.fromkeys(days)]
        return self.stated.get("id") or " ".join(map(str, named))

    def take(self, row: Row, stated: Fields) -> None:
        for key, value in stated.items():
            if self.stated.setdefault(key, value) != value:
                cause = f"differs from row {self.row.number}, and an order's lines must agree"
                row.complain(key if row.has(key) else None, cause)
        for key, text in info_in(row).items():
            self.info.setdefault(key, {})[text] = None


class Lines:
    def __init__(self, table: Table, sites: Ids, items: Ids) -> None:
        self._table, self._items, self._found = table, items, dict[object, Entry]()
        self._known: dict[tuple[Column, type, Any], Any] = {}  # most cells come many times
        parsers: dict[str, Parser[Any]] = {"id": cells.text, "site": sites}
        parsers |= dict.fromkeys(DAY_COLUMNS, day_in)
        parsers |= {key: parser_of(key) for key in (*REPEATED, *COORDINATES)}
        self._parsers = {key: parser for key, parser in parsers.items() if key in table.columns}
        self._added = [key for key in ADDED if key in table.columns]
        self._has_hours = not table.columns.keys().isdisjoint(("window", *HOURS))
        self._across: dict[Column, tuple[str, Any]] = {"quantity": ("item", None)}
        self._across.update(table.wide.items())

    def entries(self) -> dict[str, Entry]:
        """Return the orders by their ids."""
        for row in self._table.rows:
            self._read(row)
        entries: dict[str, Entry] = {}
        for entry in self._found.values():
            if entries.setdefault(entry.name, entry) is not entry:
                entry.row.complain(None, f'needs a number, since another order is "{entry.name}"')
        return entries

    def _get(self, row: Row, column: Column, parser: Parser[Any]) -> Any:
        key = column, type(cell := row.cell(column)), cell
        if key not in self._known or (self._known[key] is None and row.has(column)):
            self._known[key] = row.get(column, parser)
        return self._known[key]

    def _filled(self, row: Row, parsers: Any) -> Any:
        return {c: v for c, parser in parsers if (v := self._get(row, c, parser)) is not None}

    def _read(self, row: Row) -> None:
        stated = self._filled(row, self._parsers.items())
        if self._has_hours and (hours := read_hours(row)):
            stated["window"] = hours
        if "date" in stated and isinstance(stated.get("period"), str):
            del stated["period"]  # the date's day of the week
        amounts = self._filled(row, ((column, cells.flow) for column in self._across))
        added = self._filled(row, ((key, cells.flow) for key in self._added))
        if not (self._table.wide or amounts or added or row.faulty):
            row.complain("quantity", "is blank; type it, or 0 if nothing is to go")
        for column, amount in (amounts or {"quantity": None}).items():
            role, name = self._across[column]
            if role == "item":
                self._add(row, stated, column, amount, name, added)
            elif amount:
                self._add(row, stated | {role: name}, column, amount, None, added)

    def _add(
        self, row: Row, stated: Fields, column: Column, amount: Any, item: Any, added: Fields
    ) -> None:
        """Add a cell to its order. The first in a row takes what is `added` out of that."""
        key = stated.get("id") or tuple(map(stated.get, ("site", *DAY_COLUMNS)))
        entry = self._found.get(key) or self._found.setdefault(key, Entry(row))
        entry.take(row, stated)
        entry.cells.append((row, column))
        if amount is not None:
            item = item or self._get(row, "item", self._items)
            if item is None and amount and len(self._items.known) > 1 and not row.has("item"):
                row.complain("item", "is blank, and is required")
            _add_to(entry.amounts, item, amount)
        while added:
            _add_to(entry.added, *added.popitem())


def day_in(cell: Any, table: Table) -> Any:
    return dates.weekday_from(cell) or cells.label(cell, table)


def _add_to(sums: dict[Any, float], key: object, amount: float) -> None:
    sums[key] = round(sums[key] + amount, 9) if key in sums else amount
