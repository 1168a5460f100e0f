"""What each key measures, and how a cell in one unit becomes a value in another."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, cast

from matheur.formats.tables import units
from matheur.formats.tables.units import COINS, CURRENCIES, LENGTH, SHARE, TIME, Label, Unit

# An instance has one unit for each dimension. Of those below, `room` is what storage and vehicles
# hold, and `line` is what production capacity counts. In assembly `product` is one more.
Dimension = str
T = TypeVar("T")


class Measure(NamedTuple):
    """The dimension of a key, and those that it is a rate of."""

    of: Dimension
    per: tuple[Dimension, ...] = ()


_MEASURES = {
    **dict.fromkeys(("service_time", "max_duration", "travel_times"), Measure("time")),
    **dict.fromkeys(("earliest", "latest", "window", "release", "reload_time"), Measure("time")),
    **dict.fromkeys(("x", "y", "distances"), Measure("distance")),
    **dict.fromkeys(("initial", "min_stock", "max_stock", "max_load"), Measure("quantity")),
    "final_stock": Measure("quantity"),
    **dict.fromkeys(("demand", "supply", "incoming"), Measure("quantity", ("period",))),
    "demand_sd": Measure("quantity", ("period",)),
    **dict.fromkeys(("storage", "capacity", "min_drop"), Measure("room")),
    **dict.fromkeys(("fixed_cost", "setup_cost", "visit_cost"), Measure("money")),
    **dict.fromkeys(("unit_cost", "shortage_cost"), Measure("money", ("quantity",))),
    **dict.fromkeys(("transit", "lead_time", "shelf_life", "plant_life"), Measure("period")),
    "speed": Measure("distance", ("time",)),
    "size": Measure("room", ("quantity",)),
    "weight": Measure("weight", ("quantity",)),
    "max_weight": Measure("weight"),
    "cost_per_time": Measure("money", ("time",)),
    "uses": Measure("quantity"),
    "production_capacity": Measure("line", ("period",)),
    "capacity_use": Measure("line", ("quantity",)),
    "cost_per_distance": Measure("money", ("distance",)),
    "cost_per_period": Measure("money", ("period",)),
    "holding_cost": Measure("money", ("quantity", "period")),
}


def measure_of(table: str, key: str) -> Measure | None:
    in_production = key == "capacity" and table in ("production", "capacity")
    return _MEASURES.get("production_capacity" if in_production else key)


def _is_of(dimension: Dimension, unit: Unit) -> bool:
    """Whether a dimension can have a unit. Distance can stand in for time, and time for it."""
    if unit.kind in (COINS, SHARE, *CURRENCIES):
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
    own = [_in_context(measure.of, unit) for unit in label.of if _is_of(measure.of, unit)]
    if measure.of == "distance" and measure.per:
        own = [unit for unit in own if unit.kind == LENGTH]
    stated = {(measure.of, 1): own[0]} if len(own) == 1 else {}
    # "Demand (week)" and "cost (km)" leave the "per" unsaid.
    loose = [unit for unit in label.of if not own or unit.kind not in {u.kind for u in own}]
    loose = [unit for unit in loose if unit.kind != TIME or unit.size >= units.DAY.size]
    for dimension in measure.per:
        kinds = {"time": TIME, "distance": LENGTH}
        for unit in (*label.per, *loose):
            fits = unit.kind == kinds[dimension] if dimension in kinds else _is_of(dimension, unit)
            if fits and not unit.same_as(units.UNITS["unit"]):  # "per unit" is per any unit
                stated.setdefault((dimension, -1), unit)
    return stated


def _in_context(dimension: Dimension, unit: Unit) -> Unit:
    return units.MINUTE if dimension == "time" and unit.name == "m" else unit


def suits(table: str, key: str, label: Label) -> bool:
    """Whether units that follow a key can be its own: "min" after "demand" is no minute."""
    if (measure := measure_of(table, key)) is None:
        return not label.of  # such as "count per day"
    return bool(stated_units(measure, label)) or not label.of


def is_convertible(first: Unit, second: Unit) -> bool:
    kinds = {first.kind, second.kind}
    if {first.name, second.name} == {"tons", "lb"}:
        return False  # that ton is probably not the metric one
    return len(kinds) == 1 or (COINS in kinds and not kinds.isdisjoint(CURRENCIES))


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
            factor *= (unit.size / chosen.get(dimension, unit).size) ** power
        return cls(measure, stated, chosen, factor)

    def read(self, cell: Any, parse: Callable[[Any, Any], T], habits: Any) -> T:
        """Parse a cell, which may have a unit of its own."""
        if self.takes_clock and (seconds := units.seconds_in(cell)) is not None:
            return parse(seconds / float(self.chosen.get(self.measure.of, units.HOUR).size), habits)
        factor = self.factor
        if split := labelled(cell):
            cell, own = split[0], stated_units(self.measure, split[1])
            if not own or any(self._clashes(own)):
                raise ValueError(f"is in a unit that does not fit {self._wanted}")
            factor = Scale.of(self.measure, {**self.stated, **own}, self.chosen).factor
        value: Any = parse(cell, habits)
        if value is not None and factor != 1:
            value = float(Fraction(str(value)) * factor)  # so that 0.7 t is exactly 700 kg
        return cast(T, value)

    @property
    def takes_clock(self) -> bool:
        unit = self.chosen.get(self.measure.of)
        timed = unit.kind == TIME if unit else self.measure.of == "time"
        return timed and self.measure.of != "period"

    def _clashes(self, own: Mapping[tuple[Dimension, int], Unit]) -> Iterator[bool]:
        for (dimension, _), unit in own.items():
            chosen = self.chosen.get(dimension)
            yield not is_convertible(unit, chosen) if chosen else dimension != "period"

    @property
    def _wanted(self) -> str:
        unit = self.chosen.get(self.measure.of)
        return f"the others, {unit.name}" if unit else "this column"


def scale_to_quantity(
    measure: Measure, label: Label, quantity_unit: str | None, complain: Callable[[str], object]
) -> Scale:
    """Return the scale from a column to an instance's unit, and complain if none leads there."""
    own, stated = units.label_of(quantity_unit or "").of, stated_units(measure, label)
    for unit in stated.values():
        if own and not is_convertible(unit, own[0]):
            complain(f"is in {unit.name}, but the instance is in {own[0].name}")
    return Scale.of(measure, stated, {measure.of: own[0]} if own else {})


def labelled(cell: Any) -> tuple[str, Label] | None:
    """Return the number and the units of a cell that has both."""
    if not isinstance(cell, str) or not cell[-2:].strip("0123456789. ") or ":" in cell:
        return None
    return units.number_and_label(cell)
