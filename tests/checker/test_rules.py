"""Each rule of routes and stops is named when it is broken, and passes when it is kept."""

import pytest

import matheur
from tests.cases import each_case
from tests.checker.helpers import (
    ENDLESS,
    TO_A,
    TO_B,
    TO_BOTH,
    TWICE,
    day,
    faults,
    served,
    two_plants,
    verdict_on,
)
from tests.helpers import route

HEAVY = [{"id": "product", "size": 2, "weight": 3}]


@each_case("fleets", feasible=True)
def test_each_optimal_plan_is_valid_at_its_cost(case):
    verdict = matheur.check(case.instance, matheur.Plan(**case.plan))
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(case.optimum, abs=1e-3)


@pytest.mark.parametrize(
    ("instance", "routes", "fault"),
    [
        (served({"latest": 3}), [TO_A], ("window", "A", 2)),
        (served({"latest": [9, 3]}, periods=2), [TO_A, route(2, A=1)], ("window", "A", 2)),
        (served({"earliest": 20}, {"latest": 19}), [TO_BOTH], ("window", "B", 1)),
        (served({"latest": 9}, {"release": 6}), [TO_BOTH], ("window", "A", 2)),
        (served({"latest": 9}, van={"earliest": 8}), [TO_A], ("window", "A", 4)),
        (served({"earliest": 20}, van={"latest": 22}), [TO_A], ("shift", "A", 3)),
        (served({}, {"latest": 17}, van=TWICE), day(TO_A, TO_B), ("window", "B", 1)),
        (served({}, {}, van=TWICE | {"max_duration": 21}), day(TO_A, TO_B), ("duration", "A", 2)),
        (served({}, {}), day(TO_A, TO_B), ("max_routes", "A", 1)),
        (served({}, {}, van=TWICE | {"count": 1}), [TO_A, TO_B], ("fleet", None, 1)),
        (served({}, items=HEAVY, van={"max_weight": 10}), [TO_A], ("max_weight", "A", 2)),
        (served({}, {}, van={"max_load": {"product": 5}}), [TO_BOTH], ("max_load", "A", 3)),
        (served({}, {}, van={"max_stops": 1}), [TO_BOTH], ("max_stops", "A", 1)),
        (
            served({}, {}, van=TWICE | {"max_distance": 17}),
            day(TO_A, TO_B),
            ("max_distance", "A", 3),
        ),
        (served({"max_stock": 1, "demand": 1}), [TO_A], ("max_stock", "A", 2)),
        (
            served({"max_stock": 3, "demand": 2}, storage_check="on-delivery"),
            [TO_A],
            ("max_stock on delivery", "A", 1),
        ),
        (
            served({}, plant={"x": 0, "y": 0, "initial": 9, "max_stock": 2}),
            [TO_A],
            ("max_stock", "plant", 3),
        ),
        (served({"vehicles": []}), [TO_A], ("vehicles", "A", 1)),
        (served({"min_drop": 9}, items=HEAVY), [TO_A], ("min_drop", "A", 1)),
        (served({"max_visits": 2}), [TO_A] * 3, ("max_visits", "A", 1)),
        (
            served({"max_visits": None}),
            [TO_A | {"stops": TO_A["stops"] * 2}],
            ("max_visits", "A", 1),
        ),
        (served({"max_visits": 2, "storage": 7}), [TO_A] * 2, ("storage", "A", 1)),
        (served({}, plant=ENDLESS | {"closed": [1]}), [TO_A], ("closed", "plant", 1)),
        (two_plants(north={"initial": 9}), [route(1, "lorry", A=4)], ("stock-out", "south", 4)),
    ],
)
def test_a_broken_rule_is_named_with_its_amount(instance, routes, fault):
    assert faults(instance, routes) == [fault]


def test_distances_round_down():
    instance = served({"x": 2, "y": 2}, distance={"round": "down"})
    assert verdict_on(instance, [TO_A]).cost == 4
