"""Where a table names its periods: in its headings, or in a column."""

import re
from collections.abc import Iterable

from matheur.formats.tables.columns.table import Column, Row, Table
from matheur.formats.tables.columns.totals_words import beside_total
from matheur.formats.tables.columns.unread import IGNORED
from matheur.formats.tables.values import cells, dates, units
from matheur.formats.tables.values.grid import heading
from matheur.instance.dates import Weekday

DAY_COLUMNS = ("period", "date", "first", "last")
_WEEKS = ("w", "wk", "cw", "kw", "weekno", "weeknumber")


def period_columns(table: Table) -> list[int]:
    """Return the columns whose headings are meant as periods: those with a digit."""
    return [
        index
        for index in (() if table.is_by_period else table.others)
        if re.search(r"\d", cells.text(table.header.cell(index)))
        and not heading(table.titles[index]).startswith(("unnamed", "total", "average", IGNORED))
        and beside_total(str(table.titles[index])) is None
    ]


def weekday_columns(table: Table) -> dict[Weekday, int]:
    """Return the column of each day of the week, where those head a table."""
    days = [(day, n) for n in table.others if (day := dates.weekday_from(table.header.cell(n)))]
    return {} if table.is_by_period or len(dict(days)) < len(days) else dict(days)


def value_columns(table: Table) -> list[int]:
    """Return the columns of a table of periods or roads that no key heads, and that hold values."""
    if table.layout.name == "orders":
        return [*table.wide]
    if table.layout.is_of_roads:
        return [] if len(table.columns) == 3 else list(range(len(table.titles)))
    if table.is_by_period:
        return table.others * ("quantity" in {*table.layout.columns} - {*table.columns})
    return [*period_columns(table), *weekday_columns(table).values()] * table.layout.across


def weekday_of(row: Row) -> Weekday | None:
    """Return the day of the week that a row has in place of a period or a date."""
    return dates.weekday_from(row.cell("date" if row.has("date") else "period"))


def labels_in(table: Table) -> set[cells.Label]:
    """Return the numbers and dates by which a table names periods."""
    places: list[tuple[Row, Column]] = [(table.header, index) for index in period_columns(table)]
    for column in filter(table.columns.__contains__, DAY_COLUMNS):
        firsts = {row.cell(column): row for row in reversed(table.rows)}
        numbered = (row for cell, row in firsts.items() if not dates.weekday_from(cell))
        places += ((row, column) for row in numbered if not weekday_of(row))
    return {label for row, at in places if (label := row.get(at, cells.label)) is not None}


def named_unit(tables: Iterable[Table]) -> units.Unit | None:
    """Return the length of a period, if headings or cells such as "week 3" show it."""
    texts = []
    for table in tables:
        texts += [str(table.header.cell(index)) for index in period_columns(table)]
        if title := str(table.header.cell("period") or ""):
            worded = [c for c in map(str, {*table.filled("period")}) if c.strip()[0].isalpha()]
            texts += worded or [title] * ("date" not in table.columns and heading(title) != "day")
    words = {re.sub(r"[\d\s_.]+", "", text).casefold() for text in texts}
    word, *others = {"week" if word in _WEEKS else word for word in words} or [""]
    return units.UNITS[word] if word in ("day", "week", "month") and not others else None


def drop_stamps(table: Table) -> None:
    """Leave only the day in dates of demand. A time of supply or of a closure would be a rule."""
    for index in (table.columns[key] for key in DAY_COLUMNS if key in table.columns):
        stamps = {cell: dates.stamp_in(cell) for cell in {*table.filled(index)}}
        for row in table.rows:
            if (stamp := stamps.get(row.cell(index))) and stamp.is_timed and not stamp.is_zoned:
                table.stamps[row] = row.cell(index)
                row.respell(index, stamp.day)
    if table.stamps and table.layout.name != "past_demand":
        where = 'a column "window"' if table.layout.name == "orders" else 'a table "windows"'
        cure = f"to deliver by a time, give it in {where}"
        table.book.warn("time-left-out", table.place, f"only the day of each date counts; {cure}")
