"""The arrays of clocks, loads and several plants, against the checker."""

import math

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.kernels.model.solution import needed_setups, trip_cost
from matheur.kernels.model.stock_limits import stock_limits
from tests.cases import each_case
from tests.helpers import route, shops
from tests.tiny_operations import random_operations, random_routes

ENDLESS = {"plant": {"x": 0, "y": 0, "unlimited": True}, "production": None}
OF_A_TRIP = {"road", "window", "shift", "duration", "vehicles"}


@each_case("fleets", feasible=True)
def test_an_optimal_plan_survives_the_arrays_and_keeps_their_limits(case):
    instance = case.instance
    problem, solution = to_problem(instance), to_solution(instance, matheur.Plan(**case.plan))
    verdict = matheur.check(instance, to_plan(instance, solution))
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(case.optimum, abs=1e-3))
    limits, totals = stock_limits(problem), np.cumsum(solution.moved, axis=2)
    assert (totals >= limits.firm_floor - 1e-4).all()
    assert (totals <= limits.ceiling + 1e-4).all()
    assert (problem.size @ solution.moved <= problem.largest_delivery + 1e-4).all()
    assert np.array_equal(needed_setups(problem, solution.made), solution.setups)


@pytest.mark.parametrize("seed", range(60))
def test_days_and_drops_survive_the_arrays(seed):
    document = random_operations(seed)
    instance, plan = (
        matheur.Instance(**document),
        matheur.Plan(routes=random_routes(seed, document)),
    )
    again = to_plan(instance, to_solution(instance, plan))

    def days(plan):
        routes = [entry.replace(number=None).model_dump_json() for entry in plan.routes]
        return sorted([routes[position] for position in day] for day in plan.days())

    assert days(again) == days(plan)


def test_a_trip_costs_what_the_checker_charges():
    kept = broken = 0
    for seed in range(300):
        document = random_operations(seed)
        instance = matheur.Instance(**document)
        problem = to_problem(instance)
        for entry in random_routes(seed, document):
            plan = matheur.Plan(routes=[entry])
            verdict, (trip,) = matheur.check(instance, plan), to_solution(instance, plan).trips
            fails = any(violation.rule in OF_A_TRIP for violation in verdict.violations)
            expected = math.inf if fails else verdict.costs.transport
            assert trip_cost(problem, trip) == pytest.approx(expected), seed
            kept, broken = kept + (not fails), broken + fails
    assert min(kept, broken) > 100


def test_the_plants_follow_the_sites_and_a_closed_one_sends_nothing():
    plants = [{"id": "north", "closed": [2]}, {"id": "south", "production": {}}]
    fleet = [{"id": "van", "plant": "south"}, {"id": "lorry", "plant": "north"}]
    fields = {"plant": None, "production": None, "plants": plants, "fleet": fleet}
    distance = {"matrix": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}
    problem = to_problem(shops({"vehicles": ["lorry"]}, periods=2, distance=distance, **fields))
    assert problem.distance.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]
    assert (problem.home_nodes.tolist(), problem.fleet.count.tolist()) == ([2, 1], [[1, 1], [1, 0]])
    assert problem.sites.open.tolist() == [[True, False]]
    assert [line.runs.any() for line in problem.lines] == [False, True]
    for name in "plant", "line", "plant_node":
        with pytest.raises(ValueError, match="for one plant"):
            getattr(problem, name)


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


@pytest.mark.parametrize(
    ("site", "van", "timed", "has_windows"),
    [
        ({"service_time": 3}, {}, False, False),
        ({}, {"cost_per_time": 1}, True, False),
        ({}, {"latest": 9}, True, False),
        ({"release": 1}, {}, True, True),
        ({"latest": 9}, {}, True, True),
    ],
)
def test_travel_times_are_there_whenever_time_matters(site, van, timed, has_windows):
    problem = to_problem(shops(site, van=van, speed=2))
    assert (problem.timed, problem.has_windows) == (timed, has_windows)
    assert problem.travel_time[0, 1] == 2.5 or not timed


def test_a_tank_limits_what_can_be_delivered_or_left_uncollected():
    customer = shops({"max_stock": 6, "initial": 1, "demand": 2}, periods=2)
    assert stock_limits(to_problem(customer)).ceiling.tolist() == [[[7, 9]]]
    supplier = shops({"max_stock": 6, "supply": 4}, periods=2, problem="assembly", product={})
    assert stock_limits(to_problem(supplier)).floor.tolist() == [[[0, 2]]]


def test_a_site_that_order_up_to_would_fill_past_its_max_stock_gets_no_visit():
    tank = {"demand": 5, "storage": 28, "max_stock": 11}
    instance = shops(*[tank | {"shortage_cost": 100}] * 7, policy="order-up-to")
    assert matheur.solve(instance, method="search", iterations=200, workers=1).cost == 3500
    (reason, *_) = matheur.solve(shops(tank, policy="order-up-to"), workers=1).reasons
    assert "a full store would be over its max_stock" in reason
