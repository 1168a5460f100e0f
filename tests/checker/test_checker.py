import pytest

import matheur
from tests.helpers import SAMPLES, lot, refusal, route, run, run_python, shops

TWO_ITEMS = [{"id": "a"}, {"id": "b", "size": 2}]
STOCKED = {"x": 0, "y": 0, "initial": 100}


def faults(instance, **decisions):
    verdict = matheur.check(instance, matheur.Plan(**decisions))
    assert verdict.feasible == (not verdict.violations)
    return [(v.rule, v.site, v.period, pytest.approx(v.amount)) for v in verdict.violations]


def stocked(*sites, **fields):
    return shops(*sites, periods=2, plant=STOCKED, **fields)


@pytest.mark.parametrize(
    ("instance", "routes", "fault"),
    [
        (stocked({"demand": [0, 4]}), [route(2, A=1)], ("stock-out", "A", 2, 3)),
        (stocked({"initial": 5, "demand": 1, "min_stock": 4}), [], ("min_stock", "A", 2, 1)),
        (stocked({"storage": 5}), [route(2, A=7)], ("storage", "A", 2, 2)),
        (stocked({}), [route(2, A=103)], ("stock-out", "plant", 2, 3)),
        (stocked({}, van={"capacity": 5}), [route(2, A=9)], ("capacity", "A", 2, 4)),
        (
            stocked({}, van={"capacity": 5}, items=TWO_ITEMS),
            [route(1, item="b", A=3)],
            ("capacity", "A", 1, 1),
        ),
        (
            stocked({}, {}, van={"count": [2, 1]}),
            [route(2, A=1), route(2, B=1)],
            ("fleet", None, 2, 1),
        ),
        (stocked({}, routing_period_length=2), [route(1, A=1)], ("fleet", None, 1, 1)),
        (stocked({}), [route(2, A=1), route(2, A=1)], ("one visit", "A", 2, 1)),
        (stocked({"closed": [2]}), [route(2, A=0)], ("closed", "A", 2, 1)),
        (
            stocked({"service_time": 3}, van={"max_duration": 6}, speed=2),
            [route(1, A=1)],
            ("duration", "A", 1, 2),
        ),
        (
            stocked({}, van={"max_duration": 6}, travel_time=[[0, 3], [8, 0]]),
            [route(1, A=1)],
            ("duration", "A", 1, 5),
        ),
        (
            stocked({}, distance={"matrix": [[0, 1], [None, 0]]}),
            [route(1, A=1)],
            ("road", "A", 1, 1),
        ),
        (
            stocked({"storage": 5, "demand": [4, 0]}, storage_check="on-delivery"),
            [route(1, A=7)],
            ("storage on delivery", "A", 1, 2),
        ),
        (
            stocked({"storage": 5, "initial": 1}, policy="order-up-to"),
            [route(2, A=1)],
            ("order-up-to", "A", 2, 3),
        ),
        (stocked({}, whole_units=True), [route(1, A=1.25)], ("whole units", "A", 1, 0.25)),
    ],
)
def test_each_rule_of_routes_and_stock(instance, routes, fault):
    assert faults(instance, routes=routes) == [fault]


@pytest.mark.parametrize(
    ("line", "lots", "fault"),
    [
        ({"capacity": [9, 5], "capacity_use": 2}, [lot(2, 4, "a")], ("production capacity", 2, 3)),
        ({"period_length": 2}, [lot(2, 4, "a")], ("production period", 2, 4)),
        (None, [lot(1, 4, "a")], ("production period", 1, 4)),
        ({"bucket": "small"}, [lot(1, 4, "a"), lot(1, 0, "b")], ("small bucket", 1, 1)),
        ({}, [lot(2, 6, "b")], ("storage", 2, 2)),
    ],
)
def test_each_rule_of_the_plant(line, lots, fault):
    plant = {"x": 0, "y": 0, "storage": 10}
    instance = shops({}, periods=2, items=TWO_ITEMS, production=line, plant=plant)
    assert faults(instance, production=lots) == [(fault[0], "plant", *fault[1:])]


def test_a_lot_with_a_lead_time_leaves_a_period_later():
    instance = shops({}, periods=2, production={"lead_time": 1})
    assert faults(instance, production=[lot(1, 5)], routes=[route(2, A=5)]) == []
    assert faults(instance, production=[lot(1, 5)], routes=[route(1, A=2)]) == [
        ("lead time", "plant", 1, 2)
    ]


@pytest.mark.parametrize(
    ("collected", "made", "fault"),
    [
        (10, 2, ("stock-out", "plant", 1, 1)),
        (5, 3, ("stock-out", "plant", 1, 1)),
        (12, 3, ("stock-out", "A", 1, 2)),
        (10, 5, ("storage", "plant", 1, 1)),
    ],
)
def test_each_rule_of_assembly(collected, made, fault):
    bike = {"id": "bike", "demand": 3, "storage": 1}
    instance = shops({"supply": 10}, problem="assembly", product=bike, production={"uses": 2})
    decisions = {"routes": [route(1, A=collected)], "production": [lot(1, made, "bike")]}
    assert faults(instance, **decisions) == [fault]


@pytest.mark.parametrize(
    ("trips", "fault"),
    [
        ([(2, "D", "big", 1)], ("stock-out", "D", 2, 4)),
        ([(1, "D", "big", 2)], ("trucks a period", "P", 1, 1)),
        ([(1, "D", "tiny", 1)], ("truck type", "P", 1, 1)),
        ([(1, "D", "big", 1), (1, "E", "big", 1)], ("lane", "P", 1, 1)),
    ],
)
def test_each_rule_of_truckload(trips, fault):
    instance = matheur.TruckloadInstance(
        periods=2,
        trucks=[{"id": "big", "capacity": 10}, {"id": "tiny", "capacity": 5}],
        plants=[{"id": "P", "initial": 20, "trucks": ["big"]}],
        centres=[{"id": "D", "demand": [0, 4]}, {"id": "E"}],
        lanes=[{"from": "P", "to": "D", "transit": 2}],
    )
    shipments = [
        {"period": t, "from": "P", "to": to, "truck": k, "count": n} for t, to, k, n in trips
    ]
    assert faults(instance, shipments=shipments) == [fault]


def test_each_cost():
    instance = shops(
        {"demand": [2, 9], "holding_cost": 3, "shortage_cost": 100},
        periods=2,
        production={"setup_cost": 50, "unit_cost": 2},
        van={"fixed_cost": 7, "cost_per_distance": 0.5},
    )
    verdict = matheur.check(instance, matheur.Plan(production=[lot(1, 8)], routes=[route(1, A=8)]))
    costs = {"setup": 50, "production": 16, "holding": 18, "transport": 12, "shortage": 300}
    assert (dict(verdict.costs), verdict.cost, verdict.feasible) == (costs, 396, True)


@pytest.mark.parametrize(("kept", "cost"), [([], 100), ([lot(2, 0)], 50)])
def test_a_small_bucket_pays_again_after_a_pause(kept, cost):
    instance = shops({}, periods=3, production={"setup_cost": 50, "bucket": "small"})
    assert (
        matheur.check(instance, matheur.Plan(production=[lot(1, 1), *kept, lot(3, 1)])).cost == cost
    )


@pytest.mark.parametrize(("rounding", "cost"), [("none", 5), ("nearest", 6), ("up", 6)])
def test_distances_round_half_up(rounding, cost):
    instance = stocked({"x": 2.5, "y": 0}, distance={"round": rounding})
    assert matheur.check(instance, matheur.Plan(routes=[route(1, A=0)])).cost == cost


@pytest.mark.parametrize(("load", "valid"), [(10.00001, True), (10.00003, False)])
def test_the_tolerance_of_a_limit(load, valid):
    assert (faults(stocked({}, van={"capacity": 10}), routes=[route(1, A=load)]) == []) == valid


def test_a_plan_for_another_instance_is_bad_input():
    plan = matheur.Plan(routes=[route(9, vehicle="vans", item="x", Z=1)])
    assert refusal(matheur.check, shops({}), plan).splitlines() == [
        "routes[0]: period 9 is past the last, 1",
        'routes[0]: the instance has no vehicle "vans"; did you mean "van"?',
        'routes[0].stops[0]: the instance has no site "Z"',
        'routes[0].stops[0]: the instance has no item "x"',
    ]


@pytest.mark.parametrize(
    ("old", "new", "status", "output", "errors"),
    [
        ("", "", 0, "cost          1345.25\n", ""),
        ("1345.25", "9", 0, "The plan is valid.", "warning: the plan states a different cost, 9"),
        ('"bread": 10', '"bread": 7', 1, 'period 2: the stock of "bread" at "Café Süd" is -3', ""),
        ('"van"', '"bus"', 2, "", 'has no vehicle "bus"'),
    ],
)
def test_the_check_command(old, new, status, output, errors, tmp_path):
    text = (SAMPLES / "plan-1.json").read_text(encoding="utf-8")
    (tmp_path / "plan.json").write_text(text.replace(old, new), encoding="utf-8")
    done = run("check", SAMPLES / "instance-1.json", tmp_path / "plan.json")
    assert done.exit_code == status
    assert output in done.stdout
    assert errors in done.stderr


def test_checking_and_help_load_no_solver():
    code = """
import sys
from matheur.runners.cli import cli
cli(["--help"], standalone_mode=False)
cli(["check", "tests/samples/instance-1.xlsx", "tests/samples/plan-1.csv"], standalone_mode=False)
print(sys.modules.keys() & {"numba", "highspy", "matplotlib", "pandas", "polars", "jinja2"})
"""
    assert run_python(code).endswith("The plan is valid.\nset()\n")
