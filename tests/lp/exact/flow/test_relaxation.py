"""The flow bound lies under every optimum, and sees what drives the cost."""

import math

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.lp.exact.flow.relaxation import FlowRelaxation
from matheur.lp.exact.flow.sizes import shape_of
from tests.cases import ROUTING, each_case
from tests.helpers import shops
from tests.lp.exact.helpers import flow_bound
from tests.tiny_operations import random_fresh, random_operations
from tests.tiny_operations_model import true_optimum
from tests.variants import in_other_units

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")


@each_case(*ROUTING, "fleets", "fresh", feasible=True)
def test_it_lies_a_little_under_the_optimum_of_each_case(case):
    for by_period, parts in (False, 5), (True, 2):
        bound = flow_bound(case.instance, by_period=by_period, parts=parts)
        assert 0.7 * case.optimum <= bound <= case.optimum + 1e-4  # optima have four decimals


@pytest.mark.parametrize("seed", range(48))
def test_it_lies_under_the_optimum_with_every_rule_and_in_any_units(seed):
    """With one or two sites it is nearly exact, so that a small fault would show."""
    draw = random_operations if seed % 2 else random_fresh
    document = draw(seed, sites=1 + (seed % 3 > 0))
    optimum, costs = true_optimum(document), [1e-6, 1, 1e9][seed // 3 % 3]
    if draw is random_operations:
        unit = "volumes" if document["whole_units"] else "amounts"
        factor = [1e-2, 1, 1e4, 1e9][seed // 2 % 4]
        document = in_other_units(document, **{unit: factor})
    instance = matheur.Instance(**in_other_units(document, costs=costs))
    nearest = seed % 2  # most arcs are only ever priced
    bound = flow_bound(instance, by_period=seed % 4 > 1, parts=1 + seed % 5, nearest=nearest)
    assert bound <= (math.inf if optimum is None else optimum * costs * (1 + 1e-7))


def test_it_holds_after_any_number_of_iterations():
    instance = matheur.generate("single-vehicle", sites=12, periods=3, seed=2)
    cost, problem = matheur.solve(instance, iterations=5000, workers=1).cost, to_problem(instance)
    flow = FlowRelaxation(problem, shape_of(problem, by_period=True).group_of, 2, math.inf)
    bounds = []
    for iterations in 0, 1, 2, 5, 20, 100, 500, 1000, 1000, 1000, 1000:
        solver = flow.start_round()
        solver.advance(iterations)
        bounds.append(flow.bound(flow.end_round(solver), flow.lower, flow.upper))
    assert 0.9 * cost < max(bounds) <= cost


PAIR = [{"demand": 1}] * 2  # both 5 away, so that one trip of 10 serves them
TWO_PLANTS = {
    "plant": None,
    "production": None,
    "plants": [
        {"id": "near", "x": 0, "y": 0, "initial": 1},
        {"id": "far", "x": 3, "y": 24, "unlimited": True},
    ],
    "fleet": [{"id": name, "plant": name, "capacity": 1} for name in ("near", "far")],
}
APART = [{"demand": 1, "earliest": time, "latest": time} for time in (10, 11)]


@pytest.mark.parametrize(
    ("instance", "optimum"),
    [
        (shops(*PAIR), 10),
        (shops(*PAIR, van={"fixed_cost": 7}), 17),
        (shops(*PAIR, van={"count": 2, "capacity": 1}), 20),
        (shops(*PAIR, van={"capacity": 1, "max_routes": 2, "fixed_cost": 7}), 27),
        (shops(*PAIR, van={"cost_per_time": 2}), 30),
        (shops(*PAIR, van={"count": 2, "max_load": 1}), 20),
        (shops(*[{"demand": 1, "visit_cost": 3}] * 2), 16),
        (shops(*[{"demand": 1, "service_time": 4}] * 2, van={"count": 2, "max_duration": 14}), 20),
        (shops(*[site | {"service_time": 2} for site in APART], van={"count": 2}), 20),
        (shops({"demand": 2, "max_visits": 2}, van={"count": 2, "capacity": 1}), 20),
        (shops({"demand": 1, "shortage_cost": 100}), 10),
        (shops({"demand": 1, "shortage_cost": 4}), 4),
        (shops(*PAIR, **TWO_PLANTS), 50),
        (shops(*[{"demand": 2}] * 3, van={"count": 3, "capacity": 5}), 20),
        (shops({"demand": 1, "shortage_cost": 99, "latest": [4, 9]}, periods=2), 109),
        (shops(*PAIR, {"initial": 4, "holding_cost": 2}), 18),
        (shops({"demand": 1}, {}, distance={"matrix": [[0, 9, 1], [2, 0, 9], [9, 1, 0]]}), 4),
    ],
    ids=lambda value: "" if isinstance(value, matheur.Instance) else None,
)
def test_it_sees_what_each_rule_costs(instance, optimum):
    assert 0.99 * optimum < flow_bound(instance) <= optimum


def test_a_vehicle_that_is_cheap_to_drive_must_still_leave_its_plant():
    far = [{"x": 100, "y": y, "demand": 1} for y in (-30, -10, 10, 30)]
    fleet = [{"id": "lorry"}, {"id": "bike", "cost_per_distance": 0.01, "fixed_cost": 1000}]
    instance = shops(*far, fleet=fleet)
    optimum = matheur.solve(instance, iterations=1000, workers=1).cost
    assert 0.99 * optimum < flow_bound(instance, rounds=8) <= optimum


def test_it_sees_how_many_stops_fit_in_a_shift():
    sites = [{"demand": 1, "service_time": 10}] * 8
    instance = shops(*sites, van={"count": 8, "max_duration": 30})
    assert 0.99 * 40 < flow_bound(instance, rounds=6) <= 40
