"""Tanks: levels in percent, the day of a count, and the need for a delivery to fit."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.values import cells, dates
from matheur.formats.tables.values.measures import Share
from matheur.formats.tables.values.units import Unit
from matheur.instance import KEYS, AnyInstance

LEVELS = tuple(name for name, key in KEYS.items() if key.measure and key.measure.is_level)
NO_SIZE = "is in percent, but there is no storage, or max_stock of the item, that it is a share of"
LONG_WEEKEND = datetime.timedelta(days=3)  # a count from before one still holds
_LIQUIDS = ("l", "hl", "usgal", "ukgal", "gallons")
_LARGE_TANK = 100  # a level below 1 is then more likely a share than an amount
_HUGE_TANK = 1000  # and so is one up to 100
_BARE = re.compile(r" *[\d.,]+ *")
_OF_A_COUNT = re.compile(r"(?i)\b(as at|as of|counted|stock|inventory|level|dip|reading)s?\b")
_ENDINGS = re.compile(r"\b(?=(\w+\W+\w.*?)\W*$)")


def old_counts(book: Book, start: datetime.date) -> Iterator[tuple[Row, int, str]]:
    """Yield the titles that date a table's stock well before the `start`, and the date in each."""
    for name, table in book.tables.items():
        for row in table.remarks if name == "stock" or "initial" in table.columns else ():
            for index, title in enumerate(str(cell)[:200] for cell in row.cells):
                endings = _ENDINGS.findall(title) if _OF_A_COUNT.search(title) else ()
                for day in (dates.stamp_in(ending).day for ending in endings):
                    with suppress(ValueError):
                        if cells.date(day, table) < start - LONG_WEEKEND:
                            yield row, index, day
                        break


def refuse_old_counts(book: Book, instance: AnyInstance) -> None:
    for row, _, day in old_counts(book, instance.dates[0]) if instance.dates else ():
        book.doubt(
            row.place(None),
            f"dates the stock {day}, well before the plan starts; enter the"
            " stock at the start, and then take that date out",
        )


def holds_tanks(book: Book, room: Unit | None) -> bool:
    """Whether the sites' limits are called tanks or silos, or are in litres or gallons."""
    for name, key in ("sites", "storage"), ("sites", "max_stock"), ("stock", "max_stock"):
        if name in book.tables and (table := book[name]).filled(key):
            words = " ".join(map(str, (table.grid.name, *map(table.header.cell, table.columns))))
            if re.search(r"(?i)tank(?!er)|silo|fill", words) or (room and room.name in _LIQUIDS):
                return True
    return False


def _are_fractions(texts: list[str]) -> bool:
    small = all(re.fullmatch(r"0?[.,]\d+|[01]([.,]0*)?", text.strip()) for text in texts)
    return small and any(text.strip("0., ") for text in texts)


def refuse_fractions(table: Table, key: str, place: str, typed: Iterable[Any]) -> None:
    """Under a heading in percent, 0.4 may as well mean 40%."""
    cause = "is in percent, but looks like fractions; type 40% or 40 for two fifths, or else 0.4%"
    if not _are_fractions([*filter(_BARE.fullmatch, map(str, typed))]):
        return
    if table.book.is_lenient:  # no release read a level as a share of the storage
        table.book.warn("column-left-out", place, f"is left out, since it {cause}")
        table.left_out.append(table.columns.pop(key))
    else:
        table.book.complain(f"{place}: {cause}")


def refuse_gauges(
    table: Table, index: int, fulls: Mapping[Row, float | None], in_tanks: bool
) -> None:
    """A gauge that reads a quarter is no quarter of a litre, nor is a fill of 85% 85 litres."""
    bare = [row for row in fulls if _BARE.fullmatch(str(row.cell(index)))]
    texts = [str(row.cell(index)) for row in bare]
    least = min((fulls[row] or 0 for row in bare), default=0)
    if _are_fractions(texts):
        likely = least >= _LARGE_TANK and any(re.search(r"[.,]\d*[1-9]", text) for text in texts)
    else:
        percent = all(re.fullmatch(r" *(100|\d\d?)([.,](\d\d?|\d{4,}))? *", text) for text in texts)
        likely = in_tanks and least >= _HUGE_TANK and percent and "".join(texts).strip("0., ") != ""
    if likely:
        cure = "type 25% for a quarter, or else give the heading a unit"
        table.header.complain(index, f"looks like shares of the storage; {cure}")


def full_stock(place: Mapping[str, Any], item: str, sizes: Mapping[str, float]) -> float | None:
    """Return how much of an item is 100%. Storage that several items share says nothing of one."""
    if len(sizes) == 1 and place.get("storage") is not None and sizes[item]:
        return float(place["storage"] / sizes[item])
    limit = place.get("max_stock")
    limit = limit.get(item) if isinstance(limit, dict) else limit
    return None if isinstance(limit, Share) else limit


def amount_of(share: Share, full: float | None) -> float:
    return float(Fraction(f"{share:.15g}") * Fraction(str(full or 0)))


def set_amounts(book: Book, place: dict[str, Any], name: str, sizes: Mapping[str, float]) -> None:
    """Turn the levels of a place that were typed in percent into amounts."""
    typed = dict(place)
    for key in filter(typed.__contains__, LEVELS):
        bare = not isinstance(typed[key], dict)
        levels = dict.fromkeys(sizes, typed[key]) if bare else dict(typed[key])
        for item in [item for item in levels if isinstance(levels[item], Share)]:
            if (full := full_stock(typed, item, sizes)) is None:
                book.complain(f'the {key} of "{place.get("id", name)}" {NO_SIZE}')
            levels[item] = amount_of(levels[item], full)
            place[key] = levels[item] if bare and len(sizes) == 1 else levels
