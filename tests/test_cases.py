"""Every method on the tiny cases with known optima."""

import math

import pytest

import matheur
from tests.cases import ROUTING, KnownMissError, each_case

SEARCH_MISSES = {"big-bucket-3": 0.3, "small-bucket-5": 0.5, "assembly-2": 0.4, "assembly-6": 0.1}
SEARCH_MISSES |= {"rules-8": 0.3, "rules-14": 4.6, "trips-3": 2.8, "clock-3": 0.1, "fresh-4": 0.1}
DECOMPOSITION_MISSES = {"single-vehicle-5": 18.5, "big-bucket-1": 11}
DECOMPOSITION_MISSES |= {"rules-2": 14, "rules-7": 12.5, "rules-16": math.inf}


def solve(case, method, iterations):
    return matheur.solve(case.instance, method=method, iterations=iterations, workers=1, seed=1)


@each_case(*ROUTING, "fresh", "truckload", feasible=True)
def test_the_checker_prices_each_optimal_plan(case):
    verdict = matheur.check(case.instance, matheur.Plan(**case.plan))
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(case.optimum, abs=1e-3)


@each_case(*ROUTING, "fleets", "fresh", feasible=True)
def test_auto_finds_and_proves_each_optimum(case):
    result = solve(case, "auto", 10**8)
    assert (result.status, result.cost) == ("optimal", pytest.approx(case.optimum, abs=1e-3))
    assert result.bound <= case.optimum + 1e-3


@each_case(*ROUTING, "fleets", "fresh", feasible=True, known_misses=SEARCH_MISSES)
def test_the_search_alone_finds_the_optimum(case):
    case.require_near(solve(case, "search", 20_000).cost)


@each_case(*ROUTING, feasible=False)
@pytest.mark.parametrize("method", ["auto", "search", "decomposition", "uncoordinated"])
def test_an_infeasible_case_gets_reasons_and_no_plan(case, method):
    result = solve(case, method, 2000)
    assert (result.status, result.plan) == ("infeasible", None)
    assert result.reasons


@each_case("fleets", "fresh", feasible=False)
@pytest.mark.parametrize("method", ["auto", "search", "exact"])
def test_an_infeasible_case_of_real_operations_gets_reasons_and_no_plan(case, method):
    result = solve(case, method, 2000)
    assert (result.status, result.plan) == ("infeasible", None)
    assert result.reasons


@each_case(*ROUTING, feasible=True, known_misses=DECOMPOSITION_MISSES)
def test_the_decomposition_comes_near(case):
    result = solve(case, "decomposition", 3000)
    if result.plan is None and case.stated_gap == math.inf:  # two loads are too large
        broken = matheur.check(case.instance, result.nearest).violations
        assert result.status == "unknown"
        assert [violation.rule for violation in broken] == ["capacity", "capacity"]
        raise KnownMissError("no plan")
    assert result.cost < 1.2 * case.optimum
    case.require_near(result.cost, aim=10)


@each_case("single-vehicle", feasible=True)
def test_the_a_priori_tour_comes_near(case):
    assert case.optimum - 1e-3 <= solve(case, "apriori", 20_000).cost <= 1.02 * case.optimum
