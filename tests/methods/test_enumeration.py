"""Optima, bounds and proofs of instances whose days can all be listed."""

import math
from itertools import product

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import counting_reasons
from matheur.kernels.model.basic_relaxation import basic_relaxation
from matheur.lp.days import every_day
from matheur.lp.elastic import Elastic
from matheur.lp.highs import Effort
from tests.helpers import shops
from tests.methods.helpers import solve
from tests.tiny_operations import random_driven, random_limited, random_operations
from tests.tiny_operations_model import true_optimum
from tests.variants import in_other_units, with_typed_decimals


def variant(make, seed):
    """Return a random instance, plain, in other units or with typed decimals, and its optimum."""
    document = make(seed, periods=2 + seed % 2)
    optimum = true_optimum(document)
    optimum = math.inf if optimum is None else optimum
    if seed % 3 == 1:
        unit = "volumes" if document["whole_units"] else "amounts"
        costs, factor = [1e-6, 1e9][seed % 2], [1e4, 3.7e7, 1e-2, 1e9][seed % 4]
        document, optimum = in_other_units(document, costs=costs, **{unit: factor}), optimum * costs
    elif seed % 3 == 2:
        document = with_typed_decimals(document, seed)
    return matheur.Instance(**document), optimum


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *product([random_operations], range(36)),
        *product([random_limited], range(18)),
        *product([random_driven], range(12)),
    ],
)
def test_auto_proves_the_optimum_and_no_relaxation_exceeds_it(make, seed):
    instance, optimum = variant(make, seed)
    result = solve(instance, iterations=20_000 if make is random_operations else 100_000)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    assert result.cost == pytest.approx(optimum, rel=1e-4, abs=0)

    tree = solve(instance, "exact", 1500, formulation="general")  # which skips the MIP over days
    assert tree.plan is None or matheur.check(instance, tree.plan).feasible
    assert max(result.bound or 0, tree.bound or 0) <= optimum * (1 + 1e-6)
    if optimum < math.inf:
        problem = to_problem(instance)
        assert (tree.reasons, counting_reasons(instance, problem)) == ((), [])
        assert Elastic(problem, [], with_trips=False).solve(Effort())[0].status == "optimal"


def test_a_basic_problem_is_its_own_relaxation():
    problem = to_problem(shops({"demand": 1, "max_stock": 4}, van={"max_duration": 20}))
    assert basic_relaxation(problem) is problem


@pytest.mark.parametrize("van", [{}, {"max_duration": 200, "reload_time": 1}])
@pytest.mark.parametrize("whole_units", [False, True])
def test_a_day_has_as_many_routes_as_it_needs(van, whole_units):
    van = van | {"count": 1, "capacity": 10, "max_routes": None, "fixed_cost": 7}
    instance = shops({"demand": 95, "max_visits": None}, van=van, whole_units=whole_units)
    result = solve(instance)
    assert (result.status, result.cost) == ("optimal", pytest.approx(107))


def test_an_empty_stop_can_be_the_only_way_in_time():
    roads = {"matrix": [[0, 1, 50], [1, 0, 1], [1, 1, 0]]}
    result = solve(shops({"visit_cost": 60}, {"demand": 1, "latest": 2}, distance=roads))
    assert (result.status, result.cost) == ("optimal", pytest.approx(63))


def test_no_proof_rests_on_a_cap_that_a_short_cut_can_break():
    # Only 1 of each load gets past A, so B's 30 take 30 routes of length 3.
    roads = {"matrix": [[0, 1, None], [1, 0, 1], [1, None, 0]]}
    sites = {"min_drop": 9, "max_visits": None}, {"demand": 30, "max_visits": None}
    result = solve(shops(*sites, van={"capacity": 10}, distance=roads))
    assert result.status in ("feasible", "unknown")
    assert (result.bound or 0) <= 90


def test_too_many_days_are_left_to_the_search_and_the_relaxation():
    sites = [{"demand": 30, "max_visits": None, "x": x} for x in range(4)]
    instance = shops(*sites, van={"capacity": 10, "max_routes": None, "max_duration": 500})
    assert every_day(to_problem(instance)) is None
    result = solve(instance, "exact")
    assert 0 < result.bound <= result.cost < math.inf


@pytest.mark.parametrize("window", [10, 9.999995])
def test_a_window_has_the_tolerance_of_the_checker(window):
    result = solve(shops({"demand": 1, "latest": window}, speed=0.5))
    assert (result.status, result.cost) == ("optimal", pytest.approx(10))
