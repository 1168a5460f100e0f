"""How the dates and the values by period move on in a planner's tables."""

import datetime
import re
from collections.abc import Collection, Mapping
from itertools import chain, count, product, zip_longest
from typing import Any

from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.files.patching import Recomputed, Redated
from matheur.formats.tables.instances.layouts import SERIES
from matheur.formats.tables.periods.axes import (
    period_columns,
    value_columns,
    weekday_columns,
    weekday_of,
)
from matheur.formats.tables.periods.calendar import Calendar, When
from matheur.formats.tables.periods.closures import closure_of, closure_text, read_closure
from matheur.formats.tables.revising.sheets import Revision
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.cells import Label
from matheur.formats.tables.values.grid import Shown, is_blank
from matheur.instance.dates import Weekday, weekday
from matheur.instance.timeline import ONLY_ONCE, step_of, timeline_of


class Rollover:
    """Moves each table on by the periods that are `over`, and keeps its layout."""

    def __init__(self, revision: Revision, calendar: Calendar, over: int) -> None:
        self._revision, self._calendar, self._over = revision, calendar, over
        self._old, self._new, self._book = revision.old, revision.new, revision.book
        self._set, self._append = revision.set, revision.append
        self._dates, self._kept = self._new.dates or (), self._old.periods - over
        timeline = timeline_of(self._old, over + self._new.periods)
        lost = timeline.weekdays_lost(over, over + self._new.periods).values()
        # The days that are over, and which the new periods are too few to show again.
        self._lost = {day for period in lost for day in timeline.spans[period]}

    def apply(self, settings: Mapping[str, Row]) -> None:
        self._settle(settings)
        for position, row in enumerate(self._book.rows("calendar"), start=1):
            self._move(row, row.get("period", cells.whole) or position)
        keys = {name: series.key for name, series in SERIES[self._new.problem].items()}
        for name, key in (keys | {"windows": "latest"}).items():
            if name not in ONLY_ONCE and (table := self._book.tables.get(name)):
                shift = self._shift_rows if table.is_by_period else self._shift_columns
                shift(table, self._sources(key))
        self._reopen()

    def _settle(self, settings: Mapping[str, Row]) -> None:
        """Move the settings on, and add those without which the dates would not be known."""
        rolled, needed = self._new, dict[str, Any]()
        if every := getattr(rolled, "replan_every", None):
            needed["replan_every"] = every
        for key in {"periods", "replan_every"} & settings.keys():
            self._set(settings[key], "value", getattr(rolled, key))
        if "start_date" in settings and rolled.dates:
            self._relabel(settings["start_date"], "value", 1)
        unlisted = rolled.dates and not self._book.rows("calendar")
        outages = any(s.dates for vehicle in getattr(rolled, "fleet", ()) for s in vehicle.later)
        if (
            rolled.dates
            and unlisted
            and (self._calendar.passing or outages or self._book.rows("orders"))
        ):
            needed |= {"start_date": str(rolled.dates[0]), "periods": rolled.periods}
        elif self._book.rows("orders"):  # they may have been all that showed the periods
            needed["periods"] = rolled.periods
        days = timeline_of(rolled).working_days or ()
        counted = unlisted and "start_date" in {*settings, *needed} and 1 < len(days) < 7
        if rolled.working_days or counted:
            needed["working_days"] = "; ".join(days)
        rows = [[key, value] for key, value in needed.items() if key not in settings]
        if table := self._book.tables.get("settings"):
            for key, value in rows:
                self._append(table, {"setting": key, "value": value})
        else:
            self._revision.write("settings", [["setting", "value"], *rows])

    def _spelt(self, row: Row, column: str | int, when: Label) -> Any:
        """Return a period or a date as the cell spelt the old one."""
        cell, label = row.cell(column), row.get(column, cells.label)
        if isinstance(label, int):
            period = when if isinstance(when, int) else self._period_on(when)
            if period and isinstance(cell, str):
                return re.sub(r"\d+", str(self._number(period)), cell, count=1)
            return period and self._number(period)
        if not label or (day := self._dates[when - 1] if isinstance(when, int) else when) == label:
            return cell
        return Redated(label, day) if isinstance(cell, datetime.date) else str(day)

    def _number(self, period: int) -> int:
        """Return what the tables call a new period: its own number, or that in the year."""
        if not self._calendar.is_of_the_year:
            return period
        numbers = self._calendar.numbers
        if (later := self._over + period - len(numbers)) <= 0:
            return numbers[self._over + period - 1]
        year = max(52, *numbers) if self._calendar.unit == units.WEEK else 12
        return (numbers[-1] + later - 1) % year + 1

    def _period_on(self, day: datetime.date) -> int | None:
        return self._dates.index(day) + 1 if day in self._dates else None

    def _relabel(self, row: Row, column: str | int, when: Label) -> None:
        if row.has(column):
            self._set(row, column, self._spelt(row, column, when))

    def _move(self, row: Row, when: Label | None) -> None:
        """Give a row its new period or date, or clear it if it has none."""
        if when is None or (isinstance(when, int) and when > self._new.periods):
            for index in range(len(row.cells)):
                self._set(row, index, None)
        else:
            self._relabel(row, "period", when)
            self._relabel(row, "date", when)

    def _sources(self, key: str) -> list[int]:
        """Return the old period whose values each new one has, if nothing else is said of it."""
        end, horizon = self._over + self._new.periods, self._old.periods
        by_day = step_of(self._old, key) == 1
        sources = timeline_of(self._old, end).sources if by_day else range(end)
        return [source % horizon + 1 for source in sources[self._over : end]]

    def _days_between(self, sources: list[int]) -> dict[Any, datetime.date]:
        """Return the old day that each one between the added periods repeats, such as a Sunday."""
        old, new = timeline_of(self._old).spans, timeline_of(self._new).spans
        added = [*zip(new, sources, strict=False)][self._kept :]
        return {n: o for days, t in added for n, o in zip(days[1:], old[t - 1][1:], strict=False)}

    def _period(self, when: Label) -> int | None:
        if isinstance(when, int):
            return when
        return self._calendar.period_of(when) if self._calendar.has_date(when) else None

    def _weekday_lost(self, when: Label | None) -> Weekday | None:
        """Return the day of the week under which a value that repeats must now be kept."""
        day = self._calendar.timeline.dates[when - 1] if self._lost and type(when) is int else when
        return weekday(day) if isinstance(day, datetime.date) and day in self._lost else None

    def _coming_back(self, week: Collection[Weekday | None]) -> dict[int, Weekday]:
        """Return the new periods that a table has only under their day of the week."""
        days = enumerate(map(weekday, self._dates), start=1)
        return {t: day for t, day in days if day in week and day in self._calendar.unseen}

    def _shift_rows(self, table: Table, sources: list[int]) -> None:
        """A row stays until its period is over. Unless it passes, it also goes where it repeats."""
        named = (
            r for r in table.rows if weekday_of(r) is None and (r.has("period") or r.has("date"))
        )
        whens = {row: when for row in named if (when := self._calendar.when_in(row))}
        dates, kept = self._dates, self._kept
        last = max((when for when in whens.values() if not isinstance(when, int)), default=None)
        covered = max(kept, sum(day <= last for day in dates) if last else 0)
        between = {n: o for n, o in self._days_between(sources).items() if last and n > last}
        weekly = {row: day for row in table.rows if (day := weekday_of(row))}
        week = {*weekly.values()}
        back = self._coming_back(week) if whens else {}
        for (row, day), (t, own) in product(weekly.items(), back.items()):
            if day == own and t > covered and row not in self._calendar.passing:
                self._copy(row, t if last is None else str(dates[t - 1]))
        for row, when in whens.items():
            period, passes = self._period(when), row in self._calendar.passing
            if period is None:
                targets: list[Label] = (
                    [when] if not isinstance(when, int) and when >= dates[0] else []
                )
                targets += [day for day, old in between.items() if old == when and not passes]
            else:
                new = (t for t, source in enumerate(sources, start=1) if source == period)
                new = (t for t in new if t not in back)
                targets = [t for t in new if t <= kept or (t > covered and not passes)]
            if not passes and (lost := self._weekday_lost(when)) and lost not in week:
                if not targets:
                    self._rename(row, lost)
                    continue
                self._copy(row, lost)
            self._move(row, next(iter(targets), None))
            for target in targets[1:]:
                copy = dict(enumerate(row.cells))
                for column in filter(row.has, ("period", "date")):
                    day = self._spelt(row, column, target)
                    copy[table.columns[column]] = str(day.new) if isinstance(day, Redated) else day
                self._append(table, copy)

    def _rename(self, row: Row, when: int | str) -> None:
        """Name a row by its date if the table has those, and else by its period."""
        own, *other = (column for column in ("date", "period") if column in row.table.columns)
        for column in own, *other:
            self._set(row, column, when if column == own else None)

    def _copy(self, row: Row, when: int | str) -> None:
        copy = self._append(row.table, dict(enumerate(row.cells)))
        self._rename(Row(row.table, copy.number, row.cells), when)

    def _shift_columns(self, table: Table, sources: list[int]) -> None:
        header, dates = table.header, self._dates
        columns = {header.get(n, self._calendar.when): n for n in period_columns(table)}
        numbers = sorted(when for when in columns if isinstance(when, int))
        days = sorted(when for when in columns if isinstance(when, datetime.date))
        periods = [t for t in map(self._period, days) if t and t <= self._new.periods]
        passes = all(row in self._calendar.passing for row in table.rows)
        ahead = {day for day in days if day >= dates[0]}
        if not passes or len(periods) >= self._new.periods:
            ahead |= {dates[t - 1] for t in periods}
        between = {n: columns[o] for n, o in self._days_between(sources).items() if o in columns}
        ahead |= set() if passes else between.keys()
        labels: dict[int, When] = {
            columns[t]: t if t <= self._new.periods else None for t in numbers
        }
        labels |= dict(zip_longest((columns[day] for day in days), sorted(ahead)[: len(days)]))
        by_period = {self._period(when): index for when, index in columns.items() if when}
        week = weekday_columns(table)
        back = {t: week[day] for t, day in self._coming_back(week).items()}
        lost = {self._weekday_lost(when): index for when, index in columns.items() if not passes}
        free = chain(
            [n for n in labels if labels[n] is None], count(max(map(len, table.grid.rows)))
        )
        labels |= {next(free): day for day in lost if day and day not in week}
        data, kept = {row.number: row for row in table.rows}, self._kept
        for number, raw in enumerate(table.grid.rows, start=1):
            row, heads = Row(table, number, raw), number == header.number or raw == header.cells
            for index, when in labels.items() if number >= header.number else ():
                repeats = data.get(number) not in self._calendar.passing
                if isinstance(when, str):
                    kept_value = row.cell(lost[when]) if repeats and number in data else None
                    self._set(row, index, when if heads else kept_value)
                    continue
                period = when if isinstance(when, int | None) else self._period_on(when)
                source = columns.get(when) if not isinstance(when, int) else None
                if source is None and period in back:
                    source = back[period] if repeats else None
                elif source is None and (repeats or (period and period <= kept)):
                    source = by_period.get(sources[period - 1]) if period else between.get(when)
                later = None if source is None else row.cell(source)
                if when is None:
                    self._set(row, index, None)
                elif heads:
                    self._relabel(row, index, when)
                elif number in data:
                    self._set(row, index, later)
                elif isinstance(later, float | Shown) and later != row.cell(index):  # totals
                    self._set(row, index, Recomputed(later))
        self._clear_spent_rows(table)

    def _clear_spent_rows(self, table: Table) -> None:
        """Take out the rows that have no value left, since all their dates have passed."""
        edits = self._revision.edits[table.grid.name]
        columns = [*value_columns(table), *filter(None, [table.columns.get("quantity")])]
        for row in self._calendar.passing.intersection(table.rows):
            if all(is_blank(edits.get((row.number - 1, n), row.cell(n))) for n in columns):
                self._move(row, None)

    def _reopen(self) -> None:
        timeline = timeline_of(self._new)
        for row, _, place in (*self._revision.records("plant"), *self._revision.records("sites")):
            typed = read_closure(row, self._calendar)
            ahead = frozenset(day for day in typed.dates if self._dates and day >= self._dates[0])
            moved = closure_of(place, timeline) if typed.periods else typed._replace(dates=ahead)
            if moved != typed and row.has("closed"):
                numbers = frozenset(map(self._number, moved.periods))
                self._set(row, "closed", closure_text(moved._replace(periods=numbers)))
        for row in (*self._book.rows("fleet"), *self._book.rows("drivers")):
            typed = read_closure(row, self._calendar, "days_off")
            numbers = frozenset(
                self._number(t - self._over) for t in typed.periods if t > self._over
            )
            ahead = frozenset(day for day in typed.dates if day >= self._dates[0])
            if (moved := typed._replace(periods=numbers, dates=ahead)) != typed:
                self._set(row, "days_off", closure_text(moved))
