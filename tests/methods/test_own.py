"""A user's function as the whole method."""

import csv
import math

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_solution
from matheur.parts import NoImprovement, Parts, Trip
from tests.helpers import ROOT, lot, refusal, route, run, shops

SHOP = shops({"demand": 2, "holding_cost": 1}, periods=3)
DAILY = matheur.Plan(
    production=[lot(period, 2) for period in (1, 2, 3)],
    routes=[route(period, A=2) for period in (1, 2, 3)],
)  # 30
TWICE = matheur.Plan(production=[lot(1, 6)], routes=[route(1, A=2), route(2, A=4)])  # 22
OPTIMUM = 16
TRUCKS = matheur.read(ROOT / "examples" / "truckload.json")
IN_A_FILE = """
from matheur import Plan
from matheur.parts import Parts

def daily(task):
    stops = [{"site": "A", "quantities": {"product": 2}}]
    return Plan(
        production=[{"period": 1, "item": "product", "quantity": 6}],
        routes=[{"period": t, "vehicle": "van", "stops": stops} for t in (1, 2, 3)],
    )

DAILY = Parts(method=daily)
"""


def solve(method, instance=SHOP, **given):
    return matheur.solve(instance, method=method, **{"iterations": 1000, "workers": 1} | given)


def test_the_best_valid_offer_is_the_result():
    seen = []

    def method(task):
        seen.append((task.instance, task.start, task.best, task.best_cost, task.seconds_left))
        seen.append([task.offer(plan) for plan in (DAILY, TWICE, matheur.Plan(), DAILY)])
        seen.append((task.best, task.steps_left, task.check(matheur.Plan()).violations[0].rule))

    result = solve(method)
    assert seen == [
        (SHOP, None, None, math.inf, math.inf),
        [30, 22, math.inf, 30],
        (TWICE, 996, "stock-out"),
    ]
    assert (result.status, result.cost, result.ended_by) == ("feasible", 22, "the method's end")
    assert result.recipe.parts == ("method: method",)
    assert matheur.solve(SHOP, iterations=1000, parts=Parts(method=method)).plan == result.plan


def test_a_solution_is_copied_as_it_is_offered():
    def method(task):
        arrays = to_solution(SHOP, TWICE)
        assert task.offer(arrays) == 22
        arrays.moved[:] = 0

    assert solve(method, bound=True).plan.routes == TWICE.routes


def test_the_seed_decides_the_random_numbers():
    drawn = []
    for seed in 1, 1, 2:
        solve(lambda task: drawn.append(task.rng.random()), seed=seed)
    assert drawn[0] == drawn[1] != drawn[2]


def test_no_claim_of_a_method_counts():
    result = solve(lambda task: DAILY.replace(status="optimal", cost=1, bound=30, frozen=2))
    assert (result.status, result.cost, result.bound) == ("feasible", 30, None)
    assert (result.plan.status, result.plan.bound, result.plan.frozen) == ("feasible", None, 0)
    gave_up = solve(lambda task: matheur.Plan(status="infeasible", reasons=["I say so."]))
    assert (gave_up.status, gave_up.reasons) == ("unknown", ())


@pytest.mark.parametrize("limit", [{}, {"iterations": None, "time_limit": 600, "workers": 2}])
def test_a_bound_leaves_the_method_its_one_call_and_its_plan(limit):
    calls = []
    result = solve(lambda task: calls.append(task) or DAILY, bound=True, **limit)
    assert (len(calls), result.status, result.cost) == (1, "feasible", 30)
    assert result.bound == pytest.approx(OPTIMUM)


def test_a_freeze_keeps_its_periods_whatever_is_offered():
    def method(task):
        assert [trip.period for trip in task.start.routes] == [2, 3]
        assert task.offer(TWICE) == math.inf
        return matheur.Plan(production=[lot(2, 4)], routes=[route(2, A=4)])

    result = solve(method, start=DAILY, freeze=1)
    assert (result.cost, result.plan.routes, result.plan.frozen) == (22, TWICE.routes, 1)


def test_a_start_that_breaks_rules_is_handed_over_as_it_is():
    broken, seen = DAILY.replace(production=[]), []
    assert solve(lambda task: seen.append((task.start, task.best)), start=broken).plan is None
    assert seen == [(broken, None)]


def test_truckload_takes_a_method_and_bounds_it():
    best = matheur.solve(TRUCKS, iterations=5000, workers=1)
    assert solve(lambda task: None, TRUCKS, bound=True).plan is None
    assert solve(lambda task: best.plan, TRUCKS).status == "feasible"
    assert solve(lambda task: best.plan, TRUCKS, bound=True, iterations=20000).status == "optimal"


def test_steps_and_stopping_rules_end_a_method():
    def method(task):
        task.offer(DAILY)
        while not task.should_stop():
            task.spend(10)
            left.append(task.steps_left)

    left = []
    assert (solve(method).ended_by, left[-1]) == ("the iteration limit", 0)
    stopped = solve(method, parts=Parts(stop=NoImprovement(steps=50)))
    assert (stopped.ended_by, left[-1]) == ("the stopping rule", 949)


@pytest.mark.parametrize("limit", [{"iterations": 5}, {"iterations": None, "time_limit": 0.2}])
def test_a_method_that_never_asks_whether_to_stop_is_ended(limit):
    ended = []

    def method(task):
        try:
            while True:
                task.offer(DAILY)
        finally:
            ended.append(True)

    assert solve(method, start=TWICE, **limit).cost == 22
    assert ended or "time_limit" in limit  # which may pass before the method is called


ARRAYS = to_solution(SHOP, DAILY)
UNCHECKED = DAILY.production[0].model_copy(update={"quantity": -5})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("a plan", "should give a Plan"),
        (DAILY.replace(routes=[route(1, Z=2)]), 'no site "Z"'),
        (DAILY.model_copy(update={"production": (UNCHECKED,)}), "production[0].quantity"),
        (ARRAYS._replace(trips=(Trip(0, 0, (7,)),)), "does not fit"),
        (ARRAYS._replace(moved=ARRAYS.moved * np.nan), "does not fit"),
    ],
)
def test_what_is_no_plan_for_the_instance_is_refused(given, message):
    assert message in refusal(solve, lambda task: given)


def test_two_methods_are_refused():
    assert "leave it out" in refusal(solve, "search", parts=Parts(method=print))
    assert "give only one" in refusal(solve, repr, parts=Parts(method=print))


def test_a_method_in_a_file_runs_in_solve_and_once_in_bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matheur.write(SHOP, "shop.json")
    (tmp_path / "mine.py").write_text(IN_A_FILE)
    flags = "shop.json", "--parts=mine.py:DAILY", "--iterations=500"
    assert "30.00" in run("solve", *flags).stdout
    assert run("bench", *flags, "--method=auto", "--method=search", "--out=runs.csv").exit_code == 0
    rows = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    costs = [(row["method"].partition(".")[0], float(row["cost"])) for row in rows]
    assert costs == [("auto", OPTIMUM), ("search", OPTIMUM), ("DAILY", 30)]
