"""The reference plan's vehicles: their routes from each plant, and the days that these make up."""

import math
from typing import NamedTuple

import numpy as np

from matheur.generators.documents import Whole
from matheur.generators.towns import Floats, Region, sweep_routes


class RouteRules(NamedTuple):
    """What the routes of every day must keep to. Times are minutes."""

    region: Region
    home: Whole  # [site]: the plant that serves it
    window: Floats  # [site, 2]
    service: Floats  # [site]
    capacity: float
    shift: float
    max_routes: int
    reload_time: float


class Duty(NamedTuple):
    """One vehicle's routes of sites."""

    plant: int
    routes: list[list[int]]


class _Route(NamedTuple):
    first_departure: float  # of those from which it neither waits nor is late
    last_departure: float
    minutes: float
    sites: list[int]


def roster(rules: RouteRules, load: Floats) -> list[Duty]:
    """Return vehicles' days that bring each site its load. A route keeps to one time window."""
    days, windows = [], np.unique(rules.window, axis=0).tolist()
    for plant, node in enumerate(rules.region.plants):
        routes = []
        for opens, closes in windows:
            own = load * ((rules.home == plant) & (rules.window == (opens, closes)).all(axis=1))
            limits = rules.capacity, rules.shift, closes - opens
            swept = sweep_routes(rules.region, node, own, rules.service, limits)
            routes += [_timed(rules, node, sites) for sites in swept]
        days += [Duty(plant, day) for day in _packed(rules, routes)]
    return days


def _timed(rules: RouteRules, plant: int, sites: list[int]) -> _Route:
    nodes = np.array([plant, *(site + 1 for site in sites), plant])
    legs, (opens, closes) = rules.region.kilometres(nodes[:-1], nodes[1:]), rules.window[sites[0]]
    minutes = legs.sum() + rules.service[sites].sum()
    to_last_site = minutes - legs[-1] - rules.service[sites[-1]]
    return _Route(max(opens - legs[0], 0.0), closes - to_last_site, minutes, sites)


def _packed(rules: RouteRules, routes: list[_Route]) -> list[list[list[int]]]:
    """Give each route to the first vehicle that has time left for it, or else to a new one."""
    if rules.max_routes == 1:
        return [[route.sites] for route in routes]
    days: list[list[list[int]]] = []
    ready, shift_ends = np.zeros(len(routes)), np.zeros(len(routes))
    for route in sorted(routes):
        departs = np.maximum(ready, route.first_departure)[: len(days)]
        fits = (departs <= route.last_departure) & (
            departs + route.minutes <= shift_ends[: len(days)]
        )
        vehicle = int(np.argmax(np.append(fits, True)))
        if vehicle == len(days):
            days.append([])
            shift_ends[vehicle] = route.first_departure + rules.shift
        days[vehicle].append(route.sites)
        back = max(ready[vehicle], route.first_departure) + route.minutes
        is_full = len(days[vehicle]) == rules.max_routes
        ready[vehicle] = math.inf if is_full else back + rules.reload_time
    return days
