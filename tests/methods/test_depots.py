"""Plans, proofs and reasons where lanes join the plants."""

import math

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import counting_reasons
from tests.cases import load
from tests.helpers import shops
from tests.lp.exact.helpers import flow_bound
from tests.methods.helpers import solve
from tests.networks import network
from tests.tiny_lanes import random_dispatch, random_lanes, true_optimum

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


@pytest.mark.parametrize("seed", [0, 3, 5, 7, 9, 12, 14])
def test_auto_proves_the_optimum_of_lanes_with_orders_and_drivers(seed):
    document = random_dispatch(seed)
    optimum, result = true_optimum(document), solve(matheur.Instance(**document), iterations=8000)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.cost == pytest.approx(math.inf if optimum is None else optimum, rel=1e-4)


@pytest.mark.parametrize("seed", range(24, 36))
def test_the_search_alone_comes_near_the_optimum(seed):
    document = random_lanes(seed, sites=2, periods=3)
    optimum, result = true_optimum(document), solve(matheur.Instance(**document), "search", 8000)
    assert result.cost == pytest.approx(math.inf if optimum is None else optimum, rel=0.03)


@pytest.mark.parametrize(
    "case", [c for c in load("dispatch") if "lanes" in c.document], ids=lambda c: c.document["name"]
)
def test_auto_does_no_worse_than_the_given_plan(case):
    assert solve(case.instance, iterations=5000).cost <= case.optimum + 1e-4


def two_ways(**changes):
    """Twelve shops, which the van at either of two plants can serve."""
    sites = [{"demand": 5, "storage": 0, "x": n % 4, "y": 4 + n // 4} for n in range(12)]
    return network(*sites, periods=2, **changes)


def test_the_search_leaves_a_depot_idle_whose_trucks_cost_more_than_they_save():
    fleet = [{"id": "van", "plant": "dock"}, {"id": "lorry", "plant": "works"}]
    for trip_cost, trucks in (100, 2), (300, 0):  # the way from the works costs about 200 more
        plan = solve(two_ways(lane={"trip_cost": trip_cost}, fleet=fleet), "search", 4000).plan
        assert len(plan.transfers) == trucks


def test_the_search_weighs_the_set_ups_of_one_works_against_dearer_trucks_from_another():
    for setup_cost, used in (10, "works"), (200, "far"):
        near = two_ways(works={"production": {"setup_cost": setup_cost}})
        far = near.plants[0].replace(id="far", production={"setup_cost": 10})
        lanes = [*near.lanes, {"from": "far", "to": "dock", "trip_cost": 60}]
        plan = solve(near.replace(plants=[*near.plants, far], lanes=lanes), "search", 4000).plan
        assert {lot.plant for lot in plan.production} == {used}


def test_planning_level_by_level_costs_more():
    """The routes save holding by coming each day, which takes a truck each day."""
    instance = network({"demand": 10, "holding_cost": 2}, periods=2)
    costs = [solve(instance, method, 2000).cost for method in ("uncoordinated", "auto")]
    assert costs == pytest.approx([2 * (10 + 20), 10 + 20 + 20])


@pytest.mark.parametrize(
    ("lane", "said"),
    [
        ({"capacity": 4, "max_per_period": 2}, "brings at most 8, in 2 trucks of 4"),
        ({"transit": 2}, "brings nothing by then, as its transit is 2 periods"),
    ],
)
def test_a_count_names_the_lane_that_is_too_small_or_too_slow(lane, said):
    result = solve(network({"demand": 10}, periods=2, lane=lane))
    assert result.status == "infeasible"
    assert f'the lane from "works" to "dock" {said}' in result.reasons[0]


def test_the_advice_names_a_lane_that_is_too_small_for_one_day():
    result = solve(network({"demand": [0, 10], "storage": 0}, periods=2, lane={"capacity": 6}))
    assert result.status == "infeasible"
    assert 'let the lane from "works" to "dock" have 2 trucks a period' in " ".join(result.reasons)


def test_a_lone_plant_without_production_can_be_given_a_depot():
    lone = shops({"demand": 3}, production=None, plant={"id": "works", "x": 0, "y": 0, "supply": 3})
    dock = network({})
    joined = lone.replace(plants=[*lone.plants, dock.plants[1]], lanes=dock.lanes, fleet=dock.fleet)
    assert solve(joined).cost == pytest.approx(10 + 20)
