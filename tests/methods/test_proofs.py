"""No bound, "optimal" or "infeasible" depends on units, or refuses what the checker accepts."""

import math
import random
from pathlib import Path

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.lp.elastic import Elastic
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.families import FORMULATIONS
from matheur.lp.highs import Effort
from tests.helpers import route, shops
from tests.lp.exact.helpers import flow_bound, pooled_bound, relaxation_of, search_tree
from tests.methods.helpers import solve
from tests.tiny import random_document, true_optimum
from tests.variants import in_other_units, with_typed_decimals

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
METHODS = ["auto", "exact", "decomposition", "apriori", "uncoordinated"]
THIRD = 10 / 3


def assert_every_model_agrees(document, optimum, seed, rel=1e-6):
    """The MIP over all trips and the tree find the optimum, and no relaxation exceeds it."""
    instance, optimum = matheur.Instance(**document), math.inf if optimum is None else optimum
    result = solve(instance, iterations=20_000)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    formulation = FORMULATIONS[seed % (len(FORMULATIONS) - (instance.problem == "assembly"))]
    cost, bound = search_tree(instance, relaxation_of(instance, formulation))
    assert (result.cost, cost, bound) == pytest.approx((optimum,) * 3, rel=rel, abs=0)

    problem = to_problem(instance)
    lengths = length_bounds(problem)
    bounds = [pooled_bound(problem), flow_bound(instance)]
    bounds += [result.bound or 0, counting_bound(problem, lengths)]
    bounds.append(Elastic(problem, [], with_trips=False).solve(Effort())[0].bound)
    assert max(bounds) <= optimum * (1 + rel)


@pytest.mark.parametrize("seed", range(36))
def test_the_units_of_amounts_and_costs_do_not_matter(seed):
    document = random_document(seed)
    factor, costs = [1e-2, 1e4, 3.7e7, 1e9][seed % 4], [1e-6, 1, 1e9][seed % 3]
    unit = "volumes" if document["whole_units"] else "amounts"  # finer whole units would be cheaper
    scaled, optimum = (
        in_other_units(document, costs=costs, **{unit: factor}),
        true_optimum(document),
    )
    assert_every_model_agrees(scaled, optimum and optimum * costs, seed)


@pytest.mark.parametrize("seed", range(50, 62))
def test_very_many_whole_units_cost_what_fractions_do(seed):
    document = random_document(seed) | {"whole_units": False}
    scaled = in_other_units(document, [1e7, 1e9][seed % 2]) | {"whole_units": True}
    assert_every_model_agrees(scaled, true_optimum(document), seed, rel=1e-5)


@pytest.mark.parametrize("seed", [*range(24), 175])  # in 175 a site and the plant both fall short
def test_limits_that_are_rounded_the_wrong_way_lose_no_plan(seed):
    document = random_document(seed)
    typed = with_typed_decimals(document, seed)
    assert_every_model_agrees(typed, true_optimum(document), seed, rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_prohibitive_distances_hide_no_cheaper_plan(seed):
    document, rng = random_document(seed, sites=3), random.Random(seed)
    roads = [[rng.choice([None, rng.randint(1, 20)]) for _ in range(4)] for _ in range(4)]
    for node in range(4):  # one tour always exists
        roads[node][(node + 1) % 4] = 15
    optimum = true_optimum(document | {"distance": {"matrix": roads}})
    dear = document | {"distance": {"matrix": [[d or 1e12 for d in row] for row in roads]}}
    result = solve(matheur.Instance(**dear), iterations=20_000)
    if optimum is None:
        assert result.cost > 1e11
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


def test_amounts_that_mislead_presolve():
    result = solve(matheur.read(Path(__file__).with_name("large-amounts.json")), iterations=5000)
    assert (result.status, result.cost) == ("optimal", pytest.approx(121))


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
@pytest.mark.parametrize(("amounts", "costs"), [(1e-2, 1e9), (1e9, 1e-6)])
def test_the_heuristic_models_do_not_depend_on_units(method, amounts, costs):
    instance = matheur.generate("single-vehicle", sites=5, periods=4, seed=1)
    document = in_other_units(instance.model_dump(mode="json", exclude_unset=True), amounts, costs)
    scaled = solve(matheur.Instance(**document), method)
    assert scaled.cost == pytest.approx(solve(instance, method).cost * costs)


STORE = {"x": 0, "y": 0, "initial": 6.66666}
NEAR_MISSES = {
    "a site's stock": (shops({"initial": 6.66666, "demand": THIRD}, periods=2), 0),
    "a minimum stock": (shops({"initial": 6.66666, "min_stock": 2 * THIRD, "closed": [1]}), 0),
    "a site's storage": (shops({"initial": 1000.0009, "storage": 1000}), 0),
    "the plant's stock": (shops({"demand": 2 * THIRD}, plant=STORE, production=None), 10),
    "the line": (shops({"demand": 2 * THIRD}, production={"capacity": 6.66666}), 10),
    "a vehicle": (shops({"demand": 1000.0009}, van={"count": 1, "capacity": 1000}), 10),
    "a shift": (shops({"demand": 1}, van={"count": 1, "max_duration": 9.99999}, speed=1), 10),
    "whole units": (
        shops({"demand": 10}, van={"count": 1, "capacity": 9.99999}, whole_units=True),
        10,
    ),
    "a whole demand": (
        shops({"demand": 3.000004}, production={"unit_cost": 1}, whole_units=True),
        13,
    ),
    "a full tank": (
        shops({"demand": 1, "storage": 6.999995}, policy="order-up-to", whole_units=True),
        10,
    ),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", NEAR_MISSES)
def test_every_method_accepts_what_the_checker_does(limit, method):
    instance, optimum = NEAR_MISSES[limit]
    one_van = [vehicle.replace(count=1) for vehicle in instance.fleet]
    result = solve(instance.replace(fleet=one_van), method, bound=True)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


def test_a_miss_beyond_the_tolerance_is_infeasible():
    assert solve(shops({"demand": 1000.002}, van={"capacity": 1000})).status == "infeasible"


def test_quantities_use_no_tolerance_that_they_do_not_need():
    sites = {"demand": 1000.0009}, {"demand": 5}
    instance = shops(*sites, van={"capacity": 1000}, production={"unit_cost": 1})
    loads = [route.stops[0].quantities["product"] for route in solve(instance).plan.routes]
    assert min(loads) == 5


def typed_delivery(closed):
    far = {"x": 30, "y": 40, "demand": [THIRD, THIRD, 0], "closed": closed}
    instance = shops(far, {"demand": [0, 0, 5]}, periods=3, plant=STORE | {"initial": 100})
    return instance.replace(production=None), matheur.Plan(routes=[route(1, A=6.66666)])


@pytest.mark.parametrize("closed", [[], [2, 3]])
def test_a_typed_delivery_lasts_after_a_freeze_and_a_roll(closed):
    instance, plan = typed_delivery(closed)
    frozen, rolled = solve(instance, start=plan, freeze=1), matheur.roll_forward(instance, plan)
    assert (frozen.status, frozen.cost) == ("optimal", 110)
    assert (solve(rolled).status, solve(rolled).cost) == ("optimal", 10)


def test_a_start_that_saves_a_trifle_refutes_no_proof():
    instance = shops({"demand": 1}, production={"unit_cost": 1000})
    lots = [{"period": 1, "item": "product", "quantity": 0.999991}]
    result = solve(instance, start=matheur.Plan(production=lots, routes=[route(1, A=0.999991)]))
    assert (result.status, result.cost) == ("optimal", pytest.approx(1009.991))
