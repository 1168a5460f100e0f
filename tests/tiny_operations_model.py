"""An exact model of tiny instances with clocks, loads and several plants.

It lists every day that a vehicle can drive, and shares nothing with the product. A day has at
most as many routes as there are sites, or `max_routes` if that is given. With `whole_units`, each
site needs a `max_visits`.
"""

import copy
import math
from collections import Counter
from itertools import pairwise, permutations, product

from tests.tiny import LOOSE, _at, _ExactModel, _of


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
    return model.day_cost(vehicle, [(order, model.legs(vehicle, order)) for order in orders], turn)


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

    def legs(self, vehicle, route):
        home = self.home(vehicle)
        nodes = [home, *(len(self.plants) - 1 + i for i in route), home]
        return [self.distance(*leg) for leg in pairwise(nodes)]

    def home(self, vehicle):
        names = [plant["id"] for plant in self.plants]
        return names.index(vehicle.get("plant", names[0]))

    def time_of_return(self, vehicle, day, turn, now):
        """Drive a day from `now` on. It takes for ever if it is late anywhere."""
        speed = self.document.get("speed", 1)
        for position, (route, legs) in enumerate(day):
            now += vehicle.get("reload_time", 0) * (position > 0)
            now = max(now, *(self.sites[i].get("release", 0) for i in route))
            for i, leg in zip(route, legs, strict=False):
                site = self.sites[i]
                now = max(now + leg / speed, _at(site.get("earliest", 0), turn))
                if now > _or_infinity(_at(site.get("latest"), turn)) + 1e-9:
                    return math.inf
                now += site.get("service_time", 0)
            now += legs[-1] / speed
        return now if now <= _or_infinity(vehicle.get("latest")) + 1e-9 else math.inf

    def day_cost(self, vehicle, day, turn):
        """No departure makes a day shorter than the last that is on time, found by bisection."""
        early, late = vehicle.get("earliest", 0), 4096.0
        if any(len(route) > _or_infinity(vehicle.get("max_stops")) for route, _ in day):
            return math.inf
        if sum(sum(legs) for _, legs in day) > _or_infinity(vehicle.get("max_distance")) + 1e-6:
            return math.inf
        if math.isinf(self.time_of_return(vehicle, day, turn, early)):
            return math.inf
        for _ in range(40):
            middle = (early + late) / 2
            on_time = self.time_of_return(vehicle, day, turn, middle) < math.inf
            early, late = (middle, late) if on_time else (early, middle)
        duration = self.time_of_return(vehicle, day, turn, early) - early
        if duration > _or_infinity(vehicle.get("max_duration")) + 1e-6:
            return math.inf
        cost = vehicle.get("fixed_cost", 0) + vehicle.get("cost_per_time", 0) * duration
        cost += vehicle.get("cost_per_distance", 1) * sum(sum(legs) for _, legs in day)
        return cost + sum(self.sites[i].get("visit_cost", 0) for route, _ in day for i in route)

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
        routes = [(order, self.legs(vehicle, order)) for order in orders]
        cheapest, days = {}, [[]]
        for _ in range(vehicle.get("max_routes", 1) or len(reachable)):
            days = [[*day, route] for day in days for route in routes]
            visits = (Counter(i for route, _ in day for i in route).items() for day in days)
            allowed = [all(n <= self.most_visits(i) for i, n in counts) for counts in visits]
            days = [day for day, fits in zip(days, allowed, strict=True) if fits]
            for day in days:
                groups = tuple(sorted(tuple(sorted(route)) for route, _ in day))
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
            for group, driven in routes.items():
                for i in group:
                    stops[i] += driven
                for (i, k), quantity in self.add_loads(vehicle, group, self.total(driven)):
                    drops[i, k].append(quantity)
                    self.loaded.setdefault((self.home(vehicle), k, t), []).append(quantity)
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
