"""The default method, and what it shares with the others."""

import pytest

import matheur
from matheur.parts import Parts
from tests.helpers import shops
from tests.methods.helpers import solve
from tests.tiny import random_document, true_optimum


@pytest.mark.parametrize("seed", range(80))
def test_auto_agrees_with_the_exact_model_on_any_mix_of_rules(seed):
    document = random_document(seed)
    optimum, result = true_optimum(document), solve(matheur.Instance(**document), iterations=60_000)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=1e-3))


@pytest.mark.parametrize("method", ["auto", "search", "decomposition"])
class TestKindsOfEdgeCase:
    @pytest.mark.parametrize("scale", [1e-6, 1.0, 1e12])
    def test_costs_of_any_size(self, method, scale):
        site = {"demand": 1, "holding_cost": 6 * scale}
        plant, line = {"x": 0, "y": 0, "holding_cost": 6 * scale}, {"setup_cost": 10 * scale}
        van = {"cost_per_distance": 0.06 * scale}
        instance = shops(site, periods=3, plant=plant, production=line, van=van)
        assert solve(instance, method).cost == pytest.approx(27.2 * scale, rel=1e-9)

    @pytest.mark.parametrize("loads", [(0.1, 0.2), (0.7, 0.1, 0.2), (1e9 + 0.1, 1e9 + 0.2)])
    def test_loads_that_fill_a_vehicle_only_up_to_rounding(self, method, loads):
        van = {"count": 1, "capacity": round(sum(loads), 1)}
        assert solve(shops(*({"demand": load} for load in loads), van=van), method).cost == 10

    @pytest.mark.parametrize("sites", [(), ({}, {"initial": 5, "demand": 1})])
    def test_nothing_to_deliver(self, method, sites):
        result = solve(shops(*sites, periods=2), method)
        assert (result.cost, result.plan.routes) == (0, ())


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_site_that_must_be_passed_through(method):
    matrix = [[0, 2, None], [2, 0, 3], [4, 3, 0]]
    result = solve(shops({}, {"demand": 5}, distance={"matrix": matrix}), method)
    assert [stop.site for stop in result.plan.routes[0].stops] == ["A", "B"]


def test_a_tight_fleet_gets_a_plan_soon():
    assert (
        solve(
            matheur.generate("realistic", seed=1, sites=300, rules=True), iterations=10_000
        ).status
        == "feasible"
    )


def test_a_long_small_bucket_gets_a_plan_soon():
    instance = matheur.generate("small-bucket", seed=1, sites=20, items=8, periods=30)
    assert solve(instance, iterations=5000).status == "feasible"


def beyond_the_fleet():
    """No load of 3 fits beside an 8, so five vehicles of 10 are too few. No count shows that."""
    sites = [{"demand": 8 if n < 4 else 3, "storage": 0, "x": n} for n in range(8)]
    return shops(*sites, periods=4, van={"count": 5, "capacity": 10})


@pytest.mark.parametrize("method", ["auto", "decomposition"])
def test_the_iterations_bound_the_rounds_that_find_no_plan(method):
    rounds = []
    parts = Parts(visit_costs=lambda task: rounds.append(task) or 1)
    assert solve(beyond_the_fleet(), method, iterations=1000, parts=parts).plan is None
    assert 1 <= len(rounds) <= 6  # each counts five steps for each of 32 quantities


def test_the_fallbacks_take_no_steps_from_the_search():
    by_auto, by_search = (
        sum(use.tried for use in solve(beyond_the_fleet(), method, 4000).operators)
        for method in ("auto", "search")
    )
    assert by_auto == by_search > 0
