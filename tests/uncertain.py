"""Instances with uncertain demand."""

import random

import matheur


def with_deviations(document, seed):
    """Give most sites of a random document a deviation, in each of its forms."""
    rng = random.Random(seed)
    periods = document["periods"] // document.get("routing_period_length", 1)
    items = [item["id"] for item in document.get("items") or [{"id": "product"}]]
    for site in document["sites"]:
        by_period = [rng.choice([0, 0.3, 1]) for _ in range(periods)]
        site["demand_sd"] = rng.choice([None, 0.4, by_period, {rng.choice(items): by_period}])
    return document | {"service_level": rng.choice([0.4, 0.8, 0.99])}


def one_tank(periods=1, service_level=0.95, vehicle=None, plant=None, **site):
    """Return a tank 10 from a plant that never runs out. It uses 20 a day, give or take 4."""
    tank = {"id": "tank", "x": 10, "y": 0, "demand": 20, "demand_sd": 4, "holding_cost": 0.01}
    return matheur.Instance(
        periods=periods,
        service_level=service_level,
        plant={"x": 0, "y": 0} | (plant or {"unlimited": True}),
        sites=[tank | site],
        fleet=[{"id": "van", "count": 1} | (vehicle or {})],
    )


def drops(plan, site="tank", item="product"):
    stops = ((route.period, stop) for route in plan.routes for stop in route.stops)
    return {period: stop.quantities[item] for period, stop in stops if stop.site == site}
