"""Seeded random tiny instances with lanes beside the other rules, and their exact model."""

import random
from itertools import count, permutations

from tests.tiny import LOOSE
from tests.tiny_operations import (
    GROUPS,
    _add_stock_over_time,
    _sometimes,
    random_driven,
    random_operations,
)
from tests.tiny_operations_model import _OperationsModel, _spelt_out
from tests.tiny_orders import _OrdersModel, random_orders


def random_lanes(seed, sites=None, periods=None):
    """Return two plants, one or two depots, and lanes that may run in chains and circles."""
    rng = random.Random(f"lanes {seed}")
    groups = ["plants", *rng.sample(GROUPS[:-1], rng.choice([0, 0, 1, 2]))]
    drawn = (random_operations(rng.randrange(10**6), groups, sites, periods) for _ in count())
    document = next(found for found in drawn if found["problem"] == "distribution")
    _add_lanes(rng, document)
    if seed % 2:
        _add_stock_over_time(rng, document)
    return document | {"name": f"lanes-{seed}"}


def random_dispatch(seed):
    """Return lanes with drivers' rules, with orders, or with both."""
    rng = random.Random(f"dispatch {seed}")
    make = random_orders if seed % 3 else random_driven
    drawn = (make(rng.randrange(10**6), sites=2, periods=2) for _ in count())
    document = next(found for found in drawn if "plants" in found)
    _add_lanes(rng, document)
    for vehicle in document["fleet"]:
        if "loads_at" in vehicle:
            vehicle["loads_at"] = [vehicle["loads_at"][0], "D"]
    return document | {"name": f"dispatch-{seed}"}


def _add_lanes(rng, document):
    ways = []
    for name in "DE"[: rng.randint(1, 2)]:
        ways.append((rng.choice(document["plants"])["id"], name))
        _add_depot(rng, document, name)
    plants = document["plants"]
    others = [(a["id"], b["id"]) for a, b in permutations(plants, 2) if not b.get("unlimited")]
    ways = dict.fromkeys(ways + rng.sample(others, rng.randint(0, 3)))
    document["lanes"] = [_lane(rng, *way) for way in ways]


def _add_depot(rng, document, name):
    depot = {"id": name, "x": rng.randint(0, 60), "y": rng.randint(0, 60)}
    depot |= {"storage": rng.choice([0, 0, 15, None]), "holding_cost": rng.choice([0, 0.2, 2])}
    _sometimes(rng, depot, 0.2, closed=[rng.randint(1, document["periods"])])
    if depot["storage"] != 0:
        _sometimes(rng, depot, 0.3, initial=3)
    if rows := document["distance"].get("matrix"):
        for row in rows:
            row.insert(len(document["plants"]), rng.randint(1, 30))
        rows.insert(len(document["plants"]), [rng.randint(1, 30) for _ in rows[0]])
    document["plants"].append(depot)
    for vehicle in document["fleet"]:
        _sometimes(rng, vehicle, 0.6, plant=name)


def _lane(rng, origin, destination):
    lane = {"from": origin, "to": destination, "trip_cost": rng.choice([0, 5, 20, 60])}
    _sometimes(rng, lane, 0.8, capacity=rng.choice([12, 25, 60]))
    _sometimes(rng, lane, 0.3, transit=rng.choice([2, 2, 3]))
    _sometimes(rng, lane, 0.8, max_per_period=rng.choice([2, 3, None]))
    return lane


def true_optimum(document):
    """Return the least cost of a document, or None if it is infeasible."""
    model = _LanesAndOrdersModel if "orders" in document else _LanesModel
    return model(_spelt_out(document)).solve()


class _LanesModel(_OperationsModel):
    def add_plant(self, made):
        self.arriving, names = {}, [plant["id"] for plant in self.plants]
        for lane in self.document["lanes"]:
            for t in self.periods:
                self.add_transfer(lane, names.index(lane["from"]), names.index(lane["to"]), t)
        super().add_plant(made)

    def add_transfer(self, lane, origin, destination, t):
        sender, arrives = self.plants[origin], t + lane.get("transit", 1) - 1
        closed = self.plants[destination].get("closed", ())
        if t + 1 in sender.get("closed", ()) or arrives + 1 in closed:
            return
        most = lane.get("max_per_period", 1)
        trucks = self.highs.addIntegral(ub=LOOSE if most is None else most, obj=lane["trip_cost"])
        nights = sum(t <= u < arrives for u in self.periods)
        loads = {k: self.quantity(nights * sender["holding_cost"][k]) for k in self.size}
        for k, load in loads.items():
            self.limit([load, -LOOSE * trucks], 0)
            self.loaded.setdefault((origin, k, t), []).append(load)
            self.arriving.setdefault((destination, k, arrives), []).append(load)
        if "capacity" in lane:
            self.limit([*(self.size[k] * loads[k] for k in loads), -lane["capacity"] * trucks], 0)

    def received(self, k, t):
        return self.total(self.arriving.get((self.plant_number, k, t), []))


class _LanesAndOrdersModel(_LanesModel, _OrdersModel):
    """The one adds the trucks to the plants' stock, and the other lists the days."""
