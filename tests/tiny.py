"""Seeded random tiny instances that mix all the rules, and an exact model to compare with.

The model is written from the format's description. It shares nothing with the product.
"""

import math
import random
from itertools import combinations, pairwise, permutations

import highspy

LOOSE = 2000  # above any quantity in these instances


def random_document(seed, sites=None, periods=None):
    """Return an instance as JSON data. Some are infeasible."""
    rng = random.Random(seed)
    assembly = rng.random() < 0.25
    periods = periods or rng.choice([2, 3, 4])
    items = ["red", "green"][: rng.choice([1, 1, 2])]
    fractional = rng.random() < 0.25

    def amount(low, high):
        return round(rng.uniform(low, high), 1) if fractional else rng.randint(low, high)

    def per_item(make):
        return {item: make() for item in items}

    def place(name):
        holding = per_item(lambda: round(rng.uniform(0, 3), 1))
        return {
            "id": name,
            "x": rng.randint(0, 60),
            "y": rng.randint(0, 60),
            "holding_cost": holding,
        }

    document = {
        "problem": "assembly" if assembly else "distribution",
        "name": f"tiny-{seed}",
        "periods": periods,
        "items": [{"id": item, "size": rng.choice([1, 1, 2, 0.5])} for item in items],
        "plant": place("P") | {"initial": per_item(lambda: amount(0, 25))},
        "whole_units": rng.random() < 0.25,
    }
    line = {"setup_cost": rng.randint(0, 150), "unit_cost": rng.randint(0, 3)}
    routing = producing = periods
    if assembly:
        line["uses"] = per_item(lambda: rng.choice([1, 1, 2]))
        demand = [amount(0, 7) for _ in range(periods)]
        document["product"] = {"id": "bike", "demand": demand, "initial": amount(0, 9)}
        document["product"] |= {
            "holding_cost": rng.randint(0, 8),
            "storage": rng.choice([None, 15]),
        }
    else:
        if periods % 2 == 0 and rng.random() < 0.3:
            if rng.random() < 0.5:
                document["routing_period_length"], routing = 2, periods // 2
            else:
                line["period_length"], producing = 2, periods // 2
        line |= {
            "bucket": rng.choice(["big", "big", "small"]),
            "lead_time": int(rng.random() < 0.2),
        }
        line["capacity_use"] = per_item(lambda: rng.choice([1, 1, 2]))
        if rng.random() < 0.3:
            document["storage_check"] = "on-delivery"
        if len(items) == 1 and rng.random() < 0.25:
            document["policy"] = "order-up-to"
    if rng.random() < 0.5:
        line["capacity"] = [rng.randint(20, 120) for _ in range(producing)]
    if assembly or rng.random() < 0.75:
        document["production"] = line
    if "production" not in document or rng.random() < 0.15:
        document["plant"]["supply"] = per_item(lambda: amount(8, 25))
    if rng.random() < 0.3:
        document["plant"]["storage"] = rng.randint(60, 200)

    document["sites"] = []
    for name in "ABCDEFGHIJKLMNOP"[: sites or rng.choice([1, 2, 3, 3])]:
        rates = per_item(lambda: [amount(0, 10) for _ in range(routing)])
        site = place(name) | {"initial": per_item(lambda: amount(0, 10))}
        site["supply" if assembly else "demand"] = rates
        if "policy" in document or rng.random() < 0.8:
            site["storage"] = len(items) * rng.randint(20, 40)
        if rng.random() < 0.15:
            site["closed"] = [rng.randint(1, periods)]
        if not assembly and rng.random() < 0.25:
            site["shortage_cost"] = {rng.choice(items): rng.randint(1, 25)}
        elif rng.random() < 0.15:
            site["min_stock"] = amount(0, 3)
        site["service_time"] = rng.choice([0, 10])
        document["sites"].append(site)
    _add_roads_and_fleet(rng, document, routing)
    return document


def _add_roads_and_fleet(rng, document, routing):
    nodes = range(len(document["sites"]) + 1)
    document["distance"] = {"round": rng.choice(["none", "nearest", "up"])}
    if rng.random() < 0.3:
        rows = [[None if rng.random() < 0.12 else rng.randint(1, 70) for _ in nodes] for _ in nodes]
        document["distance"] = {"matrix": rows}
    document["fleet"] = []
    for name in ["van", "lorry"][: rng.choice([1, 1, 2])]:
        most = max(2, len(nodes) // 2)
        count = rng.choice([most // 2, most, None, [rng.randint(0, most) for _ in range(routing)]])
        vehicle = {"id": name, "count": count, "capacity": rng.choice([None, 25, 40, 70])}
        if rng.random() < 0.4:
            vehicle |= {"fixed_cost": rng.randint(0, 40), "cost_per_distance": rng.choice([0.5, 2])}
        if rng.random() < 0.25:
            vehicle["max_duration"] = rng.randint(90, 160)
        document["fleet"].append(vehicle)


def true_optimum(document):
    """Return the least cost of a `random_document`, or None if it is infeasible."""
    return _ExactModel(document).solve()


def _of(holder, key, item, default=0):
    value = holder.get(key, default)
    return value.get(item, default) if isinstance(value, dict) else value


def _at(value, index):
    return value[index] if isinstance(value, list) else value


class _ExactModel:
    def __init__(self, document):
        self.document, self.highs = document, highspy.Highs()
        self.highs.silent()
        for option, value in (
            ("mip_rel_gap", 0.0),
            ("mip_feasibility_tolerance", 1e-8),
            ("threads", 1),
        ):
            self.highs.setOptionValue(option, value)
        self.size = {item["id"]: item["size"] for item in document["items"]}
        self.items = {item["id"]: item for item in document["items"]}
        self.periods = range(document["periods"])
        self.length = document.get("routing_period_length", 1)
        self.assembly = document["problem"] == "assembly"
        self.zero = self.highs.addVariable(ub=0)
        self.moved, self.visits = {}, {}
        for t in self.periods:
            self.add_routes(t)
        for number, site in enumerate(document["sites"], start=1):
            self.add_site(number, site)
        self.add_plant(self.add_production())

    def solve(self):
        self.highs.setOptionValue("presolve", "off")
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        assert status == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue()

    def total(self, terms):
        return sum(terms, 1.0 * self.zero)

    def quantity(self, cost=0):
        add = self.highs.addIntegral if self.document["whole_units"] else self.highs.addVariable
        return add(ub=LOOSE, obj=cost)

    def level(self, balance, cost, floor=0):
        stock = self.highs.addVariable(lb=floor, obj=cost)
        self.highs.addConstr(stock == balance)
        return stock

    def limit(self, terms, limit):
        if limit is not None:
            self.highs.addConstr(self.total(terms) <= limit)

    def limit_if_some(self, quantity, terms):
        """Keep a sum at or below 0, unless a quantity is 0."""
        some = self.highs.addBinary()
        self.limit([quantity, -LOOSE * some], 0)
        self.limit([*terms, LOOSE * some], LOOSE)

    def within_life(self, k, key, t):
        """Return the periods of a life that begins in t, or none if it outlasts the horizon."""
        life = self.items[k].get(key)
        return range(t, t + life) if life and t + life <= len(self.periods) else ()

    def distance(self, start, end):
        rule, nodes = self.document["distance"], [self.document["plant"], *self.document["sites"]]
        if "matrix" in rule:
            return math.inf if rule["matrix"][start][end] is None else rule["matrix"][start][end]
        exact = math.dist(*((nodes[node]["x"], nodes[node]["y"]) for node in (start, end)))
        return {"none": exact, "nearest": int(exact + 0.5), "up": math.ceil(exact)}[rule["round"]]

    def add_routes(self, t):
        sites = dict(enumerate(self.document["sites"], start=1))
        is_open = [i for i in sites if t + 1 not in sites[i].get("closed", ())]
        groups = [g for n in range(1, len(is_open) + 1) for g in combinations(is_open, n)]
        stops, loads = {i: [] for i in sites}, {(i, k): [] for i in sites for k in self.size}
        for vehicle in self.document["fleet"] if (t + 1) % self.length == 0 else ():
            routes = []
            for group in groups:
                length = min(
                    sum(self.distance(a, b) for a, b in pairwise([0, *order, 0]))
                    for order in permutations(group)
                )
                duration = length + sum(sites[i]["service_time"] for i in group)
                if duration > vehicle.get("max_duration", 1e9):
                    continue
                cost = vehicle.get("fixed_cost", 0) + vehicle.get("cost_per_distance", 1) * length
                routes.append(driven := self.highs.addBinary(obj=cost))
                carried = {(i, k): self.highs.addVariable() for i in group for k in self.size}
                volume = self.total(self.size[k] * q for (_, k), q in carried.items())
                self.highs.addConstr(volume <= (vehicle["capacity"] or LOOSE) * driven)
                for i in group:
                    stops[i].append(driven)
                for key, quantity in carried.items():
                    loads[key].append(quantity)
            self.limit(routes, _at(vehicle["count"], t // self.length))
        for i in sites:
            self.visits[i, t] = self.total(stops[i])
            self.limit(stops[i], 1)
            for k in self.size:
                self.moved[i, k, t] = self.quantity()
                self.highs.addConstr(self.moved[i, k, t] == self.total(loads[i, k]))

    def add_site(self, i, site):
        stock = {k: self.total([]) + site["initial"][k] for k in self.size}
        fills = self.document.get("policy") == "order-up-to"
        for t in self.periods:
            routing = (t + 1) % self.length == 0
            delivered = self.total(self.size[k] * (stock[k] + self.moved[i, k, t]) for k in stock)
            if "storage" in site and (fills or "storage_check" in self.document):
                self.limit([delivered, LOOSE * self.visits[i, t]], site["storage"] + LOOSE)
            for k in stock if fills or "storage_check" in self.document else ():
                if (tank := _of(site, "max_stock", k, None)) is not None:
                    full = stock[k] + self.moved[i, k, t]
                    self.limit([full, LOOSE * self.visits[i, t]], tank + LOOSE)
            if fills:
                self.highs.addConstr(delivered >= site["storage"] * self.visits[i, t])
            for k in stock:
                cost, floor = site["holding_cost"][k] * routing, site.get("min_stock", 0) * routing
                if self.assembly:
                    balance = stock[k] + site["supply"][k][t] - self.moved[i, k, t]
                    stock[k] = self.level(balance, cost, floor)
                    continue
                demand = site["demand"][k][t // self.length] * routing
                if life := self.within_life(k, "shelf_life", t):
                    selling = (u for u in life if (u + 1) % self.length == 0)
                    sold = sum(site["demand"][k][u // self.length] for u in selling)
                    self.limit_if_some(self.moved[i, k, t], [stock[k], self.moved[i, k, t], -sold])
                price = _of(site, "shortage_cost", k, None)
                lost = self.highs.addVariable(ub=0 if price is None else demand, obj=price or 0)
                stock[k] = self.level(stock[k] + self.moved[i, k, t] + lost - demand, cost, floor)
                if price is not None:
                    empty = self.highs.addBinary()
                    self.limit([lost, -demand * empty], 0)
                    self.limit([stock[k], LOOSE * empty], LOOSE)
            if routing:
                self.limit([self.size[k] * stock[k] for k in stock], site.get("storage"))
                for k in stock:
                    self.limit([stock[k]], _of(site, "max_stock", k, None))
        for k in stock:
            self.limit([-stock[k]], -_of(site, "final_stock", k))

    def add_production(self):
        line, outputs = self.document.get("production"), ["bike"] if self.assembly else self.size
        made = {(k, t): self.zero for k in outputs for t in self.periods}
        before = {k: self.zero + int(k == (line or {}).get("initial_setup")) for k in outputs}
        for index, t in enumerate(self.periods[:: line.get("period_length", 1)] if line else ()):
            small = line.get("bucket") == "small"
            setups = {
                k: self.highs.addBinary(obj=_of(line, "setup_cost", k) * (not small))
                for k in outputs
            }
            for k in outputs:
                made[k, t] = self.quantity(_of(line, "unit_cost", k))
                self.limit([made[k, t], -LOOSE * setups[k]], 0)
                if small:
                    startup = self.highs.addVariable(obj=_of(line, "setup_cost", k))
                    self.highs.addConstr(startup >= setups[k] - before[k])
            used = [_of(line, "capacity_use", k, 1) * made[k, t] for k in outputs]
            self.limit(used, _at(line.get("capacity"), index))
            self.limit(setups.values(), 1 if small else None)
            before = setups
        return made

    def carried(self, k, t):
        return self.total(self.moved[i, k, t] for i in range(1, len(self.document["sites"]) + 1))

    def received(self, k, t):
        return 0

    def add_plant(self, made):
        plant, line = self.document["plant"], self.document.get("production", {})
        stock = {k: self.total([]) + plant["initial"][k] for k in self.size}
        product = self.document.get("product")
        finished = product["initial"] if product else 0
        for t in self.periods:
            for k in stock:
                carried = self.carried(k, t)
                change = (
                    carried - line["uses"][k] * made["bike", t] if product else made[k, t] - carried
                )
                balance = stock[k] + change + _of(plant, "supply", k) + self.received(k, t)
                if life := self.within_life(k, "plant_life", t):
                    leaving = [-1 * self.carried(k, u) for u in life]
                    self.limit_if_some(made[k, t], [balance, carried, *leaving])
                stock[k] = self.level(balance, plant["holding_cost"][k])
                self.limit([stock[k]], _of(plant, "max_stock", k, None))
                if line.get("lead_time"):
                    self.highs.addConstr(stock[k] >= made[k, t])
            self.limit([self.size[k] * stock[k] for k in stock], plant.get("storage"))
            if product:
                balance = made["bike", t] + finished - product["demand"][t]
                finished = self.level(balance, product["holding_cost"])
                self.limit([finished], product["storage"])
        for k in stock:
            self.limit([-stock[k]], -_of(plant, "final_stock", k))
