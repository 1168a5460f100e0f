"""The twin of the compiled cost of risk is a full recount, by `kernels/model/reserves.py`."""

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_plan
from matheur.kernels.model.reserves import risk_cost, risk_terms
from tests.kernels.search.helpers import search_for
from tests.kernels.search.test_steps import has_hopeless_site, recount_routes
from tests.tiny import random_document
from tests.tiny_operations import random_operations
from tests.uncertain import with_deviations

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")


@pytest.mark.parametrize("make", [random_document, random_operations])
def test_each_step_keeps_the_cost_and_the_risk_that_a_recount_finds(make):
    valid = risky = 0
    for seed in range(90):
        document = make(seed, sites=5, periods=[4, 12][seed % 2])
        if document["problem"] != "distribution":
            continue
        for plant in document.get("plants") or [document["plant"]]:
            if not plant.get("unlimited"):
                plant |= {"storage": None, "max_stock": None, "initial": 80}
        instance, search = search_for(with_deviations(document, seed), seed)
        if not search or not search.can_run or has_hopeless_site(problem := search.network.problem):
            continue
        for _ in range(12):
            search.run(8, temperature=3.0)
            recount_routes(search)
            solution = search.solution(current=True)
            verdict = matheur.check(instance, to_plan(instance, solution))
            assert verdict.feasible == (search.current_cost < np.inf), (seed, verdict.violations)
            if not verdict.feasible:
                continue
            risk = risk_cost(problem.sites, risk_terms(problem), solution.moved)
            valid, risky = valid + 1, risky + (risk > 1e-3)
            if any(line.small_bucket for line in problem.lines) or problem.loses_sales:
                assert verdict.cost + risk <= search.current_cost * (1 + 1e-8) + 1e-5, seed
            else:
                assert verdict.cost + risk == pytest.approx(search.current_cost, 1e-8, 1e-5), seed
    assert valid > 100
    assert risky > 50
