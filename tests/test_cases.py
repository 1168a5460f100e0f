import pytest

import matheur
from tests.cases import ROUTING, each_case


@each_case(*ROUTING, "truckload", feasible=True)
def test_the_checker_prices_each_optimal_plan(case):
    verdict = matheur.check(case.instance, matheur.Plan(**case.plan))
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(case.optimum, abs=1e-3)


@each_case(*ROUTING)
def test_auto_proves_each_case(case):
    result = matheur.solve(case.instance, iterations=2_000_000, workers=1)
    if case.optimum is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert result.reasons
    else:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(case.optimum, abs=1e-3)
