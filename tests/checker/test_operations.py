"""The checker on clocks, loads, several plants and split deliveries."""

import json
import math

import pytest

import matheur
from tests.cases import each_case
from tests.helpers import lot, refusal, route, shops
from tests.tiny_operations import random_operations, random_routes
from tests.tiny_operations_model import day_cost

ENDLESS = {"x": 0, "y": 0, "unlimited": True}
HEAVY = [{"id": "product", "size": 2, "weight": 3}]


def served(*sites, **fields):
    """Sites that are 5 away from an unlimited plant, and 0 from each other."""
    return shops(*sites, **{"production": None, "plant": ENDLESS} | fields)


def two_plants(north=None, south=None):
    plants = [
        {"id": "north", "x": 0, "y": 0, "production": {"setup_cost": 7}} | (north or {}),
        {"id": "south", "x": 3, "y": 0, "production": {"setup_cost": 11}} | (south or {}),
    ]
    fleet = [{"id": "van", "plant": "north"}, {"id": "lorry", "plant": "south"}]
    return shops({}, production=None, plant=None, plants=plants, fleet=fleet)


def day(*routes):
    return [entry | {"number": 1} for entry in routes]


def verdict_on(instance, routes, production=()):
    return matheur.check(instance, matheur.Plan(routes=routes, production=production))


def faults(*arguments):
    return [(v.rule, v.site, pytest.approx(v.amount)) for v in verdict_on(*arguments).violations]


def written(instance, routes, tmp_path):
    matheur.write_plan(matheur.Plan(routes=routes), instance, tmp_path / "plan.json")
    return json.loads((tmp_path / "plan.json").read_text())["routes"]


@each_case("fleets", feasible=True)
def test_each_optimal_plan_is_valid_at_its_cost(case):
    verdict = matheur.check(case.instance, matheur.Plan(**case.plan))
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(case.optimum, abs=1e-3)


TO_A, TO_B, TO_BOTH = route(1, A=4), route(1, B=4), route(1, A=4, B=4)
TWICE = {"max_routes": 2, "reload_time": 3}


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


def test_a_day_pays_one_fixed_cost_and_each_route_has_the_whole_capacity():
    van = TWICE | {"count": 1, "capacity": 4, "fixed_cost": 100, "cost_per_time": 2}
    verdict = verdict_on(served({"visit_cost": 0.5}, {}, van=van), day(TO_A, TO_B))
    assert (verdict.violations, verdict.costs.transport) == ((), 100 + 20 + 2 * 23 + 0.5)


@pytest.mark.parametrize(
    ("first", "second", "departs", "returns"),
    [
        ({}, {"earliest": 50}, 32, 55),  # it leaves late enough never to wait
        ({"latest": 15}, {"earliest": 50}, 10, 55),  # but not too late for the first site
        ({"earliest": 12, "latest": 15}, {"release": 40}, 10, 50),
        ({"release": 4}, {}, 4, 27),
    ],
)
def test_a_day_starts_when_that_makes_it_shortest(first, second, departs, returns, tmp_path):
    instance = served(first, second, van=TWICE | {"cost_per_time": 1, "cost_per_distance": 0})
    morning, evening = written(instance, day(TO_A, TO_B), tmp_path)
    assert (morning["departs"], evening["returns"]) == (departs, returns)
    assert verdict_on(instance, day(TO_A, TO_B)).cost == returns - departs


def test_a_random_day_costs_what_a_search_for_its_best_departure_finds():
    on_time = 0
    for seed in range(400):
        document = random_operations(seed, ("clock", "trips", "loads", "plants"))
        first, *others = random_routes(seed, document)[:3]
        routes = day(first, *(first | {"stops": other["stops"][:1]} for other in others))
        verdict = verdict_on(matheur.Instance(**document), routes)
        late = any(v.rule in ("road", "window", "shift", "duration") for v in verdict.violations)
        found = math.inf if late else verdict.costs.transport
        assert found == pytest.approx(day_cost(document, routes), abs=1e-5), seed
        on_time += not late and len(routes) > 1
    assert on_time > 50


def test_times_are_written_only_where_the_instance_has_some(tmp_path):
    instance = served({"latest": 6, "service_time": 2}, {"earliest": 11})
    (timed,) = written(instance, [TO_BOTH], tmp_path)
    assert [(stop["arrives"], stop["begins"]) for stop in timed["stops"]] == [(6, 6), (8, 11)]
    assert written(served({}, {}), [timed], tmp_path) == [TO_BOTH]


def test_times_are_ignored_on_reading():
    stops = [stop | {"arrives": "noon", "begins": -1} for stop in TO_A["stops"]]
    (read,) = matheur.Plan(routes=[TO_A | {"departs": 99, "stops": stops}]).routes
    assert (read.departs, read.stops[0].arrives, read.stops[0].begins) == (None, None, None)


def test_a_result_has_times_and_equals_its_plan_file(tmp_path):
    instance, path = served({"demand": 4, "service_time": 2}), tmp_path / "plan.json"
    plan = matheur.solve(instance, iterations=50, workers=1, out=path).plan
    (trip,) = plan.routes
    assert (trip.departs, trip.stops[0].begins, trip.returns) == (0, 5, 12)
    assert matheur.read_plan(path, instance) == plan


def test_each_plant_has_its_own_roads_line_and_stock():
    instance, lots = two_plants(south={"holding_cost": 0.5}), [lot(1, 6) | {"plant": "south"}]
    verdict = verdict_on(instance, [route(1, "lorry", A=4)], lots)
    assert (verdict.violations, verdict.cost) == ((), 2 * 4 + 11 + 2 * 0.5)
    assert verdict.stock_by_plant == {"north": {"product": [0]}, "south": {"product": [2]}}
    idle = two_plants(south={"production": None})
    assert faults(idle, [], lots) == [("production period", "south", 6)]


def test_a_lot_names_its_plant_where_several_produce():
    assert "production[0].plant: is required" in refusal(verdict_on, two_plants(), [], [lot(1, 1)])
    misspelt = [lot(1, 1) | {"plant": "nort"}]
    assert 'did you mean "north"' in refusal(verdict_on, two_plants(), [], misspelt)


def test_distances_round_down():
    instance = served({"x": 2, "y": 2}, distance={"round": "down"})
    assert verdict_on(instance, [TO_A]).cost == 4
