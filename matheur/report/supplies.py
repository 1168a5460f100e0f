"""How well each site is supplied: what it gets, what it lacks, and when it is nearly empty."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from matheur.checker.itineraries import summed
from matheur.instance.records import Product
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.report.subject import StockPoint, Subject

NEARLY_EMPTY = 0.25  # of the demand of an average period
Load = dict[str, float]


class Cover(NamedTuple):
    """One item for which a site has demand. The keys of `lacking` and `low` are periods."""

    site: str
    item: str
    usual_demand: float
    shortage_cost: float | None
    lacking: dict[int, float]  # demand that is not met
    low: dict[int, float]  # the stock, where it is nearly empty


class Cell(NamedTuple):
    """One site in one period. Its `state` is "short", "low" or empty."""

    load: Load
    visits: int
    state: str
    is_closed: bool


class Supplies:
    """The stocks that meet demand, and the grid of sites against periods."""

    def __init__(self, subject: Subject) -> None:
        self._instance = instance = subject.instance
        self._loads: defaultdict[tuple[str, int], list[Load]] = defaultdict(list)
        for day in subject.days:
            for visit in day.visits:
                self._loads[visit.site.id, day.period].append(visit.quantities)
        for centre in getattr(instance, "centres", ()):
            for period, amount in enumerate(by_period(centre.incoming, instance.periods), start=1):
                self._loads[centre.id, period] += [{"stock": amount}] if amount else []
        for haul in (haul for haul in subject.hauls if haul.transit):
            self._loads[haul.trip.centre, haul.arrival].append({"stock": haul.load})
        for lot in subject.plan.production:  # an assembled product's stock is under no site's name
            self._loads["", lot.period].append({lot.item: lot.quantity})
        self.stocks = [stock for store in subject.stores for stock in self._judged(store)]

    def grid(self, ids: set[str]) -> dict[str, list[Cell]]:
        """Return a row for some of the sites or centres."""
        stocks = [] if self._instance.problem == "assembly" else self.stocks
        states = {(stock.site, t): "low" for stock in stocks for t in stock.low}
        states |= {(stock.site, t): "short" for stock in stocks for t in stock.lacking}

        def cell(site: str, period: int, is_closed: bool) -> Cell:
            loads = self._loads.get((site, period), [])
            return Cell(summed(loads), len(loads), states.get((site, period), ""), is_closed)

        periods = self._instance.periods_of("period")
        return {
            place.id: [cell(place.id, t, t in getattr(place, "closed", ())) for t in periods]
            for place in self._instance.places
            if place.id in ids
        }

    def _judged(self, store: StockPoint) -> Iterator[Cover]:
        """Yield each item for which a store has demand."""
        instance, record = self._instance, store.record
        periods, given = instance.periods_of("routing"), getattr(record, "demand", 0.0)
        name, place = (instance.plants[0].id, "") if type(record) is Product else (record.id,) * 2
        for item in given if isinstance(given, dict) else store.levels:
            demand = dict(zip(periods, for_item_by_period(given, item, len(periods)), strict=True))
            if not (total := sum(demand.values())):
                continue
            levels = [for_item(record.initial, item, 0.0), *store.levels[item]]
            loads = ((t, self._loads.get((place, t), ())) for t in instance.periods_of("period"))
            arrives = {t: sum(load.get(item, 0.0) for load in own) for t, own in loads}
            usual = total / len(demand)
            noise = 1e-5 + 1e-9 * (levels[0] + sum(arrives.values()) + total)
            lacks = ((t, wanted - levels[t - 1] - arrives[t]) for t, wanted in demand.items())
            lacking = {period: lack for period, lack in lacks if lack > noise}
            # With a single period, or with nowhere to keep anything, an empty stock is no news.
            judged = demand.keys() - lacking.keys() if periods[1:] and record.storage != 0 else ()
            low = {t: levels[t] for t in sorted(judged) if levels[t] < NEARLY_EMPTY * usual}
            price = for_item(getattr(record, "shortage_cost", None), item, None)
            yield Cover(name, item, usual, price, lacking, low)
