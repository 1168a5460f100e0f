"""Tables of demand as it was: laid out like "demand", but with periods or dates of their own."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from matheur.errors import InputError
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Table
from matheur.formats.tables.columns.totals import skip_totals_of_values
from matheur.formats.tables.instances.layouts import SERIES, layouts_of
from matheur.formats.tables.instances.measured_columns import scale_to_instance
from matheur.formats.tables.instances.series import Amounts
from matheur.formats.tables.periods import axes, horizon
from matheur.formats.tables.periods.by_period import Subject
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.values.cells import Ids, Label
from matheur.formats.tables.values.grid import Grid, heading
from matheur.formats.tables.values.units import Unit
from matheur.instance import AnyInstance
from matheur.instance.provenance import provenance_of
from matheur.kernels.model.problem import Floats

_MOST_LABELS = 100_000


class Observed(NamedTuple):
    """The demand of each place and item, with NaN where a table gives none."""

    labels: Sequence[Label]  # dates in order, or the numbers from the first to the last
    unit: Unit | None  # what the numbers count, if the table says so
    demand: dict[Subject, Floats]


def observed_in(table: Table, problem: str, owners: Ids, items: Ids) -> Observed:
    """Read a table by the periods that it names itself."""
    found = axes.labels_in(table)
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
    unit = None if dates else axes.named_unit([table])
    if of_the_year := horizon.numbers_of_the_year(numbers, unit):
        periods = range(1, len(of_the_year) + 1)
    calendar, demand = Calendar(periods[-1], dates, numbers=of_the_year), {}
    labels: Sequence[Label] = dates or periods
    amounts = Amounts(table, SERIES[problem]["demand"], calendar, periods, owners, items)
    for subject, typed in amounts.entries(blank=None).items():
        given: Mapping[Any, float | None] = typed.dates or typed.periods
        usual = typed.usual[0] if typed.usual else None
        demand[subject] = np.array([given.get(label, usual) for label in labels], dtype=float)
    return Observed(labels, unit, demand)


def actual_from_grids(
    grids: Sequence[Grid], instance: AnyInstance, places: Sequence[str], items: Sequence[str]
) -> Observed:
    """Read the demand that a simulation meets, in the instance's units."""
    book, filled = Book(provenance_of(instance).habits), [grid for grid in grids if grid.rows]
    named = [grid for grid in filled if "actual" in heading(grid.name).split("_")]
    named = named or [grid for grid in filled if heading(grid.name) == "demand"] or filled
    if len(named) != 1:
        raise InputError('should have one sheet of demand, or one that is named "actual"')
    layout = layouts_of(instance.problem)["demand"]
    book.add("demand", named[0], layout._replace(aliases={**layout.aliases, "actual": "quantity"}))
    if not book.rows("demand"):
        book.finish()
        raise InputError("has no row of demand")
    table, (owner, *beside) = book["demand"], layout.names
    ids = Ids(owner, places), Ids("item", items)
    table.fill_down(owner, beside)
    skip_totals_of_values(table, {owner: ids[0], "item": ids[1], "period": None, "date": None})
    axes.drop_stamps(table)
    scale_to_instance(table, axes.value_columns(table), instance)
    observed = observed_in(table, instance.problem, *ids)
    book.finish()
    return observed
