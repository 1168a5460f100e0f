"""What a planner typed beside the data, carried over into tables that are laid out anew."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.columns.totals_words import beside_total
from matheur.formats.tables.instances.layouts import SINGLE
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import Grid, Unreadable, heading, is_blank

_REMARKS = "remarks"  # the table for what has no other place
_NAMING = ("id", "site", "item", "vehicle", "centre", "plant", "product", "from", "to")
Remark = list[Any]  # a table, the row and the column in words, and a cell


def with_extras(grids: Sequence[Grid], book: Book) -> list[Grid]:
    """Add a book's other sheets, and its other columns beside the rows that they belong to."""
    by_name = {grid.name: grid._replace(rows=[list(row) for row in grid.rows]) for grid in grids}
    remarks: list[Remark] = []
    for name, table in book.tables.items():
        remarks += _titles(table)
        for index in _own_columns(table):
            remarks += _attach(table, index, by_name.get(name))
    as_they_are = [book[name].grid for name in ("past_demand", "headings") if name in book.tables]
    return with_sheets(list(by_name.values()), [*book.spare, *as_they_are], remarks)


def with_remarks(grids: Sequence[Grid], book: Book) -> list[Grid]:
    """Add the same as one list of remarks, where it cannot be taken for data."""
    remarks = [
        [grid.name, number, index, cell]
        for grid in book.spare
        for number, row in enumerate(grid.rows, start=1)
        for index, cell in enumerate(row, start=1)
        if not is_blank(cell)
    ]
    for table in book.tables.values():
        remarks += _titles(table)
        for index in _own_columns(table):
            remarks += remarks_in(table, index, table.rows)
    return with_sheets(grids, [], remarks)


def with_sheets(grids: Sequence[Grid], sheets: Iterable[Grid], remarks: list[Remark]) -> list[Grid]:
    """Add sheets under names that a workbook and a folder both allow, and a sheet of remarks."""
    found = {grid.name.casefold(): grid for grid in grids}
    for sheet in (sheet for sheet in sheets if any(sheet.rows)):
        name = re.sub(r"""[][:*?/\\<>|"\x00-\x1f]|^[.~']|'$""", "_", sheet.name[:31])
        while name.casefold() in found:
            name = f"{len(found)} {name}"[:31]
        found[name.casefold()] = Grid(name, sheet.rows)
    if remarks:
        earlier = found.get(_REMARKS, Grid(_REMARKS, [["table", "row", "column", "remark"]]))
        found[_REMARKS] = earlier._replace(rows=[*earlier.rows, *remarks])
    return [grid if grid in grids else _writable(grid) for grid in found.values()]


def remarks_in(table: Table, index: int, rows: Iterable[Row]) -> Iterator[Remark]:
    naming = [key for key in ("period", "date", "route", *_NAMING) if key in table.columns]
    for row in (row for row in rows if row.has(index)):
        about = ", ".join(f"{key} {cells.text(row.cell(key))}" for key in naming if row.has(key))
        yield [table.grid.name, about, table.header.cell(index), row.cell(index)]


def _own_columns(table: Table) -> list[int]:
    """Return the columns that were not read, but for totals, which would no longer add up."""
    header = table.header
    unheaded = [index for index in range(len(header.cells)) if not header.has(index)]
    unheaded = [] if table.layout.is_of_roads else unheaded
    typed = [n for n in table.left_out if beside_total(str(header.cell(n))) != ""]
    return sorted([*typed, *(n for n in unheaded if table.filled(n))])


def _titles(table: Table) -> list[Remark]:
    return [
        [table.grid.name, "beside the table", None, c] for r in table.remarks for c in r.values()
    ]


def _attach(table: Table, index: int, grid: Grid | None) -> list[Remark]:
    """Add a column to a grid. Return as remarks its cells that have no row there."""
    if grid is None or table.is_by_period or not table.header.has(index):
        return list(remarks_in(table, index, table.rows))
    titles, *rows = grid.rows
    lone = grid.name in SINGLE and len(rows) == 1
    keys = [key for key in _NAMING if key in titles and key in table.columns and not lone]
    keys = ["setting"] if grid.name == "settings" else keys

    def key_of(values: Iterable[Any]) -> tuple[str, ...]:
        return tuple(heading(cells.text(value)) for value in values)

    for row in grid.rows:
        row.append(table.header.cell(index) if row is titles else None)
    free: dict[tuple[str, ...], list[list[Any]]] = {}
    for row in rows:
        free.setdefault(key_of(row[titles.index(key)] for key in keys), []).append(row)
    homeless = []
    for typed in table.rows:
        if targets := free.get(key_of(map(typed.cell, keys))):
            targets.pop(0)[-1] = _value(typed.cell(index))
        else:
            homeless.append(typed)
    return list(remarks_in(table, index, homeless))


def _writable(grid: Grid) -> Grid:
    width = max(map(len, grid.rows))
    rows = [[*map(_value, row), *[None] * (width - len(row))] for row in grid.rows]
    return grid._replace(rows=rows)


def _value(cell: Any) -> Any:
    if isinstance(cell, Unreadable):
        return f"({cell.cause})"
    return None if is_blank(cell) else cells.text(cell) if isinstance(cell, str) else cell
