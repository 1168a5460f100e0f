"""An exact model of tiny instances with clocks, loads and several plants.

It lists every day that a vehicle can drive, and shares nothing with the product. A day has at
most as many routes as there are sites, or `max_routes` if that is given. With `whole_units`, each
site needs a `max_visits`.
"""

import copy
import math
from collections import Counter
from itertools import accumulate, permutations, product
from typing import NamedTuple

from tests.tiny import LOOSE, _at, _ExactModel, _of

_HOURS = "earliest", "latest", "pause_from", "pause_until"


def true_optimum(document):
    """Return the least cost of a document, or None if it is infeasible."""
    return _OperationsModel(_spelt_out(document)).solve()


def day_cost(document, routes):
    """Return what one vehicle's routes cost, or infinity if they lack a road or are late."""
    model = _Days(_spelt_out(document))
    vehicle = next(v for v in document["fleet"] if v["id"] == routes[0]["vehicle"])
    number = {site["id"]: i for i, site in model.sites.items()}
    orders = ([number[stop["site"]] for stop in route["stops"]] for route in routes)
    turn = (routes[0]["period"] - 1) // document.get("routing_period_length", 1)
    return model.day_cost(vehicle, [(model.home(vehicle), order) for order in orders], turn)


def _spelt_out(given):
    document = {"whole_units": False} | copy.deepcopy(given)
    if "plant" in document:
        document["plants"] = [document.pop("plant") | {"production": document.get("production")}]
    if document.get("storage_check") == "end-of-period":
        del document["storage_check"]
    items = [item["id"] for item in document["items"]]
    for place, key in product(document["plants"] + document["sites"], ("initial", "holding_cost")):
        place[key] = {item: _of(place, key, item) for item in items}
    return document


def _or_infinity(limit):
    return math.inf if limit is None else limit


def _breaks(vehicle, key, value):
    return value > _or_infinity(vehicle.get(key)) + 1e-6


class _Leg(NamedTuple):
    length: float
    work: float
    earliest: float = 0
    latest: float = math.inf
    pause_from: float = math.inf
    pause_until: float = math.inf
    release: float = 0


def _rested(vehicle, legs, drives, driving=0, work=0, may_rest=False):
    """Yield the legs' times with each choice of breaks that keeps the limits."""
    if not legs:
        yield []
        return
    most = [_or_infinity(vehicle.get(key)) for key in ("break_after_driving", "break_after_work")]
    left, time = drives[0], drives[0]
    while True:
        after = driving + left, work + left + legs[0].work
        if after[0] <= most[0] + 1e-6 and after[1] <= most[1] + 1e-6:
            yield from (
                [time, *rest] for rest in _rested(vehicle, legs[1:], drives[1:], *after, True)
            )
        if not (may_rest and min(most) < math.inf and left + work > 0):
            return
        left -= max(min(left, most[0] - driving, most[1] - work), 0)
        driving, work, time = 0, 0, time + vehicle["break_time"]


def _duration(vehicle, legs, times):
    """A best departure is the earliest, or meets one of the day's hours without a wait."""
    done = accumulate(time + leg.work for leg, time in zip(legs, times, strict=True))
    starts = {vehicle.get("earliest", 0)}
    for leg, offset in zip(legs, done, strict=True):
        starts |= {leg.release - offset, *(getattr(leg, key) - offset + leg.work for key in _HOURS)}
    starts = (start for start in starts if vehicle.get("earliest", 0) <= start < math.inf)
    return min(_end(vehicle, legs, times, start) - start for start in starts)


def _end(vehicle, legs, times, now):
    """Drive a day from `now` on. It takes for ever if it is late anywhere."""
    for leg, time in zip(legs, times, strict=True):
        now = max(now + time, leg.earliest)
        now = leg.pause_until if leg.pause_from + 1e-9 < now < leg.pause_until else now
        if now > leg.latest + 1e-9:
            return math.inf
        now = max(now + leg.work, leg.release)
    return now if now <= _or_infinity(vehicle.get("latest")) + 1e-9 else math.inf


class _Days:
    """The days that vehicles can drive, and what they cost."""

    def __init__(self, document):
        self.document, self.length = document, document.get("routing_period_length", 1)
        self.plants, self.sites = document["plants"], dict(enumerate(document["sites"], start=1))

    def distance(self, start, end):
        """The nodes are the plants, and then the sites."""
        rule, nodes = self.document["distance"], [*self.plants, *self.sites.values()]
        if "matrix" in rule:
            return _or_infinity(rule["matrix"][start][end])
        exact = math.dist(*((nodes[node]["x"], nodes[node]["y"]) for node in (start, end)))
        rounded = {"nearest": int(exact + 0.5), "up": math.ceil(exact), "down": int(exact)}
        return rounded.get(rule["round"], exact)

    def plant_named(self, name):
        return [plant["id"] for plant in self.plants].index(name)

    def home(self, vehicle):
        return self.plant_named(vehicle.get("plant", self.plants[0]["id"]))

    def legs(self, vehicle, day, turn):
        """Each route is its plant and its sites. An open day has no leg after its last stop."""
        place, legs = self.home(vehicle), []
        for plant, route in day:
            reload = vehicle.get("reload_time", 0) * bool(legs or plant != place)
            release = max(self.sites[i].get("release", 0) for i in route)
            length = self.distance(place, plant) if legs or plant != place else 0
            legs.append(_Leg(length, reload, release=release))
            place = plant
            for i in route:
                site, node = self.sites[i], len(self.plants) - 1 + i
                hours = {key: _at(site[key], turn) for key in _HOURS if key in site}
                hours = {key: _or_infinity(time) for key, time in hours.items()}
                legs.append(_Leg(self.distance(place, node), site.get("service_time", 0), **hours))
                place = node
        if vehicle.get("ends") != "last-stop":
            legs.append(_Leg(self.distance(place, self.home(vehicle)), 0))
        return legs

    def day_cost(self, vehicle, day, turn):
        legs, pace = self.legs(vehicle, day, turn), vehicle.get("pace", 1)
        length = sum(leg.length for leg in legs)
        drives = [leg.length * pace / self.document.get("speed", 1) for leg in legs]
        sums = {"max_stops": max(len(route) for _, route in day), "max_distance": length}
        sums["max_driving"] = sum(drives)
        if math.isinf(length) or any(_breaks(vehicle, *limit) for limit in sums.items()):
            return math.inf
        durations = (_duration(vehicle, legs, times) for times in _rested(vehicle, legs, drives))
        duration = min(durations, default=math.inf)
        if math.isinf(duration) or _breaks(vehicle, "max_duration", duration):
            return math.inf
        cost = vehicle.get("fixed_cost", 0) + vehicle.get("cost_per_time", 0) * duration
        overtime = max(duration - _or_infinity(vehicle.get("regular_time")), 0)
        cost += vehicle.get("cost_per_distance", 1) * length
        cost += vehicle.get("overtime_cost", 0) * overtime
        for site in (self.sites[i] for _, route in day for i in route):
            is_unusual = site.get("usual_vehicle", vehicle["id"]) != vehicle["id"]
            cost += site.get("visit_cost", 0) + is_unusual * site.get("unusual_cost", 0)
        return cost

    def most_visits(self, i):
        return _or_infinity(self.sites[i].get("max_visits", 1))

    def cheapest_days(self, vehicle, t):
        """Return the least cost of a day, for each way to group sites into its routes."""
        reachable = [
            i
            for i, site in self.sites.items()
            if t + 1 not in site.get("closed", ())
            and vehicle["id"] in site.get("vehicles", [vehicle["id"]])
        ]
        orders = (order for n in range(len(reachable)) for order in permutations(reachable, n + 1))
        plants = map(self.plant_named, vehicle.get("loads_at", ()))
        plants = [*plants] or [self.home(vehicle)]
        plants = [plant for plant in plants if t + 1 not in self.plants[plant].get("closed", ())]
        routes = list(product(plants, orders))
        cheapest, days = {}, [[]]
        for _ in range(vehicle.get("max_routes", 1) or len(reachable)):
            days = [[*day, route] for day in days for route in routes]
            visits = (Counter(i for _, route in day for i in route).items() for day in days)
            allowed = [all(n <= self.most_visits(i) for i, n in counts) for counts in visits]
            days = [day for day, fits in zip(days, allowed, strict=True) if fits]
            for day in days:
                groups = tuple(sorted((plant, tuple(sorted(route))) for plant, route in day))
                cost = self.day_cost(vehicle, day, t // self.length)
                if cost < cheapest.get(groups, math.inf):
                    cheapest[groups] = cost
        return cheapest


class _OperationsModel(_Days, _ExactModel):
    def __init__(self, document):
        self.loaded = {}  # by plant, item and period
        _Days.__init__(self, document)
        _ExactModel.__init__(self, document)

    def add_routes(self, t):
        stops = {i: [] for i in self.sites}
        drops = {(i, k): [] for i in self.sites for k in self.size}
        for vehicle in self.document["fleet"] if (t + 1) % self.length == 0 else ():
            if t + 1 in self.plants[self.home(vehicle)].get("closed", ()):
                continue
            days, routes = [], {}
            for groups, cost in self.cheapest_days(vehicle, t).items():
                days.append(self.highs.addIntegral(ub=LOOSE, obj=cost))
                for group in groups:
                    routes.setdefault(group, []).append(days[-1])
            self.limit(days, _at(vehicle.get("count"), t // self.length))
            for (plant, group), driven in routes.items():
                for i in group:
                    stops[i] += driven
                for (i, k), quantity in self.add_loads(vehicle, group, self.total(driven)):
                    drops[i, k].append(quantity)
                    self.loaded.setdefault((plant, k, t), []).append(quantity)
        for i in self.sites:
            self.limit(stops[i], self.sites[i].get("max_visits", 1))
            self.visits[i, t] = visited = self.highs.addBinary()
            self.limit([*stops[i], -min(self.most_visits(i), 100) * visited], 0)
            self.highs.addConstr(self.total(stops[i]) >= visited)
            for k in self.size:
                self.moved[i, k, t] = self.total(drops[i, k])

    def add_loads(self, vehicle, group, driven):
        """Equal routes can share their loads evenly, unless these must be whole."""
        shares = [driven]
        if self.document["whole_units"]:
            shares = [self.highs.addBinary() for _ in range(min(map(self.most_visits, group)))]
            self.highs.addConstr(self.total(shares) == driven)
        weight = {item["id"]: item.get("weight", 0) for item in self.document["items"]}
        limits = [
            (self.size, vehicle.get("capacity") or LOOSE),
            (weight, vehicle.get("max_weight")),
        ]
        limits += [({k: 1}, _of(vehicle, "max_load", k, None)) for k in self.size]
        for routes in shares:
            load = {(i, k): self.quantity() for i in group for k in self.size}
            for per_unit, most in (limit for limit in limits if limit[1] is not None):
                self.limit(
                    [-most * routes, *(per_unit.get(k, 0) * q for (_, k), q in load.items())], 0
                )
            for i in group:
                least = self.sites[i].get("min_drop", 0) * routes
                self.limit([least, *(-size * load[i, k] for k, size in self.size.items())], 0)
            yield from load.items()

    def add_production(self):
        made = []
        for plant in self.plants:
            self.document["production"] = plant.get("production")
            made.append(super().add_production())
        return made

    def add_plant(self, made):
        for number, plant in enumerate(self.plants):
            if not plant.get("unlimited"):
                self.document |= {"plant": plant, "production": plant.get("production") or {}}
                self.plant_number = number
                super().add_plant(made[number])

    def carried(self, k, t):
        return self.total(self.loaded.get((self.plant_number, k, t), []))
