"""The tables of one instance or plan, and the list of all that is wrong in them."""

import csv
import datetime
import io
from collections.abc import Mapping
from typing import Any

from matheur.errors import MOST_PROBLEMS, refuse, warn
from matheur.formats.tables.columns import vocabulary
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.columns.unread import IGNORED
from matheur.formats.tables.values import units
from matheur.formats.tables.values.grid import Grid
from matheur.notices import Notice
from matheur.wording import joined

_ROWS_TO_PASTE = (
    'rename what is not understood, or paste these rows into a table "headings", and put what a'
    f" heading means in place of {IGNORED} where the plan needs it:\ntable,heading,means"
)


class Book:
    """Problems and warnings gather here, so that they come together."""

    def __init__(self, usual: Mapping[str, str] = {}, start: datetime.date | None = None) -> None:
        self.start = start  # the date of the first period, where it is given
        self.tables: dict[str, Table] = {}
        self.spare: list[Grid] = []  # those that are no table
        self.problems: dict[str, None] = {}
        self.warnings: dict[Notice, None] = {}
        self.stated: dict[str, str] = {}  # the decimal_mark and date_order, if they are given
        self.usual = dict(usual)  # the same, for where the tables themselves do not show them
        self.meanings: dict[tuple[str, str], str] = {}  # by table, or "" for any, and heading
        self.takes_headings = False  # a plan and a count of stock have no such table
        self.unmapped: dict[tuple[str, str], None] = {}  # the rows that "headings" lacks
        self.is_written = False  # whether matheur laid these tables out
        self.is_literal = False  # whether values that look like slips are meant
        self.is_lenient = False  # whether a release did that carried unread columns along
        self.known_roads: dict[str, Any] | None = None  # by table, if the others will be asked for

    def add(self, name: str, grid: Grid, layout: Layout) -> None:
        if name in self.tables:
            self.complain(f'{grid.place}: is a second "{name}" table, after {self[name].place}')
        elif (table := Table(self, grid, layout)).titles:
            self.tables[name] = table

    def __getitem__(self, name: str) -> Table:
        return self.tables[name]

    def rows(self, name: str) -> list[Row]:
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

    def warn(self, code: str, place: str | None, cause: str) -> None:
        self.warnings[Notice.at(code, place, cause) if place else Notice(code, cause)] = None

    def doubt(self, place: str, cause: str) -> None:
        """Refuse what has two readings. Settings can say that the literal one is right."""
        if self.is_literal:
            self.warn("taken-literally", place, cause)
        else:
            self.complain(f"{place}: {cause}")

    def finish(self) -> tuple[Notice, ...]:
        """Give the warnings and return them, unless there are problems to raise."""
        said = [Notice(first.code, text, first.place) for first, text in joined(self.warnings)]
        for warning in said:
            warn(warning, 2)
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
            self.warn("not-understood", place, f"is not understood, and is left out{hint}")
            return
        if self.takes_headings:
            self.unmapped[table, " ".join(str(text).split())] = None
        else:
            hint += f'; rename it, or add "({IGNORED})" to it to leave it out'
        self.complain(f"{place}: is not understood, and may change the plan{hint}")


def spelt(text: str) -> str:
    """Return a text as the "headings" table compares it."""
    return " ".join(text.casefold().replace("_", " ").split())
