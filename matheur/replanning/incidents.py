"""Deliveries that were missed and vehicles that have broken down, as a planner names them.

Each is a name, with or without "@" and a period, a date, or a range of either: "van@3..5".
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from matheur.errors import InputError, warn
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Vehicle
from matheur.instance.schedules import Schedule
from matheur.instance.timeline import MOST_LATER, Timeline, short_form, timeline_of
from matheur.instance.values import by_period
from matheur.notices import Notice
from matheur.plan import Plan, Stop
from matheur.validation import suggestion
from matheur.wording import listed

Names = str | Iterable[str]


class _Delivery(NamedTuple):
    period: int
    vehicle: str  # as on the drivers' sheets, if it was found under a vehicle's name
    position: int  # of its route, shipment or transfer in the plan
    site: str
    order: str = ""  # if it was found under an order's name


def without_missed(instance: AnyInstance, plan: Plan, over: int, missed: Names) -> Plan:
    """Return a plan without the stops or trucks that were missed in its first `over` periods.

    A name is a site's, an order's or a centre's, or a vehicle's as on the drivers' sheets.
    The trucks to a depot have its name, and that of their lane.
    """
    if not (texts := _texts("missed", missed)):
        return plan
    made = _deliveries(plan, over)
    names = {*made, *(known.id for known in (*instance.places, *getattr(instance, "orders", ())))}
    calendar = _calendar(instance.dates or (), range(1, instance.periods + 1))
    undone: set[tuple[int, str]] = set()
    orders: set[str] = set()
    for text in texts:
        name, periods = _parsed("missed", text, names, calendar)
        found = [entry for entry in made.get(name, ()) if not periods or entry.period in periods]
        _require_one_meaning(text, found, is_dated=periods is not None)
        undone |= {(entry.position, entry.site) for entry in found if not entry.order}
        orders |= {entry.order for entry in found if entry.order}

    def left_of(position: int, stop: Stop) -> Stop | None:
        return None if (position, stop.site) in undone else stop

    routes = [route.thinned(partial(left_of, n)) for n, route in enumerate(plan.routes)]
    sent = [trip for n, trip in enumerate(plan.shipments) if (n, trip.centre) not in undone]
    moved = [x for n, x in enumerate(plan.transfers) if (n, x.destination) not in undone]
    changes = {"routes": routes, "shipments": sent, "transfers": moved}
    return Plan(**plan.decisions() | changes).without(orders)


def _deliveries(plan: Plan, over: int) -> dict[str, list[_Delivery]]:
    """Return the deliveries of the first periods, under each name that they go by."""
    at_sites, by_vehicles = dict[str, list[_Delivery]](), dict[str, list[_Delivery]]()
    orders = {
        sent.order: [_Delivery(sent.period, "", 0, "", sent.order)]
        for sent in plan.carrier
        if sent.period <= over
    }
    for number, day in plan.numbered_days():
        for position in (position for position in day if plan.routes[position].period <= over):
            route = plan.routes[position]
            vehicle = f"{route.vehicle} #{number}"
            for stop in route.stops:
                delivery = _Delivery(route.period, vehicle, position, stop.site)
                at_sites.setdefault(stop.site, []).append(delivery._replace(vehicle=""))
                orders |= {name: [delivery._replace(order=name)] for name in stop.orders}
                by_vehicles.setdefault(vehicle, []).append(delivery)
                by_vehicles.setdefault(route.vehicle, []).append(delivery)
    for position, trip in enumerate(plan.shipments):
        if trip.period <= over:
            delivery = _Delivery(trip.period, "", position, trip.centre)
            at_sites.setdefault(trip.centre, []).append(delivery)
    for position, sent in enumerate(plan.transfers):
        if sent.period <= over:
            lane = f"{sent.origin} to {sent.destination}"
            for name in lane, sent.destination:
                delivery = _Delivery(sent.period, lane, position, sent.destination)
                by_vehicles.setdefault(name, []).append(delivery)
    return orders | by_vehicles | at_sites


def _require_one_meaning(text: str, found: list[_Delivery], is_dated: bool) -> None:
    periods, vehicles = sorted({d.period for d in found}), sorted({d.vehicle for d in found})
    if not found:
        raise InputError(f'missed: the plan has no delivery "{text}" in the periods that are over')
    if len(vehicles) > 1:
        choices = listed([f'"{vehicle}"' for vehicle in vehicles], "or")
        raise InputError(f'missed: "{text}" is several vehicles; name {choices}')
    if len(periods) > 1 and not is_dated:
        choices = listed([f'"{text}@{period}"' for period in periods], "or")
        raise InputError(f'missed: "{text}" has deliveries in several periods; name {choices}')


def with_breakdowns(rolled: AnyInstance, over: int, broken: Names) -> AnyInstance:
    """Return a rolled instance with one vehicle less for each name.

    Periods are numbered as they were before the `over` first ones went.
    """
    if not (texts := _texts("broken", broken)):
        return rolled
    if not isinstance(rolled, Instance):
        raise InputError(
            "broken: truckload has no fleet to count; lower a lane's max_per_period, or take the"
            " truck off its plant's trucks"
        )
    step, timeline = rolled.routing_period_length, timeline_of(rolled, rolled.periods + MOST_LATER)
    calendar = _calendar(rolled.dates or (), range(over + 1, over + rolled.periods + 1))
    later = {str(day): t for t, day in enumerate(timeline.dates[:-1], start=over + 1)}
    always, out = Counter[str](), Counter[tuple[str, int]]()
    for text in texts:
        name, periods = _parsed("broken", text, [v.id for v in rolled.fleet], calendar, later)
        always[name] += periods is None
        out.update((name, period - over) for period in periods or ())
    routing = range(step, timeline.end + 1, step)
    fleet = [
        _fewer(v, always[v.id], [out[v.id, t] for t in routing], timeline, step)
        for v in rolled.fleet
    ]
    return rolled.replace(fleet=fleet)


def _fewer(
    vehicle: Vehicle, for_good: int, for_now: list[int], timeline: Timeline, step: int
) -> Vehicle:
    """A breakdown in some periods leaves the usual count as it is, for the periods after them."""
    if not for_good and not any(for_now):
        return vehicle
    counts = timeline.extended(vehicle.count, vehicle.schedule("count"), step)
    if any(count is None and for_good + less for count, less in zip(counts, for_now, strict=True)):
        message = f'broken: the count of "{vehicle.id}" has no limit, so one less changes nothing'
        warn(Notice("broken-without-count", f"{message}; give it a count first", vehicle.id), 5)

    def lowered(count: Any, less: int = for_good) -> Any:
        if isinstance(count, dict):
            return {day: lowered(own) for day, own in count.items()} or None
        if isinstance(count, tuple):
            return tuple(map(lowered, count))
        return None if count is None else max(count - less, 0)

    left = tuple(lowered(n, for_good + less) for n, less in zip(counts, for_now, strict=True))
    now = left[: timeline.periods // step]
    schedule = vehicle.schedule("count") or Schedule(key="count")
    usual = lowered(schedule.usual if schedule.has_usual else vehicle.count)
    weekdays, dates = lowered(schedule.weekdays), lowered(schedule.dates)
    ahead = (n for n in range(len(now), len(left)) if for_now[n])
    dates = (dates or {}) | {timeline.days_of("count", n, step)[0]: left[n] for n in ahead} or None
    differs = weekdays or dates or by_period(usual, len(now)) != now
    return vehicle.replace(
        count=now if isinstance(vehicle.count, tuple) else short_form(now),
        later=[schedule.replace(usual=usual, weekdays=weekdays, dates=dates)] if differs else None,
    )


def _texts(key: str, given: object) -> list[str]:
    texts = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if wrong := [text for text in texts if not isinstance(text, str)]:
        raise InputError(f'{key}: should be names, such as "A" or "A@2", not {wrong[0]!r:.60}')
    return [str(text) for text in texts]


def _calendar(dates: Sequence[object], periods: range) -> dict[str, int]:
    """Return the period that each number and date stands for."""
    by_date = dict(zip(map(str, dates), periods, strict=False))
    return {str(period): period for period in periods} | by_date


def _parsed(
    key: str,
    text: str,
    names: Collection[str],
    calendar: dict[str, int],
    later: dict[str, int] | None = None,
) -> tuple[str, range | None]:
    """Return a name, and its periods if it has any. `later` has dates beyond the `calendar`."""
    name, when = (text, None) if text in names or "@" not in text else text.rsplit("@", 1)
    if name not in names:
        kind = "type of vehicle" if key == "broken" else "site, or vehicle that has driven, named"
        raise InputError(f'{key}: there is no {kind} "{name}"{suggestion(name, sorted(names))}')
    if when is None:
        return name, None
    first, _, last = when.partition("..")
    ends = [((later or {}) | calendar).get(end.strip()) for end in (first, last or first)]
    if ends[0] is None or ends[1] is None or ends[0] > ends[1]:
        lowest, highest = min(calendar.values()), max(calendar.values())
        raise InputError(
            f'{key}: in "{text}", "{when}" should be a period from {lowest} to {highest}, its date'
            f' as YYYY-MM-DD, or a range such as "{lowest}..{highest}"'
        )
    return name, range(ends[0], ends[1] + 1)
