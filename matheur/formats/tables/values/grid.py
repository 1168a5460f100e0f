"""Raw cells, as a sheet, a CSV file or a data frame holds them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from pydantic_core import to_json

MOST_CELLS = 30_000_000
Position = tuple[int, int]  # a row and a column, from 0
_FORMULA_STARTS = ("=", "+", "-", "@")


class Grid(NamedTuple):
    """Rows of cells, from cell A1 on. A blank is None or an empty text."""

    name: str
    rows: list[list[Any]]
    place: str = ""  # how a message names it
    decimal_point: bool = False  # whether its format implies that 1.234 is a little over one
    merged: Sequence[tuple[Position, Position]] = ()  # the first and last cell of each range
    hidden: bool = False
    hidden_rows: Sequence[range] = ()  # from 0, filtered ones too
    hidden_columns: Sequence[range] = ()
    first_rolled: bool = False  # whether the `roll` of version 0.2 was the last to save it


class Shown(str):
    """A number as its format shows it, such as "40%" or "15 min"."""

    number: float  # as the cell holds it

    def __new__(cls, text: str, number: float = 0.0) -> "Shown":
        shown = super().__new__(cls, text)
        shown.number = number
        return shown


class Unreadable(NamedTuple):
    """A cell that has no value, such as #N/A."""

    cause: str


NO_RESULT = Unreadable("is a formula with no result; open the workbook, recalculate it and save it")
STRUCK_OUT = Unreadable("is struck through; delete it, or take the line off if it counts")


def heading(cell: object) -> str:
    """Return a name as it is compared: "Holding cost (EUR)" is `holding_cost`."""
    text = re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", cell[:200]) if isinstance(cell, str) else ""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else cell is None


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def spelt_numbers(numbers: Iterable[float], between: str) -> str:
    """Spell many finite numbers exactly, several times as fast as `repr` does."""
    return to_json(list(numbers))[1:-1].decode().replace(",", between)


def guarded(text: str, *, formulas: bool) -> str:
    """Put an apostrophe before text that would be trimmed, or with `formulas` be run."""
    harmless = not formulas and text.startswith(_FORMULA_STARTS) and text == text.strip()
    return f"'{text}" if _needs_guard(text) and not harmless else text


def unguarded(text: str) -> str:
    """Undo `guarded`, and trim all other text. The apostrophe of "'t Hoekje" stays."""
    if "'" not in text:
        return text.strip()
    start = text.lstrip()
    return start[1:] if start.startswith("'") and _needs_guard(start[1:]) else text.strip()


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    # XlsxWriter takes text in <r> tags to be markup of its own.
    return bare != bare.strip() or bare.startswith((*_FORMULA_STARTS, "<r>"))
