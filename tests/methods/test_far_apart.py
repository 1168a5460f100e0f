"""Figures of very different sizes in one instance."""

import pytest

import matheur
from matheur.lp.highs import SolverError
from tests.helpers import lot, refusal, shops

ENOUGH = {"iterations": 300, "workers": 1}
TWO_ITEMS = [{"id": "a"}, {"id": "b"}]
FAR_APART = shops({"demand": {"a": 1e-9, "b": 1e9}, "min_drop": 1e9}, periods=2, items=TWO_ITEMS)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_model_that_highs_refuses_leaves_the_plan_that_was_found(method):
    stops = [{"site": "A", "quantities": {"a": 1, "b": 2e9}}]
    start = matheur.Plan(
        production=[lot(1, 1, "a"), lot(1, 2e9, "b")],
        routes=[{"period": 1, "vehicle": "van", "stops": stops}],
    )
    result = matheur.solve(FAR_APART, start=start, method=method, **ENOUGH)
    assert result.cost == matheur.check(FAR_APART, result.plan).cost == 10
    assert any("too far apart" in note for note in result.notes)
    assert result.ended_by == ("a proof" if result.status == "optimal" else "the method's end")


def test_a_model_that_highs_refuses_before_any_plan_is_an_input_error():
    def method(_):
        raise SolverError("HiGHS refused the rows")

    assert "too far apart" in refusal(matheur.solve, FAR_APART, method=method, **ENOUGH)


@pytest.mark.parametrize("size", [1, 1e-9])
def test_the_search_sees_an_overload_whatever_the_size_of_the_item(size):
    sites = [{"demand": 5.01, "x": n, "y": 4 + n % 5, "holding_cost": 0.01} for n in range(6)]
    items = [{"id": "product", "size": size, "weight": 1}]
    instance = shops(*sites, periods=3, items=items, van={"max_weight": 10})
    result = matheur.solve(instance, method="search", **ENOUGH)
    assert matheur.check(instance, result.plan).feasible
