"""Split deliveries whose loads have to be packed."""

import random

import pytest

import matheur


def served_by_vehicles_of_their_own(seed):
    """Each site needs some copies of a load that fits a vehicle, under a random mix of rules."""
    rng = random.Random(seed)
    has = {r for r in ("whole", "weight", "tanks", "drop", "goods", "trips") if rng.random() < 0.5}
    items = [
        {"id": name, "size": rng.choice([1, 3, 7]), "weight": rng.choice([1, 20])}
        for name in "abc"[: rng.randint(1 + ("goods" in has), 3)]
    ]
    load = {item["id"]: rng.randint(1, 6) for item in items}
    goods = [items[:1], items[1:]] if "goods" in has else [items]
    plants, fleet, volumes = [], [], []
    for name, own in zip("PQ", goods, strict=False):
        plants.append({"id": name, "x": 20 * len(plants), "y": 0})
        plants[-1]["initial"] = {item["id"]: 10_000 for item in own}
        volumes.append(sum(item["size"] * load[item["id"]] for item in own))
        vehicle = {"id": name, "plant": name, "capacity": volumes[-1] * rng.choice([1, 1.3])}
        if "weight" in has:
            vehicle["max_weight"] = sum(item["weight"] * load[item["id"]] for item in own)
        if "tanks" in has:
            vehicle["max_load"] = {item: 1.2 * units for item, units in load.items()}
        if "trips" in has:
            vehicle |= {"max_routes": None, "max_duration": 200, "fixed_cost": 50}
        fleet.append(vehicle)
    sites, share = [], 0.4 if "whole" in has and items[1:] else 0.8  # or it is a puzzle
    for number in range(rng.choice([3, 20])):
        loads = rng.choice([1, 2, 3, 7]) if number else rng.choice([4, 60])
        site = {"id": f"s{number}", "x": rng.randint(-50, 50), "y": rng.randint(-50, 50)}
        site |= {"demand": {item: loads * units for item, units in load.items()}}
        site |= {
            "storage": rng.choice([0, 20]),
            "max_visits": rng.choice([None, loads * len(goods)]),
        }
        sites.append(site | {"min_drop": share * min(volumes) * ("drop" in has)})
    return matheur.Instance(
        periods=rng.choice([1, 3]),
        items=items,
        plants=plants,
        fleet=fleet,
        sites=sites,
        whole_units="whole" in has,
    )


@pytest.mark.parametrize("seed", range(30))
def test_one_step_is_enough_where_each_site_can_have_vehicles_of_its_own(seed):
    instance = served_by_vehicles_of_their_own(seed)
    result = matheur.solve(instance, method="search", iterations=1, workers=1)
    assert result.plan is not None
    assert matheur.check(instance, result.plan).feasible
