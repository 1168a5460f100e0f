"""How well each site is supplied: what it gets, what it lacks, and when it is nearly empty."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matheur.checker.itineraries import summed
from matheur.instance import Instance, TruckloadInstance
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.report.subject import Subject

NEARLY_EMPTY = 0.25  # of the demand of an average period
Load = dict[str, float]


class Stock(NamedTuple):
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
        self._subject, instance = subject, subject.instance
        self._periods = range(1, instance.periods + 1)
        self._loads: defaultdict[tuple[str, int], list[Load]] = defaultdict(list)
        if isinstance(instance, TruckloadInstance):
            self._note_trucks(instance)
            self._closed = {centre.id: tuple[int, ...]() for centre in instance.centres}
            self.stocks, self._of_sites = list(self._of_centres(instance)), True
            return
        for day in subject.days:
            for visit in day.visits:
                self._loads[visit.site.id, day.period].append(visit.quantities)
        self._closed = {site.id: site.closed for site in instance.sites}
        self._of_sites = instance.product is None
        self.stocks = list(self._of_customers(instance) if self._of_sites else self._made(instance))

    def grid(self) -> dict[str, list[Cell]]:
        """Return a row for each site or centre."""
        stocks = self.stocks if self._of_sites else []
        states = {(stock.site, t): "low" for stock in stocks for t in stock.low}
        states |= {(stock.site, t): "short" for stock in stocks for t in stock.lacking}

        def cell(site: str, period: int) -> Cell:
            loads, closed = self._loads.get((site, period), []), period in self._closed[site]
            return Cell(summed(loads), len(loads), states.get((site, period), ""), closed)

        return {site: [cell(site, period) for period in self._periods] for site in self._closed}

    def _note_trucks(self, instance: TruckloadInstance) -> None:
        capacity = {truck.id: truck.capacity for truck in instance.trucks}
        transit = {(lane.plant, lane.centre): lane.transit for lane in instance.lanes}
        for centre in instance.centres:
            for period, amount in enumerate(by_period(centre.incoming, instance.periods), start=1):
                self._loads[centre.id, period] += [{"": amount}] if amount else []
        for trip in self._subject.plan.shipments:
            if trip.count and (periods := transit.get((trip.plant, trip.centre))):
                load = {"": capacity[trip.truck] * trip.count}
                self._loads[trip.centre, trip.period + periods - 1].append(load)

    def _received(self, site: str, item: str) -> list[float]:
        loads = (self._loads.get((site, period), ()) for period in self._periods)
        return [sum(load.get(item, 0.0) for load in of_period) for of_period in loads]

    def _of_centres(self, instance: TruckloadInstance) -> Iterator[Stock]:
        for centre in instance.centres:
            arrives = self._received(centre.id, "")
            demand = dict(enumerate(by_period(centre.demand, instance.periods), start=1))
            levels = [centre.initial, *self._subject.verdict.stock[centre.id, "centre"]]
            yield _stock(centre.id, "", levels, arrives, demand, centre.storage)

    def _of_customers(self, instance: Instance) -> Iterator[Stock]:
        periods = instance.routing_periods
        for site in instance.sites:
            for item in site.demand if isinstance(site.demand, dict) else instance.made_items:
                wanted = for_item_by_period(site.demand, item, len(periods))
                if not any(wanted):
                    continue
                demand, arrives = (
                    dict(zip(periods, wanted, strict=True)),
                    self._received(site.id, item),
                )
                levels = [
                    for_item(site.initial, item, 0.0),
                    *self._subject.verdict.stock[site.id, item],
                ]
                stock = _stock(site.id, item, levels, arrives, demand, site.storage)
                yield stock._replace(shortage_cost=for_item(site.shortage_cost, item, None))

    def _made(self, instance: Instance) -> Iterator[Stock]:
        product, made = instance.product, [0.0] * instance.periods
        assert product is not None
        for lot in self._subject.plan.production:
            made[lot.period - 1] += lot.quantity
        demand = dict(enumerate(by_period(product.demand, instance.periods), start=1))
        levels = [product.initial, *self._subject.verdict.product_stock]
        yield _stock(instance.plants[0].id, product.id, levels, made, demand, product.storage)


def _stock(
    site: str,
    item: str,
    levels: Sequence[float],
    arrives: Sequence[float],
    demand: dict[int, float],
    storage: float | None,
) -> Stock:
    """Judge a stock by its `levels`, of which the first is the initial one."""
    total = sum(demand.values())
    usual, noise = total / len(demand), 1e-5 + 1e-9 * (levels[0] + sum(arrives) + total)
    lacks = ((t, wanted - levels[t - 1] - arrives[t - 1]) for t, wanted in demand.items())
    lacking = {period: lack for period, lack in lacks if lack > noise}
    # With a single period, or with nowhere to keep anything, an empty stock is no news.
    judged = demand.keys() - lacking.keys() if len(demand) > 1 and storage != 0 else ()
    low = {t: levels[t] for t in sorted(judged) if levels[t] < NEARLY_EMPTY * usual}
    return Stock(site, item, usual, None, lacking, low)
