"""Finds the rows that add other rows up, and takes them out of their tables."""

import math
from collections.abc import Callable, Collection, Container, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from statistics import fmean, median

from matheur.formats.tables.columns.table import Column, Row, Table
from matheur.formats.tables.columns.totals_words import beside_total, may_mean_total, without_total
from matheur.formats.tables.values import cells

_COORDINATES = ("x", "y", "lat", "lon")
_LABELS = ("id", "site", "item", "vehicle", "from", "to", "period", "date", "route", "stop")
_STATISTICS: dict[str, Callable[[list[float]], float]] = {"median": median, "count": len}
_STATISTICS |= {"min": min, "minimum": min, "max": max, "maximum": max}
_STATISTICS |= dict.fromkeys(("average", "averages", "avg", "mean"), fmean)
_DOUBT = 'adds up other rows; call it "Total" if it is their total, or else move it to the top'


def skip_totals_of_records(table: Table, mentions: Collection[tuple[Table, Column]]) -> None:
    """Skip a table's totals. A row with a place of its own, or that is mentioned, is a record."""
    sums, mentioned = _Sums(table, [*map(cells.text, table.filled("id"))]), _Mentions(mentions)
    for row in table.rows if len(table.rows) > 1 else ():
        if (verdict := _is_total_of_records(row, sums, mentioned)) is None:
            table.book.doubt(row.place(None), f'"{cells.text(row.cell("id"))}" {_DOUBT}')
        elif verdict:
            sums.totals[row] = None
    if len(sums.totals) < len(table.rows):
        _skip(table, sums.totals, [mentioned])


def _is_total_of_records(row: Row, sums: "_Sums", mentioned: Container[str]) -> bool | None:
    """Return None if that is in doubt."""
    if not row.has("id"):
        return _is_labelled(row) or (bool(sums.names) and sums.adds_up(row))
    name, rows = cells.text(row.cell("id")), row.table.rows
    is_a_statistic = name.casefold().strip(".:") in _STATISTICS
    if is_a_statistic and (sums.totals or (sums.is_no_chance(row) and name not in mentioned)):
        return True
    suspect, last = may_mean_total(name), row is rows[-1] and not any(map(row.has, _COORDINATES))
    if not (suspect or last) or sums.has_a_place(row) or name in mentioned:
        return False
    bare = suspect and without_total(name) in ("", "grand", "sub", "items", "products")
    if row.table.layout.name == "items":  # nobody adds those up by group, and many are "Total"
        return bare
    if bare or beside_total(name) == "":
        return True
    if suspect and row is not rows[0] and sums.adds_up(row):
        return sums.is_surely_total(name) or sums.is_no_chance(row) or None
    return None if last and sums.is_no_chance(row) else False


def skip_totals_of_values(table: Table, naming: Mapping[Column, cells.Ids | None]) -> None:
    """Skip the totals of a table whose rows are named by ids, or where that is None, by periods."""
    naming = {c: ids for c, ids in naming.items() if isinstance(c, int) or c in table.columns}
    named = {column: ids for column, ids in naming.items() if ids}
    sums = _Sums(table, [name for ids in named.values() for name in ids.known])

    def says_total(row: Row, column: Column) -> bool:
        if not isinstance(label := row.cell(column), str) or not may_mean_total(label):
            return False
        if label not in named.get(column, ()):
            return sums.is_surely_total(label) or sums.adds_up(row)
        # A site may be called Total. Its own rows then stand beside the one of totals.
        key, others = [*map(row.cell, naming)], sums.like(row, column)
        doubtful = not all(key) or any([*map(other.cell, naming)] == key for other in others)
        return doubtful and bool(others) and sums.adds_up(row, wholly=True)

    def is_total(row: Row) -> bool:
        if any(says_total(row, column) for column in naming):
            return True
        if not any(map(row.has, naming)):
            return _is_labelled(row) or sums.adds_up(row)
        return bool(named) and not any(map(row.has, named)) and _is_labelled(row)

    for row in filter(is_total, table.rows if naming else ()):
        sums.totals[row] = None
    _skip(table, sums.totals, named.values())


def _skip(table: Table, totals: Collection[Row], known: Collection[Container[str]]) -> None:
    """Also skip each sentence that stands apart under the table, which is read as a title is."""
    for row in totals:
        table.book.warn("totals-left-out", row.place(None), "is a row of totals, and is left out")
    rows = table.rows = [row for row in table.rows if row not in totals]
    full = (n for n in range(len(rows), 0, -1) if len(rows[n - 1].values()) > 1)
    end = next(full, 0) if known else 0
    # A table of roads would pass a sentence right under it as a spare site.
    apart = 0 < end < len(rows) and rows[end].number > rows[end - 1].number + 1
    if apart or (end and table.layout.is_of_roads):
        for row in rows[end:]:
            text = row.values()[0]
            if isinstance(text, str) and " " in text.strip() and not any(text in k for k in known):
                rows.remove(row)
                table.remarks.append(row)
                table.book.warn(
                    "note-left-out", row.place(None), "is a note under the table, and is left out"
                )


def _is_labelled(row: Row) -> bool:
    return any(isinstance(cell, str) and beside_total(cell) is not None for cell in row.cells)


class _Mentions:
    """The names in some columns of other tables, of those rows that are no totals themselves."""

    def __init__(self, columns: Collection[tuple[Table, Column]]) -> None:
        self._columns = columns

    @cached_property
    def _rows(self) -> dict[str, list[Row]]:
        rows: dict[str, list[Row]] = {}
        for table, column in self._columns:
            naming = [column, *table.columns.keys() & {"site", "item", "from", "to"}]
            for row in (row for row in table.rows if all(map(row.has, naming))):
                rows.setdefault(cells.text(row.cell(column)).casefold(), []).append(row)
        return rows

    def __contains__(self, name: object) -> bool:
        rows = self._rows.get(str(name).casefold(), [])
        if beside_total(name) != "":
            return bool(rows)
        sums = {t: _Sums(t, [], [r for r in rows if r.table is t]) for t, _ in self._columns}
        return not all(sums[row.table].adds_up(row, wholly=True) for row in rows)


class _Sums:
    """Compares a row with the sums of a table's other rows, without the `totals` found so far."""

    def __init__(self, table: Table, names: list[str], totals: Collection[Row] = ()) -> None:
        self._table, self.names, self.totals = table, names, dict.fromkeys(totals)
        self._labels = {table.columns.get(key) for key in _LABELS}
        self._groups: dict[Column, dict[object, list[Row]]] = {}

    @cached_property
    def _plain_names(self) -> set[str]:
        return {without_total(name) for name in self.names if beside_total(name) is None}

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
        tried = [index for index, number in numbers.items() if number or wholly]
        groups = filter(None, self._groups_for(row) if any(numbers.values()) else ())
        needed = len(tried) if wholly else len(tried) / 2
        return any(sum(self._is_sum(row, n, group) for n in tried) >= needed for group in groups)

    def is_no_chance(self, row: Row) -> bool:
        several = len(self._table.rows) > 2 and len(self._numbers(row)) > 1
        return several and self.adds_up(row, wholly=True)

    def has_a_place(self, row: Row) -> bool:
        """Coordinates that were summed along with other columns are no place."""
        numbers, rows = self._numbers(row), self._table.rows
        placed = numbers.keys() & map(self._table.columns.get, _COORDINATES)
        others = self._without(row, rows) if row in (rows[0], *rows[-3:]) else []
        summed = {n for n in numbers if len(others) > 1 and self._is_sum(row, n, others)}
        return len(placed) > 1 and not placed < summed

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
        number, parts = _number(row, index) or 0.0, [_number(r, index) or 0.0 for r in group]
        sums = [sum(parts)]
        if "count" in self._table.columns:
            counts = (_number(other, "count") or 0.0 for other in group)
            sums.append(sum(part * n for part, n in zip(parts, counts, strict=True)))
        words = {word for cell in row.cells[:2] for word in without_total(str(cell)).split()}
        digits = len(f"{number:.15g}".partition(".")[2])  # an export rounds as the cell showed it
        sums += [round(_STATISTICS[word](parts), digits) for word in words & _STATISTICS.keys()]
        return any(math.isclose(number, s, rel_tol=1e-3, abs_tol=1e-9) for s in sums)

    def _numbers(self, row: Row) -> dict[int, float]:
        found = ((index, _number(row, index)) for index in range(len(row.cells)))
        return {n: number for n, number in found if number is not None and n not in self._labels}


def _number(row: Row, column: Column) -> float | None:
    with suppress(ValueError):
        return cells.total(row.cell(column), row.table) if row.has(column) else None
    return None
