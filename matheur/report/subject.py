"""What a report or a plot is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from matheur.checker import check
from matheur.checker.itineraries import Itinerary, itineraries
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.plan import Outlook, Plan, Shipment
from matheur.report.times import TimeFormat
from matheur.result import Progress, Result
from matheur.wording import listed

Source = Result | tuple[AnyInstance, Plan]


class Haul(NamedTuple):
    """Full trucks on one lane. Without a lane they cost nothing, and bring nothing."""

    period: int
    trip: Shipment
    load: float
    transit: int
    cost: float

    @property
    def arrival(self) -> int:
        return self.period + max(self.transit - 1, 0)


class StockPoint(NamedTuple):
    """A plant, site, centre or assembled product, with each item's stock after each period."""

    record: Any
    levels: Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Subject:
    """A plan, with the checker's verdict on it and, straight from a solve, the result."""

    instance: AnyInstance
    plan: Plan
    verdict: Verdict
    result: Result | None

    @cached_property
    def days(self) -> list[Itinerary]:
        """The day of each vehicle that drives."""
        return itineraries(self.instance, self.plan) if isinstance(self.instance, Instance) else []

    @cached_property
    def hauls(self) -> list[Haul]:
        if not isinstance(instance := self.instance, TruckloadInstance):
            return []
        trucks, hauls = {truck.id: truck for truck in instance.trucks}, []
        transits = {(lane.plant, lane.centre): lane.transit for lane in instance.lanes}
        for trip in (trip for trip in self.plan.shipments if trip.count):
            truck, transit = trucks[trip.truck], transits.get((trip.plant, trip.centre), 0)
            cost = 2 * truck.cost_per_period * transit * trip.count
            hauls.append(Haul(trip.period, trip, truck.capacity * trip.count, transit, cost))
        return hauls

    @cached_property
    def stores(self) -> list[StockPoint]:
        """All that hold stock, the plants first."""
        instance, verdict, stock = self.instance, self.verdict, self.verdict.stock
        if isinstance(instance, TruckloadInstance):
            kinds = ("plant", instance.plants), ("centre", instance.centres)
            return [StockPoint(x, {"stock": stock[x.id, kind]}) for kind, xs in kinds for x in xs]
        stores = [StockPoint(x, {x.id: verdict.product_stock}) for x in [instance.product] if x]
        plants = (plant for plant in instance.plants if not plant.unlimited)
        stores += [StockPoint(plant, verdict.stock_by_plant[plant.id]) for plant in plants]
        items = instance.item_ids
        return stores + [StockPoint(x, {i: stock[x.id, i] for i in items}) for x in instance.sites]

    @cached_property
    def times(self) -> TimeFormat:
        return TimeFormat.of(self.instance)

    @cached_property
    def labels(self) -> list[str]:
        """A short name for each period."""
        if self.instance.dates:
            return [f"{date.day} {date:%b}" for date in self.instance.dates]
        return [str(period) for period in range(1, self.instance.periods + 1)]

    def period_name(self, period: int) -> str:
        """Return "Period 2", with its date if it has one. A truck may arrive past the last date."""
        dates = self.instance.dates or ()
        date = dates[period - 1] if period <= len(dates) else None
        return f"Period {period}" + (f", {date:%a} {date.day} {date:%b %Y}" if date else "")

    def when(self, periods: Sequence[int]) -> str:
        """Return "on Mon 4 Jan" or, without dates, "in periods 1 and 3"."""
        if dates := self.instance.dates:
            return "on " + listed([f"{dates[t - 1]:%a} {self.labels[t - 1]}" for t in periods])
        return f"in period{'s' * (len(periods) > 1)} {listed([str(t) for t in periods])}"

    @property
    def is_as_stated(self) -> bool:
        return self.verdict.confirms(self.plan)

    @property
    def outlook(self) -> Outlook | None:
        """The look-ahead, if the plan has kept it and has not been edited since."""
        outlook = self.plan.look_ahead
        return outlook if outlook and outlook.cost is not None and self.is_as_stated else None

    @property
    def bound(self) -> float | None:
        """With a look-ahead, this and the gap are for all the periods together."""
        return (self.outlook or self.plan).bound

    @property
    def gap(self) -> float | None:
        cost = (self.outlook and self.outlook.cost) or self.verdict.cost
        return Progress(0.0, cost, self.bound).gap if self.is_as_stated else None


def subject_of(source: Source) -> Subject:
    match source:
        case Result(instance=instance, as_written=plan):
            return Subject(instance, plan, check(instance, plan), source)
        case (instance, Plan() as plan) if isinstance(instance, AnyInstance):
            return Subject(instance, plan, check(instance, plan), None)
    raise InputError(f"expected a result, or a pair (instance, plan), not {source!r:.60}")
