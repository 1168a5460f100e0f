"""Chooses one unit for each dimension from those that the tables state, and scales the columns.

Where all that state a unit agree, no value changes.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from matheur.formats.tables import cells, units
from matheur.formats.tables.calendar import Calendar
from matheur.formats.tables.measured_columns import Columns, measured_columns
from matheur.formats.tables.measures import (
    Dimension,
    Measure,
    Scale,
    is_convertible,
    labelled,
    stated_units,
)
from matheur.formats.tables.table import Book, Row
from matheur.formats.tables.time_ranges import shows_a_clock
from matheur.formats.tables.units import HOUR, KM, LENGTH, SHARE, TIME, Unit
from matheur.wording import amount

# The unit of the first of these keys that states one becomes the instance's.
_LEADING = ("travel_times", "distances", "x", "y", "demand", "supply", "initial", "size", "weight")
# Up to these, a time with no unit looks like hours.
_USUAL_HOURS = {"max_duration": 24, "service_time": 1.99, "travel_times": 4}
_USUAL_HOURS |= {"earliest": 24, "latest": 24, "release": 24, "reload_time": 1.99}
_FASTEST = 300  # km an hour
_SETTINGS = {"time": "time_unit", "distance": "distance_unit", "quantity": "quantity_unit"}


def set_scales(
    book: Book, settings: Mapping[str, Any], calendar: Calendar | None, speed: Row | None
) -> dict[Dimension, Unit]:
    """Give each column its scale, and return the unit of each dimension that has one."""
    return _Conversion(book, settings, calendar, speed).chosen


class _Conversion:
    def __init__(
        self, book: Book, settings: Mapping[str, Any], calendar: Calendar | None, speed: Row | None
    ) -> None:
        self._book, self._settings, self._calendar = book, settings, calendar
        self._columns = measured_columns(book, settings["problem"], speed)
        self._columns.sort(key=lambda c: _LEADING.index(c.key) if c.key in _LEADING else 99)
        self._keys = {column.key for column in self._columns if not column.is_empty}
        unused = {"x", "y"} if "distances" in self._keys else set()
        unused |= {"speed"} if "travel_times" in self._keys else set()
        self._joined = self._dimensions_that_are_one()
        self._uses: defaultdict[Dimension, list[tuple[Columns, int]]] = defaultdict(list)
        for column in self._columns:
            self._read_units(column)
            for dimension, power in (
                () if column.key in unused or column.is_empty else column.powers()
            ):
                self._uses[dimension].append((column, power))
        chosen = {dimension: self._choose(dimension) for dimension in list(self._uses)}
        self.chosen = {dimension: unit for dimension, unit in chosen.items() if unit}
        self._check_times()
        self._check_sizes()
        for column in self._columns:
            stated = {} if column.key in unused else column.stated
            scale = Scale.of(column.measure, stated, self.chosen)
            for index in column.indexes:
                column.table.scales[speed if column.key == "speed" else None, index] = scale
        times = (cell for column, _ in self._uses["time"] for cell in column.filled())
        if "time" not in self.chosen and any(map(shows_a_clock, times)):
            self.chosen["time"] = HOUR  # 8:30 is read as 8.5

    def _dimensions_that_are_one(self) -> dict[Dimension, Dimension]:
        """Without sizes a unit takes a unit of room, and without a speed distance is time."""

        def varies(key: str) -> bool:
            given = [
                column for column in self._columns if column.key == key and not column.is_empty
            ]
            return any(
                c.label.of or any(cell not in (1, "1") for cell in c.filled()) for c in given
            )

        made = "product" if self._settings["problem"] == "assembly" else "quantity"
        joined = {} if varies("size") else {"room": "quantity"}
        joined |= {} if varies("capacity_use") else {"line": made}
        roads = [c for c in self._columns if c.key == "distances"]
        timed = any(unit.kind == TIME for column in roads for unit in column.label.of)
        if timed and self._keys.isdisjoint(("speed", "travel_times")):
            joined["distance"] = "time"
        return joined

    def _read_units(self, column: Columns) -> None:
        def joined(found: Mapping[tuple[Dimension, int], Unit]) -> dict[Any, Unit]:
            return {(self._joined.get(d, d), power): unit for (d, power), unit in found.items()}

        own = column.measure
        column.stated = joined(stated_units(own, column.label))
        texts = dict.fromkeys(cell for cell in column.filled() if isinstance(cell, str))
        for label in dict.fromkeys(split[1] for split in map(labelled, texts) if split):
            column.in_cells += joined(stated_units(own, label)).items()
        of, *per = (self._joined.get(dimension, dimension) for dimension in (own.of, *own.per))
        column.measure = Measure(of, tuple(per))
        if "mm:ss" in column.title.casefold().replace(":mm:ss", "") and any(
            text.count(":") == 1 for text in texts
        ):
            self._book.complain(f"{column.place}: 1:30 is read as hours; write it as 0:01:30")
        kinds = {unit.kind for unit in column.label.of}
        if not column.is_empty and SHARE in kinds:
            if own.of == "money" and kinds.isdisjoint((units.COINS, *units.CURRENCIES)):
                cure = "give the amount for each unit"
                self._book.complain(f"{column.place}: is a percentage; {cure}")
            elif own.of != "money":  # sizes in percent of a truck fit a capacity of 100
                cure = "that is right only if what it is compared with is in percent too"
                self._book.warn(
                    f"{column.place}: is a percentage, and is read as it stands; {cure}"
                )

    def _choose(self, dimension: Dimension) -> Unit | None:
        stated: list[tuple[str, Unit]] = []
        silent: list[tuple[Columns, int]] = []
        for column, power in self._uses[dimension]:
            own = [unit for at, unit in column.in_cells if at == (dimension, power)]
            if unit := column.stated.get((dimension, power)):
                own.append(unit)
            elif any(column.plain_numbers()):
                silent.append((column, power))
            stated += [(column.place, unit) for unit in own]
        if dimension == "period":
            return self._period(stated)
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
        if dimension == "money":
            stated.sort(key=lambda found: found[1].size != 1)
        (first, chosen), *others = stated
        for place, unit in others:
            if not is_convertible(unit, chosen):
                self._book.complain(_mismatch(dimension, place, unit, first, chosen))
                return None
        other = next((unit for _, unit in others if unit.size != chosen.size), None)
        for column, power in () if setting else silent:
            self._note_silence(column, power, chosen, other)
        return chosen

    def _note_silence(self, column: Columns, power: int, chosen: Unit, other: Unit | None) -> None:
        """Speak of a column with no unit, where the others leave a doubt about it."""
        advice = f'add one, as in "{column.key} ({_example(column, power, chosen)})"'
        if other and power < 0 and column.key != "speed":
            self._book.warn(
                f"{column.place}: has no unit, and is taken per {chosen.name}; {advice}"
            )
        elif other:
            both = f"others are in {chosen.name} and in {other.name}"
            self._book.complain(f"{column.place}: has no unit, while {both}; {advice}")
        elif power > 0 and column.measure.of != "money" and (word := _unknown_unit(column)):
            cause = f'"{word}" is no known unit, so the column is taken in {chosen.name}'
            self._book.warn(f"{column.place}: {cause}")
        elif column.measure.of == "money" and power > 0 and chosen.size != 1:
            self._book.warn(f"{column.place}: has no unit, and is taken in {chosen.name}; add one")

    def _period(self, stated: list[tuple[str, Unit]]) -> Unit | None:
        """Rates are converted to the length of a period, which the calendar shows."""
        lengths = [self._settings.get("routing_period_length")]
        lengths += [row.get("period_length", cells.whole) for row in self._book.rows("production")]
        if not stated or any(length not in (None, 1) for length in lengths):
            return None  # a value then covers several periods
        calendar = self._calendar
        period = calendar.unit if calendar else None
        period = period or (units.DAY if stated[0][1].same_as(units.DAY) else None)
        for column, power in self._uses["period"]:
            unit = column.stated.get(("period", power))
            if unit is None or unit.same_as(period or stated[0][1]):
                continue
            said = f"{column.place}: is {'per' if power < 0 else 'counted by the'} {unit.name}"
            if period is None:
                cure = "give the setting period_unit, such as day or week"
                self._book.complain(f"{said}, but others are per {stated[0][1].name}; {cure}")
            elif column.key == "demand_sd":
                cure = f"give it by the {period.name}, since deviations do not add up as means do"
                self._book.complain(f"{said}, but a period is a {period.name}; {cure}")
            elif unit.size < units.DAY.size or (
                calendar and calendar.skips_weekends and column.measure.of != "money"
            ):
                cure = f"give it by the {period.name}, since working time is not known"
                self._book.complain(f"{said}, but a period is a {period.name}; {cure}")
            else:
                share = amount(float(unit.size / period.size))
                self._book.warn(f"{said}, which is taken as {share} periods")
        return period

    def _check_times(self) -> None:
        """A time with no unit is in that of the others, unless it can hardly be."""
        time, distance = self.chosen.get("time"), self.chosen.get("distance")
        if time is None or time.same_as(HOUR) or "time_unit" in self._settings:
            return
        for column, power in self._uses["time"]:
            if ("time", power) in column.stated or not (numbers := list(column.plain_numbers())):
                continue
            taken = f"{column.place}: has no unit, and others are in {time.name}"
            if column.key != "speed":
                if max(numbers) <= _USUAL_HOURS.get(column.key, 0):
                    self._book.warn(f"{taken}, so it is too; if it is in hours, add (h)")
            elif distance and distance.kind == LENGTH and time.kind == TIME:
                if numbers[0] * distance.size / KM.size * HOUR.size / time.size > _FASTEST:
                    self._book.complain(f'{taken}; add one, as in "speed (km/h)"')
            elif numbers[0] >= 10:
                self._book.warn(f"{taken}, so it is per {time.name}; if not, add (km/h) or another")

    def _check_sizes(self) -> None:
        """Sizes with no unit either convert quantity into room, or hide that the two differ."""
        room, quantity = self.chosen.get("room"), self.chosen.get("quantity")
        if not (room and quantity and room.kind == quantity.kind and room.size != quantity.size):
            return
        for column in (c for c in self._columns if c.key == "size" and not c.stated):
            size = abs(next(column.plain_numbers(), 1.0))
            if abs(math.log(size)) < abs(math.log(size * room.size / quantity.size)):
                self._book.complain(
                    f"{column.place}: has no unit, while room is in {room.name} and quantities are"
                    f' in {quantity.name}; add one, as in "size ({quantity.name})"'
                )


def _mismatch(dimension: Dimension, place: str, unit: Unit, first: str, chosen: Unit) -> str:
    cure = "use one unit for both"
    if dimension == "quantity":
        cure += ', or give "items" a size (or a capacity_use) that turns one into the other'
    return f"{place}: is in {unit.name}, but {first} is in {chosen.name}; {cure}"


def _unknown_unit(column: Columns) -> str | None:
    """Return a plural noun in a heading's brackets, such as "bushels"."""
    found = re.search(r"[(\[]\s*([^\W\d_]{2,}s)\s*[)\]]", column.title)
    return found[1] if found and not units.only_units(found[1]) else None


def _example(column: Columns, power: int, chosen: Unit) -> str:
    if column.key == "speed":
        return "km/h"
    return chosen.name if power > 0 else f"per {chosen.name}"
