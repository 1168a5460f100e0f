"""The tables of roads that an instance's tables gain, and the cells that theirs gain."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.errors import InputError
from matheur.formats.tables.columns.table import Table
from matheur.formats.tables.instances import layouts
from matheur.formats.tables.instances.reading import Reading
from matheur.formats.tables.instances.roads import Matrix, labels_of, listed_roads
from matheur.formats.tables.values.cells import NO_ROAD, Ids
from matheur.formats.tables.values.grid import Position

_MOST_ROWS = 2**20  # of a sheet


def place_labels(reading: Reading) -> list[str]:
    sites = [site.id for site in reading.instance.places]
    return [*layouts.plant_labels((p.id for p in reading.instance.plants), set(sites)), *sites]


def matrix_rows(labels: list[str], matrix: Matrix, unit: str) -> Iterator[list[Any]]:
    """Lay out a whole table, with its unit in the corner."""
    yield [f"in {unit}", *labels]  # a bare "km" would head a list's column of distances
    for label, row in zip(labels, matrix, strict=True):
        cells: list[Any] = row.tolist()
        for end in np.flatnonzero(np.isinf(row)):
            cells[end] = NO_ROAD
        yield [label, *cells]


def added_cells(reading: Reading, roads: dict[str, Matrix]) -> dict[str, dict[Position, Any]]:
    """Return, by sheet, what the tables of roads that have rows lack."""
    edits = defaultdict[str, dict[Position, Any]](dict)
    labels, book = place_labels(reading), reading.book
    lacking = {name: np.isnan(known) for name, known in (book.known_roads or {}).items()}
    for name in lacking:
        table, cells = book[name], edits[book[name].grid.name]
        if len(table.columns) == 3:  # one list may hold both the distances and the times
            shared = [lacking[other] for other in lacking if book[other].grid is table.grid]
            found = _in_a_list(table, labels, np.any(shared, axis=0), cells)
        else:
            found = _in_a_matrix(table, labels, lacking[name], cells)
        for (row, column), pair in found:
            value, scale = float(roads[name][pair]), table.scales.get((None, column))
            scale = scale or next(iter(table.scales.values()), None)
            value = round(value / float(scale.factor if scale else 1), 6)
            cells[row, column] = NO_ROAD if math.isinf(value) else value
    return {sheet: cells for sheet, cells in edits.items() if cells}


def _in_a_list(
    table: Table, labels: list[str], lacking: NDArray[np.bool_], cells: dict[Position, Any]
) -> Iterator[tuple[Position, Position]]:
    """Name in new rows the roads that have none. Yield each value's cell, and its start and end."""
    column = table.columns[table.layout.columns[2]]
    for row, start, end in listed_roads(table, Ids("site", labels)):
        if lacking[start, end]:
            lacking[start, end] = False
            yield (row.number - 1, column), (start, end)
    if len(table.grid.rows) + lacking.sum() > _MOST_ROWS:
        raise InputError(f"{table.place}: would have too many rows; lay it out as a matrix")
    for number, (start, end) in enumerate(np.argwhere(lacking).tolist(), len(table.grid.rows)):
        cells[number, table.columns["from"]] = labels[start]
        cells[number, table.columns["to"]] = labels[end]
        yield (number, column), (start, end)


def _in_a_matrix(
    table: Table, labels: list[str], lacking: NDArray[np.bool_], cells: dict[Position, Any]
) -> Iterator[tuple[Position, Position]]:
    """Likewise, where a new place gets a row at the bottom and a column at the right."""
    side, tops, sides = labels_of(table, Ids("site", labels))
    columns = {label: index for label, (_, index) in tops.items()}
    rows = {label: row.number - 1 for label, (row, _) in sides.items()}
    width, height = max(map(len, table.grid.rows)), len(table.grid.rows)
    is_wanted = np.asarray((lacking | lacking.T).any(axis=0))
    for node, label in ((n, label) for n, label in enumerate(labels) if is_wanted[n]):
        if label not in columns or label not in rows:
            lacking[node, node] = True
        if label not in columns:
            cells[table.header.number - 1, width], columns[label] = label, width
            width += 1
        if label not in rows:
            cells[height, side], rows[label] = label, height
            height += 1
    for start, end in np.argwhere(lacking).tolist():
        yield (rows[labels[start]], columns[labels[end]]), (start, end)
