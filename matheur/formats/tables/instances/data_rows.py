"""Which rows of an instance's tables are data: no totals are, and hidden ones may not be."""

from collections import defaultdict
from typing import Any

from matheur.formats.tables.columns import totals
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Column, Table
from matheur.formats.tables.instances.layouts import REFERENCES, ids_in, records_of
from matheur.formats.tables.periods.axes import value_columns


def drop_totals(book: Book, problem: str) -> None:
    """Take the rows of totals out of every table: first of the records, which the others name."""
    naming = {table: names for table in book.tables.values() if (names := _naming(table))}
    mentions = defaultdict[str, list[tuple[Table, Column]]](list)
    for table in book.tables.values():
        referring: Any = {k: (of,) for k, of in REFERENCES[problem].items() if k in table.columns}
        for column, owners in (referring | naming.get(table, {})).items():
            for name in owners:
                mentions["plant" if name == "production" else name].append((table, column))
    for name in (*records_of(problem), "drivers"):
        if name in book.tables and book[name] not in naming:
            totals.skip_totals_of_records(book[name], mentions[name])
    for table, names in naming.items():
        ids = {column: ids_in(book, *of) if of else None for column, of in names.items()}
        totals.skip_totals_of_values(table, ids)


def _naming(table: Table) -> dict[Column, tuple[str, ...]]:
    """Return the columns that name a table's rows, having completed the first of them."""
    layout, names = table.layout, dict[Column, tuple[str, ...]](table.layout.names.items())
    is_one_line = layout.name == "production" and "plant" not in table.columns
    if not names or not table.rows or is_one_line:
        return {}
    first, *beside = layout.names
    if layout.is_of_roads and first not in table.columns:
        names[next(filter(table.rows[0].has, range(len(table.rows[0].cells))))] = names[first]
    elif "quantity" in layout.columns and (index := table.unknown_first_column(first)) is not None:
        owners = ids_in(table.book, *names[first])
        by_name = (isinstance(cell, str) and cell in owners for cell in table.filled(index))
        if index not in value_columns(table) and any(by_name):
            table.take_as(index, first)
    is_numbered = layout.name == "orders" and "id" in table.columns  # then lines go by their order
    if layout.name != "calendar" and not is_numbered and not layout.is_of_roads:
        table.fill_down(first, beside)
    return names


def refuse_hidden(table: Table) -> None:
    """Refuse hidden tables, rows and periods. A hidden column of a key is only out of the way."""
    grid, cure = table.grid, "it if it counts, or else delete it"
    if grid.hidden:
        meaning = 'give it the meaning "ignore" in a table "headings"'
        table.book.complain(f"{table.place}: is hidden; unhide {cure} or {meaning}")
        return
    hidden = {number for span in grid.hidden_rows for number in span[: len(grid.rows)]}
    for row in (row for row in table.rows if row.number - 1 in hidden):
        row.complain(None, f"is hidden or filtered out; show {cure}")
    for index in value_columns(table):
        if any(index in span for span in grid.hidden_columns):
            table.header.complain(index, f"is hidden; unhide {cure}")
