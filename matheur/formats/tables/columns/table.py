"""A grid as a table: its rows, under named columns."""

import datetime
import re
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any, TypeVar

from matheur.formats.tables.columns import unread
from matheur.formats.tables.columns.habits import Evidence
from matheur.formats.tables.columns.headings import NOT_AMOUNTS, Layout
from matheur.formats.tables.values import dates, measures, units
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import Grid, Shown, Unreadable, column_letters, is_blank

if TYPE_CHECKING:
    from matheur.formats.tables.columns.book import Book

T = TypeVar("T")
Parser = Callable[[Any, "Table"], T]
Column = str | int  # a name or an index

HOW_TO_MAP = 'rename it, or give it a row in a table "headings" with the columns heading and means'
_ROWS_SEARCHED, _CELLS_SEARCHED = 30, 200  # for the headings


class Table:
    """The rows under a grid's headings, which may stand in any order and below a title."""

    def __init__(self, book: "Book", grid: Grid, layout: Layout) -> None:
        self.book, self.place, self.grid, self.layout = book, grid.place, grid, layout
        self.evidence = Evidence(self)
        self.left_out: list[int] = []  # the columns that are not read
        self.groups: list[int] = []  # those of them that sort the rows into groups
        self.info: dict[int, str] = {}  # the columns of texts for the drivers, with their keys
        self.wide: dict[int, tuple[str, Any]] = {}  # the item, site or date that heads an order's
        self.stamps: dict[Row, Any] = {}  # the dates that had a time of day, as they were typed
        self.scales: dict[tuple[Row | None, int], measures.Scale] = {}  # of a column, or one cell
        self._firsts: dict[object, Row] = {}
        # The remarks are the titles above the table and, once they are found, the notes under it.
        self.remarks, self.header, below = self._parted(self._filled_rows())
        self.titles = [*map(self.meant, self.header.cells)]
        claims = layout.claims(self.titles, [row.cells for row in below[:_ROWS_SEARCHED]])
        self.columns = {name: indexes[0] for name, indexes in claims.items()}
        headed = [n for n, title in enumerate(self.titles) if not is_blank(title)]
        self.others = sorted(set(headed).difference(*claims.values()))  # of no known heading
        self.broken = not (headed and self._has_its_headings(claims, below))
        repeats = self.header.cells if len(headed) > 1 else None  # as on each printed page
        self.rows = [] if self.broken else [row for row in below if row.cells != repeats]
        has_units = len(self.rows) > 1 and layout.holds_units(self.rows[0].cells, self.columns)
        self.unit_row = self.rows.pop(0) if has_units else Row(self, 0, [])
        if not self.broken:
            self._check_margins(headed)
            self._check_merges()
            for index in () if layout.across else self.others:
                unread.leave_out(self, index)

    @property
    def is_by_period(self) -> bool:
        """Whether a column names each row's period."""
        return "period" in self.columns or "date" in self.columns

    def decimal_mark(self) -> str | None:
        return self.book.stated.get("decimal_mark") or self.evidence.decimal_mark

    def date_order(self) -> str | None:
        return self.book.stated.get("date_order") or self.evidence.date_order

    def start_date(self) -> datetime.date | None:
        return self.book.start

    def meant(self, cell: Any) -> Any:
        """Return a heading, or what it is said to mean. That keeps the heading's units."""
        if not isinstance(cell, str) or not (means := self.book.meaning(self.layout.name, cell)):
            return cell
        own, match = units.label_of(cell), self.layout.match(means)
        is_bare = match and measures.measure_of(self.layout.name, match[1]) and not any(match.label)
        return f"{means} ({own})" if any(own) and is_bare else means

    def label(self, index: int) -> units.Label:
        """Return the units that a column's heading states, with those in the row under it."""
        title, under = self.titles[index], str(self.unit_row.cell(index) or "").strip("()[]- ")
        if match := self.layout.match(f"{title} ({under})" if under else title):
            return match.label
        if under:
            self.unit_row.complain(index, f'"{under}" is no unit of this column')
        return units.Label()

    def filled(self, column: Column) -> list[Any]:
        return [cell for row in self.rows if not is_blank(cell := row.cell(column))]

    def unknown_first_column(self, wanted: str) -> int | None:
        """Return the first column, if it has no known heading and the `wanted` one is absent."""
        first = min([*self.others, *self.columns.values()], default=None)
        return first if wanted not in self.columns and first in self.others else None

    def take_as(self, index: int, column: str) -> None:
        self.others.remove(index)
        self.columns[column] = index

    def fill_down(self, column: str, beside: Collection[str]) -> None:
        """Repeat a name that stands once for each group of rows, as merged cells do in CSV."""
        names = [*map(str, self.filled(column))]
        if not names or not self.rows[0].has(column) or len(set(names)) < len(names):
            return  # where names are repeated, a blank is a slip
        name = None
        for row in self.rows:
            if row.has(column):
                name = row.cell(column)
            elif any(map(row.has, beside)) and self.columns[column] < len(row.cells):
                row.respell(self.columns[column], name)
                self.book.warn(
                    "taken-from-above",
                    row.place(column),
                    "is blank, and is taken from the row above",
                )

    def lacks(self, what: str) -> None:
        cure = f"; if a column is that, {HOW_TO_MAP}" * self.book.takes_headings
        self.header.complain(None, f"the headings lack {what}{cure * bool(self.others)}")

    def _filled_rows(self) -> list["Row"]:
        """A value that is merged over several rows is in each of them that holds something else."""
        cells = dict(enumerate(self.grid.rows))
        rows = {n: Row(self, n + 1, row) for n, row in cells.items() if not all(map(is_blank, row))}
        for (top, index), (bottom, _) in self.grid.merged:
            for number in range(top + 1, min(bottom + 1, len(cells))) if top in cells else ():
                if number in rows and 0 <= index < min(len(cells[top]), len(cells[number])):
                    rows[number].respell(index, cells[top][index])
        return list(rows.values())

    def _parted(self, rows: list["Row"]) -> tuple[list["Row"], "Row", list["Row"]]:
        """Return the rows above the headings, the headings, and the rows below them."""
        searched = ([*map(self.meant, r.cells[:_CELLS_SEARCHED])] for r in rows[:_ROWS_SEARCHED])
        if not (likenesses := [*map(self.layout.likeness, searched)]):
            return [], Row(self, 0, []), []
        at = likenesses.index(max(likenesses))
        for lower in range(at + 1, len(likenesses)):  # merged headings stand in their lowest row
            upper, number = rows[at].number, rows[lower].number
            if any(top < upper < number <= end + 1 for (top, _), (end, _) in self.grid.merged):
                at = lower
        if self.layout.unheaded and not likenesses[at][0]:
            for start, row in enumerate(rows):
                if self.layout.unheaded(row.cell(0)):
                    titles = list(self.layout.columns[: len(row.cells)])
                    return rows[:start], Row(self, 0, titles), rows[start:]
        return rows[:at], rows[at], rows[at + 1 :]

    def _has_its_headings(self, claims: dict[str, list[int]], below: list["Row"]) -> bool:
        required = self.layout.required
        for name, (_, *repeats) in claims.items():
            for index in repeats:
                self.header.complain(index, f'is a second "{name}" column; keep one of them')
        needs_ids = "id" in required or self.layout.name in ("fleet", "drivers")
        if needs_ids and (first := self.unknown_first_column("id")) is not None:
            names = [row.cell(first) for row in below if row.has(first)]
            worded = all(isinstance(n, str) and re.search(r"[^\W\d]", n) for n in names)
            listed = len(below) > 1 or unread.is_for_people(self.header.cell(first))
            if names and worded and (listed or "id" in required):
                self.take_as(first, "id")
        if lacking := [f'"{name}"' for name in required if name not in self.columns]:
            self.lacks(" and ".join(lacking))
        return not lacking

    def _check_margins(self, headed: list[int]) -> None:
        width = len(self.titles)
        gaps = sorted(set(range(headed[0], width)).difference(headed))
        for row in self.rows:
            for index in filter(row.has, (*gaps, *range(width, len(row.cells)))):
                cell = row.cell(index)
                worded = index < width and isinstance(cell, str) and cell.strip()[0].isalpha()
                if worded and (self.book.is_lenient or not unread.may_matter("", [cell])):
                    self.book.warn(
                        "no-heading", row.place(index), "has no heading, and is left out"
                    )
                else:
                    row.complain(index, "has a value, but no heading")
        if short := next((row for row in self.rows if len(row.cells) <= headed[-1]), None):
            cause = "has fewer cells than the headings; the rest count as blank"
            self.book.warn("short-row", short.place(None), cause)

    def _check_merges(self) -> None:
        """A number that is merged across columns may be for each of them, or for all together."""
        amounts = {n for key, n in self.columns.items() if key not in (*NOT_AMOUNTS, "unit")}
        for index in self.others if self.layout.across and self.grid.merged else ():
            title = self.header.cell(index)
            of_a_period = re.search(r"\d", str(title)) or dates.weekday_from(title)
            if of_a_period or self.layout.is_of_roads or self.is_by_period:
                amounts.add(index)
        rows = {row.number - 1: row for row in self.rows}
        for (top, left), (_, right) in self.grid.merged:
            covers = top in rows and sum(left <= index <= right for index in amounts) > 1
            if covers and isinstance(rows[top].cell(left), int | float):
                rows[top].complain(
                    left, "is merged across columns; give each of them its own number"
                )


class Row:
    __slots__ = ("cells", "faulty", "number", "table")

    def __init__(self, table: Table, number: int, cells: list[Any]) -> None:
        self.table, self.number, self.cells, self.faulty = table, number, cells, False

    def cell(self, column: Column) -> Any:
        index = self.table.columns.get(column) if isinstance(column, str) else column
        return self.cells[index] if index is not None and index < len(self.cells) else None

    def has(self, column: Column) -> bool:
        return not is_blank(self.cell(column))

    def values(self) -> list[Any]:
        return [cell for cell in self.cells if not is_blank(cell)]

    def respell(self, index: int, cell: Any) -> None:
        """Change a cell, but not in the grid."""
        self.cells = [*self.cells[:index], cell, *self.cells[index + 1 :]]

    def get(self, column: Column, parser: Parser[T], *, required: bool = False) -> T | None:
        """Return a cell's meaning: None if it is blank, or faulty and now complained of."""
        cell = self.cell(column)
        try:
            if type(cell) is Unreadable:
                raise ValueError(cell.cause)
            if not is_blank(cell):
                scale = self.scale(column)
                return scale.read(cell, parser, self.table) if scale else parser(cell, self.table)
            if required:
                raise ValueError("is blank, and is required")
        except ValueError as cause:
            shown = f'; it shows as "{cell}" by its number format, which you can clear'
            self.complain(column, f"{cause}{shown * isinstance(cell, Shown)}")
        return None

    def named(self, column: str, ids: Ids) -> str | None:
        """Read an id, which can be left out if there is only one."""
        if len(ids.known) == 1 and not self.has(column):
            return next(iter(ids.known))
        return self.get(column, ids, required=True)

    def is_first(self, subject: object, cure: str = "join them in one row") -> bool:
        """Complain if an earlier row of the table is about the same."""
        if (earlier := self.table._firsts.setdefault(subject, self)) is not self:
            self.complain(None, f"gives again what row {earlier.number} gives; {cure}")
        return earlier is self

    def scale(self, column: Column) -> measures.Scale | None:
        table = self.table
        if self is table.header:
            return None
        index = table.columns.get(column, -1) if isinstance(column, str) else column
        return table.scales.get((None, index)) or table.scales.get((self, index))

    def place(self, column: Column | None) -> str:
        place, header = f"{self.table.place}, row {self.number}", self.table.header
        index = self.table.columns.get(column) if isinstance(column, str) else column
        if index is None:
            return f'{place}, column "{column}"' if column else place
        title = f' ("{str(header.cell(index)).strip():.40}")' if header.has(index) else ""
        return f"{place}, column {column_letters(index)}{title}"

    def complain(self, column: Column | None, cause: str) -> None:
        self.faulty = True
        self.table.book.complain(f"{self.place(column)}: {cause}")
