"""Finds the rows that add other rows up, and takes them out of their tables."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from statistics import fmean, median

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.columns.totals_words import beside_total, may_mean_total, without_total
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids

_COORDINATES = ("x", "y", "lat", "lon")
_LABELS = ("id", "site", "item", "vehicle", "from", "to", "period", "date", "route", "stop")
_STATISTICS: dict[str, Callable[[list[float]], float]] = {"median": median, "count": len}
_STATISTICS |= {"min": min, "minimum": min, "max": max, "maximum": max}
_STATISTICS |= dict.fromkeys(("average", "averages", "avg", "mean"), fmean)
_DOUBT = 'adds up other rows; call it "Total" if it is their total, or else move it to the top'
Column = str | int
Mention = tuple[Table, Column]  # a column of another table, which names records


def skip_totals_of_records(table: Table, mentions: Collection[Mention]) -> None:
    """Skip a table's totals. A row with a place of its own, or that is mentioned, is a record."""
    names = [cells.text(row.cell("id")) for row in table.rows if row.has("id")]
    sums, elsewhere = _Sums(table, names), [_Mentions(*mention) for mention in mentions]
    for row in table.rows if len(table.rows) > 1 else ():
        name = cells.text(row.cell("id")) if row.has("id") else None
        if name is None:
            if _is_labelled(row) or (names and sums.adds_up(row)):
                sums.totals[row] = None
            continue
        if name.casefold().strip(".:") in _STATISTICS and (
            sums.totals
            or (sums.adds_up_beyond_chance(row) and not any(name in m for m in elsewhere))
        ):
            sums.totals[row] = None
            continue
        suspect = may_mean_total(name)
        last = row is table.rows[-1] and not any(map(row.has, _COORDINATES))
        if not (suspect or last) or sums.has_a_place(row) or any(name in m for m in elsewhere):
            continue
        # Nobody adds up items by group, and many have "total" in their names.
        of_items = table.layout.name == "items"
        bare = without_total(name) in ("", "grand", "sub", "items", "products")
        if suspect and (bare or (beside_total(name) == "" and not of_items)):
            sums.totals[row] = None
        elif of_items:
            continue
        elif suspect and row is not table.rows[0] and sums.adds_up(row):
            if sums.is_surely_total(name) or sums.adds_up_beyond_chance(row):
                sums.totals[row] = None
            else:
                table.book.doubt(f'{row.place(None)}: "{name}" {_DOUBT}')
        elif last and sums.adds_up_beyond_chance(row):
            table.book.doubt(f'{row.place(None)}: "{name}" {_DOUBT}')
    if len(sums.totals) < len(table.rows):
        table.skip_totals(sums.totals)
        _skip_footnotes(table, elsewhere)


def _skip_footnotes(table: Table, elsewhere: Collection["_Mentions | Ids"]) -> None:
    """A sentence that stands apart under a table is no row of it, and is read as a title is."""
    full = [row for row in table.rows if sum(map(row.has, range(len(row.cells)))) > 1]
    if not full or len(full) == len(table.rows):
        return
    footnotes = [row for row in table.rows if row.number > full[-1].number]
    roads = table.layout.across and "from" in table.layout.columns  # would pass it as a spare site
    if footnotes and (roads or footnotes[0].number > full[-1].number + 1):
        for row in footnotes:
            text = next(cell for n, cell in enumerate(row.cells) if row.has(n))
            if (
                isinstance(text, str)
                and " " in text.strip()
                and not any(text in m for m in elsewhere)
            ):
                table.rows.remove(row)
                table.remarks.append(row)
                table.book.warn(f"{row.place(None)}: is a note under the table, and is left out")


def skip_totals_of_values(table: Table, naming: Mapping[Column, Ids | None]) -> None:
    """Skip the totals of a table whose rows are named by ids, or where that is None, by periods."""
    naming = {c: ids for c, ids in naming.items() if isinstance(c, int) or c in table.columns}
    sums = _Sums(table, [name for ids in naming.values() if ids for name in ids.known])
    keys = [tuple(map(row.cell, naming)) for row in table.rows] if naming else []
    repeats = Counter(keys)
    for row, key in zip(table.rows, keys, strict=False):
        if _is_total_of_values(row, naming, sums, doubtful=repeats[key] > 1 or not all(key)):
            sums.totals[row] = None
    table.skip_totals(sums.totals)
    if named := [ids for ids in naming.values() if ids]:
        _skip_footnotes(table, named)


def _is_total_of_values(
    row: Row, naming: Mapping[Column, Ids | None], sums: "_Sums", *, doubtful: bool
) -> bool:
    for column, ids in naming.items():
        if not isinstance(label := row.cell(column), str) or not may_mean_total(label):
            continue
        if ids is not None and label in ids:
            # A site may be called Total. Its own rows then stand beside the one of totals.
            if doubtful and sums.like(row, column) and sums.adds_up(row, wholly=True):
                return True
        elif sums.is_surely_total(label) or sums.adds_up(row):
            return True
    if any(row.has(column) for column, ids in naming.items() if ids is not None):
        return False
    if any(map(row.has, naming)):
        return any(naming.values()) and _is_labelled(row)
    return _is_labelled(row) or sums.adds_up(row)


def _is_labelled(row: Row) -> bool:
    return any(isinstance(cell, str) and beside_total(cell) is not None for cell in row.cells)


class _Mentions:
    """The names in a column, of those rows that are no totals themselves."""

    def __init__(self, table: Table, column: Column) -> None:
        self._table, self._column = table, column

    @cached_property
    def _rows(self) -> dict[str, list[Row]]:
        naming = [key for key in ("site", "item", "from", "to") if key in self._table.columns]
        rows: dict[str, list[Row]] = {}
        for row in self._table.rows:
            if row.has(self._column) and all(map(row.has, naming)):
                rows.setdefault(cells.text(row.cell(self._column)).casefold(), []).append(row)
        return rows

    def __contains__(self, name: str) -> bool:
        rows = self._rows.get(name.casefold(), [])
        if beside_total(name) != "":
            return bool(rows)
        sums = _Sums(self._table, [])
        sums.totals = dict.fromkeys(rows)
        return any(not sums.adds_up(row, wholly=True) for row in rows)


class _Sums:
    """Compares a row with the sums of a table's other rows, without the `totals` found so far."""

    def __init__(self, table: Table, names: Sequence[str]) -> None:
        self._table, self._names = table, names
        self._labels = {table.columns.get(key) for key in _LABELS}
        self._groups: dict[Column, dict[object, list[Row]]] = {}
        self.totals: dict[Row, None] = {}

    @cached_property
    def _plain_names(self) -> set[str]:
        return {without_total(name) for name in self._names if beside_total(name) is None}

    @cached_property
    def _positions(self) -> dict[Row, int]:
        return {row: position for position, row in enumerate(self._table.rows)}

    def is_surely_total(self, label: str) -> bool:
        """Whether a label says "total" and no more, or a name beside it, as in "York total"."""
        beside = beside_total(label)
        return beside == "" or (beside is not None and without_total(label) in self._plain_names)

    def like(self, row: Row, column: Column) -> list[Row]:
        """Return the other rows that have the same in a column."""
        if column not in self._groups:
            self._groups[column] = {}
            for other in self._table.rows:
                self._groups[column].setdefault(other.cell(column), []).append(other)
        return [other for other in self._groups[column][row.cell(column)] if other is not row]

    def adds_up(self, row: Row, *, wholly: bool = False) -> bool:
        """Whether half of a row's numbers, or all, sum the other rows or a group of them."""
        numbers = self._numbers(row)
        filled = [index for index, number in numbers.items() if number]
        for group in self._groups_for(row) if filled else ():
            if group and wholly and all(self._is_sum(row, n, group) for n in numbers):
                return True
            if (
                group
                and not wholly
                and 2 * sum(self._is_sum(row, n, group) for n in filled) >= len(filled)
            ):
                return True
        return False

    def adds_up_beyond_chance(self, row: Row) -> bool:
        several = len(self._table.rows) > 2 and len(self._numbers(row)) > 1
        return several and self.adds_up(row, wholly=True)

    def has_a_place(self, row: Row) -> bool:
        """Coordinates that were summed along with other columns are no place."""
        numbers = self._numbers(row)
        placed = {self._table.columns[key] for key in _COORDINATES if row.has(key)} & numbers.keys()
        if len(placed) < 2:
            return False
        at_an_end = row is self._table.rows[0] or row in self._table.rows[-3:]
        others = self._without(row, self._table.rows) if at_an_end else []
        if len(others) < 2 or not all(self._is_sum(row, index, others) for index in placed):
            return True
        return not any(self._is_sum(row, index, others) for index in numbers.keys() - placed)

    def _groups_for(self, row: Row) -> Iterator[list[Row]]:
        """Yield the rows since the last totals, those with a label in common, and then all."""
        rows, last = self._table.rows, next(reversed(self.totals), None)
        start = self._positions[last] + 1 if last else 0
        yield self._without(row, rows[start : self._positions[row]])
        for key in filter(row.has, _LABELS):
            yield self._without(row, self.like(row, key))
        yield self._without(row, rows)

    def _without(self, row: Row, rows: list[Row]) -> list[Row]:
        return [other for other in rows if other is not row and other not in self.totals]

    def _is_sum(self, row: Row, index: int, group: list[Row]) -> bool:
        """A fleet's total may be weighted by the counts, and a row of statistics says so."""
        parts = [self._number(other, index) or 0.0 for other in group]
        sums = [sum(parts)]
        if (count := self._table.columns.get("count")) is not None:
            counts = (self._number(other, count) or 0.0 for other in group)
            sums.append(sum(part * n for part, n in zip(parts, counts, strict=True)))
        words = {word for cell in row.cells[:2] for word in without_total(str(cell)).split()}
        number = self._number(row, index) or 0.0
        digits = len(f"{number:.15g}".partition(".")[2])  # an export rounds as the cell showed it
        sums += [round(_STATISTICS[word](parts), digits) for word in words & _STATISTICS.keys()]
        return any(math.isclose(number, s, rel_tol=1e-3, abs_tol=1e-9) for s in sums)

    def _numbers(self, row: Row) -> dict[int, float]:
        found = ((index, self._number(row, index)) for index in range(len(row.cells)))
        return {n: number for n, number in found if number is not None and n not in self._labels}

    def _number(self, row: Row, index: int) -> float | None:
        with suppress(ValueError):
            return cells.total(row.cell(index), self._table) if row.has(index) else None
        return None
