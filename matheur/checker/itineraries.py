"""Each vehicle's day in full, with the distances, times, loads and costs that a plan implies."""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from matheur.checker.clock import TimedLeg, Timetable, breaks_of
from matheur.checker.legs import DayRoutes, by_route
from matheur.checker.loads import Cargo, Goods, Load, summed
from matheur.checker.roads import RoadMap
from matheur.checker.vehicles import overtime_in, stop_cost
from matheur.instance import Instance
from matheur.instance.records import Order, Plant, Site, Vehicle
from matheur.instance.values import by_period
from matheur.plan import Plan, Route, Stop

__all__ = ["DrivenRoute", "Itinerary", "TimedStop", "itineraries", "summed"]


class TimedStop(NamedTuple):
    """A stop, and the leg that leads to it. That leg's `distance` is infinite without a road."""

    site: Site
    quantities: Goods  # all that is handed over
    to_stock: Goods  # the part that is for no order
    orders: list[Order]
    taken_back: Load
    distance: float
    breaks_begin: tuple[float, ...]  # on the way here
    arrives: float
    begins: float
    leaves: float
    earliest: float
    latest: float | None
    pause: tuple[float, float] | None
    of_visits: int  # to this site in this period, by all vehicles


class DrivenRoute(NamedTuple):
    """A route with its whole load, from the `plant` at which it loads.

    Its `nodes` are those of `RoadMap`. They end with the plant to which it drives on, where it
    `returns`, unless the day ends at its last stop.
    """

    plant: Plant
    reaches_plant: float
    visits: list[TimedStop]
    nodes: list[int]
    departs: float
    returns: float
    way_there: float  # from the vehicle's own plant, for a day's first route
    way_back: float
    breaks_begin: tuple[float, ...]  # on the way on from its last stop
    quantities: Goods
    volume: float  # on leaving the plant
    weight: float
    peak: Load  # the most of each that is ever on board

    @property
    def distance(self) -> float:
        legs = (self.way_there, *(visit.distance for visit in self.visits), self.way_back)
        return sum(filter(math.isfinite, legs))

    @property
    def taken_back(self) -> Load:
        return Load(*map(sum, zip(*(visit.taken_back for visit in self.visits), strict=True)))

    @property
    def ends_at_last_stop(self) -> bool:
        return len(self.nodes) == len(self.visits) + 1


class Itinerary(NamedTuple):
    """One vehicle's day. Its `name` has its `number`, unless the type has only that vehicle."""

    period: int
    vehicle: Vehicle
    number: int
    name: str
    plant: Plant
    routes: list[DrivenRoute]
    back_by: float | None
    approach: list[int]  # the nodes from its `plant` to its first loading
    departs: float
    driving: float
    locked: bool

    @property
    def visits(self) -> list[TimedStop]:
        return [visit for route in self.routes for visit in route.visits]

    @property
    def returns(self) -> float:
        return self.routes[-1].returns

    @property
    def duration(self) -> float:
        return self.returns - self.departs

    @property
    def overtime(self) -> float:
        return overtime_in(self.vehicle, self.duration)

    @property
    def distance(self) -> float:
        return sum(route.distance for route in self.routes)

    @property
    def quantities(self) -> dict[str, float]:
        return summed(route.quantities for route in self.routes)

    @property
    def costs(self) -> dict[str, float]:
        """The day's share of those parts of `Verdict.transport` that vehicles cause."""
        return {
            "distance": self.vehicle.cost_per_distance * self.distance,
            "time": self.vehicle.cost_per_time * self.duration,
            "overtime": self.vehicle.overtime_cost * self.overtime,
            "vehicles": self.vehicle.fixed_cost,
            "stops": sum(stop_cost(visit.site, self.vehicle.id) for visit in self.visits),
        }

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def itineraries(instance: Instance, plan: Plan) -> list[Itinerary]:
    """Return the days of a plan whose names are the instance's, by period, type and number."""
    driver = _Driver(instance, plan)
    days: defaultdict[str, list[tuple[int, list[Route]]]] = defaultdict(list)
    for number, positions in plan.numbered_days():
        day = [plan.routes[position] for position in positions]
        days[day[0].vehicle].append((number, day))
    found = []
    for vehicle in instance.fleet:
        numbered = days[vehicle.id]
        is_alone = {*by_period(vehicle.count, 1)} <= {0, 1} and all(n == 1 for n, _ in numbered)
        for number, day in sorted(numbered, key=lambda entry: entry[0]):
            name = vehicle.id if is_alone else f"{vehicle.id} #{number}"
            found.append(driver.drive(day, vehicle, number, name))
    return sorted(found, key=lambda itinerary: itinerary.period)


_Way = tuple[TimedLeg, tuple[float, ...], float]  # a leg, when its breaks begin, and its length


class _Driver:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._plants, self._roads, self._cargo = instance.plants, RoadMap(instance), Cargo(instance)
        self._clock = Timetable(instance, self._roads)
        self._sites = {site.id: site for site in instance.sites}
        self._order = {item: position for position, item in enumerate(instance.item_ids)}
        self._visits = Counter((stop.site, r.period) for r in plan.routes for stop in r.stops)

    def drive(self, day: DayRoutes, vehicle: Vehicle, number: int, name: str) -> Itinerary:
        times, approach = self._clock.times(day), self._roads.approach(day)
        paths = self._roads.paths(day)
        lengths = [sum(self._lengths(approach)), *(d for p in paths for d in self._lengths(p)), 0.0]
        ways = [*zip(times, breaks_of(vehicle, times), lengths, strict=False)]
        routes = [
            self._driven(day[n], paths[n], *of_route, is_first=n == 0)
            for n, of_route in enumerate(by_route(day, ways))
        ]
        return Itinerary(
            *(day[0].period, vehicle, number, name, self._plants[approach[0]], routes),
            back_by=self._clock.back_by(vehicle, day[0].period),
            approach=approach,
            departs=times[0].sets_off,
            driving=sum(timed.leg.drive for timed in times),
            locked=any(route.locked for route in day),
        )

    def _lengths(self, path: list[int]) -> list[float]:
        return [self._roads.distance(*leg) for leg in pairwise(path)]

    def _driven(
        self,
        route: Route,
        path: list[int],
        there: _Way,
        to_stops: list[_Way],
        onwards: _Way,
        is_first: bool,
    ) -> DrivenRoute:
        loads, stops = self._cargo.on_board(route), zip(route.stops, to_stops, strict=True)
        return DrivenRoute(
            plant=self._plants[path[0]],
            reaches_plant=there[0].arrives,
            visits=[self._visit(stop, route.period, *way) for stop, way in stops],
            nodes=path,
            departs=to_stops[0][0].sets_off,
            returns=onwards[0].arrives,
            way_there=there[2] if is_first else 0.0,
            way_back=onwards[2],
            breaks_begin=onwards[1],
            quantities=self._in_order(self._cargo.on(route)),
            volume=loads[0].volume,
            weight=loads[0].weight,
            peak=Load(*map(max, zip(*loads, strict=True))),
        )

    def _visit(
        self, stop: Stop, period: int, timed: TimedLeg, breaks: tuple[float, ...], distance: float
    ) -> TimedStop:
        leg, cargo = timed.leg, self._cargo
        return TimedStop(
            site=self._sites[stop.site],
            quantities=self._in_order(cargo.at(stop)),
            to_stock=self._in_order(stop.quantities),
            orders=cargo.orders_at(stop),
            taken_back=cargo.taken_back(stop),
            distance=distance,
            breaks_begin=breaks,
            arrives=timed.arrives,
            begins=timed.begins,
            leaves=timed.begins + leg.work,
            earliest=leg.earliest,
            latest=leg.latest,
            pause=leg.pause,
            of_visits=self._visits[stop.site, period],
        )

    def _in_order(self, quantities: Goods) -> Goods:
        items = sorted(quantities, key=self._order.__getitem__)
        return {item: quantities[item] for item in items if quantities[item]}
