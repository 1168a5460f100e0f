import copy
import random

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import counting_reasons, describe_nearest, elastic_reasons
from matheur.lp.elastic import Elastic
from matheur.lp.highs import Effort
from tests.cases import ROUTING, each_case, load
from tests.helpers import shops

COUNTED = {
    "too-little-production": "Through period 2 the sites need 60 of product, and the plant can"
    " make 50.",
    "too-little-fleet": "Through period 1 the sites need 20 of product, and the fleet can carry"
    " 15.",
    "demand-above-a-vehicle": 'Through period 1 "A" needs 30 of product, and one visit a period'
    " moves at most 20.",
    "rules-1": "Through period 1 the sites need 126 of red, since each visit fills the site, and"
    " the fleet can carry 100.",
    "small-bucket-0": "Through period 3 the plant must make 11 of red, 10 of green and 5 of blue,"
    " but the line makes one item at a time and has 2 production periods.",
    "assembly-5": "Through period 5 the plant must make 28 of bike, which takes 56 of green, and"
    " the plant and its suppliers have 50.",
}
REMEDY = {
    "too-little-production": "cut demand by 10",
    "too-little-fleet": "let every vehicle carry 5 more",
    "demand-above-a-vehicle": "let every vehicle carry 10 more",
    "rules-1": "let a visit leave a site less than full",
    "small-bucket-0": "let the line make several items in a period",
    "assembly-5": "cut demand by 3",
}


def counted(instance):
    return " ".join(counting_reasons(instance, to_problem(instance)))


def remedies(instance):
    return " ".join(elastic_reasons(instance, to_problem(instance), Effort()))


@each_case(*ROUTING, feasible=False)
def test_each_infeasible_case_has_its_amounts(case):
    assert counted(case.instance) == COUNTED[case.document["name"]]
    assert REMEDY[case.document["name"]] in remedies(case.instance)


@each_case(*ROUTING, feasible=True)
def test_no_feasible_case_has_a_reason(case):
    assert counted(case.instance) == ""
    relaxation = Elastic(to_problem(case.instance), [], with_trips=False)
    assert relaxation.solve(Effort())[0].status == "optimal"


@pytest.mark.parametrize(
    ("instance", "count", "remedy"),
    [
        (
            shops({"demand": 6}, {"demand": 6}, {"demand": 6}, van={"count": 2, "capacity": 10}),
            "3 loads, of which no two fit in a vehicle of 10, and 2 vehicles",
            'carry 2 more. Or add 1 "van" route in period 1. Or cut demand by 2',
        ),
        (
            shops({"demand": 1, "service_time": 2}, van={"max_duration": 9}),
            "round trip takes 12, and the longest max_duration is 9",
            'let a "van" route take 3 longer',
        ),
        (
            shops({"demand": 1}, distance={"matrix": [[0, 1], [None, 0]]}),
            "no roads lead there and back",
            'open a road from "A" to "plant"',
        ),
        (
            shops({"demand": [0, 8], "storage": 5, "closed": [2]}, periods=2),
            'In period 2 "A" needs 8 of product and can have 5',
            'add storage: 3 at "A". Or cut demand by 3 of product at "A" in period 2. Or allow',
        ),
        (
            shops({"demand": 8, "storage": 5}, storage_check="on-delivery"),
            "its storage is 5, and a delivery must fit in it",
            'add storage: 3 at "A"',
        ),
        (
            shops({"demand": 2, "initial": 9, "storage": 5}),
            "holds at least 7 of product, and its storage is 5",
            'add storage: 2 at "A"',
        ),
        (
            shops({"storage": 5}, plant={"x": 0, "y": 0, "supply": 9, "storage": 3}),
            "It can store 3, and send at most 5",
            "add storage: 1 at",
        ),
        (
            shops({"demand": 4}, production={"lead_time": 1}),
            "need 4 of product, and the plant can make 0",
            "let a lot leave in the period it is made",
        ),
        (
            shops({"demand": 4}, items=[{"id": "a"}, {"id": "b"}], production={"capacity": 7}),
            "take 8 of production capacity, and the plant has 7",
            "add 1 of production capacity in period 1",
        ),
        (
            shops(*[{"demand": 2}] * 9, van={"count": 1, "capacity": 15}),
            "need 18 of product, and the fleet can carry 15",
            "At the least, you would need to let every vehicle carry 3 more",
        ),
        (
            shops({"demand": 9}, van={"capacity": 5}, production={"capacity": 2}),
            "the plant can make 2",
            "cut demand by 7",
        ),
    ],
)
def test_each_kind_of_limit_is_counted_and_has_a_remedy(instance, count, remedy):
    assert count in counted(instance)
    assert remedy in remedies(instance)


def test_loads_that_do_not_pack_need_the_elastic_model():
    instance = shops(*[{"demand": 4}] * 5, van={"count": 2, "capacity": 10})
    assert counted(instance) == ""
    assert "There is a plan if you let every vehicle carry 2 more" in remedies(instance)


def test_a_detour_can_bring_a_site_within_reach():
    roads = {"matrix": [[0, 1, 50], [1, 0, 1], [1, 1, 0]]}
    assert counted(shops({}, {"demand": 1}, van={"max_duration": 3}, distance=roads)) == ""


@pytest.mark.parametrize("whole_units", [False, True])
def test_a_shortfall_within_the_tolerance_proves_nothing(whole_units):
    instance = shops({"demand": 10.000005}, van={"capacity": 10}, whole_units=whole_units)
    assert (counted(instance), remedies(instance)) == ("", "")


def test_a_count_never_contradicts_the_exact_model():
    rng, cases, proofs = random.Random(1), load(*ROUTING), 0
    for _ in range(150):
        document = copy.deepcopy(rng.choice(cases).document)
        records = [*document["sites"], *document["fleet"], document["plant"]]
        for record in rng.sample([*records, document.get("production") or {}], 2):
            for key in ("storage", "capacity", "max_duration"):
                if isinstance(record.get(key), int):
                    record[key] = int(record[key] * rng.uniform(0.1, 0.8))
        instance = matheur.Instance(**document)
        if counted(instance):
            proofs += 1
            exact = Elastic(to_problem(instance), [], with_trips=True)
            assert exact.solve(Effort())[0].status == "infeasible", document
    assert proofs > 30


def test_the_nearest_plan_shows_what_it_breaks():
    verdict = matheur.check(shops({"demand": 4}), matheur.Plan())
    assert describe_nearest(verdict) == [
        "The nearest plan found breaks 1 rule (stock-out: 1).",
        'In period 1 the stock of "product" at "A" is -4, which is 4 under 0.',
    ]


def test_advice_lists_no_trip_for_each_of_millions_of_loads():
    sites = {"demand": 1e9, "max_visits": 2}, {"demand": 5, "max_visits": None}
    instance = shops(*sites, van={"count": 2, "capacity": 20}, whole_units=True)
    result = matheur.solve(instance, iterations=200, workers=1)
    assert result.status == "infeasible"
    assert any("every vehicle carry" in reason for reason in result.reasons)
