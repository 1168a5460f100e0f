"""How well each site is supplied: what it lacks, and when it is nearly empty."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from matheur.instance.records import Product
from matheur.instance.values import by_period, for_item, for_item_by_period
from matheur.report.subject import StockPoint, Subject

NEARLY_EMPTY = 0.25  # of the demand of an average period
Arrivals = Mapping[tuple[str, str], Mapping[int, float]]  # by place and item, and then by period


class Cover(NamedTuple):
    """One item for which a site has demand. The keys of `lacking` and `low` are periods."""

    site: str
    item: str
    usual_demand: float
    shortage_cost: float | None
    lacking: dict[int, float]  # demand that is not met
    low: dict[int, float]  # the stock, where it is nearly empty


def covers_of(subject: Subject) -> list[Cover]:
    """Return the stocks that meet demand. Orders are none of it."""
    arrivals = _arrivals(subject)
    return [cover for store in subject.stores for cover in _judged(subject, store, arrivals)]


def _arrivals(subject: Subject) -> Arrivals:
    instance, found = subject.instance, defaultdict[tuple[str, str], dict[int, float]](dict)

    def add(place: str, period: int, goods: Mapping[str, float]) -> None:
        for item, quantity in goods.items():
            own = found[place, item]
            own[period] = own.get(period, 0.0) + quantity

    for day in subject.days:
        for visit in day.visits:
            add(visit.site.id, day.period, visit.to_stock)
    for centre in getattr(instance, "centres", ()):
        for period, amount in enumerate(by_period(centre.incoming, instance.periods), start=1):
            add(centre.id, period, {"stock": amount})
    for haul in (haul for haul in subject.hauls if haul.transit):
        add(haul.destination.id, haul.arrival, haul.quantities)
    for lot in subject.plan.production:  # an assembled product's stock is under no site's name
        add("", lot.period, {lot.item: lot.quantity})
    return found


def _judged(subject: Subject, store: StockPoint, arrivals: Arrivals) -> Iterator[Cover]:
    """Yield each item for which a store has demand."""
    instance, record = subject.instance, store.record
    periods, given = instance.periods_of("routing"), getattr(record, "demand", 0.0)
    name, place = (instance.plants[0].id, "") if type(record) is Product else (record.id,) * 2
    # With a single period, or with nowhere to keep anything, an empty stock is no news.
    can_be_low = len(periods) > 1 and record.storage != 0
    for item in given if isinstance(given, dict) else store.levels:
        demand = for_item_by_period(given, item, len(periods))
        if not (total := sum(demand)):
            continue
        levels = [for_item(record.initial, item, 0.0), *store.levels[item]]
        arrives, usual = arrivals.get((place, item), {}), total / len(demand)
        noise, lacking, low = 1e-5 + 1e-9 * (levels[0] + sum(arrives.values()) + total), {}, {}
        for t, wanted in zip(periods, demand, strict=True):
            if (lack := wanted - levels[t - 1] - arrives.get(t, 0.0)) > noise:
                lacking[t] = lack
            elif can_be_low and levels[t] < NEARLY_EMPTY * usual:
                low[t] = levels[t]
        price = for_item(getattr(record, "shortage_cost", None), item, None)
        yield Cover(name, item, usual, price, lacking, low)
