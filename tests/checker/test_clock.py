"""What a vehicle's day costs, and the times that a plan shows."""

import json
import math

import pytest

import matheur
from tests.checker.helpers import (
    TO_A,
    TO_B,
    TO_BOTH,
    TWICE,
    day,
    served,
    verdict_on,
)
from tests.tiny_operations import random_operations, random_routes
from tests.tiny_operations_model import day_cost


def written(instance, routes, tmp_path):
    matheur.write_plan(matheur.Plan(routes=routes), instance, tmp_path / "plan.json")
    return json.loads((tmp_path / "plan.json").read_text())["routes"]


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
