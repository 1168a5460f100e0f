"""A vehicle's day as a list of legs, and where on them its breaks lie."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from matheur.checker.roads import RoadMap
from matheur.instance import Instance
from matheur.instance.records import Vehicle
from matheur.instance.values import V
from matheur.plan import Route, Stop

DayRoutes = Sequence[Route]  # all the routes of one vehicle in one period


class Leg(NamedTuple):
    """A drive with its breaks, and the service or reloading at the node where it ends."""

    node: int
    drive: float
    breaks: int = 0
    work: float = 0.0
    earliest: float = 0.0
    latest: float | None = None
    pause: tuple[float, float] | None = None
    release: float = 0.0  # the vehicle leaves the node no sooner


class Stint(NamedTuple):
    """What is done between two breaks. It ends on the way to `node`, or there."""

    node: int
    driving: float
    work: float


class LegLister:
    """Lists a day's legs: to its first loading, and for each route to its stops and onwards.

    The first takes no time if the vehicle loads at home, nor does the last if it stays out.
    """

    def __init__(self, instance: Instance, roads: RoadMap) -> None:
        self._instance, self._roads = instance, roads
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
        self._sites = {site.id: site for site in instance.sites}
        self._service = {order.id: order.service_time for order in instance.orders}

    def legs(self, day: DayRoutes) -> list[Leg]:
        vehicle, approach = self._fleet[day[0].vehicle], self._roads.approach(day)
        releases = [max(self._sites[stop.site].release for stop in r.stops) for r in day]
        drive, loading = sum(self._drives(vehicle, approach)), vehicle.reload_time
        legs = [Leg(approach[-1], drive, 0, loading if approach[1:] else 0.0, release=releases[0])]
        for route, path, release in zip(
            day, self._roads.paths(day), [*releases[1:], None], strict=True
        ):
            drives = self._drives(vehicle, path)
            for stop, node in zip(route.stops, path[1:], strict=False):
                legs.append(self._to_a_stop(route.period, stop, node, next(drives)))
            onwards = Leg(path[-1], next(drives, 0.0), route.breaks)
            legs.append(
                onwards if release is None else onwards._replace(work=loading, release=release)
            )
        return legs

    def _drives(self, vehicle: Vehicle, path: list[int]) -> Iterator[float]:
        """A missing road breaks a rule already, and takes no time."""
        times = (self._roads.travel_time(start, end) for start, end in pairwise(path))
        return (vehicle.pace * time if time < math.inf else 0.0 for time in times)

    def _to_a_stop(self, period: int, stop: Stop, node: int, drive: float) -> Leg:
        site = self._sites[stop.site]
        work = site.service_time + sum(map(self._service.__getitem__, stop.orders))
        window = self._in(period, site.earliest), self._in(period, site.latest)
        closes = self._in(period, site.pause_from)
        pause = None if closes is None else (closes, self._in(period, site.pause_until) or 0.0)
        return Leg(node, drive, stop.breaks, work, *window, pause)

    def _in(self, period: int, time: V | tuple[V, ...]) -> V:
        if not isinstance(time, tuple):
            return time
        turn = (period - 1) // self._instance.routing_period_length
        return self._instance.by_routing_period(time)[turn]


def by_route(day: DayRoutes, of_legs: Sequence[V]) -> Iterator[tuple[V, list[V], V]]:
    """Split what is known of each leg: to a route's loading, to its stops, and onwards."""
    rest = iter(of_legs)
    to_the_plant = next(rest)
    for route in day:
        *to_stops, onwards = islice(rest, len(route.stops) + 1)
        yield to_the_plant, to_stops, onwards
        to_the_plant = onwards


def place_breaks(vehicle: Vehicle, legs: Sequence[Leg]) -> tuple[list[list[float]], list[Stint]]:
    """Put each break as late on its leg as the limits allow.

    Return how long after setting off on each leg its breaks begin, and the stints between them.
    """
    limits = vehicle.break_after_driving, vehicle.break_after_work
    most_driving, most_work = (math.inf if limit is None else limit for limit in limits)
    begins: list[list[float]] = [[] for _ in legs]
    stints, driving, work = [], 0.0, 0.0
    for leg, on_the_leg in zip(legs, begins, strict=True):
        driven = 0.0
        for taken in range(leg.breaks):
            more = max(min(leg.drive - driven, most_driving - driving, most_work - work), 0.0)
            stints.append(Stint(leg.node, driving + more, work + more))
            driven, driving, work = driven + more, 0.0, 0.0
            on_the_leg.append(driven + taken * vehicle.break_time)
        driving += leg.drive - driven
        work += leg.drive - driven + leg.work
    return begins, [*stints, Stint(legs[-1].node, driving, work)]
