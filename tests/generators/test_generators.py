"""Generated instances repeat, follow their papers, and have a plan that the checker accepts."""

import itertools

import numpy as np
import pytest
from click.testing import CliRunner

import matheur
from matheur.generators import FAMILIES, generate
from matheur.generators.realistic import Realistic
from matheur.generators.truckload import Truckload
from matheur.instance.values import for_item, for_item_by_period
from matheur.runners.commands.files import generate as command

SEEDS = range(4)


def assert_valid(instance, lots, routes):
    plan = matheur.Plan(
        production=[{"period": t, "item": item, "quantity": q} for t, item, q in lots if q > 0],
        routes=[
            {
                "period": period,
                "vehicle": instance.fleet[0].id,
                "stops": [{"site": site, "quantities": load} for site, load in stops],
            }
            for period, stops in routes
        ],
    )
    assert not matheur.check(instance, plan).violations


def late_deliveries(instance):
    """By site, item and period, what must arrive so that no site runs out."""
    demand = np.zeros((len(instance.sites), len(instance.items), instance.periods))
    initial = np.zeros_like(demand)
    length = instance.routing_period_length
    for (s, site), (i, item) in itertools.product(
        *map(enumerate, (instance.sites, instance.items))
    ):
        rounds = instance.periods // length
        demand[s, i, length - 1 :: length] = for_item_by_period(site.demand, item.id, rounds)
        initial[s, i] = for_item(site.initial, item.id, 0)
    return np.diff(np.maximum(demand.cumsum(axis=2) - initial, 0), prepend=0)


def stop(instance, site, quantities):
    items = [item.id for item in instance.items]
    return instance.sites[site].id, dict(zip(items, quantities.tolist(), strict=True))


def lots_in_turn(instance, shipped):
    """Each lot lasts until the item's next turn on the line."""
    lots, small = [], instance.production.bucket == "small"
    for number, item in enumerate(instance.items):
        turns = list(instance.production_periods)
        turns = turns[number :: len(instance.items)] if small else turns
        on_hand = for_item(instance.plant.initial, item.id, 0)
        for turn, following in itertools.pairwise([*turns, instance.periods + 1]):
            lot = max(shipped[number, : following - 1].sum() - on_hand, 0)
            lots.append((turn, item.id, lot))
            on_hand += lot
    return lots


@pytest.mark.parametrize("zero_demand", [0, 50, 100])
def test_single_vehicle_has_a_plan(zero_demand):
    instance = generate("single-vehicle", sites=40, periods=8, zero_demand=zero_demand)
    delivered = late_deliveries(instance)
    tours = [(t + 1, [stop(instance, s, delivered[s, :, t]) for s in range(40)]) for t in range(8)]
    assert_valid(instance, lots_in_turn(instance, delivered.sum(axis=0)), tours)
    assert 100 * (delivered == 0).mean() == pytest.approx(zero_demand, abs=8)
    assert set(delivered.flat) <= {0, *range(5, 26)}


@pytest.mark.parametrize("family", ["big-bucket", "small-bucket"])
@pytest.mark.parametrize("sizes", [(1, 1, 1), (2, 6, 9), (5, 12, 4), (6, 30, 8), (9, 6, 2)])
def test_buckets_have_a_plan(family, sizes):
    sites, periods, items = sizes
    variants = [{}, {"ample": True}]
    if periods > 1:
        variants += [{"production_period_length": 3}, {"routing_period_length": 2}]
    for seed, variant in itertools.product(SEEDS, variants):
        instance = generate(family, seed=seed, sites=sites, periods=periods, items=items, **variant)
        delivered = late_deliveries(instance)
        trips = [
            (t + 1, [stop(instance, s, delivered[s, :, t])])
            for s, t in np.argwhere(delivered.any(axis=1))
        ]
        assert_valid(instance, lots_in_turn(instance, delivered.sum(axis=0)), trips)


def test_big_bucket_keeps_the_published_limits():
    instance = generate("big-bucket", sites=35, periods=12, items=8)
    assert 12 * 8 * 35 / 5 <= instance.production.capacity <= 12 * 8 * 35 / 4
    assert 12 * 8 * 35 / 4 <= instance.plant.storage <= 12 * 8 * 35 / 3
    assert all(24 <= site.storage <= 32 for site in instance.sites)


def assembly_plan(instance):
    """Make late. Collect what would overflow at a supplier, then what the line still lacks."""

    def table(places, key):
        rows = [[for_item(getattr(p, key), i.id, 0.0) for i in instance.items] for p in places]
        return np.array(rows)

    stock, supply = table(instance.sites, "initial"), table(instance.sites, "supply")
    room, (at_plant,) = stock + 2 * supply, table([instance.plant], "initial")
    finished, lots, trips = instance.product.initial, [], []
    for period in range(1, instance.periods + 1):
        made = max(instance.product.demand - finished, 0)
        finished += made - instance.product.demand
        stock += supply
        taken = np.maximum(stock - room, 0)
        for site in range(len(stock)):
            lacking = np.maximum(made - at_plant - taken.sum(axis=0), 0)
            taken[site] += np.minimum(lacking, stock[site] - taken[site])
            trips.append((period, [stop(instance, site, taken[site])]))
        stock -= taken
        at_plant += taken.sum(axis=0) - made
        lots.append((period, "product", made))
    return lots, trips


@pytest.mark.parametrize(("sites", "items"), [(1, 1), (9, None), (10, 4), (12, 1), (2, 1), (2, 14)])
@pytest.mark.parametrize("periods", [1, 4, 12, 30])
def test_assembly_has_a_plan(sites, items, periods):
    for seed in SEEDS:
        instance = generate("assembly", seed=seed, sites=sites, items=items, periods=periods)
        assert_valid(instance, *assembly_plan(instance))
        assert len({item for site in instance.sites for item in site.supply}) == (items or sites)


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("sizes", [(1, 1, 1), (3, 60, 2), (40, 9, 12), (800, 3, 1)])
def test_realistic_has_a_plan(rules, sizes):
    for seed in SEEDS:
        chosen = dict(zip(("sites", "periods", "items"), sizes, strict=True), rules=rules)
        instance = generate("realistic", seed=seed, **chosen)
        business = Realistic(seed=seed, **chosen).business()
        routes = [
            (day + 1, [stop(instance, s, business.delivered[s, :, day]) for s in route])
            for day, routes in enumerate(business.routes)
            for route in routes
        ]
        assert_valid(instance, lots_in_turn(instance, business.delivered.sum(axis=0)), routes)


@pytest.mark.parametrize(
    "chosen",
    [
        {},
        {"trucks": 1},
        {"trucks_per_plant": 1},
        {"plants": 1, "centres": 7, "periods": 90, "lanes": 0},
        {"plants": 40, "centres": 1, "periods": 1, "trucks_per_plant": 9},
    ],
)
def test_truckload_has_a_plan(chosen):
    for seed in SEEDS:
        trips, _ = Truckload(seed=seed, **chosen).draw().reference_plan()
        shipments = [
            {"period": t + 1, "from": f"P{p + 1}", "to": f"D{c + 1}", "truck": f"T{k + 1}"}
            for t, p, c, k in trips
        ]
        instance = generate("truckload", seed=seed, **chosen)
        assert not matheur.check(instance, matheur.Plan(shipments=shipments)).violations


@pytest.mark.parametrize("family", FAMILIES)
def test_the_command_writes_what_python_returns(family, tmp_path):
    path = tmp_path / "instance.json"
    arguments = [family, "--seed", "3", "--periods", "5", "--out", str(path)]
    assert CliRunner().invoke(command, arguments).exit_code == 0
    assert matheur.read(path) == generate(family, seed=3, periods=5)
    assert matheur.read(path).replace(name="") != generate(family, periods=5).replace(name="")
    assert "--periods N" in CliRunner().invoke(command, [family, "--help"]).output


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("asembly", {}, 'did you mean "assembly"'),
        ("assembly", {"site": 3}, 'did you mean "sites"'),
        ("assembly", {"sites": 0}, "sites: should be greater"),
        ("assembly", {"seed": -1}, "seed: should be greater"),
        ("single-vehicle", {"min_holding": 4}, "above max_holding"),
        ("big-bucket", {"production_period_length": 5}, "does not divide"),
        ("realistic", {"sites": 10_000, "periods": 365, "items": 100}, "365,000,000"),
    ],
)
def test_bad_parameters_are_named(family, parameters, message):
    with pytest.raises(matheur.InputError, match=message):
        generate(family, **parameters)
