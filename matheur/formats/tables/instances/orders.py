"""A table of orders, which is read as demand on their dates where that means the same."""

import re

from matheur.formats.tables.columns.table import Book, Row, Table
from matheur.formats.tables.periods.calendar import value_columns
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import heading

_FIRM = re.compile(r"(^|_)(due|(order|invoice|po)_(no|nr|number|id|ref))(_|$)")
_EVERY = "every_period"


def check_orders(book: Book, periods: int) -> None:
    """Mark the demand as orders if they are numbered or due, and refuse what would mislead."""
    if not book.rows("demand") or (header := (table := book["demand"]).header) is None:
        return
    titles = (heading(str(cell).replace("#", " no")) for cell in header.cells)
    table.holds_orders = any(map(_FIRM.search, titles))
    if table.holds_orders:
        _refuse_stock(table)
    if periods > 1 and "quantity" in table.columns and not table.is_by_period:
        _refuse_undated(table, header)


def _refuse_undated(table: Table, header: Row) -> None:
    index = table.columns["quantity"]
    named = "order" in f"{table.grid.name} {header.cell(index)}".casefold()
    standing = table.label(index).per or heading(table.meant(header.cell(index))) == _EVERY
    if (named or table.holds_orders) and not standing and not value_columns(table):
        header.complain(
            index,
            "has orders with no date, which would be delivered in every period; add a column"
            f' "date", or head this one "{_EVERY}" if they do come again',
        )


def _refuse_stock(table: Table) -> None:
    ordering = Ids("", (cells.text(row.cell("site")) for row in table.rows))
    for name, column in ("sites", "id"), ("stock", "site"):
        for row in table.book.rows(name):
            if row.cell(column) in ordering and row.cell("initial") not in (None, "", 0, "0"):
                row.complain(
                    "initial",
                    f"would be taken off the orders in {table.place}, since tables cannot state"
                    " firm orders beside stock; clear it, or give the site's usage as its demand",
                )
