"""Finds the rows that add other rows up, and takes them out of their tables."""

import math
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from matheur.formats.tables import cells
from matheur.formats.tables.cells import Ids
from matheur.formats.tables.table import Row, Table
from matheur.formats.tables.totals_words import beside_total, may_mean_total, says_total_of

_COORDINATES = ("x", "y", "lat", "lon")
_LABELS = ("id", "site", "item", "vehicle", "from", "to", "period", "date", "route", "stop")
Column = str | int
Mention = tuple[Table, Column]  # a column of another table, which names records


def skip_totals_of_records(table: Table, mentions: Collection[Mention]) -> None:
    """Skip a table's totals. A row with a place of its own, or that is mentioned, is a record."""
    names = [cells.text(row.cell("id")) for row in table.rows if row.has("id")]
    totals: list[Row] = []
    for row in table.rows if len(table.rows) > 1 else ():
        name = cells.text(row.cell("id")) if row.has("id") else None
        if name is None:
            is_total = _is_labelled(row) or (bool(names) and _adds_up(row, totals))
        elif not may_mean_total(name):
            is_total = False
        elif _has_a_place(row, totals) or _is_mentioned(name, mentions):
            continue
        else:
            is_total = _surely_total(name, names) or _adds_up(row, totals)
        if is_total:
            totals.append(row)
        elif name and row is table.rows[-1] and _looks_like_totals(row, name, totals, mentions):
            table.book.warn(f'{row.place(None)}: "{name}" is read as data; is it a row of totals?')
    if len(totals) < len(table.rows):
        table.skip_totals(totals)


def skip_totals_of_values(table: Table, naming: Mapping[Column, Ids | None]) -> None:
    """Skip the totals of a table whose rows are named by ids, or where that is None, by periods."""
    naming = {c: ids for c, ids in naming.items() if isinstance(c, int) or c in table.columns}
    totals: list[Row] = []
    for row in table.rows if naming else ():
        if _is_total_of_values(row, naming, totals):
            totals.append(row)
    table.skip_totals(totals)


def _is_total_of_values(row: Row, naming: Mapping[Column, Ids | None], totals: list[Row]) -> bool:
    for column, ids in naming.items():
        if not isinstance(label := row.cell(column), str) or not may_mean_total(label):
            continue
        if ids is not None and label in ids:
            # A site may be called Total. Its own row then stands beside the one of totals.
            key = [row.cell(c) for c in naming]
            twins = (r for r in row.table.rows if r is not row and r.cell(column) == label)
            spare = any(not all(key) or [r.cell(c) for c in naming] == key for r in twins)
            if spare and _adds_up(row, totals, wholly=True):
                return True
        elif _surely_total(label, ids.known if ids else ()) or _adds_up(row, totals):
            return True
    if any(row.has(column) for column, ids in naming.items() if ids is not None):
        return False
    unnamed = not any(map(row.has, naming))
    return (_is_labelled(row) and (unnamed or any(naming.values()))) or (
        unnamed and _adds_up(row, totals)
    )


def _is_labelled(row: Row) -> bool:
    return any(isinstance(cell, str) and beside_total(cell) is not None for cell in row.cells)


def _surely_total(label: str, names: Iterable[str]) -> bool:
    if (beside := beside_total(label)) is None:
        return False
    return not beside or any(says_total_of(label, name) for name in names)


def _looks_like_totals(
    row: Row, name: str, totals: list[Row], mentions: Collection[Mention]
) -> bool:
    if any(map(row.has, _COORDINATES)) or _is_mentioned(name, mentions):
        return False
    several = len(row.table.rows) > 2 and len(_numbers(row)) > 1
    return beside_total(name) is not None or (several and _adds_up(row, totals, wholly=True))


def _has_a_place(row: Row, totals: list[Row]) -> bool:
    """Coordinates that were summed along with other columns are no place."""
    placed = {row.table.columns[key] for key in _COORDINATES if row.has(key)}
    numbers = _numbers(row).keys()
    if len(placed & numbers) < 2:
        return False
    above = [other for other in row.table.rows if other is not row and other not in totals]
    summed = _matching(row, above)
    return not (len(above) > 1 and placed < summed and len(summed) * 2 > len(numbers))


def _is_mentioned(name: str, mentions: Collection[Mention]) -> bool:
    """Whether a row of another table names it, and is no row of totals itself."""
    own = Ids("", [name])
    for table, column in mentions:
        naming = [key for key in ("site", "item", "from", "to") if key in table.columns]
        for row in table.rows:
            if row.has(column) and row.cell(column) in own:
                like_it = [r for r in table.rows if r is not row and _is_labelled(r)]
                if all(map(row.has, naming)) and not _adds_up(row, like_it, wholly=True):
                    return True
    return False


def _adds_up(row: Row, totals: Collection[Row], *, wholly: bool = False) -> bool:
    """Whether half of a row's numbers, or all, sum the other rows or a group of them."""
    numbers, skipped = _numbers(row), set(totals)
    others = [other for other in row.table.rows if other is not row and other not in skipped]
    since = max((r.number for r in totals if r.number < row.number), default=0)
    groups = [others, [other for other in others if since < other.number < row.number]]
    for key in filter(row.has, _LABELS):
        groups.append([other for other in others if other.cell(key) == row.cell(key)])
    filled = {index for index, number in numbers.items() if number}
    for group in filter(None, groups if filled else ()):
        found = _matching(row, group)
        if found >= numbers.keys() if wholly else 2 * len(found & filled) >= len(filled):
            return True
    return False


def _matching(row: Row, group: list[Row]) -> set[int]:
    """Return the columns in which a row has the sum of a group, weighted by any count."""
    parts, count = [_numbers(other) for other in group], row.table.columns.get("count", -1)
    averaged = any(
        isinstance(c, str) and c.casefold().startswith(("av", "mean")) for c in row.cells
    )
    found = set()
    for index, number in _numbers(row).items():
        total = sum(part.get(index, 0.0) for part in parts)
        weighted = sum(part.get(index, 0.0) * part.get(count, 1.0) for part in parts)
        sums = (total, weighted, *[total / len(parts)] * (averaged and bool(parts)))
        if any(math.isclose(number, s, rel_tol=1e-3, abs_tol=1e-9) for s in sums):
            found.add(index)
    return found


def _numbers(row: Row) -> dict[int, float]:
    labels, numbers = {row.table.columns.get(key) for key in _LABELS}, {}
    for index, cell in enumerate(row.cells):
        with suppress(ValueError):
            if index not in labels and row.has(index):
                numbers[index] = cells.total(cell, row.table)
    return numbers
