"""What each key measures, and how a cell in one unit becomes a value in another."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from matheur.formats.tables.values import times, units
from matheur.formats.tables.values.units import ANY, COINS, LENGTH, SHARE, TIME, Label, Unit
from matheur.instance import KEYS
from matheur.instance.keys import Key, Measure, keys_of
from matheur.instance.records import Production

Dimension = str  # that of a `Measure`, or in assembly "product"
Stated = dict[tuple[Dimension, int], Unit]  # the unit of each dimension, with its power of 1 or -1
PERCENT = units.label_of("%")

# What only tables have, and the key that each is like.
_LIKE = {"window": "latest", "travel_times": "travel_time", "distances": "x"}
_LIKE |= {"counted_stock": "initial", "past_demand": "demand", "availability": "count"}
_LIKE |= {"orders": "quantities", "pause": "pause_from", "overtime_rate": "overtime_cost"}
_OF_GOODS = ("quantity", "room", "line", "product")
# What a kind of unit can measure, if not just goods. Distance and time stand in for each other.
_MEASURED_BY = dict.fromkeys((COINS, *units.CURRENCIES), ("money",)) | {
    TIME: ("time", "distance", "line", "period"),
    LENGTH: ("time", "distance"),
    units.MASS: (*_OF_GOODS, "weight"),
    ANY: (*_OF_GOODS, "weight", "money", "distance"),
    SHARE: (),
}


class Share(float):
    """A level as a fraction of a full tank, until the tank's size is known."""


def key_of(table: str, column: str) -> Key | None:
    """Return the key that a column holds. The values of a table of one key go by its name."""
    name = table if column in ("quantity", "distance", "time") else column
    of_a_line = keys_of(Production) if table in ("production", "capacity") else {}
    return of_a_line.get(name) or KEYS.get(_LIKE.get(name, name))


def measure_of(table: str, column: str) -> Measure | None:
    return key.measure if (key := key_of(table, column)) else None


def _is_of(dimension: Dimension, unit: Unit) -> bool:
    return dimension in _MEASURED_BY.get(unit.kind, _OF_GOODS)


def stated_units(measure: Measure, label: Label) -> Stated:
    if measure.is_level and label == PERCENT:
        return {(SHARE, 1): label.of[0]}
    own = [unit for unit in label.of if _is_of(measure.of, unit)]
    if measure.of == "time":
        own = [units.MINUTE if unit.name == "m" else unit for unit in own]
    elif measure.of == "distance" and measure.per:
        own = [unit for unit in own if unit.kind == LENGTH]
    stated = {(measure.of, 1): own[0]} if len(own) == 1 else {}
    # "Demand (week)" and "cost (km)" leave the "per" unsaid.
    loose = [unit for unit in label.of if unit.kind not in {u.kind for u in own}]
    loose = [unit for unit in loose if unit.kind != TIME or unit.size >= units.DAY.size]
    for dimension in measure.per:
        kinds = {"time": TIME, "distance": LENGTH}
        for unit in (*label.per, *loose):
            if _is_of(dimension, unit) and unit.kind in (ANY, kinds.get(dimension, unit.kind)):
                stated.setdefault((dimension, -1), unit)
    return stated


def fits(measure: Measure | None, label: Label) -> bool:
    """Whether each unit of a label has its place in a measure, as "days" has none in a stock."""
    return len(stated_units(measure, label) if measure else ()) == len(label.of) + len(label.per)


def fitting(measure: Measure | None, label: Label) -> Label:
    """Return those units of a label that could each have a place in a measure."""
    of = (unit for unit in label.of if fits(measure, Label((unit,))))
    return Label(tuple(of), tuple(unit for unit in label.per if fits(measure, Label((), (unit,)))))


def is_convertible(first: Unit, second: Unit) -> bool:
    kinds = {first.kind, second.kind}
    if {first.name, second.name} == {"tons", "lb"}:
        return False  # that ton is probably not the metric one
    return len(kinds - {ANY}) <= 1 or (COINS in kinds and not kinds.isdisjoint(units.CURRENCIES))


class Scale:
    """Turns the cells of a column into values in the `chosen` units of the instance."""

    def __init__(self, measure: Measure, stated: Stated, chosen: Mapping[Dimension, Unit]) -> None:
        self.measure, self.stated, self.chosen = measure, stated, chosen
        self.factor, self._unit = Fraction(1), chosen.get(measure.of)
        for (dimension, power), unit in stated.items():
            wanted = chosen.get(dimension, unit._replace(times=Fraction(1)))
            size = 1 if unit.kind == ANY else unit.size / wanted.size
            self.factor *= (size * unit.times / wanted.times) ** power
        self.is_share = (SHARE, 1) in stated
        timed = self._unit.kind == TIME if self._unit else measure.of == "time"
        self.takes_clock = timed and measure.of != "period"
        self._keeps_numbers = self.factor == 1 and not self.is_share

    def of_clock(self, seconds: float) -> float:
        return seconds / float((self._unit or units.HOUR).size)

    def read(self, cell: Any, parse: Callable[[Any, Any], Any], habits: Any) -> Any:
        """Parse a cell, which may have a unit of its own."""
        if self.takes_clock and (seconds := times.seconds_in(cell)) is not None:
            return parse(self.of_clock(seconds), habits)
        split = units.labelled(cell)
        scale = self._in_units_of(split[1]) if split else self
        value = parse(split[0] if split else cell, habits)
        if value is None or scale._keeps_numbers:
            return value
        if not scale.is_share:
            return float(Fraction(str(value)) * scale.factor)  # so that 0.7 t is exactly 700 kg
        if value > 100:
            raise ValueError(f"should be at most 100%, not {value:g}%")
        return Share(value / 100)

    def _in_units_of(self, label: Label) -> "Scale":
        def can_convert(dimension: Dimension, unit: Unit) -> bool:
            if chosen := self.chosen.get(dimension):
                return is_convertible(unit, chosen)
            return dimension in ("period", SHARE) or unit.kind == ANY

        own = stated_units(self.measure, label)
        if not fits(self.measure, label) or not all(can_convert(d, u) for (d, _), u in own.items()):
            wanted = f"the others, {self._unit}" if self._unit else "this column"
            raise ValueError(f"is in a unit that does not fit {wanted}")
        stated = own if self.is_share or (SHARE, 1) in own else self.stated | own
        return Scale(self.measure, stated, self.chosen)


def scale_to_quantity(
    measure: Measure, label: Label, quantity_unit: str | None, complain: Callable[[str], object]
) -> Scale:
    """Return the scale from a column to an instance's unit, and complain if none leads there."""
    own, stated = units.label_of(quantity_unit or "").of, stated_units(measure, label)
    for unit in stated.values():
        if own and unit.kind != SHARE and not is_convertible(unit, own[0]):
            complain(f"is in {unit}, but the instance is in {own[0]}")
    return Scale(measure, stated, {measure.of: own[0]} if own else {})
