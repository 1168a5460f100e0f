"""Seeded random tiny instances with orders among all other rules, and an exact model of them.

The model lists each stop with every choice of its site's orders. It shares nothing with the
product.
"""

import math
import random
from collections import Counter, defaultdict
from itertools import combinations, count, permutations, product

from tests.tiny import LOOSE, _at, _of
from tests.tiny_operations import _sometimes, random_driven, random_fresh, random_operations
from tests.tiny_operations_model import _OperationsModel, _spelt_out


def random_orders(seed, sites=2, periods=2):
    """Return an instance as JSON data. Some are infeasible."""
    rng = random.Random(f"orders {seed}")
    make = [random_operations, random_driven, random_fresh][seed % 3]
    drawn = (make(rng.randrange(10**6), sites=sites, periods=periods) for _ in count())
    document = next(filter(_may_have_orders, drawn))
    only_orders = rng.choice([0, 0.5, 1])
    for site in document["sites"]:
        if rng.random() < only_orders:
            site |= {"demand": {item: [0] * periods for item in site["demand"]}, "min_stock": 0}
            site |= {"final_stock": 0, "initial": site["initial"] if rng.random() < 0.2 else 0}
        _sometimes(rng, site, 0.3, visit_cost=rng.randint(1, 30), max_visits=2)
    for vehicle in document["fleet"]:
        _sometimes(rng, vehicle, 0.2, max_stops=rng.randint(1, sites), max_weight=50)
    if only_orders == 1 and rng.random() < 0.5:
        document.pop("production", None)
        for plant in document.get("plants") or [document["plant"]]:
            for key in plant.keys() - {"id", "x", "y", "closed"}:
                del plant[key]
            plant["unlimited"] = True
    document["orders"] = [
        _order(rng, document, n) for n in range(rng.randint(sites, 3 * sites // 2))
    ]
    return document | {"name": f"orders-{seed}"}


def _may_have_orders(document):
    is_other = document.keys() & {"policy", "routing_period_length"}
    return document["problem"] == "distribution" and not is_other


def _order(rng, document, number):
    periods, first = document["periods"], rng.randint(1, document["periods"])
    order = {"id": f"o{number}", "site": rng.choice(document["sites"])["id"]}
    amounts = [0, 1.5, 2, 3, 4, 6]
    _sometimes(
        rng, order, 0.9, quantities={i["id"]: rng.choice(amounts) for i in document["items"]}
    )
    _sometimes(rng, order, 0.6, first=first, last=rng.randint(first, periods + 1))
    _sometimes(rng, order, 0.5, service_time=rng.randint(1, 15))
    if rng.random() < 0.5:
        _sometimes(rng, order, 0.7, returns=rng.randint(1, 12), return_weight=rng.randint(1, 40))
    else:
        _sometimes(rng, order, 0.6, carrier_cost=rng.choice([0, 20, 60, 150]))
    return order


def true_optimum(document):
    """Return the least cost of a document, or None if it is infeasible."""
    return _OrdersModel(_spelt_out(document)).solve()


class _OrdersModel(_OperationsModel):
    """For the clock, a stop is a site of its own. These are numbered on from the real ones."""

    def __init__(self, document):
        self.orders, self.stops = dict(enumerate(document["orders"])), {}
        for i, site in enumerate(document["sites"], start=1):
            own = [n for n, order in self.orders.items() if order["site"] == site["id"]]
            for orders in (c for size in range(len(own) + 1) for c in combinations(own, size)):
                self.stops[len(document["sites"]) + len(self.stops) + 1] = i, orders
        self.ways = defaultdict(list)  # of each order
        super().__init__(document)
        for n, order in self.orders.items():
            served = self.total(self.ways[n])
            self.highs.addConstr(served <= 1)
            self.highs.addConstr(served >= int(order.get("last", 0) <= len(self.periods)))

    def distance(self, start, end):
        first = len(self.plants) - 1
        nodes = (first + self.stops.get(node - first, [node - first])[0] for node in (start, end))
        return super().distance(*nodes)

    def is_due(self, n, t):
        return self.orders[n].get("first", 1) <= t + 1 <= self.orders[n].get("last", math.inf)

    def goods(self, orders, k):
        return sum(_of(self.orders[n], "quantities", k) for n in orders)

    def summed(self, orders, key):
        return sum(self.orders[n].get(key, 0) for n in orders)

    def cheapest_days(self, vehicle, t):
        """Return the least cost of a day, for each set of routes with their order of stops."""
        usable = []
        for stop, (i, orders) in self.stops.items():
            site = self.sites[i]
            time = site["service_time"] + self.summed(orders, "service_time")
            self.sites[stop] = site | {"service_time": time}
            is_allowed = vehicle["id"] in site.get("vehicles", [vehicle["id"]])
            is_open = t + 1 not in site.get("closed", ()) and all(self.is_due(n, t) for n in orders)
            usable += [stop] * (is_allowed and is_open)
        sites = len(self.document["sites"])
        ways = (way for size in range(sites) for way in permutations(usable, size + 1))
        ways = [way for way in ways if len({self.stops[stop][0] for stop in way}) == len(way)]
        plants = [*map(self.plant_named, vehicle.get("loads_at", ()))] or [self.home(vehicle)]
        routes = list(product(filter(lambda plant: self.is_open(plant, t), plants), ways))
        cheapest, days = {}, [[]]
        for _ in range(vehicle.get("max_routes", 1) or 2 * sites):
            days = [[*day, route] for day in days for route in routes if self.fits([*day, route])]
            for day in days:
                cost, key = self.day_cost(vehicle, day, t), tuple(sorted(day))
                if cost < cheapest.get(key, math.inf):
                    cheapest[key] = cost
        return cheapest

    def is_open(self, plant, t):
        return t + 1 not in self.plants[plant].get("closed", ())

    def fits(self, day):
        stops = [self.stops[stop] for _, way in day for stop in way]
        orders = [n for _, own in stops for n in own]
        visits = Counter(i for i, _ in stops).items()
        return len(set(orders)) == len(orders) and all(n <= self.most_visits(i) for i, n in visits)

    def add_routes(self, t):
        self.made_stops, self.drops = defaultdict(list), defaultdict(list)
        for vehicle in self.document["fleet"]:
            days, routes = [], defaultdict(list)
            drives = self.is_open(self.home(vehicle), t)
            for day, cost in self.cheapest_days(vehicle, t).items() if drives else ():
                days.append(self.highs.addIntegral(ub=LOOSE, obj=cost))
                for route in day:
                    routes[route].append(days[-1])
            self.limit(days, _at(vehicle.get("count"), t))
            for (plant, way), driven in routes.items():
                self.add_route(vehicle, plant, [self.stops[s] for s in way], self.total(driven), t)
        for i, site in enumerate(self.document["sites"], start=1):
            self.limit(self.made_stops[i], site.get("max_visits", 1))
            self.visits[i, t] = self.highs.addBinary()
            for k in self.size:
                self.moved[i, k, t] = self.total(self.drops[i, k])
                self.limit(
                    [self.moved[i, k, t], -LOOSE * self.takes_stock(site) * self.visits[i, t]], 0
                )
        for (n, order), plant in product(self.orders.items(), range(len(self.plants))):
            if "carrier_cost" in order and self.is_due(n, t) and self.is_open(plant, t):
                self.send([n], self.highs.addBinary(obj=order["carrier_cost"]), plant, t)

    def takes_stock(self, site):
        floors = (_of(site, key, k) for key in ("min_stock", "final_stock") for k in self.size)
        return int(any(floors) or any(map(any, site["demand"].values())))

    def send(self, orders, chosen, plant, t):
        for n in orders:
            self.ways[n].append(chosen)
        for k in self.size:
            self.loaded.setdefault((plant, k, t), []).append(self.goods(orders, k) * chosen)

    def add_route(self, vehicle, plant, stops, driven, t):
        """Equal routes can share their loads evenly, unless these must be whole."""
        shares = [driven]
        if self.document["whole_units"]:
            shares = [
                self.highs.addBinary() for _ in range(min(self.most_visits(i) for i, _ in stops))
            ]
            self.highs.addConstr(self.total(shares) == driven)
        for i, orders in stops:
            self.made_stops[i].append(driven)
            self.send(orders, driven, plant, t)
        for routes in shares:
            drops = [{k: self.quantity() for k in self.size} for _ in stops]
            for (i, orders), drop in zip(stops, drops, strict=True):
                least = self.sites[i].get("min_drop", 0) * (not orders) * routes
                self.limit([least, *(-self.size[k] * drop[k] for k in drop)], 0)
                for k in drop:
                    self.drops[i, k].append(drop[k])
                    self.loaded[plant, k, t].append(drop[k])
            self.limit_loads(vehicle, [orders for _, orders in stops], drops, routes)

    def limit_loads(self, vehicle, orders, drops, routes):
        weight = {k: item.get("weight", 0) for k, item in self.items.items()}
        limits = [
            (self.size, "returns", vehicle.get("capacity") or LOOSE),
            (weight, "return_weight", vehicle.get("max_weight")),
            *(({k: 1}, "", _of(vehicle, "max_load", k, None)) for k in self.size),
        ]
        for (use, back, most), done in product(limits, range(len(drops) + 1)):
            if most is not None:
                fixed = self.summed(sum(orders[:done], ()), back)
                fixed += sum(use[k] * self.goods(sum(orders[done:], ()), k) for k in use)
                aboard = (use[k] * drop[k] for drop in drops[done:] for k in use)
                self.limit([(fixed - most) * routes, *aboard], 0)
