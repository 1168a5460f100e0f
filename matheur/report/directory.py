"""What the search and the map know of each place. It is data, which a browser shows on demand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matheur.instance.values import by_period, for_item
from matheur.report.atlas import Atlas
from matheur.report.numbers import short
from matheur.report.orders import OrderOutcome
from matheur.report.subject import StockPoint, Subject
from matheur.report.supplies import Cover


class Visit(NamedTuple):
    period: int
    sheet: int  # its place in the list of sheets
    stop: int  # its number on its route, or 0 for a truck
    time: str
    units: float
    load: str


class Stock(NamedTuple):
    item: str  # with its unit
    levels: list[float]
    most: float | None
    least: float


class Entry(NamedTuple):
    id: str
    name: str
    address: str
    notes: list[str]
    x: int
    y: int
    is_faulty: int
    states: dict[int, str]  # for some periods, any of "low", "short" and "closed"
    visits: list[Visit]
    orders: list[tuple[str, str]]
    stocks: list[Stock]


def directory(
    subject: Subject,
    atlas: Atlas,
    points: Sequence[Sequence[int]],
    covers: Sequence[Cover],
    outcomes: Sequence[OrderOutcome],
) -> dict[str, Any]:
    """Return an entry for each place of the atlas, with what is needed to read them."""
    sheets, visits = _visits(subject)
    faulty = {fault.site for fault in subject.verdict.violations}
    faulty |= {cover.site for cover in covers if cover.lacking}
    stores = {(type(store.record), store.record.id): store for store in subject.stores}
    own_covers, orders = defaultdict(list), defaultdict(list)
    for cover in covers if subject.instance.problem != "assembly" else ():
        own_covers[cover.site].append(cover)
    for order, _, goods, fate, how, _ in outcomes:
        orders[order.site].append((order.id, f"{goods}. {fate} ({how})."))
    entries = []
    for node, (place, (x, y)) in enumerate(zip(atlas.places, points, strict=True)):
        name, address, notes = subject.info[place.id]
        store, own = stores.get((type(place), place.id)), own_covers.get(place.id, [])
        entries.append(
            Entry(
                *(place.id, name, address, list(map(str, notes)), x, y, int(place.id in faulty)),
                *(_states(place, own), visits.get(node, []), orders.get(place.id, [])),
                list(_stocks(subject, store, own)) if store else [],
            )
        )
    return {
        "fields": {"entry": Entry._fields, "visit": Visit._fields, "stock": Stock._fields},
        "periods": subject.day_names[: subject.instance.periods],
        "plants": atlas.plants,
        "sheets": sheets,
        "entries": entries,
    }


def _visits(subject: Subject) -> tuple[list[tuple[str, str, str]], dict[int, list[Visit]]]:
    """Return each sheet's link, title and driver, and the visits to each node."""
    sheets, visits = [("", "already on the road", "")], defaultdict[int, list[Visit]](list)
    instance, times = subject.instance, subject.times

    def add(node: int, period: int, goods: dict[str, float], stop: int = 0, time: str = "") -> None:
        units = _rounded(sum(goods.values()))
        visits[node].append(Visit(period, len(sheets) - 1, stop, time, units, subject.spelt(goods)))

    for node, centre in enumerate(getattr(instance, "centres", ()), len(instance.plants)):
        for period, amount in enumerate(by_period(centre.incoming, instance.periods), start=1):
            if amount:
                add(node, period, {"stock": amount})
    for haul in (haul for haul in subject.hauls if haul.transit):
        sheets.append((subject.link(haul.period, haul.name), haul.name, haul.name))
        add(haul.nodes[1], haul.arrival, haul.quantities)
    for day in subject.days:
        sheets.append((subject.link(day.period, day.name), subject.drivers[day.name], day.name))
        for route in day.routes:
            for stop, visit in enumerate(route.visits, start=1):
                time = times.moment(visit.begins) if times.is_used else ""
                add(node := route.nodes[stop], day.period, visit.quantities, stop, time)
                if back := visit.taken_back.volume:
                    last = visits[node].pop()
                    visits[node].append(last._replace(load=f"{last.load}, collect {short(back)}"))
    return sheets, {node: sorted(own, key=lambda v: v.period) for node, own in visits.items()}


def _states(place: Any, covers: Sequence[Cover]) -> dict[int, str]:
    states = {period: "low" for cover in covers for period in cover.low}
    states |= {period: "short" for cover in covers for period in cover.lacking}
    closed = getattr(place, "closed", ())
    return states | {period: f"{states.get(period, '')} closed".strip() for period in closed}


def _stocks(subject: Subject, store: StockPoint, covers: Sequence[Cover]) -> Iterator[Stock]:
    """Yield each item that a place holds or uses, and their room if they share its storage."""
    place, used, sizes = store.record, {cover.item for cover in covers}, subject.sizes
    held = {item: own for item, own in store.levels.items() if item in used or any(own)}
    for item, levels in held.items():
        most = for_item(getattr(place, "max_stock", None), item, None)
        if place.storage is not None and len(held) == 1 and sizes[item]:
            most = _rounded(min(place.storage / sizes[item], most or float("inf")))
        least = for_item(getattr(place, "min_stock", 0.0), item, 0.0)
        yield Stock(subject.units_of[item], list(map(_rounded, levels)), most, _rounded(least))
    if place.storage is not None and len(held) > 1:
        volumes = ([sizes[item] * level for level in own] for item, own in held.items())
        room = [_rounded(sum(stack)) for stack in zip(*volumes, strict=True)]
        yield Stock("of room in all", room, place.storage, 0)


def _rounded(amount: float) -> float:
    """Return a number that is short in JSON."""
    rounded = round(amount, 2 if abs(amount) >= 0.1 else 3)
    return int(rounded) if rounded % 1 == 0 else rounded
