"""Seeded random tiny instances that mix clocks, loads and several plants with the older rules."""

import copy
import random
from itertools import count

from tests.tiny import random_document

GROUPS = "clock", "trips", "loads", "splits", "plants"


def random_operations(seed, groups=None, sites=None, periods=None):
    """Return an instance as JSON data, with rules of some `GROUPS`. Some are infeasible."""
    rng = random.Random(f"operations {seed}")
    document = random_document(seed, sites, periods) | {"name": f"operations-{seed}"}
    if groups is None:
        groups = rng.sample(GROUPS, rng.choice([1, 2, 2, 3, 5]))
    adders = _add_clock, _add_trips, _add_loads, _add_splits, _add_plants
    for group, add in zip(GROUPS, adders, strict=True):
        if group in groups:
            add(rng, document)
    return document


def random_fresh(seed, sites=None, periods=None):
    """Return a distribution instance with rules on stock over time. Every third has others too."""
    rng = random.Random(f"fresh {seed}")
    groups = None if seed % 3 == 2 else ()
    drawn = (random_operations(rng.randrange(10**6), groups, sites, periods) for _ in count())
    document = next(found for found in drawn if found["problem"] == "distribution")
    _add_stock_over_time(rng, document)
    return document | {"name": f"fresh-{seed}"}


def random_limited(seed, sites=None, periods=None):
    """Return an instance with limits on what one vehicle does. Most have several routes a day."""
    rng = random.Random(f"limited {seed}")
    document = random_operations(
        seed, ["trips"] * (seed % 4 > 0) + [rng.choice(GROUPS)], sites, periods
    )
    for vehicle in document["fleet"]:
        _sometimes(rng, vehicle, 0.6, max_stops=rng.randint(1, len(document["sites"]) // 2 + 1))
        _sometimes(rng, vehicle, 0.7, max_distance=rng.randint(90, 220))
    return document | {"name": f"limited-{seed}"}


def random_driven(seed, sites=None, periods=None):
    """Return an instance with some of the rules on drivers' hours and ways, and on sites."""
    rng = random.Random(f"driven {seed}")
    groups = [
        group for group in GROUPS if rng.random() < (0.25 if group in ("loads", "splits") else 0.6)
    ]
    document = random_operations(seed, groups, sites, periods)
    chance, plants = rng.choice([0.3, 0.6]), [plant["id"] for plant in document.get("plants", ())]
    for vehicle in document["fleet"]:
        limits = {
            "break_after_driving": rng.randint(30, 90),
            "break_after_work": rng.randint(30, 99),
        }
        _sometimes(rng, vehicle, chance, **limits)
        if limits.keys() & vehicle.keys():
            vehicle["break_time"] = rng.choice([5, 20])
        _sometimes(rng, vehicle, chance / 2, max_driving=rng.randint(80, 200))
        _sometimes(rng, vehicle, chance, pace=rng.choice([0.5, 0.8, 1.25]), cost_per_time=0.5)
        if rng.random() < chance:
            vehicle |= {"regular_time": rng.randint(30, 120), "overtime_cost": rng.choice([0.5, 3])}
        if document["problem"] == "distribution":
            _sometimes(rng, vehicle, chance, ends="last-stop")
        if plants:
            _sometimes(rng, vehicle, 0.7, loads_at=rng.sample(plants, rng.choice([1, 2, 2])))
    for site in document["sites"]:
        if rng.random() < chance:
            site["pause_from"] = rng.randint(20, 140)
            site["pause_until"] = site["pause_from"] + rng.randint(5, 60)
        if rng.random() < chance:
            site["usual_vehicle"] = rng.choice(document["fleet"])["id"]
            site["unusual_cost"] = rng.randint(1, 40)
    return document | {"name": f"driven-{seed}"}


def random_routes(seed, document):
    """Return routes with random stops, quantities and days, which break many rules."""
    rng, routes = random.Random(f"routes {seed}"), []
    names, length = [s["id"] for s in document["sites"]], document.get("routing_period_length", 1)
    for _ in range(rng.randint(1, 6)):
        stops = [
            {"site": name, "quantities": {i["id"]: rng.randint(0, 9) for i in document["items"]}}
            for name in rng.sample(names, rng.randint(1, len(names)))
        ]
        period = rng.randrange(length, document["periods"] + 1, length)
        vehicle, number = rng.choice(document["fleet"])["id"], rng.choice([None, 1, 1, 3])
        routes.append({"period": period, "vehicle": vehicle, "number": number, "stops": stops})
    return routes


def _sometimes(rng, record, chance, **keys):
    """Give a record each of some keys with a chance."""
    record |= {key: value for key, value in keys.items() if rng.random() < chance}


def _add_clock(rng, document):
    turns = document["periods"] // document.get("routing_period_length", 1)
    for site in document["sites"]:
        opens = [rng.randint(0, 120) for _ in range(turns)]
        closes = [rng.choice([None, start + rng.randint(40, 130)]) for start in opens]
        if rng.random() < 0.5:
            opens, closes = opens[0], opens[0] + rng.randint(40, 130)
        _sometimes(rng, site, 0.7, earliest=opens, latest=closes)
        if document["problem"] != "assembly":
            _sometimes(rng, site, 0.25, release=rng.randint(10, 70))
    for vehicle in document["fleet"]:
        shift = {"earliest": rng.randint(5, 30), "latest": rng.randint(180, 320)}
        _sometimes(rng, vehicle, 0.4, cost_per_time=rng.choice([0.2, 1]), **shift)
    _sometimes(rng, document, 0.25, speed=2)


def _add_trips(rng, document):
    for vehicle in document["fleet"]:
        vehicle |= {"max_routes": rng.choice([2, 2, None]), "capacity": rng.choice([15, 25, 40])}
        _sometimes(rng, vehicle, 0.6, count=1, reload_time=15, fixed_cost=rng.randint(10, 80))
        if "max_duration" in vehicle:
            vehicle["max_duration"] += rng.randint(0, 100)


def _add_loads(rng, document):
    def of_an_item(low, high):
        amount = rng.randint(low, high)
        return rng.choice([amount, {rng.choice(document["items"])["id"]: amount}])

    for item in document["items"]:
        item["weight"] = rng.choice([0, 1, 3])
    for vehicle in document["fleet"]:
        _sometimes(rng, vehicle, 0.4, max_weight=rng.randint(30, 70), max_load=of_an_item(10, 25))
    for site in document["sites"]:
        stop = {"visit_cost": rng.randint(1, 30), "min_drop": rng.randint(4, 16)}
        only = [rng.choice(document["fleet"])["id"]]
        _sometimes(rng, site, 0.3, max_stock=of_an_item(8, 22), vehicles=only, **stop)
    _sometimes(rng, document["plant"], 0.2, max_stock=of_an_item(20, 60))
    if "round" in document["distance"]:
        _sometimes(rng, document["distance"], 0.3, round="down")


def _add_stock_over_time(rng, document):
    items, periods = document["items"], document["periods"]
    for item in items:
        _sometimes(rng, item, 0.5, shelf_life=rng.randint(1, periods), plant_life=rng.randint(1, 3))
    for site in document["sites"]:
        if site.get("shortage_cost") is None:
            _sometimes(rng, site, 0.3, final_stock={rng.choice(items)["id"]: rng.randint(1, 6)})
    for plant in document.get("plants") or [document["plant"]]:
        if not plant.get("unlimited"):
            _sometimes(rng, plant, 0.3, final_stock=rng.choice([2.5, 4, 9]))
        line = plant.get("production") or document.get("production") or {}
        if line.get("bucket") == "small":
            _sometimes(rng, line, 0.7, initial_setup=rng.choice(items)["id"])


def _add_splits(rng, document):
    document.pop("policy", None)
    # The exact model needs a limit on routes here, and with whole units one on visits too.
    for site in document["sites"]:
        most = 2 if document["whole_units"] else rng.choice([2, None])
        _sometimes(rng, site, 0.8, max_visits=most)
    for vehicle in document["fleet"]:
        if "max_routes" in vehicle:
            vehicle["max_routes"] = 2
        vehicle["capacity"] = rng.choice([8, 12, 20])
        _sometimes(rng, vehicle, 0.6, count=rng.choice([3, None]))


def _add_plants(rng, document):
    first = document["plant"]
    _sometimes(rng, first, 0.3, closed=[rng.randint(1, document["periods"])])
    if document["problem"] == "assembly":
        return
    second = {"id": "Q", "x": rng.randint(0, 60), "y": rng.randint(0, 60)}
    if rng.random() < 0.5:
        second["unlimited"] = True
    else:
        second |= {"initial": rng.randint(0, 20), "holding_cost": round(rng.uniform(0, 3), 1)}
        if "production" in document and rng.random() < 0.8:
            second["production"] = copy.deepcopy(document["production"])
            second["production"] |= {"setup_cost": rng.randint(0, 150)}
            _sometimes(rng, second["production"], 0.3, bucket="small", lead_time=1)
    if "production" in document:
        first["production"] = document.pop("production")
    document["plants"] = [document.pop("plant"), second]
    for vehicle in document["fleet"]:
        vehicle["plant"] = "P"
    other = {"id": "truck", "plant": "Q", "count": 1, "capacity": rng.choice([12, 30])}
    document["fleet"].append(rng.choice(document["fleet"]) | other)
    if rows := document["distance"].get("matrix"):
        for row in rows:
            row.insert(1, rng.randint(1, 70))
        rows.insert(1, [rng.randint(1, 70) for _ in rows[0]])
