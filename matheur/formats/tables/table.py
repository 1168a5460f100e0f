"""Grids as tables with named columns, and the list of all that is wrong in them."""

import difflib
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from matheur.errors import MOST_PROBLEMS, InputWarning, refuse
from matheur.formats.tables.grid import Grid, Unreadable, column_letters, heading, is_blank
from matheur.formats.tables.spelling import date_orders, decimal_marks

T = TypeVar("T")
Parser = Callable[[Any, "Table"], T]

_ROWS_SEARCHED = 30  # for the headings
_NOT_AMOUNTS = {"id", "site", "item", "vehicle", "plant", "centre", "product", "from", "to"}
_NOT_AMOUNTS |= {"closed", "trucks", "truck", "period", "date", "value"}


class Layout(NamedTuple):
    """The columns that a table can have."""

    columns: tuple[str, ...]
    required: tuple[str, ...] = ()
    aliases: Mapping[str, str] = {}
    across: bool = False  # whether its other headings are data: periods, ids or items

    def column(self, cell: object) -> str | None:
        name = heading(cell)
        return name if name in self.columns else self.aliases.get(name)


class Book:
    """The tables of one instance or plan. Problems gather here, to be raised together."""

    def __init__(self) -> None:
        self.tables: dict[str, Table] = {}
        self.problems: dict[str, None] = {}
        self.stated: dict[str, str] = {}  # the decimal_mark and date_order, if they are given

    def add(self, name: str, grid: Grid, layout: Layout) -> None:
        if name in self.tables:
            self.complain(f'{grid.place}: is a second "{name}" table, after {self[name].place}')
        elif (table := Table(self, grid, layout)).header:
            self.tables[name] = table

    def __getitem__(self, name: str) -> "Table":
        return self.tables[name]

    def rows(self, name: str) -> list["Row"]:
        return self.tables[name].rows if name in self.tables else []

    def complain(self, problem: str) -> None:
        self.problems[problem] = None
        if len(self.problems) > MOST_PROBLEMS:
            self.finish()

    def finish(self) -> None:
        refuse(self.problems)

    def unknown(self, place: str, kind: str, name: str, absent: Collection[str]) -> None:
        """Refuse a name that looks misspelt, and warn that any other is left out."""
        if nearest := difflib.get_close_matches(name, absent, n=1, cutoff=0.78):
            self.complain(f'{place}: unknown {kind}; did you mean "{nearest[0]}"?')
        else:
            warn(f"{place}: unknown {kind}, which is left out")


class Table:
    """The rows under a grid's headings, which may stand in any order and below a title."""

    def __init__(self, book: Book, grid: Grid, layout: Layout) -> None:
        self.book, self.place, self._grid, self._layout = book, grid.place, grid, layout
        self.columns: dict[str, int] = {}
        self.others: list[int] = []  # columns with a heading that the layout does not know
        filled = [
            Row(self, number, cells)
            for number, cells in enumerate(grid.rows, start=1)
            if not all(map(is_blank, cells))
        ]
        self.header = max(filled[:_ROWS_SEARCHED], key=self._likeness, default=None)
        self.rows: list[Row] = []
        self.broken = not (self.header and self._read_headings(self.header))
        if self.header and not self.broken:
            below = filled[filled.index(self.header) + 1 :]
            self.rows = [row for row in below if not self._repeats_headings(row, self.header)]
            self._check_margins(self.header)

    def _likeness(self, row: "Row") -> tuple[bool, int, int]:
        """How much a row looks like the headings. The first of the likeliest rows is them."""
        filled = [n for n, cell in enumerate(row.cells[:200], start=1) if not is_blank(cell)]
        names = {self._layout.column(row.cells[n - 1]) for n in filled} - {None}
        width = min(filled[-1], len(filled) + 1, 3) if filled else 0  # a matrix has a blank corner
        several = len(filled) > 1 or not self._layout.across
        return names >= set(self._layout.required) and several, len(names), width

    def _repeats_headings(self, row: "Row", header: "Row") -> bool:
        return len(self.columns) + len(self.others) > 1 and row.cells == header.cells

    def _read_headings(self, header: "Row") -> bool:
        layout = self._layout
        for index, cell in enumerate(header.cells):
            name = layout.column(cell)
            if name and heading(cell) != name and name in map(heading, header.cells):
                name = None  # "name" stands for "id" only where there is no "id"
            if name in self.columns:
                header.complain(index, f'is a second "{name}" column')
            elif name:
                self.columns[name] = index
            elif not is_blank(cell):
                self.others.append(index)
        absent = [name for name in layout.columns if name not in self.columns]
        if lacking := [f'"{name}"' for name in layout.required if name in absent]:
            header.complain(None, f"the headings lack {' and '.join(lacking)}")
            return False
        for index in () if layout.across else self.others:
            self.book.unknown(header.place(index), "column", heading(header.cells[index]), absent)
        return True

    def _check_margins(self, header: "Row") -> None:
        headed = [index for index, cell in enumerate(header.cells) if not is_blank(cell)]
        width = len(header.cells)
        gaps = [index for index in range(headed[0], width) if is_blank(header.cells[index])]
        for row in self.rows:
            for index in (*gaps, *range(width, len(row.cells))):
                if is_blank(cell := row.cell(index)):
                    continue
                if index < width and isinstance(cell, str) and cell.strip()[0].isalpha():
                    warn(f"{row.place(index)}: has no heading, and is left out")
                else:
                    row.complain(index, "has a value, but no heading")
        if short := next((row for row in self.rows if len(row.cells) <= headed[-1]), None):
            warn(f"{short.place(None)}: has fewer cells than the headings; the rest count as blank")

    @cached_property
    def _amounts(self) -> str:
        """The texts that stand where numbers should, one a line."""
        skipped = {index for name, index in self.columns.items() if name in _NOT_AMOUNTS}
        skipped |= set(() if self._layout.across else self.others)
        return "\n".join("\n".join(_texts(row.cells, skipped)) for row in self.rows)

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(self._amounts)

    @cached_property
    def _orders(self) -> set[str]:
        texts = (cell for row in self._grid.rows for cell in _texts(row, ()))
        return date_orders("\n".join(text for text in texts if "/" in text or "-" in text))

    def decimal_mark(self) -> str | None:
        return self.book.stated.get("decimal_mark") or self._evident_mark

    @cached_property
    def _evident_mark(self) -> str | None:
        if self._grid.decimal_point and "," not in self._amounts:
            return "."
        everywhere = (mark for table in self.book.tables.values() for mark in table._marks)
        return _only(self._marks or everywhere)

    def date_order(self) -> str | None:
        orders = (order for table in self.book.tables.values() for order in table._orders)
        return self.book.stated.get("date_order") or _only(orders)


class Row:
    """One row. A column is given by its name or its index."""

    __slots__ = ("cells", "faulty", "number", "table")

    def __init__(self, table: Table, number: int, cells: list[Any]) -> None:
        self.table, self.number, self.cells, self.faulty = table, number, cells, False

    def cell(self, column: str | int) -> Any:
        index = self.table.columns.get(column) if isinstance(column, str) else column
        return self.cells[index] if index is not None and index < len(self.cells) else None

    def has(self, column: str | int) -> bool:
        return not is_blank(self.cell(column))

    def get(self, column: str | int, parser: Parser[T], *, required: bool = False) -> T | None:
        """Return a cell's meaning: None if it is blank, or faulty and now complained of."""
        cell = self.cell(column)
        try:
            if type(cell) is Unreadable:
                raise ValueError(cell.cause)
            if not is_blank(cell):
                return parser(cell, self.table)
            if required:
                raise ValueError("is blank, and is required")
        except ValueError as cause:
            self.complain(column, str(cause))
        return None

    def place(self, column: str | int | None) -> str:
        place, header = f"{self.table.place}, row {self.number}", self.table.header
        index = self.table.columns.get(column) if isinstance(column, str) else column
        if index is None:
            return f'{place}, column "{column}"' if column else place
        named = header and header.has(index)
        title = f' ("{str(header.cell(index)).strip():.40}")' if header and named else ""
        return f"{place}, column {column_letters(index)}{title}"

    def complain(self, column: str | int | None, cause: str) -> None:
        self.faulty = True
        self.table.book.complain(f"{self.place(column)}: {cause}")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def _texts(cells: list[Any], skipped: Collection[int]) -> list[str]:
    return [cell for n, cell in enumerate(cells) if isinstance(cell, str) and n not in skipped]


def _only(found: Iterable[str]) -> str | None:
    distinct = set(found)
    return distinct.pop() if len(distinct) == 1 else None
