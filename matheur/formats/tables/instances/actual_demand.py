"""Tables of demand as it was: laid out like "demand", but with periods or dates of their own."""

import datetime
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from matheur.errors import InputError
from matheur.formats.tables.columns.table import Book, Table
from matheur.formats.tables.columns.totals import skip_totals_of_values
from matheur.formats.tables.instances.layouts import SERIES, Series, layouts_of
from matheur.formats.tables.instances.measured_columns import measured_columns
from matheur.formats.tables.instances.series import Key, SeriesReader
from matheur.formats.tables.periods.calendar import Calendar, labels_in, named_unit
from matheur.formats.tables.periods.stamps import drop_stamps
from matheur.formats.tables.values import units
from matheur.formats.tables.values.cells import Ids, Label
from matheur.formats.tables.values.grid import Grid, heading
from matheur.formats.tables.values.measures import scale_to_quantity
from matheur.formats.tables.values.numbering import numbers_of_the_year
from matheur.instance import AnyInstance
from matheur.instance.provenance import provenance_of
from matheur.kernels.model.problem import Floats

_MOST_LABELS = 100_000


class Observed(NamedTuple):
    """The demand of each place and item, with NaN where a table gives none."""

    labels: Sequence[Label]  # dates in order, or the numbers from the first to the last
    unit: units.Unit | None  # what the numbers count, if the table says so
    demand: dict[Key, Floats]


def observed_in(table: Table, series: Series, ids: Mapping[str, Ids]) -> Observed:
    """Read a table by the periods that it names itself."""
    found = labels_in(table)
    dates = sorted(label for label in found if isinstance(label, datetime.date))
    numbers = [label for label in found if isinstance(label, int) and not dates]
    periods = range(max(min(numbers), 1), max(numbers) + 1) if numbers else range(1, len(dates) + 1)
    if not 0 < len(periods) <= _MOST_LABELS:
        cause = f"spans over {_MOST_LABELS:,} periods" if periods else "names no date or period"
        if periods or not any(row.faulty for row in table.rows):  # else its cells have the blame
            table.book.complain(f"{table.place}: {cause}")
        return Observed((), None, {})
    if dates and "date" in table.columns:  # a count of days beside them may begin anywhere
        table.columns.pop("period", None)
    unit = None if dates else named_unit([table])
    if of_the_year := numbers_of_the_year(numbers, unit):
        periods = range(1, len(of_the_year) + 1)
    calendar = Calendar(periods[-1], dates or None, numbers=of_the_year)
    labels: Sequence[Label] = dates or periods
    demand = {}
    for key, typed in _Reader(table, series, calendar, periods, ids).entries().items():
        given: Mapping[Any, float | None] = typed.dates or typed.periods
        usual = typed.usual[0] if typed.usual else None
        demand[key] = np.array([given.get(label, usual) for label in labels], dtype=float)
    return Observed(labels, unit, demand)


class _Reader(SeriesReader):
    BLANK = None


def actual_from_grids(
    grids: Sequence[Grid], instance: AnyInstance, places: Sequence[str], items: Sequence[str]
) -> Observed:
    """Read the demand that a simulation meets, in the instance's units."""
    book, filled = Book(provenance_of(instance).habits), [grid for grid in grids if grid.rows]
    named = [grid for grid in filled if "actual" in heading(grid.name).split("_")]
    named = named or [grid for grid in filled if heading(grid.name) == "demand"] or filled
    if len(named) != 1:
        raise InputError('should have one sheet of demand, or one that is named "actual"')
    series, layout = SERIES[instance.problem]["demand"], layouts_of(instance.problem)["demand"]
    book.add("demand", named[0], layout._replace(aliases={**layout.aliases, "actual": "quantity"}))
    if not book.rows("demand"):
        book.finish()
        raise InputError("has no row of demand")
    table, ids = book["demand"], {"owners": Ids(series.owner_column, places)}
    ids["items"] = Ids("item", items)
    table.fill_down(series.owner_column, ["item", "period", "date"])
    owner, item = ids["owners"], ids["items"]
    skip_totals_of_values(
        table, {series.owner_column: owner, "item": item, "period": None, "date": None}
    )
    drop_stamps(book)
    _set_scales(book, instance)
    observed = observed_in(table, series, ids)
    book.finish()
    return observed


def _set_scales(book: Book, instance: AnyInstance) -> None:
    def complain(place: str, cause: str) -> None:
        book.complain(f"{place}: {cause}")

    unit = provenance_of(instance).quantity_unit
    for columns in measured_columns(book, instance.problem, None):
        measure = columns.measure._replace(per=())
        scale = scale_to_quantity(measure, columns.label, unit, partial(complain, columns.place))
        columns.table.scales |= {(None, index): scale for index in columns.indexes}
