"""Grids as tables with named columns, and the list of all that is wrong in them."""

import csv
import datetime
import io
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

from matheur.errors import MOST_PROBLEMS, InputWarning, refuse
from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.headings import NOT_AMOUNTS, Layout
from matheur.formats.tables.columns.merges import unmerged
from matheur.formats.tables.columns.totals_words import beside_total
from matheur.formats.tables.columns.unread import IGNORED as IGNORED
from matheur.formats.tables.values import units
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import (
    Grid,
    Shown,
    Unreadable,
    column_letters,
    heading,
    is_blank,
)
from matheur.formats.tables.values.measures import Scale, measure_of
from matheur.formats.tables.values.spelling import (
    date_orders,
    decimal_marks,
    may_group_by_points,
    weekday_from,
)
from matheur.wording import each_once

T = TypeVar("T")
Parser = Callable[[Any, "Table"], T]

HOW_TO_MAP = 'rename it, or give it a row in a table "headings" with the columns heading and means'
UNIT_HEADINGS = ("unit", "uom")  # of a column that gives the unit of the values in each row
_ROWS_TO_PASTE = (
    'rename what is not understood, or paste these rows into a table "headings", and put what a'
    f" heading means in place of {IGNORED} where the plan needs it:\ntable,heading,means"
)
_WITH_DAYS = ("plant", "sites", "fleet")  # the tables in which a note can limit the days
_NAMING = ("id", "site", "item", "vehicle", "centre", "product")  # a second such column is a name
_ROWS_SEARCHED = 30  # for the headings
# The columns in which three decimals are ordinary.
_FINE = {"x", "y", "lat", "lon", "distance", "size", "weight", "uses", "capacity_use", "best_known"}
_FINE |= {"holding_cost", "unit_cost", "cost_per_distance", "service_time", "reload_time"}


class Book:
    """The tables of one instance or plan. Problems and warnings gather here, to come together."""

    def __init__(self, usual: Mapping[str, str] = {}, start: datetime.date | None = None) -> None:
        self.start = start  # the date of the first period, where it is given
        self.tables: dict[str, Table] = {}
        self.spare: list[Grid] = []  # those that are no table
        self.problems: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.stated: dict[str, str] = {}  # the decimal_mark and date_order, if they are given
        self.usual = dict(usual)  # the same, for where the tables themselves do not show them
        self.meanings: dict[tuple[str, str], str] = {}  # by table, or "" for any, and heading
        self.takes_headings = False  # a plan and a count of stock have no such table
        self.unmapped: dict[tuple[str, str], None] = {}  # the rows that "headings" lacks
        self.is_written = False  # whether matheur laid these tables out
        self.is_literal = False  # whether values that look like slips are meant
        self.is_lenient = False  # whether a release did that carried unread columns along

    def add(self, name: str, grid: Grid, layout: Layout) -> None:
        if name in self.tables:
            self.complain(f'{grid.place}: is a second "{name}" table, after {self[name].place}')
        elif (table := Table(self, grid, layout)).header:
            self.tables[name] = table

    def __getitem__(self, name: str) -> "Table":
        return self.tables[name]

    def rows(self, name: str) -> list["Row"]:
        return self.tables[name].rows if name in self.tables else []

    @property
    def is_own(self) -> bool:
        """Whether matheur laid the tables out, as it does those of every plan."""
        return self.is_written or not self.tables.keys().isdisjoint(("routes", "shipments"))

    def meaning(self, table: str, text: str) -> str | None:
        """Return what the "headings" table says that a text means."""
        splits = units.splits(text) if self.meanings else ()
        bare = (name for name, rest in splits if rest[:1] == ("(",) and units.whole_label(rest))
        found = (self.meanings.get((t, spelt(s))) for s in (text, *bare) for t in (table, ""))
        return next(filter(None, found), None)

    def complain(self, problem: str) -> None:
        self.problems[problem] = None
        if len(self.problems) > MOST_PROBLEMS:
            self.finish()

    def warn(self, warning: str) -> None:
        self.warnings[warning] = None

    def doubt(self, problem: str) -> None:
        """Refuse what has two readings. Settings can say that the literal one is right."""
        (self.warn if self.is_literal else self.complain)(problem)

    def finish(self) -> tuple[str, ...]:
        """Give the warnings and return them, unless there are problems to raise."""
        said = each_once(self.warnings)
        for warning in said:
            warnings.warn(warning, InputWarning, stacklevel=2)
        if self.unmapped:
            rows = io.StringIO()
            csv.writer(rows, lineterminator="\n").writerows((*k, IGNORED) for k in self.unmapped)
            self.problems[f"{_ROWS_TO_PASTE}\n{rows.getvalue().rstrip()}"] = None
        refuse(self.problems)
        return tuple(said)

    def not_understood(self, place: str, table: str, text: object, hint: str = "") -> None:
        """Refuse a column, a setting or, with no `table`, a sheet, until "headings" has its row."""
        hint = f"; {hint}" if (hint := vocabulary.unsupported(str(text)) or hint) else ""
        if self.is_lenient:
            self.warn(f"{place}: is not understood, and is left out{hint}")
            return
        if self.takes_headings:
            self.unmapped[table, " ".join(str(text).split())] = None
        else:
            hint += f'; rename it, or add "({IGNORED})" to it to leave it out'
        self.complain(f"{place}: is not understood, and may change the plan{hint}")


class Table:
    """The rows under a grid's headings, which may stand in any order and below a title."""

    def __init__(self, book: Book, grid: Grid, layout: Layout) -> None:
        if book.is_lenient:
            read = (w for w in layout.synonyms if not vocabulary.was_unread(w, layout.name))
            layout = layout._replace(synonyms={word: layout.synonyms[word] for word in read})
        self.book, self.place, self.grid, self.layout = book, grid.place, grid, layout
        self.columns: dict[str, int] = {}
        self.others: list[int] = []  # columns with a heading that the layout does not know
        self.left_out: list[int] = []  # those of them that are not read
        self.groups: list[int] = []  # those of them that sort the rows into groups
        self.holds_orders = False  # whether its amounts are each wanted once
        self.stamps: dict[Row, Any] = {}  # the dates that had a time of day, as they were typed
        self.scales: dict[tuple[Row | None, int], Scale] = {}  # of a column, or of one cell in it
        filled = [
            Row(self, number, cells)
            for number, cells in enumerate(unmerged(grid), start=1)
            if not all(map(is_blank, cells))
        ]
        self.header = self._header_among(filled[:_ROWS_SEARCHED])
        # Titles above the table and, once they are found, notes under it.
        self.remarks = filled[: filled.index(self.header)] if self.header else []
        below = filled[len(self.remarks) + 1 :]
        if layout.unheaded and self.header and not self._likeness(self.header)[0]:
            start = next((n for n, r in enumerate(filled) if layout.unheaded(r.cell(0))), None)
            if start is not None:
                self.header = Row(self, 0, list(layout.columns[: len(filled[start].cells)]))
                self.remarks, below = filled[:start], filled[start:]
        self.rows: list[Row] = []
        self._units: Row | None = None
        self.broken = not (self.header and self._read_headings(self.header, below))
        if self.header and not self.broken:
            self.rows = [row for row in below if not self._repeats_headings(row, self.header)]
            if len(self.rows) > 1 and layout.holds_units(self.rows[0].cells, self.columns):
                self._units = self.rows.pop(0)
            self._check_margins(self.header)
            self._check_merges()
            for index in () if layout.across else self.others:
                self.leave_out(index, set(layout.columns) - self.columns.keys())

    @property
    def is_by_period(self) -> bool:
        """Whether a column names each row's period."""
        return bool({"period", "date"} & self.columns.keys())

    def meant(self, cell: Any) -> Any:
        """Return a heading, or what it is said to mean. That keeps the heading's units."""
        if not isinstance(cell, str) or not (means := self.book.meaning(self.layout.name, cell)):
            return cell
        own, match = units.label_of(cell), self.layout.match(means)
        measured = match and (self.layout.across or measure_of(self.layout.name, match.column))
        kept = measured and match and match.column not in NOT_AMOUNTS and not any(match.label)
        return f"{means} ({own})" if kept and any(own) else means

    def label(self, index: int) -> units.Label:
        """Return the units that a column's heading states, with those in the row under it."""
        title = self.meant(self.header.cell(index)) if self.header else ""
        under = str(self._units.cell(index) or "").strip("()[]- ") if self._units else ""
        if match := self.layout.match(f"{title} ({under})" if under else title):
            return match.label
        if self._units and under:
            self._units.complain(index, f'"{under}" is no unit of this column')
        return units.Label()

    def titles(self) -> Iterator[str]:
        """Yield the texts that can state the unit of the whole table."""
        own = units.label_of(self.grid.name)
        yield f"({own})" if any(own) and self.layout.across else ""
        texts = [cell for row in self.remarks for cell in row.cells]
        if self.header and self.layout.across:
            texts += (
                [self.header.cell(0)] if "from" in {*self.layout.columns} - {*self.columns} else []
            )
            under = self._units.cells if self._units else ()
            shown = {str(c).strip("()[]- ") for n, c in enumerate(under) if c and n in self.others}
            texts.append(" ".join(f"({unit})" for unit in sorted(shown)))
        for text in texts:
            meant = isinstance(text, str) and (self.book.meaning(self.layout.name, text) or text)
            if meant and not heading(meant.replace("(", " ")).endswith(IGNORED):
                yield text

    def skip_totals(self, totals: Collection["Row"]) -> None:
        skipped = set(totals)
        self.rows = [row for row in self.rows if row not in skipped]
        for row in totals:
            self.book.warn(f"{row.place(None)}: is a row of totals, and is left out")

    def unknown_first_column(self, wanted: str) -> int | None:
        """Return the first column, if it has no known heading and the `wanted` one is absent."""
        first = min([*self.others, *self.columns.values()], default=None)
        return first if wanted not in self.columns and first in self.others else None

    def take_as(self, index: int, column: str) -> None:
        self.others.remove(index)
        self.columns[column] = index

    def fill_down(self, column: str, beside: Collection[str]) -> None:
        """Repeat a name that stands once for each group of rows, as merged cells do in CSV."""
        blank = [row for row in self.rows if not row.has(column) and any(map(row.has, beside))]
        if column not in self.columns or not blank or not self.rows[0].has(column):
            return
        names = [str(row.cell(column)) for row in self.rows if row.has(column)]
        if len(set(names)) < len(names):
            return  # names are repeated elsewhere, so a blank is a slip
        index, name, unnamed = self.columns[column], None, set(blank)
        for row in self.rows:
            if row in unnamed and index < len(row.cells):
                row.cells = [*row.cells[:index], name, *row.cells[index + 1 :]]
                self.book.warn(f"{row.place(column)}: is blank, and is taken from the row above")
            name = row.cell(column) if row.has(column) else name

    def leave_out(self, index: int, absent: Collection[str]) -> None:
        """Pass over a column, unless it may change the plan. It might be one of the `absent`."""
        assert self.header is not None
        self.left_out.append(index)
        typed, place, layout = self.header.cell(index), self.header.place(index), self.layout
        match = layout.match(title := self.meant(typed))
        cells = [row.cell(index) for row in self.rows if row.has(index)]
        nouns = [word for word, key in layout.synonyms.items() if key in _NAMING]
        # Only a customer's driver or product is a rule.
        nouns += ["driver", "product", "fuel", "grade"] * (layout.name != "sites")
        notes = () if unread.is_ignored(title) else dict.fromkeys(cells)
        rules = filter(unread.states_a_rule, notes if layout.name in _WITH_DAYS else ())
        if note := next(filter(unread.calls_off, notes), None):
            hint = f'it says "{note:.40}", so delete that row if it does not count'
            self.book.not_understood(place, layout.name, typed, hint)
        elif note := next(rules, None):
            hint = f'it says "{note:.40}"; state that in the columns, and then take it out'
            self.book.not_understood(place, layout.name, typed, hint)
        if (
            not cells
            or note
            or unread.is_for_people(title, nouns)
            or (match and match.column in _NAMING)
            or (heading(title) in UNIT_HEADINGS and layout.name)
        ):
            return
        keys = [key for key in layout.columns if key in absent and key not in _NAMING]
        groups = unread.only_groups(title, nouns * ("id" in layout.columns))
        if layout.across and "quantity" not in self.columns and _is_a_sum(title):
            self.book.warn(f"{place}: is a column of totals, and is left out")
        elif match and match.column == "date" and not self.book.is_lenient:
            # No row to paste is offered, since that would pick the date for the planner.
            cure = f'add "({IGNORED})" to the heading of the one that does not count'
            self.book.complain(f"{place}: is a second column of dates; {cure}")
        elif not groups or unread.may_matter(title, cells, nouns):
            self.book.not_understood(place, layout.name, typed, self._hint(title, keys))
        else:
            self.groups.append(index)
            self.book.warn(f"{place}: unknown column, which is left out")

    def _hint(self, title: Any, keys: list[str]) -> str:
        """Say how much of a heading is understood, or else what it could mean."""
        if (match := self.layout.match(title)) and match.column in self.columns:
            return f"column {column_letters(self.columns[match.column])} is the {match.column}"
        for name, rest in units.splits(str(title)):
            if rest and (found := self.layout.called(name)) and found[1] not in _NAMING:
                said = " ".join(word for word in rest if word != "(").replace("/", "per")
                return f'"{said}" is no unit of {found[1]}, so restate the values without it'
        nearest = unread.misspelt(heading(title), keys)
        return nearest or f"it could mean {', '.join(keys)}" * bool(keys)

    def _header_among(self, rows: list["Row"]) -> "Row | None":
        """Headings that are merged over two rows stand in the lower, with those beside them."""
        header = max(rows, key=self._likeness, default=None)
        for row in rows[rows.index(header) + 1 :] if header else ():
            spans = ((first[0], last[0]) for first, last in self.grid.merged)
            if header and any(top < header.number < row.number <= end + 1 for top, end in spans):
                header = row
        return header

    def _meant_in(self, row: "Row") -> list[Any]:
        return [self.meant(cell) for cell in row.cells]

    def _likeness(self, row: "Row") -> tuple[bool, int, int]:
        return self.layout.likeness(self._meant_in(row))

    def _repeats_headings(self, row: "Row", header: "Row") -> bool:
        return len(self.columns) + len(self.others) > 1 and row.cells == header.cells

    def _read_headings(self, header: "Row", below: list["Row"]) -> bool:
        self.columns, self.others, repeated = self.layout.columns_in(
            self._meant_in(header), [row.cells for row in below[:_ROWS_SEARCHED]]
        )
        for index, name in repeated.items():
            header.complain(index, f'is a second "{name}" column; keep one of them')
        needs_ids = "id" in self.layout.required or self.layout.name == "fleet"
        if needs_ids and (first := self.unknown_first_column("id")) is not None:
            names = [row.cell(first) for row in below if row.has(first)]
            worded = all(isinstance(n, str) and re.search(r"[^\W\d]", n) for n in names)
            listed = len(below) > 1 or unread.is_for_people(header.cell(first))
            if names and worded and (listed or "id" in self.layout.required):
                self.take_as(first, "id")
        if lacking := [f'"{name}"' for name in self.layout.required if name not in self.columns]:
            cure = f"; if a column is that, {HOW_TO_MAP}" * bool(self.others)
            header.complain(None, f"the headings lack {' and '.join(lacking)}{cure}")
        return not lacking

    def _check_margins(self, header: "Row") -> None:
        headed = [index for index, cell in enumerate(header.cells) if not is_blank(cell)]
        width = len(header.cells)
        gaps = [index for index in range(headed[0], width) if is_blank(header.cells[index])]
        for row in self.rows:
            for index in (*gaps, *range(width, len(row.cells))):
                if is_blank(cell := row.cell(index)):
                    continue
                worded = index < width and isinstance(cell, str) and cell.strip()[0].isalpha()
                if worded and (self.book.is_lenient or not unread.may_matter("", [cell])):
                    self.book.warn(f"{row.place(index)}: has no heading, and is left out")
                else:
                    row.complain(index, "has a value, but no heading")
        if short := next((row for row in self.rows if len(row.cells) <= headed[-1]), None):
            cause = "has fewer cells than the headings; the rest count as blank"
            self.book.warn(f"{short.place(None)}: {cause}")

    def _check_merges(self) -> None:
        """A number that is merged across columns may be for each of them, or for all together."""
        rows = {row.number - 1: row for row in self.rows} if self.grid.merged else {}
        for (top, left), (_, right) in self.grid.merged:
            row = rows.get(top)
            covers = row and sum(map(self._holds_amounts, range(left, right + 1))) > 1
            if row and covers and isinstance(row.cell(left), int | float):
                row.complain(left, "is merged across columns; give each of them its own number")

    def _holds_amounts(self, index: int) -> bool:
        """Whether a column is read for its numbers: under a key, a period or a matrix's place."""
        if index not in self.others or not self.header:
            return any(
                n == index and key not in NOT_AMOUNTS | {"unit"} for key, n in self.columns.items()
            )
        title = str(self.header.cell(index))
        of_a_period = bool(re.search(r"\d", title)) or weekday_from(title) is not None
        return self.layout.across and (
            of_a_period or "from" in self.layout.columns or self.is_by_period
        )

    @cached_property
    def _amounts(self) -> dict[str, str]:
        """The texts that stand where numbers should, one a line, by the key of their columns."""
        groups = {key: [n] for key, n in self.columns.items() if key not in NOT_AMOUNTS}
        if self.layout.across:
            key = "distance" if "from" in self.layout.columns else "quantity"
            groups.setdefault(key, self.others)
        return {key: _texts((row.cells for row in self.rows), at) for key, at in groups.items()}

    @cached_property
    def _marks(self) -> set[str]:
        return {mark for column in self._amounts.values() for mark in decimal_marks(column)}

    @cached_property
    def _dates(self) -> str:
        """The texts that may be dates, one a line. Ids can look like them."""
        ids = {n for key, n in self.columns.items() if key in ("id", "site", "item")}
        texts = (c for row in self.grid.rows for n, c in enumerate(row) if n not in ids)
        marked = (c for c in texts if isinstance(c, str) and sum(map(c.count, "/-.")) > 1)
        return "" if "from" in self.layout.columns else "\n".join(marked)

    def decimal_mark(self) -> str | None:
        return self.book.stated.get("decimal_mark") or self._evident_mark

    @cached_property
    def _evident_mark(self) -> str | None:
        marks, commas = self._marks, self.grid.decimal_point
        if commas and not any("," in column for column in self._amounts.values()):
            marks = {"."}
        # A comma-separated file says little of one with semicolons, which another program saved.
        alike = (t for t in self.book.tables.values() if commas >= t.grid.decimal_point)
        marks = marks or {mark for table in alike for mark in table._marks}
        in_doubt = (
            may_group_by_points(column, counts=key not in _FINE, own=self.book.is_own)
            for key, column in self._amounts.items()
        )
        if not marks or (marks == {"."} and any(in_doubt)):
            return self.book.usual.get("decimal_mark")
        return _only(marks)

    def start_date(self) -> datetime.date | None:
        return self.book.start

    def date_order(self) -> str | None:
        return self.book.stated.get("date_order") or self._evident_order

    @cached_property
    def _evident_order(self) -> str | None:
        orders = date_orders("\n".join(table._dates for table in self.book.tables.values()))
        return _only(orders) if orders else self.book.usual.get("date_order")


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

    def scale(self, column: str | int) -> Scale | None:
        table = self.table
        if not table.scales or self is table.header:
            return None
        index = table.columns.get(column, -1) if isinstance(column, str) else column
        return table.scales.get((None, index)) or table.scales.get((self, index))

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


def _is_a_sum(title: Any) -> bool:
    return beside_total(str(title)) is not None or heading(title) in (
        "week",
        "average",
        "avg",
        "mean",
    )


def spelt(text: str) -> str:
    """Return a text as the "headings" table compares it."""
    return " ".join(text.casefold().replace("_", " ").split())


def _texts(rows: Iterable[list[Any]], columns: Collection[int]) -> str:
    """Return the texts that were typed, unlike those that number formats give."""
    cells = (row[n] for row in rows for n in columns if n < len(row))
    return "\n".join([cell for cell in cells if type(cell) is str])


def _only(found: Iterable[str]) -> str | None:
    distinct = set(found)
    return distinct.pop() if len(distinct) == 1 else None
