"""What each key measures, and how a cell in one unit becomes a value in another."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, cast

from matheur.formats.tables.values import units
from matheur.formats.tables.values.units import (
    ANY,
    COINS,
    CURRENCIES,
    LENGTH,
    SHARE,
    TIME,
    Label,
    Unit,
)
from matheur.instance import KEYS
from matheur.instance.keys import LEVEL, Measure, keys_of
from matheur.instance.records import Production

Dimension = str  # that of a `Measure`, or in assembly "product"
T = TypeVar("T")
_LARGE_TANK = 100  # a level below 1 is then more likely a share than an amount
_HUGE_TANK = 1000  # and so is one up to 100
GAUGES = "looks like shares of the storage; type 25% for a quarter, or else give the heading a unit"
FRACTIONS = "is in percent, but looks like fractions; type 40% or 40 for two fifths, or else 0.4%"
PERCENT = units.label_of("%")


class Share(float):
    """A level as a fraction of a full tank, until the tank's size is known."""


LEVELS = tuple(name for name, key in KEYS.items() if key.measure == LEVEL)
# What only tables have, and the key that each is measured like.
_LIKE = {"window": "latest", "travel_times": "travel_time", "distances": "x"}
_LIKE |= {"counted_stock": "initial", "past_demand": "demand"}


def measure_of(table: str, column: str) -> Measure | None:
    of_a_line = keys_of(Production) if table in ("production", "capacity") else {}
    key = of_a_line.get(column) or KEYS.get(_LIKE.get(column, column))
    return key.measure if key else None


def is_of(dimension: Dimension, unit: Unit) -> bool:
    """Whether a dimension can have a unit. Distance can stand in for time, and time for it."""
    if unit.kind in (ANY, SHARE):
        return unit.kind == ANY and dimension not in ("time", "period")
    if unit.kind in (COINS, *CURRENCIES):
        return dimension == "money"
    if unit.kind == TIME:
        return dimension in ("time", "distance", "line", "period")
    if unit.kind == LENGTH:
        return dimension in ("time", "distance")
    if dimension == "weight":
        return unit.kind == units.MASS
    return dimension in ("quantity", "room", "line", "product")


def stated_units(measure: Measure, label: Label) -> dict[tuple[Dimension, int], Unit]:
    """Return a label's unit for each dimension, which has the power 1 or -1."""
    if measure.is_level and label == PERCENT:
        return {(SHARE, 1): label.of[0]}
    own = [_in_context(measure.of, unit) for unit in label.of if is_of(measure.of, unit)]
    if measure.of == "distance" and measure.per:
        own = [unit for unit in own if unit.kind == LENGTH]
    stated = {(measure.of, 1): own[0]} if len(own) == 1 else {}
    # "Demand (week)" and "cost (km)" leave the "per" unsaid.
    loose = [unit for unit in label.of if not own or unit.kind not in {u.kind for u in own}]
    loose = [unit for unit in loose if unit.kind != TIME or unit.size >= units.DAY.size]
    for dimension in measure.per:
        kinds = {"time": TIME, "distance": LENGTH}
        for unit in (*label.per, *loose):
            if is_of(dimension, unit) and unit.kind in (ANY, kinds.get(dimension, unit.kind)):
                stated.setdefault((dimension, -1), unit)
    return stated


def _in_context(dimension: Dimension, unit: Unit) -> Unit:
    return units.MINUTE if dimension == "time" and unit.name == "m" else unit


def fits(measure: Measure | None, label: Label) -> bool:
    """Whether each unit of a label has its place in a measure, as "days" has none in a stock."""
    return len(stated_units(measure, label) if measure else ()) == len(label.of) + len(label.per)


def is_convertible(first: Unit, second: Unit) -> bool:
    kinds = {first.kind, second.kind}
    if {first.name, second.name} == {"tons", "lb"}:
        return False  # that ton is probably not the metric one
    return len(kinds - {ANY}) <= 1 or (COINS in kinds and not kinds.isdisjoint(CURRENCIES))


class Scale(NamedTuple):
    """Turns the cells of a column into values in the instance's units."""

    measure: Measure
    stated: Mapping[tuple[Dimension, int], Unit]
    chosen: Mapping[Dimension, Unit]
    factor: Fraction

    @classmethod
    def of(
        cls,
        measure: Measure,
        stated: Mapping[tuple[Dimension, int], Unit],
        chosen: Mapping[Dimension, Unit],
    ) -> "Scale":
        factor = Fraction(1)
        for (dimension, power), unit in stated.items():
            wanted = chosen.get(dimension, unit._replace(times=Fraction(1)))
            size = 1 if unit.kind == ANY else unit.size / wanted.size
            factor *= (size * unit.times / wanted.times) ** power
        return cls(measure, stated, chosen, factor)

    def read(self, cell: Any, parse: Callable[[Any, Any], T], habits: Any) -> T:
        """Parse a cell, which may have a unit of its own."""
        if self.takes_clock and (seconds := units.seconds_in(cell)) is not None:
            return parse(seconds / float(self.chosen.get(self.measure.of, units.HOUR).size), habits)
        scale = self
        if split := labelled(cell):
            cell, own = split[0], stated_units(self.measure, split[1])
            if not fits(self.measure, split[1]) or any(self._clashes(own)):
                raise ValueError(f"is in a unit that does not fit {self._wanted}")
            stated = own if self.is_share or (SHARE, 1) in own else {**self.stated, **own}
            scale = Scale.of(self.measure, stated, self.chosen)
        value: Any = parse(cell, habits)
        if value is not None and scale.is_share:
            if value > 100:
                raise ValueError(f"should be at most 100%, not {value:g}%")
            return cast(T, Share(value / 100))
        if value is not None and scale.factor != 1:
            value = float(Fraction(str(value)) * scale.factor)  # so that 0.7 t is exactly 700 kg
        return cast(T, value)

    @property
    def is_share(self) -> bool:
        return (SHARE, 1) in self.stated

    @property
    def takes_clock(self) -> bool:
        unit = self.chosen.get(self.measure.of)
        timed = unit.kind == TIME if unit else self.measure.of == "time"
        return timed and self.measure.of != "period"

    def _clashes(self, own: Mapping[tuple[Dimension, int], Unit]) -> Iterator[bool]:
        for (dimension, _), unit in own.items():
            chosen = self.chosen.get(dimension)
            free = dimension in ("period", SHARE) or unit.kind == ANY
            yield not is_convertible(unit, chosen) if chosen else not free

    @property
    def _wanted(self) -> str:
        unit = self.chosen.get(self.measure.of)
        return f"the others, {unit}" if unit else "this column"


def scale_to_quantity(
    measure: Measure, label: Label, quantity_unit: str | None, complain: Callable[[str], object]
) -> Scale:
    """Return the scale from a column to an instance's unit, and complain if none leads there."""
    own, stated = units.label_of(quantity_unit or "").of, stated_units(measure, label)
    for unit in stated.values():
        if own and unit.kind != SHARE and not is_convertible(unit, own[0]):
            complain(f"is in {unit}, but the instance is in {own[0]}")
    return Scale.of(measure, stated, {measure.of: own[0]} if own else {})


def looks_like_fractions(cells: Iterable[Any]) -> bool:
    """Whether cells under a heading in percent may as well mean 0.4 for 40%."""
    plain = [str(cell).strip() for cell in cells if re.fullmatch(r" *[\d.,]+ *", str(cell))]
    small = all(re.fullmatch(r"0?[.,]\d+|[01]([.,]0*)?", text) for text in plain)
    return small and any(text.strip("0.,") for text in plain)


def may_be_gauges(levels: Iterable[tuple[Any, float | None]], *, in_tanks: bool) -> bool:
    """Whether the bare numbers of a column, each with what is full, may be shares of that."""
    bare = [(str(c), full or 0) for c, full in levels if re.fullmatch(r" *[\d.,]+ *", str(c))]
    texts, least = [text for text, _ in bare], min((full for _, full in bare), default=0)
    if looks_like_fractions(texts):
        return least >= _LARGE_TANK and any(re.search(r"[.,]\d*[1-9]", text) for text in texts)
    percent = all(re.fullmatch(r" *(100|\d\d?)([.,](\d\d?|\d{4,}))? *", text) for text in texts)
    return in_tanks and least >= _HUGE_TANK and percent and any(t.strip("0., ") for t in texts)


def labelled(cell: Any) -> tuple[str, Label] | None:
    """Return the number and the units of a cell that has both."""
    worded = isinstance(cell, str) and (cell[-2:].strip("0123456789. ") or cell[:1] in "€£$")
    return units.number_and_label(cell) if worded and ":" not in cell else None
