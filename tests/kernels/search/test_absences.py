"""The twin of the absences' running totals is a recount, and the checker."""

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_plan
from tests.kernels.search.helpers import search_for
from tests.kernels.search.test_steps import has_hopeless_site
from tests.tiny_operations import random_driven, random_operations
from tests.tiny_orders import random_orders

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")


@pytest.mark.parametrize("make", [random_operations, random_driven, random_orders])
def test_visits_that_were_left_out_come_back_as_the_checker_expects(make):
    returns = 0
    for seed in range(60):
        instance, search = search_for(make(seed, sites=5, periods=1 + seed % 3), seed)
        if not search or not search.can_run or has_hopeless_site(search.network.problem):
            continue
        state, search.leaves_out, was_out = search.state, True, False
        prices = state.absence_prices
        prices["current"] = 0.0  # so that many are left out
        for _ in range(40):
            search.run(10, temperature=1.0)
            nodes = state.draft.nodes[:, : prices.shape[1]]
            absent = nodes["is_absent"]
            assert (nodes["route"][absent] < 0).all()
            assert state.absentees.noted[:, : prices.shape[1]][absent].all()
            assert state.draft.costs.absentees == absent.sum()
            assert state.draft.costs.absence == pytest.approx(prices["current"][absent].sum())
            was_out |= absent.any()
            if was_out and search.current_cost < np.inf:
                verdict = matheur.check(instance, to_plan(instance, search.solution(current=True)))
                assert verdict.violations == (), seed
                assert verdict.cost <= search.current_cost + 1e-5, seed
                returns, was_out = returns + 1, False
    assert returns > 20
