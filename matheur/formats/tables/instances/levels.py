"""Tanks: levels in percent, the day of a count, and the need for a delivery to fit."""

import datetime
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from matheur.formats.tables.columns.table import Book, Row
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.measures import LEVELS, Share
from matheur.formats.tables.values.units import Unit
from matheur.instance import AnyInstance

Fields = dict[str, Any]
NO_SIZE = "is in percent, but there is no storage, or max_stock of the item, that it is a share of"
_PLACES = ("plant", "plants", "sites", "product", "centres")
_LIQUIDS = ("l", "hl", "usgal", "ukgal", "gallons")
LONG_WEEKEND = datetime.timedelta(days=3)  # a count from before one still holds
_OF_A_COUNT = re.compile(r"(?i)\b(as at|as of|counted|stock|inventory|level|dip|reading)s?\b")
_ENDINGS = re.compile(r"\b(?=(\w+\W+\w.*?)(?: +\d\d?:\d\d)?\W*$)")  # without a time of day


def old_counts(book: Book, start: datetime.date) -> Iterator[tuple[Row, int, re.Match[str]]]:
    """Yield the titles that date a table's stock well before the `start`, and the date in each."""
    for name, table in book.tables.items():
        for row in table.remarks if name == "stock" or "initial" in table.columns else ():
            for index, cell in enumerate(row.cells):
                title = str(cell)[:200]
                for found in _ENDINGS.finditer(title) if _OF_A_COUNT.search(title) else ():
                    with suppress(ValueError):
                        if cells.date(found[1], table) < start - LONG_WEEKEND:
                            yield row, index, found
                        break


def refuse_old_counts(book: Book, instance: AnyInstance) -> None:
    for row, _, found in old_counts(book, instance.dates[0]) if instance.dates else ():
        book.doubt(
            f"{row.place(None)}: dates the stock {found[1]}, well before the plan starts; enter"
            " the stock at the start, and then take that date out"
        )


def holds_tanks(book: Book, room: Unit | None) -> bool:
    """Whether the sites' limits are called tanks or silos, or are in litres or gallons."""
    for name, key in ("sites", "storage"), ("sites", "max_stock"), ("stock", "max_stock"):
        if any(row.has(key) for row in book.rows(name)) and (header := book[name].header):
            read = map(header.cell, book[name].columns)
            words = " ".join(map(str, (book[name].grid.name, *read)))
            if re.search(r"tank(?!er)|silo|fill", words.casefold()):
                return True
            if room and room.name in _LIQUIDS:
                return True
    return False


def full_stock(place: Mapping[str, Any], item: str, sizes: Mapping[str, float]) -> float | None:
    """Return how much of an item is 100%. Storage that several items share says nothing of one."""
    if len(sizes) == 1 and place.get("storage") is not None and sizes[item]:
        return float(place["storage"] / sizes[item])
    limit = place.get("max_stock")
    limit = limit.get(item) if isinstance(limit, dict) else limit
    return None if isinstance(limit, Share) else limit


def amount_of(share: Share, full: float) -> float:
    return float(Fraction(f"{share:.15g}") * Fraction(str(full)))


def with_amounts(book: Book, document: Fields) -> Fields:
    """Turn the levels of an instance's document that were typed in percent into amounts."""
    items = {item.get("id"): item.get("size", 1.0) for item in document.get("items", ())}
    for name in _PLACES:
        places = document.get(name) or []
        sizes = items if items and name != "product" else {"product": 1.0}
        for place in places if isinstance(places, list) else [places]:
            typed = dict(place)
            for key in filter(typed.__contains__, LEVELS):
                bare = not isinstance(typed[key], dict)
                levels = dict.fromkeys(sizes, typed[key]) if bare else dict(typed[key])
                for item in [item for item in levels if isinstance(levels[item], Share)]:
                    if (full := full_stock(typed, item, sizes)) is None:
                        book.complain(f'the {key} of "{place.get("id", name)}" {NO_SIZE}')
                    levels[item] = amount_of(levels[item], full or 0.0)
                    place[key] = levels[item] if bare and len(sizes) == 1 else levels
    return document
