"""Plans, proofs and reasons where lanes join the plants."""

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import counting_reasons
from tests.lp.exact.helpers import flow_bound
from tests.methods.helpers import solve
from tests.tiny_lanes import random_lanes, true_optimum

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")


@pytest.mark.parametrize("seed", range(24))
def test_auto_proves_the_optimum_and_no_relaxation_exceeds_it(seed):
    document = random_lanes(seed, sites=1 + seed % 2, periods=2 + seed % 3 // 2)
    optimum, instance = true_optimum(document), matheur.Instance(**document)
    result = solve(instance, iterations=8000)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert result.cost == pytest.approx(optimum, rel=1e-4)
        assert counting_reasons(instance, to_problem(instance)) == []
        tree = solve(instance, "exact", 300, formulation="general")  # on the pooled plants
        bounds = tree.bound or 0, flow_bound(instance, by_period=seed % 4 > 1, parts=2)
        assert max(bounds) <= optimum * (1 + 1e-6)
        assert not tree.reasons
