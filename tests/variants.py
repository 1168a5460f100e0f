"""The same instance in other units, or with its figures rounded the wrong way."""

import random
from copy import deepcopy

AMOUNTS = {"initial", "min_stock", "demand", "supply", "incoming", "max_stock", "max_load"}
VOLUMES = {"storage", "capacity", "min_drop"}
UPPER_LIMITS = {"storage", "capacity", "max_duration", "latest", "max_weight", "max_load"}
UPPER_LIMITS |= {"max_distance", "max_driving", "pause_from"}
COSTS_A_UNIT = {"holding_cost", "unit_cost", "shortage_cost"}
OTHER_COSTS = {"setup_cost", "fixed_cost", "cost_per_distance", "cost_per_period"}
OTHER_COSTS |= {"visit_cost", "cost_per_time", "overtime_cost", "unusual_cost"}


def in_other_units(document, amounts=1.0, costs=1.0, volumes=1.0):
    """Multiply all amounts, all costs of a plan, and the room that an item takes."""
    document = deepcopy(document)
    for vehicle in document.get("fleet", ()):
        vehicle.setdefault("cost_per_distance", 1)
    factors = dict.fromkeys(AMOUNTS | VOLUMES, amounts) | dict.fromkeys(OTHER_COSTS, costs)
    factors |= dict.fromkeys(COSTS_A_UNIT, costs / amounts) | {"max_weight": amounts}
    for record in _records(document):
        for key in record.keys() & factors.keys():
            record[key] = mapped(record[key], lambda value, key=key: value * factors[key])
    if volumes != 1:
        for record in (
            *document["items"],
            *document["sites"],
            *(document.get("plants") or [document["plant"]]),
            *document["fleet"],
        ):
            for key in record.keys() & {"size", *VOLUMES}:
                record[key] = mapped(record[key], lambda value: value * volumes)
    return document


def with_typed_decimals(document, seed):
    """Lower limits and initial stocks by less than the checker forgives. Every plan stays valid."""
    document, rng = deepcopy(document), random.Random(seed)

    def lowered(limit):
        return max(limit - rng.choice([0, 0.3, 0.7]) * (1e-5 + 1e-6 * limit), 0)

    # With lost sales a lower stock would cost more, and under order-up-to it counts twice.
    shortfalls = [0, 2e-6] if "policy" in document else [0, 3e-6, 8e-6]
    for record in _records(document):
        for key in record.keys() & UPPER_LIMITS:
            record[key] = mapped(record[key], lowered)
        if "initial" in record and "shortage_cost" not in record:
            less = rng.choice(shortfalls)
            record["initial"] = mapped(record["initial"], lambda v, less=less: max(v - less, 0))
    return document


def _records(document):
    for key in ("plant", "production", "product"):
        if document.get(key):
            yield document[key]
    for key in ("sites", "fleet", "plants", "centres", "trucks"):
        yield from document.get(key) or ()
    yield from filter(None, (plant.get("production") for plant in document.get("plants") or ()))


def mapped(value, change):
    if isinstance(value, dict):
        return {key: mapped(entry, change) for key, entry in value.items()}
    if isinstance(value, list):
        return [mapped(entry, change) for entry in value]
    return None if value is None else change(value)
