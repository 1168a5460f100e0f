"""Instances with chosen rules, each as tight as a good plan allows that is planted in them.

Each route serves a cluster and is nearly full. `tests/planted.py` draws rules and costs at random
for the proofs, around plans that are valid but poor.
"""

import math
import random
from collections import Counter
from itertools import pairwise
from statistics import median

import matheur
from matheur.arrays.breaks import with_breaks
from matheur.checker.itineraries import itineraries

DRIVERS = "breaks", "driving", "overtime", "pace", "open-ends", "terminals", "pauses", "usual"
RULES = (
    *("periods", "items", "plants", "own-goods", "production", "lost-sales", "order-up-to"),
    *("splits", "whole-units", "min-drop", "weight", "compartments"),
    *("fleet-size", "mixed-fleet", "access", "reloads", "shifts", "windows", "release", "roads"),
    *("orders", "returns", "carriers"),
    *DRIVERS,
)
_IMPLIED = {
    "items": {"own-goods", "whole-units", "weight", "compartments"},
    "plants": {"own-goods", "terminals"},
    "periods": {"production", "order-up-to"},
    "mixed-fleet": {"access", "usual"},
    "shifts": {"reloads", "release", "breaks", "pace", "open-ends", "pauses"},
    "orders": {"returns", "carriers"},
}


def with_implied(rules):
    return {*rules, *(rule for rule, causes in _IMPLIED.items() if causes & set(rules))}


def go_together(rules):
    return "order-up-to" not in rules or with_implied(rules).isdisjoint(
        {"items", "splits", "orders"}
    )


def planted_with(rules, sites, equal, seed=1):
    """Return an instance with these `RULES`, and the cost of a valid plan."""
    rng = random.Random(f"{sorted(rules)} {sites} {equal} {seed}")
    planting = _Planting(rng, with_implied(rules), sites, equal)
    instance = matheur.Instance(**planting.document)
    verdict = matheur.check(instance, planting.plan)
    assert verdict.feasible, verdict.violations
    return instance, verdict.cost


class _Planting:
    def __init__(self, rng, rules, sites, equal):
        self.rng, self.rules, self.equal = rng, rules, equal
        self.leeway = 1 if rules.isdisjoint(DRIVERS) else 1.02
        self.periods = range(1, 4 if "periods" in rules else 2)
        self.size = {"a": 3, "b": 7} if "whole-units" in rules else {"a": 1, "b": 1}
        self.size = self.size if "items" in rules else {"a": 1}
        self.plants = [{"id": "P", "x": -15, "y": 0}, {"id": "Q", "x": 15, "y": 0}]
        self.plants = self.plants[: 1 + ("plants" in rules)]
        self.fleet = [
            {"id": plant["id"] + kind, "plant": plant["id"], "fixed_cost": 20 * scale}
            for scale, kind in enumerate(["van", "lorry"][: 1 + ("mixed-fleet" in rules)], 1)
            for plant in self.plants
        ]
        self.sites, self.routes, self.lots = [], [], []
        self.document = {
            "periods": len(self.periods),
            "items": [{"id": item, "size": size} for item, size in self.size.items()],
            "sites": self.sites,
            "plants": self.plants,
            "fleet": self.fleet,
            "whole_units": "whole-units" in rules,
        }
        self.stops = rng.choice([2, 3] if sites < 20 else [2, 3, 5, 8])
        while len(self.sites) < sites:
            self.add_cluster(min(self.stops, sites - len(self.sites)))
        self.add_days()
        self.add_drivers()
        self.carrier = [*self.spare_orders()] if "carriers" in rules else []
        self.add_stock()
        if "orders" in rules:
            self.add_orders()
        self.plan = matheur.Plan(routes=self.routes, production=self.lots, carrier=self.carrier)
        self.plan = with_breaks(matheur.Instance(**self.document), self.plan)
        days = itineraries(matheur.Instance(**self.document), self.plan)
        for vehicle in self.fleet:
            self.limit_vehicle(vehicle, [day for day in days if day.vehicle.id == vehicle["id"]])
        self.limit_sites(days)
        if "roads" in rules:
            self.limit_roads({leg for d in days for r in d.routes for leg in pairwise(r.nodes)})

    def add_cluster(self, count):
        """One route serves it. With splits there are several, and each visits some of its sites."""
        rng, x, y = self.rng, self.rng.uniform(-50, 50), self.rng.uniform(-50, 50)
        sites = [
            {"id": f"s{len(self.sites) + n}", "x": rng.gauss(x, 6), "y": rng.gauss(y, 6)}
            for n in range(count)
        ]
        sites.sort(key=lambda site: math.atan2(site["y"] - y, site["x"] - x))
        self.sites += sites
        further = rng.randint(1, 3) if "splits" in self.rules else 0
        for own in [
            sites,
            *(rng.sample(sites, rng.randint(1, min(count, 2))) for _ in range(further)),
        ]:
            vehicle = rng.choice(self.fleet)
            loads = self.loads(self.fleet.index(vehicle), len(own))
            stops = [{"site": s["id"], "quantities": q} for s, q in zip(own, loads, strict=True)]
            self.routes += [
                {"period": period, "vehicle": vehicle["id"], "stops": stops}
                for period in self.periods
            ]

    def loads(self, vehicle, stops):
        """Cut a vehicle's load of each item into drops."""
        units = (2 if "whole-units" in self.rules else 12) * self.stops
        units *= 1 + vehicle // len(self.plants)
        own = [*self.size][vehicle % 2] if "own-goods" in self.rules else None
        loads = [{} for _ in range(stops)]
        for item in [own] if own else self.size:
            cuts = [units * n // stops for n in range(1, stops)]
            cuts = cuts if self.equal else sorted(self.rng.sample(range(1, units), stops - 1))
            for load, (start, end) in zip(loads, pairwise([0, *cuts, units]), strict=True):
                load[item] = end - start
        return loads

    def add_days(self):
        driven, trips = Counter(), 2 if "reloads" in self.rules else 1
        for route in self.routes:
            route["number"] = 1 + driven[route["period"], route["vehicle"]] // trips
            driven[route["period"], route["vehicle"]] += 1
        for vehicle in self.fleet:
            vehicle |= {"max_routes": trips, "reload_time": 10 * (trips - 1)}
        if "weight" in self.rules:
            for item, weight in zip(self.document["items"], [1, 20], strict=True):
                item["weight"] = weight

    def add_drivers(self):
        """With terminals, a route loads at the plant that is nearer to its first site."""
        for number, vehicle in enumerate(self.fleet):
            if "breaks" in self.rules:
                vehicle |= {"break_time": 15, "break_after_driving": 60, "break_after_work": 70}
            if "pace" in self.rules:
                vehicle["pace"] = [0.8, 1.25][number % 2]
            if "open-ends" in self.rules:
                vehicle["ends"] = "last-stop"
            if "terminals" in self.rules:
                vehicle["loads_at"] = [plant["id"] for plant in self.plants]
        for site in self.sites if "breaks" in self.rules else ():
            site["service_time"] = 6
        east = {site["id"] for site in self.sites if site["x"] > 0}
        for route in self.routes if "terminals" in self.rules else ():
            route["plant"] = "PQ"[route["stops"][0]["site"] in east]

    def add_stock(self):
        """Every period is alike. A site can hold half a period's demand."""
        demand = {site["id"]: Counter() for site in self.sites}
        sent = {plant["id"]: Counter() for plant in self.plants}
        for route in self.routes[:: len(self.periods)]:
            for stop in route["stops"]:
                demand[stop["site"]].update(stop["quantities"])
                sent[route.get("plant", route["vehicle"][0])].update(stop["quantities"])
        for order in self.document.get("orders", [])[:: len(self.periods)]:
            sent["P"].update(order["quantities"])
        for site in self.sites:
            site |= {"demand": dict(demand[site["id"]]), "holding_cost": 0.1, "max_visits": None}
            site["storage"] = self.volume(site["demand"]) / 2
            if "lost-sales" in self.rules:
                site["shortage_cost"] = 50
            if "order-up-to" in self.rules:
                site |= {"storage": self.volume(site["demand"]), "max_visits": 1}
                self.document["policy"] = "order-up-to"
        for plant in self.plants:
            own = dict(sent[plant["id"]])
            if "production" in self.rules:
                plant["production"] = {"capacity": 1.5 * sum(own.values()), "setup_cost": 100}
                plant["holding_cost"] = 0.05
                self.lots += [
                    {"period": period, "plant": plant["id"], "item": item, "quantity": quantity}
                    for period in self.periods
                    for item, quantity in own.items()
                ]
            else:
                own = {item: self.leeway * quantity for item, quantity in own.items()}
                plant |= {"supply": own} if "plants" in self.rules else {"unlimited": True}

    def spare_orders(self):
        """Yield consignments of orders that would not fit the routes."""
        for site in self.rng.sample(self.sites, len(self.sites) // 4):
            for period in self.periods:
                goods, price = {"a": 4}, self.rng.randint(5, 40)
                yield {
                    "order": self.order(site, goods, period, price),
                    "period": period,
                    "plant": "P",
                }

    def order(self, site, quantities, period, carrier_cost=None):
        orders, rng = self.document.setdefault("orders", []), self.rng
        first, last = rng.randint(1, period), rng.randint(period, len(self.periods))
        order = {"id": f"o{len(orders)}", "site": site["id"], "quantities": quantities}
        order |= {"first": first, "last": last, "service_time": rng.randint(0, 2)}
        orders.append(order | {"carrier_cost": carrier_cost})
        return order["id"]

    def add_orders(self):
        """Most sites order all that they get, in one order or two, and some order half of it."""
        shares = {site["id"]: self.rng.choice([1, 1, 1, 0.5, 0]) for site in self.sites}
        sites = {site["id"]: site | {"demand": Counter()} for site in self.sites}
        for route in self.routes:
            route["stops"] = [dict(stop, orders=[]) for stop in route["stops"]]
            for stop in route["stops"]:
                site, whole = sites[stop["site"]], Counter(stop["quantities"])
                ordered = Counter({i: int(q * shares[site["id"]]) for i, q in whole.items()})
                part = Counter({i: q // 2 * self.rng.randint(0, 1) for i, q in ordered.items()})
                for goods in filter(None, (+part, ordered - part)):
                    price = self.rng.choice([None, 30, 90]) if "carriers" in self.rules else None
                    stop["orders"].append(self.order(site, dict(goods), route["period"], price))
                stop["quantities"] = dict(whole - ordered)
                site["demand"].update(stop["quantities"] if route["period"] == 1 else {})
            if "returns" in self.rules:
                self.add_returns(route)
        for site in self.sites:
            site["demand"] = dict(sites[site["id"]]["demand"])

    def add_returns(self, route):
        """Fill up much of the room that the deliveries free, so that the order of stops matters."""
        orders, free = {order["id"]: order for order in self.document.get("orders", [])}, 0
        for stop in route["stops"]:
            own = [orders[name] for name in stop["orders"]]
            free += sum(self.volume(each["quantities"]) for each in (stop, *own))
            if own and self.rng.random() < 0.6:
                own[0] |= {"returns": self.rng.choice([free, free // 2]), "carrier_cost": None}
                free -= own[0]["returns"]

    def volume(self, quantities):
        return sum(self.size[item] * quantity for item, quantity in quantities.items())

    def limit_vehicle(self, vehicle, days):
        routes = [route for day in days for route in day.routes]
        slack = 1.02 if "orders" in self.rules else self.leeway
        vehicle["capacity"] = slack * max((route.volume for route in routes), default=1)
        if "weight" in self.rules:
            vehicle["max_weight"] = slack * max((route.weight for route in routes), default=1)
        if "compartments" in self.rules:
            vehicle["max_load"] = {
                item: slack * max((route.quantities.get(item, 0) for route in routes), default=0)
                for item in self.size
            }
        if "fleet-size" in self.rules:
            vehicle["count"] = len(days) // len(self.periods)
        if "shifts" in self.rules:
            vehicle["latest"] = self.leeway * max((day.returns for day in days), default=1)
        if "driving" in self.rules:
            vehicle["max_driving"] = 1.02 * max((day.driving for day in days), default=1)
        if "overtime" in self.rules:
            vehicle["regular_time"] = 1.02 * median([day.duration for day in days] or [1])
            vehicle["overtime_cost"] = 2

    def limit_sites(self, days):
        stops = {site["id"]: [] for site in self.sites}
        for day in days:
            for route in day.routes:
                for visit in route.visits:
                    stops[visit.site.id].append((day.vehicle.id, route, visit))
        for site in self.sites:
            vehicles, routes, visits = zip(*stops[site["id"]], strict=True)
            if "splits" not in self.rules or self.rng.random() < 0.5:
                site["max_visits"] = len(visits) // len(self.periods)
            if "min-drop" in self.rules:
                site["min_drop"] = min(self.volume(visit.quantities) for visit in visits)
            if "access" in self.rules and self.rng.random() < 0.5:
                site["vehicles"] = sorted(set(vehicles))
            if "windows" in self.rules:
                site["earliest"] = max(min(visit.begins for visit in visits) - 10, 0)
                site["latest"] = max(visit.begins for visit in visits) + 10
            if "usual" in self.rules:
                site |= {"usual_vehicle": vehicles[0], "unusual_cost": 10}
            if "pauses" in self.rules:
                site |= self.pause(sorted(visit.begins for visit in visits))
            if "release" in self.rules:
                slack = min(self.slack(days, route) for route in routes)
                site["release"] = min(route.departs for route in routes) + slack

    def pause(self, begins):
        """Return a pause that ends just before a first stop, or begins just after a last one."""
        if self.rng.random() < 0.5:
            return {"pause_from": 0.5 * begins[0], "pause_until": 0.98 * begins[0]}
        return {"pause_from": 1.02 * begins[-1], "pause_until": 1.02 * begins[-1] + 30}

    def slack(self, days, route):
        """Return by how much a route can leave later, whatever the other routes do."""
        day = next(day for day in days if any(own is route for own in day.routes))
        vehicle = next(vehicle for vehicle in self.fleet if vehicle["id"] == day.vehicle.id)
        slack = min(vehicle["latest"] - day.returns, 10 if "windows" in self.rules else math.inf)
        return 0.9 * slack * self.rng.random() * ("pauses" not in self.rules)

    def limit_roads(self, driven):
        """Take away most roads between sites."""
        places = [(place["x"], place["y"]) for place in self.plants + self.sites]
        rows = [[math.dist(a, b) for b in places] for a in places]
        for b in range(len(places)):
            for a in range(len(self.plants), b):
                if driven.isdisjoint({(a, b), (b, a)}) and self.rng.random() < 0.7:
                    rows[a][b] = rows[b][a] = None
        self.document["distance"] = {"matrix": rows}
