"""Distances and travel times, worked out one leg at a time."""

import math
from collections.abc import Sequence
from typing import cast

from matheur.instance.next_days import next_days
from matheur.instance.records import Location
from matheur.instance.restated import NextDays
from matheur.instance.routing import Instance
from matheur.plan import Route

EARTH_RADIUS_KM = 6371.0
_FLOAT_NOISE = 1e-9
_NEXT_DAYS = "_next_days"  # kept with the instance, since a solve checks many plans


class RoadMap:
    """Legs between nodes: the plants from 0, and then the sites. Infinity is no road."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.nodes: list[Location] = [*instance.plants, *instance.sites]
        first = len(self.nodes) - len(instance.sites)
        self._of_site = {site.id: node for node, site in enumerate(instance.sites, start=first)}
        self._home = {v.id: instance.plant_number(v.plant) for v in instance.fleet}
        self._of_plant = {plant.id: node for node, plant in enumerate(instance.plants)}
        self._staying_out = {v.id for v in instance.fleet if v.ends == "last-stop"}

    def plant_of(self, route: Route) -> int:
        """Return the node at which a route loads."""
        return self._home[route.vehicle] if route.plant is None else self._of_plant[route.plant]

    def approach(self, day: Sequence[Route]) -> list[int]:
        """Return the nodes from a vehicle's plant to its first loading: one, if that is there."""
        return [*dict.fromkeys([self._home[day[0].vehicle], self.plant_of(day[0])])]

    def paths(self, day: Sequence[Route]) -> list[list[int]]:
        """Return each route's nodes: its plant, its sites, and any plant to which it drives on."""
        vehicle, plants = day[0].vehicle, [self.plant_of(route) for route in day]
        plants += [] if vehicle in self._staying_out else [self._home[vehicle]]
        return [
            [plants[n], *(self._of_site[stop.site] for stop in route.stops), *plants[n + 1 : n + 2]]
            for n, route in enumerate(day)
        ]

    def round_trip(self, route: Route) -> list[int]:
        """Return the nodes of a route by itself, from where it loads to its vehicle's plant."""
        sites = (self._of_site[stop.site] for stop in route.stops)
        return [self.plant_of(route), *sites, self._home[route.vehicle]]

    def distance(self, start: int, end: int) -> float:
        rule = self._instance.distance
        if rule.matrix is not None:
            return float(rule.matrix.values[start, end])
        exact = rule.detour * self._as_the_crow_flies(self.nodes[start], self.nodes[end])
        if rule.round == "nearest":
            return math.floor(exact + 0.5 + _FLOAT_NOISE)
        if rule.round == "down":
            return math.floor(exact + _FLOAT_NOISE)
        return math.ceil(exact - _FLOAT_NOISE) if rule.round == "up" else exact

    def travel_time(self, start: int, end: int) -> float:
        if self._instance.travel_time is not None:
            return float(self._instance.travel_time.values[start, end])
        return self.distance(start, end) / self._instance.speed

    def next_days(self) -> NextDays:
        """Return by when each type must be back for its next day, in each period."""
        known, sites = vars(self._instance), self._of_site.values()
        if _NEXT_DAYS not in known:
            known[_NEXT_DAYS] = next_days(
                self._instance, lambda plant: [self.travel_time(plant, site) for site in sites]
            )
        return cast(NextDays, known[_NEXT_DAYS])

    def _as_the_crow_flies(self, a: Location, b: Location) -> float:
        if self.nodes[0].x is not None:
            return math.dist((a.x or 0, a.y or 0), (b.x or 0, b.y or 0))
        lat_a, lon_a, lat_b, lon_b = map(
            math.radians, (a.lat or 0, a.lon or 0, b.lat or 0, b.lon or 0)
        )
        across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
        haversine = math.sin((lat_b - lat_a) / 2) ** 2 + across
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
