"""Seeded small instances that mix every rule with extreme, missing and equal values."""

import random
from functools import partial

from tests.tiny_operations import GROUPS, random_fresh, random_operations
from tests.uncertain import with_deviations
from tests.variants import mapped

_AMOUNTS = {"initial", "demand", "demand_sd", "supply", "storage", "capacity", "min_stock"}
_AMOUNTS |= {"max_stock", "final_stock", "min_drop", "max_load", "max_weight"}
_PRICES = {"holding_cost", "shortage_cost", "unit_cost"}
_COSTS = _PRICES | {"setup_cost", "fixed_cost", "visit_cost", "cost_per_distance", "cost_per_time"}
_LIMITS = {"storage", "capacity", "count", "max_stock", "max_load", "max_weight", "max_duration"}


def random_extremes(seed):
    """Return an instance as JSON data. Most have split deliveries, and some are infeasible."""
    rng = random.Random(f"extremes {seed}")
    shape = rng.choice([1, 2, 3, 7, 7, 8, 10]), rng.choice([1, 2, 4, 4, 8])
    if rng.random() < 0.25:
        document = random_fresh(seed, *shape)
    else:
        groups = [group for group in GROUPS if rng.random() < (0.8 if group == "splits" else 0.5)]
        document = random_operations(seed, groups, *shape)
    if rng.random() < 0.7:
        _make_room(document)
    if document["problem"] == "distribution" and rng.random() < 0.25:
        document = with_deviations(document, seed)
    for twist in rng.sample(_TWISTS, rng.choice([0, 1, 2, 2, 3, 5])):
        twist(rng, document)
    _keep_within_the_format(document)
    return document | {"name": f"extremes-{seed}"}


def count_from(origin, document):
    """Move all times of day, so that the former 0 is `origin`."""
    for record in [*document["sites"], *document["fleet"]]:
        record["earliest"] = record.get("earliest", 0)
        for key in record.keys() & {"earliest", "latest", "release"}:
            record[key] = mapped(record[key], lambda time: time + origin)
    return document


def _plants(document):
    return document.get("plants") or [document["plant"]]


def _entries(document, keys):
    """List each record that has one of some keys, with that key."""
    lines = [owner.get("production") for owner in [document, *_plants(document)]]
    records = [*_plants(document), *lines, document.get("product")]
    records += [*document["sites"], *document["fleet"]]
    return [(record, key) for record in records if record for key in record if key in keys]


def _make_room(document):
    """The plants and the fleet were drawn for three sites."""
    for plant in _plants(document):
        if document["problem"] == "distribution" and not plant.get("unlimited"):
            plant |= {"storage": None, "max_stock": None, "initial": 40 * len(document["sites"])}
    for vehicle in document["fleet"]:
        vehicle["count"] = mapped(vehicle["count"], lambda count: count + len(document["sites"]))


def _keep_within_the_format(document):
    """No amount may exceed 1e15, and nor may the units that fill some room."""
    smallest = min(item["size"] or 1 for item in document["items"])
    for record, key in _entries(document, _AMOUNTS | _PRICES):
        most = 1e12 * (smallest if key in ("min_drop", "storage", "capacity") else 1)
        record[key] = mapped(record[key], partial(min, most))


def _change_units(rng, document):
    unit = rng.choice([1e-7, 1e-4, 1 / 3, 0.1, 7.7, 1e6, 1e10 / 3])
    for record, key in _entries(document, _AMOUNTS):
        record[key] = mapped(record[key], lambda amount: amount * unit)
    for record, key in _entries(document, _PRICES) if rng.random() < 0.5 else ():
        record[key] = mapped(record[key], lambda price: price / unit)


def _stray_amounts(rng, document):
    for record, key in _entries(document, _AMOUNTS):
        if rng.random() < 0.1:
            record[key] = mapped(record[key], lambda _: rng.choice([0, 1e-9, 1e-6, 1 / 3, 1e9]))


def _stray_costs(rng, document):
    for record, key in _entries(document, _COSTS):
        if rng.random() < 0.5:
            record[key] = mapped(record[key], lambda _: rng.choice([0, 0, 0, 1e-9, 1e7]))


def _lift_limits(rng, document):
    for record, key in _entries(
        document, _LIMITS - ({"storage"} if "policy" in document else set())
    ):
        if rng.random() < 0.6:
            record[key] = None


def _strange_sizes(rng, document):
    for item in document["items"]:
        item["size"] = rng.choice([0, 0, 1e-9, 1 / 3, 3] if "policy" not in document else [1 / 3])


def _no_demand(rng, document):
    for site in document["sites"]:
        if rng.random() < 0.6:
            site["supply" if document["problem"] == "assembly" else "demand"] = 0


def _few_addresses(rng, document):
    for place in [*_plants(document), *document["sites"]]:
        place["x"], place["y"] = rng.choice([(0, 0), (0, 0), (1e-9, 0), (30, 40)])


def _more_items(rng, document):
    if document["problem"] == "distribution" and "policy" not in document:
        names = [f"extra{number}" for number in range(rng.randint(1, 3))]
        document["items"] += [{"id": name, "size": rng.choice([0, 0.3, 1])} for name in names]
        for site in document["sites"]:
            if isinstance(site["demand"], dict):
                site["demand"] |= {name: rng.choice([0, 0.7, 2]) for name in names}


def _endless_days(rng, document):
    for vehicle in document["fleet"]:
        vehicle["max_routes"] = rng.choice([None, 3])
    for site in document["sites"] if "policy" not in document else ():
        site["max_visits"] = rng.choice([None, 2, 5])


def _timestamps(rng, document):
    if document["problem"] == "distribution":
        count_from(rng.choice([1.8e9, 1.8e12]), document)


def _whole_units(rng, document):
    document["whole_units"] = True


_TWISTS = [_change_units, _stray_amounts, _stray_costs, _lift_limits, _strange_sizes, _no_demand]
_TWISTS += [_few_addresses, _more_items, _endless_days, _timestamps, _whole_units]
