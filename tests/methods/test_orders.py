"""Orders, returns and carriers through a whole solve, beside an independent exact model."""

import math

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import counting_reasons
from matheur.kernels.model.legs import Beelines
from matheur.kernels.network.rules import search_rules
from tests.cases import load
from tests.helpers import shops
from tests.methods.helpers import solve
from tests.tiny_orders import random_orders, true_optimum

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
CASES = [c for c in load("dispatch") if "orders" in c.document and "lanes" not in c.document]


def with_orders(*orders, sites=({},), **keys):
    """Return `shops` with orders, which go to the first site unless they name another."""
    instance = shops(*sites, **keys)
    listed = [{"id": f"o{n}", "site": instance.sites[0].id} | o for n, o in enumerate(orders)]
    return instance.replace(orders=listed)


@pytest.mark.parametrize("seed", range(9))
def test_auto_proves_the_optimum_and_no_relaxation_exceeds_it(seed):
    document = random_orders(seed)
    instance, optimum = matheur.Instance(**document), true_optimum(document)
    result = solve(instance, iterations=100_000)
    if optimum is None:
        assert result.status == "infeasible"
        return
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-4))
    tree = solve(instance, "exact", 1000, formulation="general")  # which skips the MIP over days
    assert tree.bound <= optimum * (1 + 1e-6)
    assert (tree.reasons, counting_reasons(instance, to_problem(instance))) == ((), [])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.document["name"])
def test_auto_does_no_worse_than_each_given_plan(case):
    steps = 400 * len(case.instance.sites)
    assert solve(case.instance, iterations=steps).cost <= case.optimum + 1e-5


def test_a_stop_is_one_stop_however_many_orders_it_serves():
    site = {"demand": 2, "visit_cost": 7, "service_time": 5, "latest": 5, "min_drop": 9}
    site["holding_cost"] = 1
    orders = [{"quantities": 1, "service_time": 3}] * 2
    van = {"max_stops": 1, "cost_per_time": 1, "count": 1}
    result = solve(with_orders(*orders, sites=[site], van=van), "search")
    ((stop,),) = (route.stops for route in result.plan.routes)
    assert (stop.orders, sum(stop.quantities.values())) == (("o0", "o1"), 2)
    assert result.cost == pytest.approx(10 + 7 + (10 + 5 + 3 + 3))


def test_returns_wait_until_the_vehicle_has_room():
    sites = {"id": "A", "x": 1, "y": 0}, {"id": "B", "x": 2, "y": 0}, {"id": "C", "x": 3, "y": 0}
    orders = {"quantities": 5}, {"site": "B", "returns": 10}, {"site": "C", "quantities": 5}
    instance = with_orders(*orders, sites=sites, van={"capacity": 10, "count": 1})
    (route,) = solve(instance, "search").plan.routes
    assert route.stops[-1].site == "B"


def test_a_load_is_checked_after_the_whole_stop():
    orders = {"returns": 10}, {"quantities": 10}
    result = solve(with_orders(*orders, van={"capacity": 10}))
    assert (result.status, result.cost) == ("optimal", pytest.approx(10))


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize(("price", "cost", "sent"), [(4, 8, 2), (6, 10, 0)])
def test_carriers_take_orders_that_do_not_pay_for_a_trip_together(method, price, cost, sent):
    result = solve(with_orders(*[{"quantities": 1, "carrier_cost": price}] * 2), method)
    assert (result.cost, len(result.plan.carrier)) == (pytest.approx(cost), sent)


def test_an_order_that_is_due_after_the_horizon_waits():
    result = solve(with_orders({"quantities": 1, "last": 9}, {"quantities": 1, "first": 9}))
    assert (result.status, result.cost, result.plan.routes) == ("optimal", 0, ())


def test_lone_orders_in_one_period_are_plain_routing():
    plant = {"x": 0, "y": 0, "unlimited": True}
    instance = with_orders({"quantities": 1}, plant=plant, production=None)
    assert search_rules(to_problem(instance)).known


def test_the_orders_of_many_sites_get_no_matrix():
    instance = matheur.generate("realistic", sites=320, periods=5, orders=1, seed=1)
    problem = to_problem(instance)
    assert problem.shape[0] > len(instance.sites)
    assert isinstance(problem.distance, Beelines)


@pytest.mark.parametrize("method", ["decomposition", "apriori"])
def test_a_method_that_keeps_no_orders_refuses_them_by_name(method):
    with pytest.raises(matheur.InputError, match="does not support orders"):
        solve(with_orders({"quantities": 1}), method)


def test_planning_level_by_level_serves_each_order_by_a_route_or_a_carrier():
    orders = (
        {"quantities": 3, "first": 2, "returns": 2},
        {"site": "B", "quantities": 4, "carrier_cost": 9},
    )
    sites = {"id": "A"}, {"id": "B", "x": 90, "y": 0}
    instance = with_orders(*orders, sites=sites, periods=2, production={"setup_cost": 50})
    result = solve(instance, "uncoordinated", 500)
    assert matheur.check(instance, result.plan).confirms(result.plan)
    assert ([r.period for r in result.plan.routes], len(result.plan.carrier)) == ([2], 1)
    assert sum(lot.quantity for lot in result.plan.production) == pytest.approx(7)


def test_a_bound_says_what_it_leaves_out():
    case = next(case for case in CASES if case.document["name"] == "returns-48")
    result = solve(case.instance, iterations=3000, bound=True)
    assert 0 < result.bound <= result.cost < math.inf
    assert any("returns" in note for note in result.notes)
