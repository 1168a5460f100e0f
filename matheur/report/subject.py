"""What a report or a plot is about."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import quote_plus

from matheur.checker import check
from matheur.checker.itineraries import Itinerary, itineraries
from matheur.checker.stocks import PlantFlows, plant_flows
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.provenance import provenance_of
from matheur.instance.timeline import MOST_LATER, timeline_of
from matheur.plan import Outlook, Plan
from matheur.report import colours
from matheur.report.hauls import Haul, hauls_of
from matheur.report.info import Info, info_of
from matheur.report.numbers import short
from matheur.report.times import TimeFormat
from matheur.result import Progress, Result
from matheur.wording import listed

Source = Result | tuple[AnyInstance, Plan]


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
        return hauls_of(self.instance, self.plan)

    @cached_property
    def flows(self) -> list[PlantFlows]:
        return plant_flows(self.instance, self.plan) if isinstance(self.instance, Instance) else []

    @cached_property
    def info(self) -> dict[str, Info]:
        """That of each place. One without a name or an address takes it from its orders."""
        instance = self.instance
        found = {place.id: info_of(place) for place in (*instance.plants, *instance.places)}
        for order in (order for order in getattr(instance, "orders", ()) if order.info):
            found[order.site] = found[order.site].or_that_of(info_of(order))
        return found

    def called(self, place: str) -> str:
        return self.info[place].name or place

    @cached_property
    def drivers(self) -> dict[str, str]:
        """The title of each vehicle that drives, by its name and in the order of the fleet."""
        fleet = {vehicle.id: n for n, vehicle in enumerate(getattr(self.instance, "fleet", ()))}
        days = sorted(self.days, key=lambda day: (fleet[day.vehicle.id], day.number))
        called = {day.name: info_of(day.vehicle).name for day in days}
        return {name: f"{name} ({own})" if own else name for name, own in called.items()}

    @cached_property
    def colours(self) -> dict[tuple[int, str], str]:
        """Each vehicle's colour in a period. If there are enough, it keeps one all week."""
        palette, in_use, found = colours.ROUTES, Counter[int](), {}
        kept = dict(zip(self.drivers, palette, strict=False))
        for tour in self.days if isinstance(self.instance, Instance) else self.hauls:
            in_turn = palette[in_use[tour.period] % len(palette)]
            in_use[tour.period] += 1
            is_kept = 0 < len(self.drivers) <= len(palette)
            found[tour.period, tour.name] = kept[tour.name] if is_kept else in_turn
        return found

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

    @cached_property
    def _dates(self) -> list[datetime.date]:
        """They go on past the last period, for trucks that arrive and orders that are due then."""
        orders = getattr(self.instance, "orders", ())
        later = [*(haul.arrival for haul in self.hauls), *(order.last_of(1) for order in orders)]
        end = min(max(later, default=0), self.instance.periods + MOST_LATER)
        return timeline_of(self.instance, end).dates

    @cached_property
    def day_names(self) -> list[str]:
        """Each period as "Mon 4 Jan" or, without dates, as "Period 1"."""
        dated = [f"{date:%a} {date.day} {date:%b}" for date in self._dates]
        return dated or [f"Period {label}" for label in self.labels]

    def day_name(self, period: int) -> str:
        return self.day_names[period - 1] if period <= len(self._dates) else f"Period {period}"

    def period_name(self, period: int) -> str:
        """Return a period's name, with the year if it has a date."""
        dates = self.instance.dates
        return self.day_name(period) + (f" {dates[period - 1].year}" if dates else "")

    def when(self, periods: Sequence[int]) -> str:
        """Return "on Mon 4 Jan" or, without dates, "in periods 1 and 3"."""
        if max(periods) <= len(self._dates):
            return "on " + listed([self.day_names[t - 1] for t in periods])
        return f"in period{'s' * (len(periods) > 1)} {listed([str(t) for t in periods])}"

    def day_key(self, period: int) -> str:
        """Return a period as a link names it. A date means the same day in the next plan."""
        return str(self.instance.dates[period - 1] if self.instance.dates else period)

    def link(self, period: int, driver: str = "") -> str:
        """Return the address, within the page, of a period's routes or of one driver's day."""
        return f"#day={self.day_key(period)}" + (driver and f"&driver={_quoted(driver)}")

    def site_link(self, site: str) -> str:
        return f"#site={_quoted(site)}"

    @cached_property
    def unit(self) -> str | None:
        return provenance_of(self.instance).quantity_unit

    @cached_property
    def sizes(self) -> dict[str, float]:
        items = getattr(self.instance, "items", None)
        return {item.id: item.size for item in items} if items else {"stock": 1.0}

    @cached_property
    def nouns(self) -> dict[str, str]:
        """What follows a quantity of each item: its id or, if it was given none, the unit."""
        is_unnamed = [*self.sizes] in (["product"], ["stock"])
        return {item: self.unit or "units" if is_unnamed else item for item in self.sizes}

    @cached_property
    def units_of(self) -> dict[str, str]:
        """Likewise, but always with the unit, as in "crates of water"."""
        unit = self.unit or "units"
        return {i: noun if noun == unit else f"{unit} of {noun}" for i, noun in self.nouns.items()}

    def spelt(self, goods: Mapping[str, float]) -> str:
        """Return "20 bread, 5 buns"."""
        parts = [f"{short(q)} {self.nouns[item]}" for item, q in goods.items() if q]
        return ", ".join(parts) or "nothing"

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


def _quoted(name: str) -> str:
    return quote_plus(name, errors="replace")


def subject_of(source: Source) -> Subject:
    match source:
        case Result(instance=instance, as_written=plan):
            return Subject(instance, plan, check(instance, plan), source)
        case (instance, Plan() as plan) if isinstance(instance, AnyInstance):
            return Subject(instance, plan, check(instance, plan), None)
    raise InputError(f"expected a result, or a pair (instance, plan), not {source!r:.60}")
