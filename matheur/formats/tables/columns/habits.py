"""How the author of a table writes numbers and dates, as far as the other cells show."""

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING

from matheur.formats.tables.columns.headings import NOT_AMOUNTS
from matheur.formats.tables.values import dates, numbers

if TYPE_CHECKING:
    from matheur.formats.tables.columns.table import Table

# The columns in which three decimals are ordinary.
_FINE = {"x", "y", "lat", "lon", "distance", "size", "weight", "uses", "capacity_use", "best_known"}
_FINE |= {"holding_cost", "unit_cost", "cost_per_distance", "service_time", "reload_time"}


class Evidence:
    """What one table shows. It is looked for only once a cell has two readings."""

    def __init__(self, table: "Table") -> None:
        self._table, self._book = table, table.book

    @cached_property
    def decimal_mark(self) -> str | None:
        marks, commas = self._marks, self._table.grid.decimal_point
        if commas and not any("," in column for column in self._amounts.values()):
            marks = {"."}
        # A comma-separated file says little of one with semicolons, which another program saved.
        alike = (t for t in self._book.tables.values() if commas >= t.grid.decimal_point)
        marks = marks or {mark for table in alike for mark in table.evidence._marks}
        in_doubt = (
            numbers.may_group_by_points(column, counts=key not in _FINE, own=self._book.is_own)
            for key, column in self._amounts.items()
        )
        return self._only("decimal_mark", () if marks == {"."} and any(in_doubt) else marks)

    @cached_property
    def date_order(self) -> str | None:
        texts = (table.evidence._dates for table in self._book.tables.values())
        return self._only("date_order", dates.date_orders("\n".join(texts)))

    def _only(self, habit: str, found: Collection[str]) -> str | None:
        return None if len(found) > 1 else min(found, default=self._book.usual.get(habit))

    @cached_property
    def _amounts(self) -> dict[str, str]:
        """The texts that were typed where numbers should be, one a line, by their columns' key."""
        table = self._table
        groups = {key: [n] for key, n in table.columns.items() if key not in NOT_AMOUNTS}
        if table.layout.across:
            groups.setdefault("distance" if table.layout.is_of_roads else "quantity", table.others)
        return {key: _typed(table, indexes) for key, indexes in groups.items()}

    @cached_property
    def _marks(self) -> set[str]:
        return {mark for column in self._amounts.values() for mark in numbers.decimal_marks(column)}

    @cached_property
    def _dates(self) -> str:
        """The texts that may be dates, one a line. Ids can look like them."""
        table = self._table
        ids = {n for key, n in table.columns.items() if key in ("id", "site", "item")}
        rows = () if "from" in table.layout.columns else table.grid.rows
        texts = {c for r in rows for n, c in enumerate(r) if isinstance(c, str) and n not in ids}
        return "\n".join(text for text in texts if sum(map(text.count, "/-.")) > 1)


def _typed(table: "Table", indexes: list[int]) -> str:
    found = (row.cells[n] for row in table.rows for n in indexes if n < len(row.cells))
    return "\n".join([cell for cell in found if type(cell) is str])  # not those of number formats
