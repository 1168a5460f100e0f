"""The flags of the realistic family for clocks, loads and several plants."""

import hashlib
import json

import numpy as np
import pytest

import matheur
from matheur.arrays.breaks import with_breaks
from matheur.generators.realistic import Realistic
from matheur.methods.rules import OF_EVERY_MODEL, rules_beyond

EVERYTHING = dict.fromkeys(("rules", "windows", "trips", "loads", "splits"), True) | {"plants": 3}


@pytest.mark.parametrize(
    ("chosen", "digest"),
    [
        ({"sites": 30}, "e1ceced29a828aca"),
        ({"sites": 50, "periods": 9, "items": 3, "rules": True, "seed": 4}, "2e49bebbe300e89b"),
        ({"sites": 400, "items": 7}, "40cefa7b2b62c9ce"),
    ],
)
def test_without_these_flags_the_instances_are_those_of_the_first_release(chosen, digest):
    stated = matheur.generate("realistic", **chosen).model_dump(exclude_unset=True)
    assert hashlib.sha256(json.dumps(stated, sort_keys=True).encode()).hexdigest()[:16] == digest


def reference_plan(instance, business):
    """The standing orders on lorries, with each plant making what it lacks on the day."""
    items, lots, routes = [item.id for item in instance.items], [], []
    lorries = [vehicle.id for vehicle in instance.fleet if vehicle.id.startswith("lorry")]

    def stop(site, day):
        quantities = dict(zip(items, business.delivered[site, :, day].tolist(), strict=True))
        return {"site": instance.sites[site].id, "quantities": quantities}

    for day, roster in enumerate(business.rosters):
        for number, (plant, trips) in enumerate(roster, start=1):
            vehicle = {"period": day + 1, "vehicle": lorries[plant], "number": number}
            routes += [vehicle | {"stops": [stop(site, day) for site in trip]} for trip in trips]
    for number, plant in enumerate(instance.all_plants):
        shipped = business.delivered[business.home == number].sum(axis=0).cumsum(axis=1)
        for item, totals in zip(items, shipped, strict=True):
            made = np.diff(np.maximum(totals - plant.initial.get(item, 0), 0), prepend=0)
            lot = {"plant": plant.id, "item": item}
            lots += [lot | {"period": t + 1, "quantity": q} for t, q in enumerate(made) if q]
    return matheur.Plan(routes=routes, production=lots)


@pytest.mark.parametrize(
    "flags", [{"plants": 4}, {"windows": True}, {"trips": True}, {"loads": True}, EVERYTHING]
)
@pytest.mark.parametrize("sizes", [(1, 1, 1), (3, 30, 2), (40, 9, 5), (700, 3, 1)])
def test_the_reference_plan_keeps_every_rule(flags, sizes):
    for seed in range(3):
        chosen = dict(zip(("sites", "periods", "items"), sizes, strict=True), seed=seed, **flags)
        instance = matheur.generate("realistic", **chosen)
        plan = reference_plan(instance, Realistic(**chosen).business())
        assert matheur.check(instance, plan).violations == ()


DISPATCH = {"orders": 0.7, "depots": 2} | dict.fromkeys(
    ("returns", "carriers", "breaks", "overtime", "pauses", "any_plant"), True
)


@pytest.mark.parametrize("sizes", [(3, 9, 1), (150, 4, 3)])
def test_the_reference_plan_keeps_the_rules_of_dispatch(sizes):
    chosen = dict(zip(("sites", "periods", "items"), sizes, strict=True)) | EVERYTHING | DISPATCH
    instance, business = matheur.generate("realistic", **chosen), Realistic(**chosen).business()
    plan, waiting = reference_plan(instance, business), {}
    for order in instance.orders:
        waiting.setdefault(order.site, []).append(order.id)

    def served(stop):
        ids = waiting.get(stop.site)
        return stop.replace(quantities={}, orders=[ids.pop(0)]) if ids else stop

    works, routes = instance.plants[0], [r.with_stops(map(served, r.stops)) for r in plan.routes]
    lanes = {lane.destination: lane for lane in instance.lanes}
    loads = {}
    for lot in (lot for lot in plan.production if lot.plant != works.id):
        loads.setdefault((lot.period, lot.plant), {})[lot.item] = lot.quantity
    transfers = [
        {"period": t, "from": works.id, "to": to, "trucks": lanes[to].max_per_period}
        | {"quantities": load}
        for (t, to), load in loads.items()
    ]
    lots = [
        {"period": t + 1, "plant": works.id, "item": item, "quantity": quantity}
        for item, by_day in zip(instance.item_ids, business.delivered.sum(axis=0), strict=True)
        for t, quantity in enumerate(by_day.tolist())
    ]
    plan = matheur.Plan(routes=routes, production=lots, transfers=transfers)
    assert matheur.check(instance, with_breaks(instance, plan)).violations == ()


def test_the_flags_bring_their_rules_and_stand_in_the_name():
    chosen = {"sites": 100, "items": 2} | EVERYTHING
    instance = matheur.generate("realistic", **chosen)
    rules = rules_beyond(OF_EVERY_MODEL, instance)
    assert len(rules) == 15  # all but release times and a plant's max_stock
    assert instance.name.endswith("plants=3 windows=True trips=True loads=True splits=True")
    plan = reference_plan(instance, Realistic(**chosen).business())
    assert max(map(len, plan.days())) > 1
