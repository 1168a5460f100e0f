"""A plan as arrays, against the checker."""

import math

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.kernels.model.solution import needed_setups, trip_cost
from matheur.kernels.model.stock_limits import stock_limits
from tests.cases import each_case
from tests.tiny_operations import random_operations, random_routes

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
