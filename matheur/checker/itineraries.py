"""Each vehicle's day in full, with the distances, times, loads and costs that a plan implies."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matheur.checker.clock import RouteTimes, Timetable
from matheur.checker.roads import RoadMap
from matheur.instance import Instance
from matheur.instance.records import Plant, Site, Vehicle
from matheur.instance.values import by_period
from matheur.plan import Plan, Route


class TimedStop(NamedTuple):
    """A stop, and the leg that leads to it. That leg's `distance` is infinite without a road."""

    site: Site
    quantities: dict[str, float]
    distance: float
    arrives: float
    begins: float
    earliest: float
    latest: float | None
    of_visits: int  # to this site in this period, by all vehicles

    @property
    def leaves(self) -> float:
        return self.begins + self.site.service_time


class DrivenRoute(NamedTuple):
    """A route with its whole load. Its `nodes` are those of `RoadMap`, from the plant and back."""

    visits: list[TimedStop]
    nodes: list[int]
    departs: float
    returns: float
    way_back: float
    quantities: dict[str, float]
    volume: float
    weight: float

    @property
    def distance(self) -> float:
        legs = (*(visit.distance for visit in self.visits), self.way_back)
        return sum(filter(math.isfinite, legs))


class Itinerary(NamedTuple):
    """One vehicle's day. Its `name` has its `number`, unless the type has only that vehicle."""

    period: int
    vehicle: Vehicle
    number: int
    name: str
    plant: Plant
    routes: list[DrivenRoute]
    back_by: float | None

    @property
    def visits(self) -> list[TimedStop]:
        return [visit for route in self.routes for visit in route.visits]

    @property
    def departs(self) -> float:
        return self.routes[0].departs

    @property
    def returns(self) -> float:
        return self.routes[-1].returns

    @property
    def duration(self) -> float:
        return self.returns - self.departs

    @property
    def distance(self) -> float:
        return sum(route.distance for route in self.routes)

    @property
    def quantities(self) -> dict[str, float]:
        return summed(route.quantities for route in self.routes)

    @property
    def costs(self) -> dict[str, float]:
        """The parts of the day's cost. Over all days they add up to the cost of transport."""
        return {
            "vehicle": self.vehicle.fixed_cost,
            "distance": self.vehicle.cost_per_distance * self.distance,
            "time": self.vehicle.cost_per_time * self.duration,
            "visits": sum(visit.site.visit_cost for visit in self.visits),
        }

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def summed(loads: Iterable[dict[str, float]]) -> dict[str, float]:
    """Return the total of each item."""
    total: dict[str, float] = {}
    for load in loads:
        for item, quantity in load.items():
            total[item] = total.get(item, 0.0) + quantity
    return total


def itineraries(instance: Instance, plan: Plan) -> list[Itinerary]:
    """Return the days of a plan whose names are the instance's, by period, type and number."""
    driver, plants = _Driver(instance, plan), instance.plants
    days: defaultdict[str, list[tuple[int, list[Route]]]] = defaultdict(list)
    for number, positions in plan.numbered_days():
        day = [plan.routes[position] for position in positions]
        days[day[0].vehicle].append((number, day))
    found = []
    for vehicle in instance.fleet:
        plant, numbered = plants[instance.plant_number(vehicle.plant)], days[vehicle.id]
        is_alone = {*by_period(vehicle.count, 1)} <= {0, 1} and all(n == 1 for n, _ in numbered)
        for number, day in sorted(numbered, key=lambda entry: entry[0]):
            name = vehicle.id if is_alone else f"{vehicle.id} #{number}"
            period, routes = day[0].period, driver.drive(day)
            back_by = driver.clock.back_by(vehicle, period)
            found.append(Itinerary(period, vehicle, number, name, plant, routes, back_by))
    return sorted(found, key=lambda itinerary: itinerary.period)


class _Driver:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._roads = instance, RoadMap(instance)
        self.clock = Timetable(instance, self._roads)
        self._sites = {site.id: site for site in instance.sites}
        self._items = {item.id: item for item in instance.items}
        self._order = {item: position for position, item in enumerate(self._items)}
        self._visits = Counter((stop.site, r.period) for r in plan.routes for stop in r.stops)

    def drive(self, day: Sequence[Route]) -> list[DrivenRoute]:
        return list(map(self._driven, day, self.clock.times(day)))

    def _driven(self, route: Route, times: RouteTimes) -> DrivenRoute:
        *outward, back = (self._roads.distance(*leg) for leg in self._roads.legs(route))
        visits = []
        for stop, distance, hours in zip(route.stops, outward, times.stops, strict=True):
            site, count = self._sites[stop.site], self._visits[stop.site, route.period]
            visits.append(TimedStop(site, self._in_order(stop.quantities), distance, *hours, count))
        load = self._in_order(summed(visit.quantities for visit in visits))
        volume = sum(self._items[item].size * quantity for item, quantity in load.items())
        weight = sum(self._items[item].weight * quantity for item, quantity in load.items())
        nodes = self._roads.path(route.vehicle, route.stops)
        return DrivenRoute(visits, nodes, times.departs, times.returns, back, load, volume, weight)

    def _in_order(self, quantities: dict[str, float]) -> dict[str, float]:
        items = sorted(quantities, key=self._order.__getitem__)
        return {item: quantities[item] for item in items if quantities[item]}
