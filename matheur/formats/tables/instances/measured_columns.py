"""The columns that hold amounts, each with the units that its heading or its table states."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.instances import levels
from matheur.formats.tables.instances.layouts import table_name
from matheur.formats.tables.values import cells, measures, units
from matheur.formats.tables.values.grid import heading, is_blank
from matheur.formats.tables.values.units import Label, Unit
from matheur.instance import AnyInstance
from matheur.instance.keys import QUANTITY, Measure
from matheur.instance.provenance import provenance_of

_ROWS_SEARCHED = 3  # of a matrix, for cells that have a unit


@dataclass
class Columns:
    """The columns of a table that hold one key, or the `row` of a setting."""

    key: str
    place: str
    measure: Measure
    label: Label
    table: Table
    indexes: list[int]
    row: Row | None = None
    stated: measures.Stated = field(default_factory=dict)

    def __post_init__(self) -> None:
        rows = self.table.rows[: _ROWS_SEARCHED if self.table.layout.is_of_roads else None]
        found = (row.cell(n) for row in ([self.row] if self.row else rows) for n in self.indexes)
        self.cells: list[Any] = [cell for cell in dict.fromkeys(found) if not is_blank(cell)]
        self.is_empty = not self.row and all(cell in (0, "0") for cell in self.cells)

    def plain_numbers(self) -> Iterator[float]:
        """Yield the numbers other than 0 that have no unit in their own cell."""
        for cell in self.cells:
            with suppress(ValueError):
                if number := cells.number(cell, self.table):
                    yield number

    def set_scale(self, scale: measures.Scale) -> None:
        self.table.scales |= {(self.row, index): scale for index in self.indexes}


def measured_columns(table: Table, values: list[int]) -> Iterator[Columns]:
    """Yield the columns of each key, and then the `values`, which no key heads."""
    layout, in_rows = table.layout, None
    headed = [(name, [index], True) for name, index in table.columns.items()]
    for name, indexes, is_headed in (*headed, (layout.columns[-1], values, False)):
        if not indexes or not (key := measures.key_of(layout.name, name)) or not key.measure:
            continue
        in_rows = in_rows or _unit_in_rows(table)
        place = table.header.place(indexes[0]) if is_headed else table.place
        label = table.label(indexes[0]) if is_headed else Label()
        label = _with_titles(table, key.measure, label, in_rows, is_headed)
        called = layout.name if layout.is_of_roads else key.name if name == "quantity" else name
        columns = Columns(called, place, key.measure, label, table, indexes)
        if label == measures.PERCENT and key.measure.is_level:
            levels.refuse_fractions(table, name, place, columns.cells)
        yield columns


def scale_to_instance(table: Table, values: list[int], instance: AnyInstance) -> None:
    """Have a table that is no part of an instance read in that one's unit of quantity."""

    def complain(place: str, cause: str) -> None:
        table.book.complain(f"{place}: {cause}")

    unit = provenance_of(instance).quantity_unit
    for own in measured_columns(table, values):
        measure = own.measure._replace(per=())
        refuse = partial(complain, own.place)
        own.set_scale(measures.scale_to_quantity(measure, own.label, unit, refuse))


def _unit_in_rows(table: Table) -> Label:
    """Return the unit that a column "unit" gives every row. Items may each have their own packs."""
    named = (n for n in table.others if heading(table.titles[n]) in unread.UNIT_HEADINGS)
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


def _titles(table: Table) -> Iterator[str]:
    """Yield the texts that can state the unit of a whole table."""
    texts = [cell for row in table.remarks for cell in row.cells]
    if table.layout.across:
        if any(own := units.label_of(table.grid.name)):
            yield f"({own})"
        texts += table.header.cells[: table.layout.is_of_roads and "from" not in table.columns]
        shown = {str(c).strip("()[]- ") for c in map(table.unit_row.cell, table.others) if c}
        beside = (
            str(table.titles[n]).replace(str(name), "") for n, (_, name) in table.wide.items()
        )
        shown |= {unit for title in beside for unit in re.findall(r"\((.+)\)$", title)}
        texts.append(" ".join(f"({unit})" for unit in sorted(shown)))
    for text in (text for text in texts if isinstance(text, str) and text):
        meant = table.book.meaning(table.layout.name, text) or text
        if not heading(meant.replace("(", " ")).endswith(unread.IGNORED):
            yield text


def _with_titles(
    table: Table, measure: Measure, label: Label, in_rows: Label, is_headed: bool
) -> Label:
    """Complete a column's units from a column "unit", and the table's name, title and corner."""
    # Whether the table has one measure, to which all units must apply.
    alone = table.layout.across and (table.layout.name != "orders" or measure == QUANTITY)
    shared = [("unit", in_rows)]
    for title in _titles(table):
        own = units.label_of_title(title)
        explicit = re.search(r"/|\bper\b", title, re.IGNORECASE) and title[0] != "("
        # "Weekly plan" says nothing of a column, nor "Weekly demand" of a dated value.
        is_constant = is_headed and not table.is_by_period
        speaks_of_it = is_constant and (alone or _names(table, title, measure))
        shared.append((title, own if explicit or speaks_of_it else Label(own.of)))
    for title, own in shared:
        of = label.of or tuple(u for u in own.of if alone or _is_plainly_of(measure, u))
        per = () if table.layout.name == "past_demand" else measures.fitting(measure, own).per
        vague = any(unit.times > 1 or unit.kind == units.SHARE for unit in own.of)
        vague |= of != label.of and not all(_is_a_rate_in(table, unit) for unit in own.per)
        label, rule = Label(of, label.per or per), unread.states_a_rule(title)
        unclear = _qualifies(table, title) if alone else vague
        if rule or unclear or not measures.fits(measure, label):
            hint = "give plain values, with their unit in the headings or the cells"
            hint = "state what it says in the columns, and then take it out" if rule else hint
            place = f'{table.place}, "{title:.60}"'
            table.book.not_understood(place, table.layout.name, title, hint)
            return Label()
    return label


def _is_a_rate_in(table: Table, unit: Unit) -> bool:
    """Whether some column can be per a unit. No time of service is "per 1000 litres"."""
    own = (measures.measure_of(table.layout.name, key) for key in table.columns)
    return unit.kind == units.TIME or any(measures.fits(m, Label((), (unit,))) for m in own)


def _names(table: Table, title: str, measure: Measure) -> bool:
    """Whether a title names a column of some measure, as "Usage is weekly" does."""
    found = filter(None, map(table.layout.called, units.words_of(title)))
    return any(measures.measure_of(table.layout.name, column) == measure for _, column in found)


def _is_plainly_of(measure: Measure, unit: Unit) -> bool:
    own = {units.TIME: "time", units.LENGTH: "distance"}.get(unit.kind, measure.of)
    return own == measure.of and measures.fits(measure, Label((unit,)))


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
