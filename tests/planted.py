"""Seeded instances that are built around a valid plan, with idle periods and every rule.

Limits are often exactly what the plan needs, and most costs are often 0. So a bound has little
slack in which to hide a fault, and a claim that there is no plan is always wrong.
"""

import math
import random
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import accumulate, combinations, pairwise, product

import matheur
from matheur.arrays.breaks import with_breaks
from matheur.checker.itineraries import itineraries

COSTS = "fixed", "distance", "time", "visit", "holding", "setup", "unit"


def planted(seed, sites, costs=None, orders=False, drivers=False):
    """Return an instance with so many sites, and a valid plan. Only some `COSTS` are not 0."""
    drawn = _Planting(random.Random(f"planted {seed}"), sites, costs, orders, drivers)
    return matheur.Instance(**drawn.document, name=f"planted-{seed}"), drawn.plan


class _Planting:
    def __init__(self, rng, sites, costs, orders, drivers):
        self.rng, self.assembly = rng, rng.random() < 0.15
        drawn = rng.sample(COSTS, rng.choice([1, 1, 2, 3, len(COSTS)]))
        self.costs, self.least_cost = costs or drawn, rng.choice([0.1, 1])
        self.strictness, self.fractions = rng.choice([0.1, 0.4, 0.9]), rng.random() < 0.2
        self.is_basic = self.chance(0.4)  # then the edge model is exact, and has no slack
        self.plenty = rng.choice([99_999, 1e9]) if self.chance(0.15) else None  # typed for no limit
        self.routes, self.lots = [], []
        self.add_places(sites)
        self.add_fleet()
        self.add_routes()
        if drivers:
            self.add_drivers()
        for site in self.document["sites"]:
            (self.add_supply if self.assembly else self.add_demand)(site)
        self.carrier, self.orders = [], {}
        if orders and not (self.assembly or self.fills or len(self.turns) < len(self.periods)):
            self.add_orders()
        for plant in self.plants:
            (self.add_assembly if self.assembly else self.add_lots)(plant)
        self.plan = matheur.Plan(routes=self.routes, production=self.lots, carrier=self.carrier)
        self.plan = with_breaks(matheur.Instance(**self.document), self.plan)
        self.limit_stocks()
        self.limit_days()
        self.add_roads_and_lives()
        self.limit_work()
        if drivers:
            self.limit_hours()

    def chance(self, share):
        return self.rng.random() < share

    def beyond_basic(self, share):
        return not self.is_basic and self.chance(share)

    def cost(self, kind, most):
        return round(self.rng.uniform(self.least_cost, 1) * most, 2) * (kind in self.costs)

    def amount(self, most):
        amount = self.rng.uniform(0, most) * self.chance(0.85)
        return round(amount, 1 if self.fractions else None)

    def delivered(self, amount):
        amount = max(round(amount, 9), 0)
        return math.ceil(amount) if self.document["whole_units"] else amount

    def limit(self, record, key, needed, often=1.0):
        """Sometimes state a limit that the plan reaches, or nearly."""
        if self.chance(self.strictness * often):
            slack = self.rng.choice([1, 1, 1.3])
            if isinstance(needed, dict):
                record[key] = {item: round(most * slack, 9) for item, most in needed.items()}
            else:
                record[key] = round(needed * slack, 9)
        elif self.plenty:
            record[key] = self.plenty

    def per_item(self, make):
        return {item: make() for item in self.size}

    def volume(self, amounts):
        return sum(self.size[item] * amount for item, amount in amounts.items())

    def place(self, name):
        place = {"id": name, "x": self.rng.randint(0, 60), "y": self.rng.randint(0, 60)}
        idle = self.rng.sample(self.periods, self.rng.randrange(len(self.periods)))
        return place | {"closed": sorted(idle[:3]) if self.chance(0.35) else []}

    def add_places(self, sites):
        rng, periods = self.rng, self.rng.choice([1, 2, 3, 4, 4, 6, 7])
        names = ["red", "green"][: rng.choice([1, 1, 2])]
        self.size = {name: rng.choice([1, 1, 2, 0.5]) for name in names}
        if names[1:] and self.chance(0.15):
            self.size["green"] = 0
        self.periods = range(1, periods + 1)
        stretched = periods % 2 == 0 and not self.assembly and self.chance(0.4)
        routing, self.producing = rng.choice([(2, 1), (1, 2)]) if stretched else (1, 1)
        self.turns = self.periods[routing - 1 :: routing]
        self.plants = [self.place(name) for name in "PQ"[: 1 + self.beyond_basic(0.4)]]
        self.document = document = {
            "periods": periods,
            "items": [{"id": n, "size": self.size[n], "weight": rng.randint(0, 3)} for n in names],
            "sites": [self.place(f"S{number}") for number in range(sites)],
            "whole_units": self.chance(0.25),
            "speed": rng.choice([1, 1, 10]),
            "distance": {"round": rng.choice(["none", "nearest", "up", "down"])},
        }
        if self.assembly:
            document["problem"], self.plants = "assembly", self.plants[:1]
        else:
            document["routing_period_length"] = routing
            document["storage_check"] = rng.choice(["end-of-period", "on-delivery"])
        self.fills = len(names) == 1 and not self.assembly and self.chance(0.2)
        if self.fills:
            document |= {"policy": "order-up-to", "whole_units": False}
        document |= {"plants": self.plants} if self.plants[1:] else {"plant": self.plants[0]}
        nodes = range(len(self.plants) + sites)
        for key in ("distance", "travel_time"):
            if self.chance(0.25):
                rows = [[rng.randint(1, 70) * (a != b) for b in nodes] for a in nodes]
                if self.chance(0.4):
                    rows = [[rows[min(a, b)][max(a, b)] for b in nodes] for a in nodes]
                document[key] = {"matrix": rows} if key == "distance" else rows
        for site in document["sites"]:
            site["holding_cost"] = self.per_item(lambda: self.cost("holding", 3))
            site["visit_cost"] = self.cost("visit", 30) * self.beyond_basic(1)
            site["service_time"] = rng.choice([0, 10]) / document["speed"]

    def add_fleet(self):
        self.document["fleet"] = [
            {
                "id": name,
                "plant": self.plants[number % len(self.plants)]["id"],
                "fixed_cost": self.cost("fixed", 300),
                "cost_per_distance": self.cost("distance", 2),
                "cost_per_time": self.cost("time", 1) * self.beyond_basic(1),
                "max_routes": self.rng.choice([2, None]) if self.beyond_basic(0.5) else 1,
                "reload_time": self.rng.choice([0, 15]),
            }
            for number, name in enumerate(
                ["van", "lorry", "tanker"][: self.rng.choice([1, 1, 2, 3])]
            )
        ]

    def add_routes(self):
        rng, sites = self.rng, self.document["sites"]
        closed = {plant["id"]: plant["closed"] for plant in self.plants}
        splits, visited = not self.fills and self.beyond_basic(0.4), rng.choice([0.4, 0.7, 1])
        longest, idle = rng.choice([1, 3, 5, 5, len(sites)]), rng.choice([0, 0.3, 0.6])
        for period in self.turns:
            fleet = [v for v in self.document["fleet"] if period not in closed[v["plant"]]]
            if not fleet or self.chance(idle):
                continue
            driven = Counter()
            for share in (visited, 0.3 * splits):
                due = [s for s in sites if period not in s["closed"] and self.chance(share)]
                due.sort(key=lambda site: math.atan2(site["y"] - 30, site["x"] - 30))
                for first in range(0, len(due), longest):
                    vehicle, own = rng.choice(fleet), due[first : first + longest]
                    number = 1 + driven[vehicle["id"]] // (vehicle["max_routes"] or 3)
                    driven[vehicle["id"]] += 1
                    stops = [{"site": site["id"], "quantities": {}} for site in own]
                    route = {"period": period, "vehicle": vehicle["id"], "number": number}
                    self.routes.append(route | {"stops": stops})

    def add_drivers(self):
        """The limits between breaks leave room for the drive to a first loading."""
        rng, speed = self.rng, 1 if "travel_time" in self.document else self.document["speed"]
        for vehicle in self.document["fleet"]:
            vehicle["pace"] = rng.choice([0.3, 1, 1.25])
            vehicle |= {"regular_time": 60 / speed, "overtime_cost": self.cost("time", 1)}
            if self.chance(0.5):
                vehicle |= {"break_time": 20 / speed, "break_after_driving": 110 / speed}
                vehicle["break_after_work"] = 110 / speed + 25
            if not self.assembly and self.chance(0.5):
                vehicle["ends"] = "last-stop"
            if self.plants[1:] and self.chance(0.7):
                vehicle["loads_at"] = [plant["id"] for plant in self.plants]
                for route in (route for route in self.routes if route["vehicle"] == vehicle["id"]):
                    plants = [p["id"] for p in self.plants if route["period"] not in p["closed"]]
                    route["plant"] = rng.choice(plants)
        for site in self.document["sites"]:
            site["usual_vehicle"] = rng.choice(self.document["fleet"])["id"]
            site["unusual_cost"] = self.cost("visit", 20)

    def limit_hours(self):
        days = itineraries(matheur.Instance(**self.document), self.plan)
        for vehicle in self.document["fleet"]:
            own = [day.driving for day in days if day.vehicle.id == vehicle["id"]]
            self.limit(vehicle, "max_driving", max(own, default=0) or 99)
        for site in self.rng.sample(self.document["sites"], 2):
            closes = self.rng.uniform(0, max((day.returns for day in days), default=9))
            self.try_rule(site, {"pause_from": closes, "pause_until": 1.2 * closes})

    def stops_at(self, site):
        stops = defaultdict(list)
        for route in self.routes:
            for stop in route["stops"]:
                if stop["site"] == site["id"]:
                    stops[route["period"]].append(stop)
        if (most := max(map(len, stops.values()), default=1)) > 1:
            site["max_visits"] = self.rng.choice([most, None])
        return dict(stops)

    def share(self, stops, item, quantity):
        part = quantity // len(stops)
        for stop in stops:
            stop["quantities"][item] = part
        stops[0]["quantities"][item] = round(quantity - part * (len(stops) - 1), 9)

    def add_demand(self, site):
        """Bring just enough to last until the next visit, or else fill the store."""
        stops, idle = self.stops_at(site), self.chance(0.1)
        site |= {"demand": {}, "initial": {}, "min_stock": {}, "shortage_cost": {}}
        for item in self.size:
            demand = {t: self.amount(10) * (not idle) for t in self.turns}
            loses = self.chance(0.15)
            least = self.amount(4) if not loses and self.chance(0.2) else 0
            ends = [*sorted(stops), math.inf]
            cycles = [
                least + sum(d for t, d in demand.items() if first <= t < end)
                for first, end in zip([0, *ends], ends, strict=False)
            ]
            stock = self.amount(5) if loses else cycles[0] + self.amount(25) * self.chance(0.2)
            site["demand"][item], site["initial"][item] = [*demand.values()], round(stock, 9)
            site["min_stock"][item] = least
            if loses:
                site["shortage_cost"][item] = self.rng.randint(1, 40)
            if self.fills:
                cycles = [max(*cycles, stock, 1)] * len(cycles)
                site["storage"] = round(cycles[0] * self.size[item], 9)
            for period in self.turns:
                if period in stops:
                    quantity = self.delivered(cycles[1 + ends.index(period)] - stock)
                    self.share(stops[period], item, quantity)
                    stock += quantity
                stock = max(stock - demand[period], 0)

    def add_supply(self, site):
        """Collect all that there is."""
        stops = self.stops_at(site)
        site["supply"] = self.per_item(lambda: [self.amount(10) for _ in self.periods])
        site["initial"] = self.per_item(lambda: self.amount(10))
        for item, stock in site["initial"].items():
            for period, supply in enumerate(site["supply"][item], 1):
                stock = round(stock + supply, 9)
                if period in stops:
                    quantity = math.floor(stock) if self.document["whole_units"] else stock
                    self.share(stops[period], item, quantity)
                    stock -= quantity

    def add_orders(self):
        """Give orders to some stops and some carriers, and leave one for later."""
        rng, sites = self.rng, self.document["sites"]

        def order(site, period, **keys):
            first, last = rng.randint(1, period), rng.randint(period, len(self.periods) + 1)
            keys = {"first": first, "last": last, "service_time": rng.choice([0, 5])} | keys
            keys["quantities"] = self.per_item(lambda: self.amount(10))
            name = f"O{len(self.orders)}"
            self.orders[name] = {"id": name, "site": site} | keys
            return name

        for route in self.routes:
            for stop in route["stops"]:
                back = {"returns": self.amount(15), "return_weight": self.amount(15)}
                extras = (rng.choice([{}, back, {"carrier_cost": self.amount(80)}]) for _ in "ab")
                stop["orders"] = [
                    order(stop["site"], route["period"], **keys)
                    for keys in extras
                    if self.chance(0.3)
                ]
        for plant, period in product(self.plants, self.periods):
            if period not in plant["closed"] and self.chance(0.3):
                name = order(rng.choice(sites)["id"], period, carrier_cost=self.cost("visit", 50))
                self.carrier.append({"order": name, "period": period, "plant": plant["id"]})
        order(rng.choice(sites)["id"], 1, last=len(self.periods) + 1)
        self.document["orders"] = [*self.orders.values()]

    def carried(self, plant, item):
        homes = {vehicle["id"]: vehicle["plant"] for vehicle in self.document["fleet"]}
        carried = dict.fromkeys(self.periods, 0)
        for route in self.routes:
            if route.get("plant", homes[route["vehicle"]]) == plant["id"]:
                carried[route["period"]] += sum(s["quantities"][item] for s in route["stops"])
                for name in (name for stop in route["stops"] for name in stop.get("orders", ())):
                    carried[route["period"]] += self.orders[name]["quantities"][item]
        for sent in self.carrier:
            if sent["plant"] == plant["id"]:
                carried[sent["period"]] += self.orders[sent["order"]]["quantities"][item]
        return carried

    def add_lots(self, plant):
        """Make or keep just enough to last until the next lot."""
        rng, source = self.rng, self.rng.choice(["unlimited", "stock", "line", "line", "line"])
        if source == "unlimited":
            plant |= {"initial": self.plenty} if self.plenty else {"unlimited": True}
            return
        plant |= {"holding_cost": self.per_item(lambda: self.cost("holding", 3)), "initial": {}}
        line = {
            "setup_cost": self.per_item(lambda: self.cost("setup", 300)),
            "unit_cost": self.per_item(lambda: self.cost("unit", 3)),
            "capacity_use": self.per_item(lambda: rng.choice([1, 1, 2])),
            "bucket": rng.choice(["big", "big", "small"]),
            "lead_time": int(self.chance(0.25)),
            "period_length": self.producing,
        }
        runs = self.periods[:: self.producing] if source == "line" else []
        set_up = {t: [item for item in self.size if t == 1 or self.chance(0.6)] for t in runs}
        if line["bucket"] == "small":
            set_up = {t: rng.sample(items, len(items))[:1] for t, items in set_up.items()}
            line |= {"initial_setup": rng.choice([None, *self.size])}
        used, supplied = dict.fromkeys(runs, 0), self.chance(0.2)
        plant["supply"] = self.per_item(lambda: [self.amount(20) * supplied for _ in self.periods])
        for item in self.size:
            carried = self.carried(plant, item).values()
            net = [sent - come for sent, come in zip(carried, plant["supply"][item], strict=True)]
            need = [*accumulate(accumulate(net), max, initial=0)]
            need[-1] += self.amount(20) * self.chance(0.5)  # to be left at the end
            lots = [t for t in runs if item in set_up[t]]
            lasts = [need[min(t - 1 + line["lead_time"], len(net))] for t in lots] + [need[-1]]
            had = plant["initial"][item] = round(lasts[0] + self.amount(60) * self.chance(0.2), 9)
            for period, until in zip(lots, lasts[1:], strict=True):
                quantity = self.delivered(until - had)
                had += quantity
                used[period] += quantity * line["capacity_use"][item]
                lot = {"period": period, "item": item, "quantity": quantity}
                self.lots.append(lot | ({"plant": plant["id"]} if self.plants[1:] else {}))
        if runs:
            self.limit(line, "capacity", max(used.values()))
            if self.chance(self.strictness / 2):
                line["capacity"] = [round(use, 9) for use in used.values()]
            (plant if self.plants[1:] else self.document)["production"] = line

    def add_assembly(self, plant):
        """Now and then make all that the components allow, and sell it by the next lot."""
        uses = self.per_item(lambda: self.rng.choice([1, 1, 2]))
        plant["initial"] = self.per_item(lambda: self.amount(25) * self.chance(0.5))
        plant["holding_cost"] = self.per_item(lambda: self.cost("holding", 3))
        parts, stock, demand = dict(plant["initial"]), 0, []
        for period in self.periods:
            parts = {item: parts[item] + self.carried(plant, item)[period] for item in parts}
            if self.chance(0.6):
                made = int(min(parts[item] / uses[item] for item in parts))
                parts, stock = {i: parts[i] - made * uses[i] for i in parts}, stock + made
                self.lots.append({"period": period, "item": "bike", "quantity": made})
            demand.append(self.rng.choice([stock, stock // 2]))
            stock -= demand[-1]
        line = {"uses": uses, "setup_cost": self.cost("setup", 300)}
        line["unit_cost"] = self.cost("unit", 3)
        self.limit(line, "capacity", max((lot["quantity"] for lot in self.lots), default=0))
        product = {"id": "bike", "demand": demand, "holding_cost": self.cost("holding", 8)}
        self.document |= {"production": line, "product": product}

    def limit_stocks(self):
        verdict = matheur.check(matheur.Instance(**self.document), self.plan)
        on_delivery = self.document.get("storage_check") == "on-delivery"
        for place in [*self.document["sites"], *self.plants]:
            if "holding_cost" not in place:  # it is a plant with plenty
                continue
            series = verdict.stock_by_plant.get(place["id"])
            series = series or {item: verdict.stock[place["id"], item] for item in self.size}
            levels = [{item: max(series[item][t - 1], 0) for item in series} for t in self.periods]
            if not self.assembly and self.chance(0.3 if "demand" in place else 0.8):
                firm = [item for item in self.size if item not in place.get("shortage_cost", ())]
                place["final_stock"] = {item: round(levels[-1][item], 9) for item in firm}
            if "demand" in place and self.fills:
                continue
            if "demand" in place and on_delivery:
                for turn, period in enumerate(self.turns):
                    if period in self.stops_at(place):
                        for item, demand in place["demand"].items():
                            levels[period - 1][item] += demand[turn]
            if "demand" in place:
                levels = [levels[period - 1] for period in self.turns]
            self.limit(place, "storage", max(map(self.volume, levels)))
            most = {item: max(level[item] for level in levels) for item in self.size}
            self.limit(place, "max_stock", most, often=0.2)

    def limit_days(self):
        """Limit the vehicles, and the stops at each site."""
        rng, days = self.rng, itineraries(matheur.Instance(**self.document), self.plan)
        spare = self.chance(0.4)
        timed, loaded = self.beyond_basic(0.6), self.beyond_basic(0.6)
        for vehicle in self.document["fleet"]:
            own = [day for day in days if day.vehicle.id == vehicle["id"]]
            routes = [route for day in own for route in day.routes]
            counts = [sum(day.period == period for day in own) for period in self.turns]
            vehicle["count"] = rng.choice([max(counts), max(counts) + 1, None]) if spare else counts
            volume = max((route.peak.volume for route in routes), default=0) or 10
            self.limit(vehicle, "capacity", volume, often=8)
            self.limit(
                vehicle, "max_weight", max((r.peak.weight for r in routes), default=0) or 9, loaded
            )
            loads = {i: max((r.quantities.get(i, 0) for r in routes), default=0) for i in self.size}
            self.limit(vehicle, "max_load", loads, loaded)
            self.limit(
                vehicle, "max_duration", max((d.duration for d in own), default=0) or 99, 0.5
            )
            self.limit(vehicle, "latest", max((d.returns for d in own), default=0) or 99, timed)
        for site in self.document["sites"]:
            stops = [
                (day, route, visit)
                for day in days
                for route in day.routes
                for visit in route.visits
                if visit.site.id == site["id"]
            ]
            if stops and loaded and self.chance(self.strictness):
                site["vehicles"] = sorted({day.vehicle.id for day, _, _ in stops})
            if stops and loaded and self.chance(self.strictness):
                site["min_drop"] = min(self.volume(visit.quantities) for _, _, visit in stops)
            if stops and timed and self.chance(self.strictness):
                begins = [[v.begins for d, _, v in stops if d.period == t] for t in self.turns]
                site["earliest"] = [
                    max(min(at, default=0) - rng.choice([0, 30]), 0) for at in begins
                ]
                site["latest"] = [max(at, default=40) + rng.choice([0, 30]) for at in begins]
                if not self.assembly and self.chance(0.3):
                    site["release"] = min(route.departs for _, route, _ in stops)

    def add_roads_and_lives(self):
        """Try further rules, and keep those under which the plan stays valid."""
        rng = self.rng
        if rows := self.document["distance"].get("matrix"):
            days = itineraries(matheur.Instance(**self.document), self.plan)
            ways = [route.nodes for day in days for route in day.routes]
            ways += [[0, 1]] * any("plant" in route for route in self.routes)
            driven = {leg for nodes in ways for leg in pairwise(nodes)}
            for a, b in combinations(range(len(rows)), 2):
                if driven.isdisjoint({(a, b), (b, a)}) and self.chance(self.strictness / 2):
                    rows[a][b] = rows[b][a] = None
        for key in ("shelf_life", "plant_life") * (not self.assembly and self.chance(0.4)):
            number = rng.randrange(len(self.size))
            any(self.try_rule(self.document["items"][number], {key: n}) for n in self.periods)
        if self.beyond_basic(0.3):
            self.try_rule(self.document["fleet"][0], {"earliest": rng.randint(1, 30)})
        if self.beyond_basic(0.5):  # then a vehicle's day ends before its next one
            dates = [f"2027-01-{day:02}" for day in (4, 5, 6, 7, 8, 11, 12)][: len(self.periods)]
            self.try_rule(self.document, {"dates": dates, "time_unit": "hours"})

    def limit_work(self):
        days = itineraries(matheur.Instance(**self.document), self.plan)
        for vehicle in self.document["fleet"]:
            own = [day for day in days if day.vehicle.id == vehicle["id"]]
            if own and self.beyond_basic(self.strictness):
                vehicle["max_stops"] = max(len(route.visits) for day in own for route in day.routes)
            if own and self.beyond_basic(self.strictness):
                vehicle["max_distance"] = max(day.distance for day in own)

    def try_rule(self, record, rule):
        record |= rule
        with suppress(matheur.InputError):
            if matheur.check(matheur.Instance(**self.document), self.plan).feasible:
                return True
        for key in rule:
            del record[key]
        return False
