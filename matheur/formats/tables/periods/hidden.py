"""What is hidden in a workbook may be meant to count, or meant not to."""

from matheur.formats.tables.columns.table import Book
from matheur.formats.tables.periods.calendar import value_columns


def refuse_hidden(book: Book) -> None:
    """Refuse hidden tables, rows and periods. A hidden column of a key is only out of the way."""
    for table in book.tables.values():
        grid = table.grid
        if grid.hidden:
            book.complain(
                f"{table.place}: is hidden; unhide it if it counts, or else delete it or give it"
                ' the meaning "ignore" in a table "headings"'
            )
            continue
        rows = {row.number - 1: row for row in table.rows} if grid.hidden_rows else {}
        for span in grid.hidden_rows:
            for number in filter(rows.__contains__, span[: len(grid.rows)]):
                rows[number].complain(
                    None, "is hidden or filtered out; show it if it counts, or else delete it"
                )
        for index in value_columns(table) if table.layout.across and grid.hidden_columns else ():
            if table.header and any(index in span for span in grid.hidden_columns):
                table.header.complain(index, "is hidden; unhide it if it counts, or else delete it")
