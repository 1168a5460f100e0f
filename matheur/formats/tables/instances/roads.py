"""Tables of distances or travel times: a matrix, or one row a road."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.columns.totals_words import beside_total
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import NO_ROAD, Ids
from matheur.formats.tables.values.grid import Shown, is_blank
from matheur.instance.values import LARGEST_AMOUNT

Matrix = NDArray[np.float64]
_NO_DISTANCE = ("-", "\u2013", "x", "X")  # from a place to itself
_ZEROS_TRIED = 200
_CURE = f'give a number, or "{NO_ROAD}", or have `matheur roads` ask for it'
Labels = dict[str, tuple[Row, int]]  # the cell that names each place


def read_matrix(table: Table, places: Ids) -> Matrix | None:
    """Return the matrix in the order of `places`. A blank takes the value of the way back."""
    names, book = list(places.known), table.book
    given = sum(len(row.cells) for row in table.rows)
    if book.known_roads is None and given < len(names) * (len(names) - 1) / 2:
        book.complain(f"{table.place}: is too small to join the plant and {len(names) - 1} sites")
        return None
    before, matrix = len(book.problems), np.full((len(names), len(names)), np.nan)
    (_read_roads if len(table.columns) == 3 else _read_square)(table, places, matrix)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), posinf=np.inf))
    blank = np.isnan(matrix)
    missing = np.argwhere(np.triu(blank & blank.T))
    for start, end in (
        missing[:5] if len(book.problems) == before and book.known_roads is None else ()
    ):
        between = f'between "{names[start]}" and "{names[end]}"'
        book.complain(f"{table.place}: has nothing {between}; {_CURE}")
    both_ways = np.where(blank, matrix.T, matrix)
    refuse_zeros(table, matrix, both_ways, names if len(book.problems) == before else [])
    corner = str(table.header.cell(0)).casefold()
    if re.match(r"to\W+from\b", corner) and (matrix > matrix.T).any():
        book.complain(
            f'{table.place}: its corner says that the rows are "to"; transpose it if they are, and'
            ' type "from" in the corner'
        )
    if len(book.problems) > before:
        return None
    if book.known_roads is not None:
        book.known_roads |= {table.layout.name: both_ways} if table.rows else {}
        return None
    if blank.any() and (~blank & ~blank.T).sum() > len(names):
        start, end = np.argwhere(blank)[0]
        book.warn(
            "way-back-taken",
            table.place,
            f'has nothing from "{names[start]}" to "{names[end]}", so the way back'
            f" is taken, for {blank.sum()} in all",
        )
    return both_ways


def refuse_zeros(table: Table, typed: Matrix, both_ways: Matrix, names: list[str]) -> None:
    """Zeros may fill the half that should be blank, or be what a failed look-up has left."""
    book, roads, zeros = table.book, np.isfinite(typed) & (typed > 0), both_ways == 0
    is_half = (roads & (typed.T == 0)).any() and not np.triu(roads & roads.T, 1).any()
    if is_half and not (book.is_literal and table.columns == {"from": 0}):
        book.complain(
            f"{table.place}: has 0 for every road of one half; clear those cells to take the way"
            " back, or type 0.001 if these roads really cost nothing"
        )
    for start, end in np.argwhere(np.triu(zeros & zeros.T, 1))[: _ZEROS_TRIED * bool(names)]:
        others = both_ways[[start, end]]
        others = others[:, (np.isfinite(others) & (others > 0)).all(axis=0)]
        if others.size and np.median(np.ptp(others, axis=0)) > max(1, np.median(others) / 5):
            book.doubt(
                table.place,
                f'has 0 between "{names[start]}" and "{names[end]}", which their'
                f' other roads show to lie apart; give the length, "{NO_ROAD}", or 0.001 if free',
            )


def _road(cell: object, table: Table) -> float:
    value = cells.limit(cell, table)
    return math.inf if value is None else value


def listed_roads(table: Table, places: Ids) -> Iterator[tuple[Row, int, int]]:
    """Yield each row of a list that joins two places, with their numbers."""
    node = {name: number for number, name in enumerate(places.known)}
    ends = [(row, table.columns[column]) for row in table.rows for column in ("from", "to")]
    spare = {row for row, _ in set(ends) - set(_without_spare(ends, places))}
    for row in (row for row in table.rows if row not in spare):
        start, end = (row.get(column, places, required=True) for column in ("from", "to"))
        if start is not None and end is not None:
            yield row, node[start], node[end]


def _read_roads(table: Table, places: Ids, matrix: Matrix) -> None:
    names = list(places.known)
    for row, start, end in listed_roads(table, places):
        if (length := row.get(table.layout.columns[2], _road, required=True)) is not None:
            if not np.isnan(matrix[start, end]):
                row.complain(None, f'gives the road from "{names[start]}" to "{names[end]}" again')
            matrix[start, end] = length


def labels_of(table: Table, places: Ids) -> tuple[int, Labels, Labels]:
    """Return the column in which a matrix names its rows, and its top and side labels."""
    first = next(n for n, cell in enumerate(table.rows[0].cells) if not is_blank(cell))
    labels = table.columns.get("from", first)
    table.scales.pop((None, labels), None)
    headed = (n for n in range(len(table.header.cells)) if n != labels and table.header.has(n))
    columns = _by_place([(table.header, index) for index in headed], places)
    return labels, columns, _by_place([(row, labels) for row in table.rows], places)


def _read_square(table: Table, places: Ids, matrix: Matrix) -> None:
    if not table.rows:
        return
    node = {name: number for number, name in enumerate(places.known)}
    _, columns, rows = labels_of(table, places)
    ends = np.array([node[end] for end in columns], dtype=int)
    indexes = [index for _, index in columns.values()]
    for start, (row, _) in rows.items():
        if start in columns and str(row.cell(own := columns[start][1])).strip() in _NO_DISTANCE:
            row.respell(own, 0)
        matrix[node[start], ends] = _lengths(row, indexes)


def _without_spare(labels: list[tuple[Row, int]], places: Ids) -> list[tuple[Row, int]]:
    """Where every place is named or will be asked for, the other labels are spare, and no slips."""
    spare = {row.cell(index) for row, index in labels if row.has(index)}
    named = {cell for cell in spare if cell in places}
    spare -= named
    if not spare or (
        len(named) < len(places.known) and labels[0][0].table.book.known_roads is None
    ):
        return labels
    row, index = next((row, index) for row, index in labels if row.cell(index) in spare)
    what = "is a column of totals" if beside_total(str(row.cell(index))) == "" else "is no site"
    row.table.book.warn(
        "label-left-out", row.place(index), f"{what}, and is left out, as are any others"
    )
    return [(row, index) for row, index in labels if row.cell(index) not in spare]


def _by_place(labels: list[tuple[Row, int]], places: Ids) -> Labels:
    found: Labels = {}
    for row, index in _without_spare(labels, places):
        if (place := row.get(index, places, required=True)) in found:
            row.complain(index, f'"{place}" stands here a second time')
        elif place is not None:
            found[place] = row, index
    return found


def _lengths(row: Row, indexes: list[int]) -> Matrix:
    """Read a row at once if it is plain numbers, as most of a large matrix is."""
    try:
        raw = [row.cells[index] for index in indexes]
        if NO_ROAD in raw:
            is_open = [cell != NO_ROAD for cell in raw]
            lengths = np.full(len(raw), np.inf)
            lengths[is_open] = _lengths(row, list(compress(indexes, is_open)))
            return lengths
        kinds = set(map(type, raw))
        if kinds == {Shown} and len({cell.lstrip("0123456789.") for cell in raw}) == 1:
            numbers = np.array([cell.number for cell in raw])  # all in one unit, by their format
            if row.get(indexes[numbers.argmax()], _road) == numbers.max() > 0:
                return numbers
        mark = row.table.decimal_mark() if kinds == {str} else None
        if mark == "," and "." not in (line := "\0".join(raw)):
            raw, mark = line.replace(",", ".").split("\0", len(raw) - 1), "."
        if (kinds <= {float, int} or mark == ".") and indexes:
            scale = row.scale(indexes[0])
            lengths = np.fromiter(map(float, raw), float, len(raw))
            if ((lengths >= 0) & (lengths <= LARGEST_AMOUNT)).all():
                factor = scale.factor if scale else Fraction(1)
                return np.asarray(lengths * float(factor.numerator) / float(factor.denominator))
    except (IndexError, ValueError, OverflowError):
        pass
    return np.array([row.get(index, _road) for index in indexes], dtype=float)
