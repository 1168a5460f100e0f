"""Chooses one unit for each dimension from those that the tables state, and scales the columns.

Where all that state a unit agree, no value changes.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.layouts import OF_LINE
from matheur.formats.tables.instances.measured_columns import Columns, measured_columns
from matheur.formats.tables.instances.settings import MEASURED, match_of
from matheur.formats.tables.periods.axes import value_columns
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.lives import LIVES
from matheur.formats.tables.values import cells, measures, times, units
from matheur.formats.tables.values.measures import Dimension
from matheur.formats.tables.values.units import ANY, HOUR, KM, LENGTH, SHARE, TIME, Unit

# The unit of the first of these keys that states one becomes the instance's.
_LEADING = (
    "travel_times",
    "distances",
    "x",
    "y",
    "demand",
    "quantities",
    "supply",
    "initial",
    "size",
    "weight",
)
# Up to these, a time with no unit looks like hours.
_USUAL_HOURS = {"max_duration": 24, "service_time": 1.99, "travel_times": 4}
_USUAL_HOURS |= {"earliest": 24, "latest": 24, "release": 24, "reload_time": 1.99}
_USUAL_HOURS |= {"pause_from": 24, "pause_until": 24, "break_time": 1.99}
_SPANS = ("max_driving", "break_after_driving", "break_after_work", "regular_time")
_USUAL_HOURS |= dict.fromkeys(_SPANS, 24)
# From these on, it does not.
_TOO_MANY_HOURS = {"max_duration": 100, "service_time": 5, "travel_times": 12, "reload_time": 5}
_TOO_MANY_HOURS |= {"break_time": 5} | dict.fromkeys(_SPANS, 100)
# A time cell that has lost its format holds a share of a day.
_TOO_FEW_HOURS = {"service_time": 0.05, "reload_time": 0.05, "max_duration": 0.6}
_TOO_FEW_HOURS |= {"break_time": 0.05} | dict.fromkeys(_SPANS, 0.6)
_STOPS = ("service_time", "reload_time", "break_time")
_FASTEST = 300  # km an hour
_SETTINGS = {"time": "time_unit", "distance": "distance_unit", "quantity": "quantity_unit"}


class _Use(NamedTuple):
    """A dimension in a column."""

    column: Columns
    power: int
    units: list[Unit]  # those of its cells and of its heading


class Conversion:
    """`chosen` is the unit of each dimension that has one."""

    def __init__(
        self, book: Book, settings: Mapping[str, Any], calendar: Calendar, rows: Mapping[str, Row]
    ) -> None:
        self._book, self._settings, self._calendar = book, settings, calendar
        columns = [c for t in book.tables.values() for c in measured_columns(t, value_columns(t))]
        for key, row in ((k, rows[k]) for k in MEASURED if k in rows and rows[k].has("value")):
            if (measure := measures.measure_of("settings", key)) and (match := match_of(row)):
                place, value = f"{row.place(None)} ({key})", [row.table.columns["value"]]
                columns.append(Columns(key, place, measure, match.label, row.table, value, row))
        columns.sort(key=lambda c: _LEADING.index(c.key) if c.key in _LEADING else 99)
        paid = next((c.label.per for c in columns if c.key == "cost_per_time"), ())
        for column in (c for c in columns if c.key.startswith("overtime") and not c.label.per):
            column.label = column.label._replace(per=paid)  # as the rate beside it
        self._given = [column for column in columns if not column.is_empty]
        self._keys = {column.key for column in self._given}
        unused = {"x", "y"} if "distances" in self._keys else set()
        unused |= {"speed"} if "travel_times" in self._keys else set()
        self._joined = self._dimensions_that_are_one()
        self._uses = defaultdict[Dimension, list[_Use]](list)
        for column in columns:
            for dimension, use in self._read_units(column):
                if column.key not in unused and not column.is_empty:
                    self._uses[dimension].append(use)
        self.chosen = {d: unit for d in list(self._uses) if (unit := self._choose(d))}
        self._check_sizes()
        for column in columns:
            stated = {} if column.key in unused else column.stated
            column.set_scale(measures.Scale(column.measure, stated, self.chosen))
        typed = (cell for use in self._uses["time"] for cell in use.column.cells)
        if "time" not in self.chosen and any(map(times.shows_a_clock, typed)):
            self.chosen["time"] = HOUR  # 8:30 is read as 8.5
        self._check_times()

    def _dimensions_that_are_one(self) -> dict[Dimension, Dimension]:
        """Without sizes a unit takes a unit of room, and without a speed distance is time."""
        varying = {c.key for c in self._given if c.label.of or {*c.cells} - {1, "1"}}
        made = "product" if self._settings["problem"] == "assembly" else "quantity"
        joined = {} if "size" in varying else {"room": "quantity"}
        joined |= {} if "capacity_use" in varying else {"line": made}
        roads = (unit for c in self._given if c.key == "distances" for unit in c.label.of)
        if any(u.kind == TIME for u in roads) and self._keys.isdisjoint(("speed", "travel_times")):
            joined["distance"] = "time"
        return joined

    def _read_units(self, column: Columns) -> Iterator[tuple[Dimension, _Use]]:
        """Give a column its stated units, and yield its use of each of its dimensions."""
        joined, own = self._joined, column.measure
        of_a_product = column.table.layout.name in ("product", "demand") or column.key in OF_LINE
        if self._settings["problem"] == "assembly" and of_a_product and column.key != "uses":
            joined = joined | {"quantity": "product", "room": "product"}

        def stated(label: units.Label) -> measures.Stated:
            return {
                (joined.get(d, d), p): u for (d, p), u in measures.stated_units(own, label).items()
            }

        of, *per = (joined.get(dimension, dimension) for dimension in (own.of, *own.per))
        column.stated, column.measure = stated(column.label), own._replace(of=of, per=tuple(per))
        labels = dict.fromkeys(split[1] for split in map(units.labelled, column.cells) if split)
        found = [*map(stated, labels), column.stated]
        for at in (of, 1), *((dimension, -1) for dimension in per):
            yield at[0], _Use(column, at[1], [each[at] for each in found if at in each])
        in_minutes = column.stated.get(("time", 1)) == units.MINUTE
        clocks = (times.seconds_in(c) or 0 for c in column.cells if "h" not in str(c))
        if column.key in _STOPS and max(clocks, default=0) >= HOUR.size * (1 if in_minutes else 5):
            cure = "write it as 0:01:30, or as 1.5 h"
            self._book.complain(f"{column.place}: 1:30 may be hours or minutes; {cure}")

    def _choose(self, dimension: Dimension) -> Unit | None:
        uses = self._uses[dimension]
        stated = [(use.column.place, u) for use in uses for u in use.units if u.kind != ANY]
        if dimension == "period":
            return self._period(stated)
        silent = [(c, power) for c, power, _ in uses if _is_silent(c, dimension, power)]
        if setting := self._settings.get(_SETTINGS.get(dimension, "")):
            stated.insert(0, (f"the setting {_SETTINGS[dimension]}", setting))
        if dimension == "distance" and "distances" not in self._keys and "x" not in self._keys:
            if setting and not setting.same_as(KM):  # it is for the others, as these are in km
                for column, power in silent:
                    column.stated[dimension, power] = setting
            stated.insert(0, ("a distance from latitudes and longitudes", KM))
        if not stated:
            return None
        timed_roads = "travel_times" in self._keys or "distance" in self._joined
        if dimension == "time" and not setting and not timed_roads:
            stated.sort(key=lambda found: not found[1].same_as(HOUR))
        (first, chosen), *others = stated
        for place, unit in others:
            if not measures.is_convertible(unit, chosen):
                self._book.complain(_mismatch(dimension, place, unit, first, chosen))
                return None
        if setting:
            return chosen
        # Money with no unit is in neither cents nor thousands, nor is "per 100 km" a unit of roads.
        plain = chosen._replace(times=Fraction(1))
        bulk = (c.stated.get((dimension, 1)) for c, _, _ in uses)
        rivals = [unit for _, unit in others if unit.size != chosen.size]
        rivals += [unit for unit in bulk if unit and unit.kind != ANY and unit.times > 1]
        for column, power in silent if rivals and dimension != "money" else ():
            self._book.complain(
                f"{column.place}: has no unit, while others are in {plain} and in {rivals[0]};"
                f' add one, as in "{column.key} ({_example(column, power, plain)})"'
            )
        return plain if silent or dimension == "money" else chosen

    def _period(self, stated: list[tuple[str, Unit]]) -> Unit | None:
        """Rates are converted to the length of a period, which the calendar shows."""
        if not stated:
            return None
        uses = self._uses["period"]
        # Without dates, a period is what all amounts are given by. "Cost per year" says nothing.
        of_amounts = (c.stated.get(("period", p)) for c, p, _ in uses if c.measure.of != "money")
        spans = {unit for unit in of_amounts if unit}
        spans = spans or {unit for _, unit in stated if unit == units.DAY}
        usual = len(spans) == 1 and spans <= {units.DAY, units.WEEK, units.MONTH}
        period = self._calendar.unit or (spans.pop() if usual else None)
        for column, power, own in uses:
            for unit in own:
                if cause := self._why_not(column, unit, period):
                    said = f"is {'per' if power < 0 else 'counted by the'} {unit}"
                    self._book.complain(f"{column.place}: {said}, but {cause}")
        return period

    def _why_not(self, column: Columns, unit: Unit, period: Unit | None) -> str | None:
        """Say why a column cannot be converted from its own span of time to a period."""
        lengths = [self._settings.get("routing_period_length")]
        if column.table.layout.name in ("production", "capacity"):
            lengths = [r.get("period_length", cells.whole) for r in self._book.rows("production")]
        flows = column.key in ("demand", "demand_sd", "capacity")
        if flows and any(length not in (None, 1) for length in lengths):
            return "a value here is for several periods; give that value, with no span of time"
        if period is None:
            return "a period's length is not known; give the setting period_unit, such as day"
        if unit.same_as(period):
            return None
        cure = f"a period is a {period.name}; give it by the {period.name}, since"
        if column.key == "demand_sd":
            return f"{cure} deviations do not add up as means do"
        runs_on = column.measure.of == "money" or column.key in LIVES  # on days off too
        skips = self._calendar.skips_weekends and not runs_on
        return f"{cure} working time is not known" if skips or unit.size < units.DAY.size else None

    def _check_times(self) -> None:
        """A time with no unit is in that of the others, unless it can hardly be."""
        time, distance = self.chosen.get("time"), self.chosen.get("distance")
        if "speed" in self._keys and "travel_times" not in self._keys:
            for dimension, unit, kind in ("time", time, TIME), ("distance", distance, LENGTH):
                if unit and unit.kind != kind:
                    place = self._uses[dimension][0].column.place
                    self._book.complain(f"{place}: a speed rules out a {dimension} in {unit}")
        speeds = [n for c in self._given if c.key == "speed" for n in c.plain_numbers()]
        if time is None and distance == KM and max(speeds, default=0) >= 10:
            time = None if self._book.is_literal else HOUR  # no van does 10 km a minute
        if time is None or time.kind != TIME:
            return
        uses = self._uses["time"]
        if "time_unit" in self._settings:  # a stop is typed in minutes, whatever a template says
            in_doubt = time.same_as(HOUR) and not self._book.is_literal
            uses = [use for use in uses if in_doubt and use.column.key in _STOPS]
        for column, power, _ in uses:
            if ("time", power) in column.stated or not (numbers := list(column.plain_numbers())):
                continue
            if time.same_as(HOUR):
                unlikely = max(numbers) >= _TOO_MANY_HOURS.get(column.key, math.inf)
                few = max(numbers) < _TOO_FEW_HOURS.get(column.key, 0)
                if few and "time_unit" not in self._settings:
                    cure = f'format it as a time, or add its unit, as in "{column.key} (h)"'
                    self._book.complain(f"{column.place}: may hold shares of a day; {cure}")
            elif column.key == "speed":
                per_km = distance.size / KM.size if distance else 1
                unlikely = numbers[0] * per_km * HOUR.size / time.size > _FASTEST
            else:
                hourly = column.measure.of == "money"
                unlikely = hourly or max(numbers) <= _USUAL_HOURS.get(column.key, 0)
            if unlikely:
                unit = units.MINUTE if time.same_as(HOUR) else HOUR
                self._book.complain(
                    f"{column.place}: has no unit, and does not look like the others, which are in"
                    f' {time}; add one, as in "{column.key} ({_example(column, power, unit)})"'
                )

    def _check_sizes(self) -> None:
        """Sizes with no unit either convert quantity into room, or hide that the two differ."""
        room, quantity = self.chosen.get("room"), self.chosen.get("quantity")
        if not (room and quantity and room.kind == quantity.kind and room.size != quantity.size):
            return
        for column in (c for c in self._given if c.key == "size" and not c.stated):
            size = abs(next(column.plain_numbers(), 1.0))
            if abs(math.log(size)) < abs(math.log(size * room.size / quantity.size)):
                self._book.complain(
                    f"{column.place}: has no unit, while room is in {room.name} and quantities are"
                    f' in {quantity.name}; add one, as in "size ({quantity.name})"'
                )


def _is_silent(column: Columns, dimension: Dimension, power: int) -> bool:
    """Whether a column has numbers that state no unit of a dimension."""
    unit, is_share = column.stated.get((dimension, power)), (SHARE, 1) in column.stated
    return (not unit or unit.kind == ANY) and not is_share and any(column.plain_numbers())


def _mismatch(dimension: Dimension, place: str, unit: Unit, first: str, chosen: Unit) -> str:
    cure = "use one unit for both"
    if dimension == "quantity":
        cure += ', or give "items" a size (or a capacity_use) that turns one into the other'
    return f"{place}: is in {unit}, but {first} is in {chosen}; {cure}"


def _example(column: Columns, power: int, chosen: Unit) -> str:
    if column.key == "speed":
        return "km/h"
    return chosen.name if power > 0 else f"per {chosen.name}"
