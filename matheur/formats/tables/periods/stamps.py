"""Dates of demand that have a time of day, as exports of orders and sales stamp them."""

import datetime
import re
from functools import cache
from typing import Any

from matheur.formats.tables.columns.table import Book
from matheur.formats.tables.values.spelling import MIDNIGHT

# A time with a zone, such as 23:00Z, is not matched, since it may lie on another day here.
_TIME = re.compile(r"(?i)(?<=\d)(,? +|T)([01]?\d|2[0-3]):[0-5]\d(:\d\d(\.\d+)?)?( ?[ap]m)?$")


def drop_stamps(book: Book) -> None:
    """Leave only the day in such cells. A time of supply or of a closure would be a rule."""
    day_of = cache(_day_of)
    for table in (book[name] for name in ("demand", "past_demand") if name in book.tables):
        for index in (table.columns[key] for key in ("period", "date") if key in table.columns):
            for row in table.rows:
                if (day := day_of(cell := row.cell(index))) is not None:
                    table.stamps[row] = cell
                    row.cells = [*row.cells[:index], day, *row.cells[index + 1 :]]
        if table.stamps and table.layout.name == "demand":
            cure = 'to deliver by a time, give it in a table "windows"'
            book.warn(f"{table.place}: only the day of each date counts; {cure}")


def _day_of(cell: Any) -> datetime.date | str | None:
    if isinstance(cell, datetime.datetime):
        return cell.date() if cell.time() != datetime.time() and not cell.tzinfo else None
    time = _TIME.search(cell.strip()[:60]) if isinstance(cell, str) else None
    return time.string[: time.start()] if time and not MIDNIGHT.search(time.string) else None
