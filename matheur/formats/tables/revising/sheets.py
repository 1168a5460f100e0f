"""The edits to a planner's tables, as they are gathered."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from typing import Any

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.files.patching import Unformatted
from matheur.formats.tables.instances.layouts import SERIES
from matheur.formats.tables.instances.reading import Reading
from matheur.formats.tables.instances.writing import series_grid
from matheur.formats.tables.values.grid import Position, is_blank
from matheur.instance import AnyInstance


class Revision:
    """What must change in the tables of an `old` instance to make them those of a `new` one."""

    def __init__(self, reading: Reading, new: AnyInstance) -> None:
        self.old, self.book, self.new = reading.instance, reading.book, new
        self.resting = reading.resting
        self.edits: defaultdict[str, dict[Position, Any]] = defaultdict(dict)
        self._appended = Counter[Table]()
        self._added = defaultdict[Table, dict[str, int]](dict)  # the new columns, by their keys

    def records(self, name: str) -> Iterator[tuple[Row, Any, Any]]:
        """Yield each row of a table such as the sites, with its old and its new record."""
        key = "plants" if name == "plant" else name
        old: Any = getattr(self.old, key, None)
        new: Any = getattr(self.new, key, None)
        pairs = zip(old, new, strict=True) if isinstance(old, tuple) else [(old, new)]
        return ((row, *pair) for row, pair in zip(self.book.rows(name), pairs, strict=False))

    def set(self, row: Row, column: str | int, value: Any) -> None:
        index = row.table.columns[column] if isinstance(column, str) else column
        if value != row.cell(index) and not (is_blank(value) and not row.has(index)):
            self.edits[row.table.grid.name][row.number - 1, index] = value

    def append(self, table: Table, values: Mapping[Any, Any]) -> Row:
        self._appended[table] += 1
        row = Row(table, len(table.grid.rows) + self._appended[table], [])
        for column, value in values.items():
            self.set(row, column, value)
        return row

    def column(self, table: Table, key: str, title: str) -> int:
        """Return the column of a key. If the table lacks one, it is added under a title."""
        if key in table.columns:
            return table.columns[key]
        if key not in (added := self._added[table]):
            added[key] = max(map(len, table.grid.rows)) + len(added)
            self.set(table.header, added[key], title)
        return added[key]

    def write(self, sheet: str, rows: list[list[Any]]) -> None:
        """Write a table from cell A1 on, unless it has only its headings."""
        for number, row in enumerate(rows) if rows[1:] else ():
            self.edits[sheet] |= {(number, n): Unformatted(cell) for n, cell in enumerate(row)}

    def replace_table(self, name: str, without: Container[str] = ()) -> None:
        """Lay a table by period out anew, `without` the rows of some owners."""
        if table := self.book.tables.get(name):
            cleared = ((n, i) for n, raw in enumerate(table.grid.rows) for i in range(len(raw)))
            self.edits[table.grid.name] = dict.fromkeys(cleared, Unformatted(None))
        titles, *rows = series_grid(self.new, name, SERIES[self.new.problem][name]).rows
        rows = [titles, *(row for row in rows if row[0] not in without)]
        self.write(table.grid.name if table else name, rows)
