"""A table of orders, which is read as demand on their dates where that means the same."""

import re

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Table
from matheur.formats.tables.periods.axes import value_columns
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import heading

_FIRM = re.compile(r"(^|_)(due|(order|invoice|po)_(no|nr|number|id|ref))(_|$)")
_OF_ORDERS = {"order", "orders", "ordered", "due"}
_EVERY = "every_period"


def holds_orders(table: Table) -> bool:
    """Whether a table's amounts are each wanted once."""
    words = " ".join(map(str, [table.grid.name, *map(table.header.cell, table.columns)]))
    return _are_firm(table) or not _OF_ORDERS.isdisjoint(re.findall("[a-z]+", words.casefold()))


def _are_firm(table: Table) -> bool:
    return any(_FIRM.search(heading(str(cell).replace("#", " no"))) for cell in table.header.cells)


def check_orders(book: Book, periods: int) -> None:
    """Refuse the orders that would mislead as demand: those with no date, or beside stock."""
    if not book.rows("demand"):
        return
    table = book["demand"]
    if periods > 1 and "quantity" in table.columns and not table.is_by_period:
        index = table.columns["quantity"]
        named = "order" in f"{table.grid.name} {table.header.cell(index)}".casefold()
        standing = table.label(index).per or heading(table.titles[index]) == _EVERY
        if (named or _are_firm(table)) and not standing and not value_columns(table):
            table.header.complain(
                index,
                "has orders with no date, which would be delivered in every period; add a column"
                f' "date", or head this one "{_EVERY}" if they do come again',
            )
    ordering = cells.Ids("", map(cells.text, table.filled("site") if _are_firm(table) else ()))
    for name, column in (("sites", "id"), ("stock", "site")) if ordering.known else ():
        for row in book.rows(name):
            if row.cell(column) in ordering and row.cell("initial") not in (None, "", 0, "0"):
                row.complain(
                    "initial",
                    f"would be taken off the orders in {table.place}, since tables cannot state"
                    " firm orders beside stock; clear it, or give the site's usage as its demand",
                )
