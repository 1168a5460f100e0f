"""The numbers that stand for no limit lose no optimal plan."""

import pytest

import matheur
from matheur.arrays.problem import to_problem
from tests.cases import load
from tests.helpers import route, shops
from tests.tiny_operations import random_operations
from tests.tiny_operations_model import true_optimum


@pytest.mark.parametrize(
    "name", ["clock-5", "trips-1", "trips-3", "plants-3", "loads-3", "splits-1"]
)
def test_the_exact_model_of_the_tests_finds_the_known_optima(name):
    (case,) = (case for case in load("fleets") if case.document["name"] == name)
    assert true_optimum(case.document) == pytest.approx(case.optimum, abs=1e-3)


def with_the_arrays_limits(document):
    """Return a document that states the counts, visits and stock that its arrays have."""
    problem, length = (
        to_problem(matheur.Instance(**document)),
        document.get("routing_period_length", 1),
    )
    items, counts = [item["id"] for item in document["items"]], problem.fleet.count.tolist()
    fleet = [
        v | {"count": c[length - 1 :: length]}
        for v, c in zip(document["fleet"], counts, strict=True)
    ]
    visits = zip(document["sites"], problem.sites.max_visits.tolist(), strict=True)
    limited = document | {"fleet": fleet, "sites": [site | {"max_visits": n} for site, n in visits]}
    if "plants" in document and document["plants"][1].get("unlimited"):
        stock = dict(zip(items, problem.plants[1].initial.tolist(), strict=True))
        first, second = document["plants"]
        limited["plants"] = [first, second | {"unlimited": False, "initial": stock}]
    return limited


@pytest.mark.parametrize("seed", range(30))
def test_the_arrays_limits_keep_the_optimum(seed):
    document = random_operations(seed, ("splits", "loads", "plants"), sites=2, periods=2)
    assert true_optimum(with_the_arrays_limits(document)) == pytest.approx(
        true_optimum(document), abs=1e-3
    )


ENDLESS = {"plant": {"x": 0, "y": 0, "unlimited": True}, "production": None}


def test_no_limit_leaves_room_for_every_load_of_a_split_delivery():
    site, van = {"demand": 95, "max_visits": None}, {"capacity": 10, "max_routes": None}
    problem = to_problem(shops(site, van=van, **ENDLESS))
    for number in (
        problem.fleet.count[0, 0],
        problem.fleet.max_routes[0],
        problem.sites.max_visits[0],
    ):
        assert 10 <= number <= 25
    assert problem.largest_delivery[0, 0] >= 95


@pytest.mark.parametrize(
    ("site", "fields", "drawn"),
    [
        ({"demand": 4, "initial": 1, "min_stock": 2}, {}, 5),
        ({"demand": 4, "min_drop": 30}, {}, 30),
        ({"demand": 4, "storage": 50}, {"policy": "order-up-to"}, 50),
        ({"demand": 4.5}, {"whole_units": True}, 5),
    ],
)
def test_an_unlimited_plant_has_enough_stock_and_not_far_more(site, fields, drawn):
    instance = shops(site, **ENDLESS, **fields)
    assert matheur.check(instance, matheur.Plan(routes=[route(1, A=drawn)])).feasible
    assert drawn <= to_problem(instance).plant.initial[0] <= 1.25 * drawn
