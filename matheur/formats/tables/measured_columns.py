"""The columns that hold amounts, each with the units that its heading or its table states."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from matheur.formats.tables import cells, units
from matheur.formats.tables.calendar import value_columns
from matheur.formats.tables.grid import heading
from matheur.formats.tables.layouts import MATRICES, OF_LINE, series_of
from matheur.formats.tables.measures import (
    Dimension,
    Measure,
    measure_of,
)
from matheur.formats.tables.table import UNIT_HEADINGS, Book, Row, Table
from matheur.formats.tables.units import HOUR, TIME, Label, Unit

_ROWS_SEARCHED = 3  # of a matrix, for cells that have a unit


@dataclass
class Columns:
    """The columns of a table that hold one key, and the units that they state."""

    key: str
    place: str
    measure: Measure
    table: Table
    indexes: list[int]
    rows: list[Row]
    label: Label
    title: str = ""
    is_empty: bool = False  # its unit then has no say
    stated: dict[tuple[Dimension, int], Unit] = field(default_factory=dict)
    in_cells: list[tuple[tuple[Dimension, int], Unit]] = field(default_factory=list)

    def filled(self) -> Iterator[Any]:
        return (row.cell(n) for row in self.rows for n in self.indexes if row.has(n))

    def plain_numbers(self) -> Iterator[float]:
        """Yield the numbers other than 0 that have no unit in their own cell."""
        for cell in self.filled():
            with suppress(ValueError):
                if number := cells.number(cell, self.table):
                    yield number

    def powers(self) -> list[tuple[Dimension, int]]:
        return [(self.measure.of, 1), *((dimension, -1) for dimension in self.measure.per)]


def measured_columns(book: Book, problem: str, speed: Row | None) -> list[Columns]:
    return [*_of_tables(book, problem), *_of_speed(speed)]


def _of_speed(row: Row | None) -> Iterator[Columns]:
    measure = measure_of("settings", "speed")
    if row and measure and row.has("value"):
        texts = (row.table.meant(row.cell("setting")), f"({row.cell('unit') or ''})")
        label, value = units.label_of(" ".join(texts)), row.table.columns["value"]
        yield Columns(
            "speed", f"{row.place(None)} (speed)", measure, row.table, [value], [row], label
        )


def _of_tables(book: Book, problem: str) -> Iterator[Columns]:
    for name, table in book.tables.items():
        if not table.header:
            continue
        found = [(key, [index]) for key, index in table.columns.items()]
        series = series_of(problem).get(name)
        if series or name in MATRICES:
            own = [table.columns[key] for key in ("quantity", "distance") if key in table.columns]
            found = [
                (series.key if series else name, indexes) for indexes in (own, value_columns(table))
            ]
        if name == "windows" and not table.is_by_period:
            found.append(("window", value_columns(table)))
        for key, indexes in found:
            if not (measure := measure_of(name, key)) or not indexes:
                continue
            if problem == "assembly" and (name in ("product", "demand") or key in OF_LINE):
                measure = measure if key == "uses" else _of_the_product(measure)
            rows = table.rows[:_ROWS_SEARCHED] if name in MATRICES else table.rows
            headed = indexes[0] in table.columns.values()
            place = table.header.place(indexes[0]) if headed else table.place
            label = table.label(indexes[0]) if headed else Label()
            if table.layout.across:
                label = _with_title(table, label, constant=headed and not table.is_by_period)
            columns = Columns(key, place, measure, table, indexes, rows, label)
            columns.title = str(table.header.cell(indexes[0])) if headed else ""
            columns.is_empty = all(cell in (0, "0") for cell in columns.filled())
            yield columns


def _of_the_product(measure: Measure) -> Measure:
    of, *per = ("product" if d in ("quantity", "room") else d for d in (measure.of, *measure.per))
    return Measure(of, tuple(per))


def _unit_in_rows(table: Table) -> tuple[Unit, ...]:
    """Return the unit that a column "unit" gives every row. Items may each have their own."""
    header = table.header
    named = (n for n in table.others if header and heading(header.cell(n)) in UNIT_HEADINGS)
    if (index := next(named, None)) is None:
        return ()
    found = {unit for row in table.rows for unit in units.label_of(str(row.cell(index))).of}
    by_item = {(row.cell("item"), str(row.cell(index))) for row in table.rows if row.has(index)}
    mixed = len(by_item) > len({item for item, _ in by_item}) or "items" not in table.book.tables
    if mixed and len({unit.size for unit in found}) > 1:
        names = " and ".join(sorted(unit.name for unit in found))
        cure = 'put each unit beside its number, as in "2 t", or use one'
        table.book.complain(f"{table.place}: has rows in {names}; {cure}")
    return tuple(found) if len(found) == 1 else ()


def _with_title(table: Table, label: Label, *, constant: bool) -> Label:
    """Add the units of a table's name, title and corner. A dated value is for its own period."""
    of = label.of or _unit_in_rows(table)
    for title in table.titles():
        of = of or tuple(
            unit for unit in units.label_of(title).of if unit.kind != TIME or unit.size <= HOUR.size
        )
    return Label(of, label.per + units.label_of(table.grid.name).per if constant else ())
