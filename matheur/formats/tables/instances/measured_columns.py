"""The columns that hold amounts, each with the units that its heading or its table states."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.table import UNIT_HEADINGS, Book, Row, Table
from matheur.formats.tables.instances.layouts import MATRICES, OF_LINE, series_of, table_name
from matheur.formats.tables.instances.settings import match_of
from matheur.formats.tables.periods.calendar import value_columns
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.grid import heading
from matheur.formats.tables.values.measures import Dimension, fits, measure_of
from matheur.formats.tables.values.units import TIME, Label, Unit
from matheur.instance.keys import Measure

_VALUES = ("quantity", "distance", "time")  # the column of a table that has one measure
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


def measured_columns(book: Book, problem: str, settings: Mapping[str, Row] | None) -> list[Columns]:
    return [*_of_tables(book, problem), *_of_settings(settings or {})]


def _of_settings(rows: Mapping[str, Row]) -> Iterator[Columns]:
    for key, row in rows.items():
        if (measure := measure_of("settings", key)) and row.has("value") and (m := match_of(row)):
            place, value = f"{row.place(None)} ({key})", row.table.columns["value"]
            yield Columns(key, place, measure, row.table, [value], [row], m.label)


def _of_tables(book: Book, problem: str) -> Iterator[Columns]:
    for name, table in book.tables.items():
        if not table.header:
            continue
        found = [(key, [index]) for key, index in table.columns.items()]
        series = series_of(problem).get(name)
        if series or name in MATRICES:
            own = [table.columns[key] for key in _VALUES if key in table.columns]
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
            label = with_titles(table, measure, label, constant=headed and not table.is_by_period)
            columns = Columns(key, place, measure, table, indexes, rows, label)
            columns.title = str(table.header.cell(indexes[0])) if headed else ""
            columns.is_empty = all(cell in (0, "0") for cell in columns.filled())
            yield columns


def _of_the_product(measure: Measure) -> Measure:
    of, *per = ("product" if d in ("quantity", "room") else d for d in (measure.of, *measure.per))
    return measure._replace(of=of, per=tuple(per))


def _unit_in_rows(table: Table) -> Label:
    """Return the unit that a column "unit" gives every row. Items may each have their own packs."""
    header = table.header
    named = (
        n for n in table.others if header and heading(table.meant(header.cell(n))) in UNIT_HEADINGS
    )
    if (index := next(named, None)) is None or table.layout.name == "items":
        return Label()
    rows = [row for row in table.rows if row.has(index)]
    labels = {row: units.whole_label(units.words_of(str(row.cell(index)))) for row in rows}
    for row in (row for row in rows if labels[row] is None):
        row.complain(index, 'should be a unit such as kg; or give the column a row in "headings"')
    found = {label for label in labels.values() if label}
    by_item = {(row.cell("item"), label) for row, label in labels.items()}
    kinds = {unit.kind for label in found for unit in label.of}
    if len(by_item) > len({item for item, _ in by_item}) or 0 < len(kinds) < len(found):
        names = " and ".join(sorted(map(str, found)))
        cure = 'put each unit beside its number, as in "2 t", or use one'
        table.book.complain(f"{table.place}: has rows in {names}; {cure}")
    return found.pop() if len(found) == 1 else Label()


def with_titles(table: Table, measure: Measure, label: Label, *, constant: bool) -> Label:
    """Complete a column's units from a column "unit", and the table's name, title and corner."""
    alone = table.layout.across  # whether the table has one measure, to which all units must apply
    shared = [(UNIT_HEADINGS[0], _unit_in_rows(table))]
    for title in filter(None, table.titles()):
        own = units.label_of_title(title)
        explicit = re.search(r"/|\bper\b", title, re.IGNORECASE) and title[0] != "("
        # "Weekly plan" says nothing of a column, nor "Weekly demand" of a dated value.
        speaks_of_it = constant and (alone or _names(table, title, measure))
        shared.append((title, own if explicit or speaks_of_it else Label(own.of)))
    for title, own in shared:
        of = label.of or tuple(u for u in own.of if alone or _is_plainly_of(measure, u))
        per = (u for u in own.per if table.layout.name != "past_demand" and not label.per)
        per = (unit for unit in per if fits(measure, Label((), (unit,))))
        vague = not alone and any(u.times > 1 or u.kind == units.SHARE for u in own.of)
        vague |= of != label.of and not alone and not all(_is_a_rate_in(table, u) for u in own.per)
        label = Label(of, label.per or tuple(per))
        rule = unread.states_a_rule(title)
        if rule or vague or not fits(measure, label) or (alone and _qualifies(table, title)):
            hint = "give plain values, with their unit in the headings or the cells"
            hint = "state what it says in the columns, and then take it out" if rule else hint
            place = f'{table.place}, "{title:.60}"'
            table.book.not_understood(place, table.layout.name, title, hint)
            return Label()
    return label


def _is_a_rate_in(table: Table, unit: Unit) -> bool:
    """Whether some column can be per a unit. No time of service is "per 1000 litres"."""
    measures = (measure_of(table.layout.name, key) for key in table.columns)
    return unit.kind == TIME or any(fits(measure, Label((), (unit,))) for measure in measures)


def _names(table: Table, title: str, measure: Measure) -> bool:
    """Whether a title names a column of some measure, as "Usage is weekly" does."""
    found = filter(None, map(table.layout.called, units.words_of(title)))
    return any(measure_of(table.layout.name, column) == measure for _, column in found)


def _is_plainly_of(measure: Measure, unit: Unit) -> bool:
    own = {TIME: "time", units.LENGTH: "distance"}.get(unit.kind, measure.of)
    return own == measure.of and fits(measure, Label((unit,)))


def _qualifies(table: Table, title: str) -> bool:
    """Whether a title says that the values are other than they seem: "Distances (return)"."""
    if re.search(r"cumulative|round.trip|both ways|\breturn\b", title, re.IGNORECASE):
        return True
    if "demand" in table.layout.name and re.search(r"(?i)\b(reading|level|dip)s?\b", title):
        return True
    if not (match := re.search(r"(.*)[(\[]([^\d)\]]+)[)\]]", title)):
        return False
    name = table_name(match[1])
    named = table.layout.name in (name, vocabulary.TABLES.get(name))
    return named and not units.only_units(match[2])
