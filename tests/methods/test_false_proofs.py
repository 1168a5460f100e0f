"""Instances on which a bound, or a count, has been above a valid plan."""

import json

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import elastic_reasons
from matheur.kernels.model.basic_relaxation import basic_relaxation
from matheur.lp.elastic import Elastic
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.families import FORMULATIONS
from matheur.lp.highs import Effort
from tests.helpers import ROOT, shops
from tests.lp.exact.helpers import relaxation_of, search_tree
from tests.methods.helpers import solve

FAULTS = ROOT / "tests" / "faults" / "proofs"


def counted(instance):
    problem = basic_relaxation(to_problem(instance))
    return counting_bound(problem, length_bounds(problem))


def test_no_trip_is_counted_on_an_idle_day():
    instance = matheur.read(FAULTS / "idle-days.json")
    result = solve(instance, "exact")
    assert (counted(instance), result.status, result.cost) == (900, "optimal", 900)


def test_a_week_with_a_closed_weekend_has_a_true_and_close_bound():
    instance = matheur.read(FAULTS / "closed-weekend.json")
    plan = matheur.read_plan(FAULTS / "closed-weekend.plan.json", instance)
    result = solve(instance, iterations=20_000, bound=True)
    assert 0.97 * result.cost < result.bound <= matheur.check(instance, plan).cost


def test_a_typed_week_with_a_closed_weekend_gets_a_useful_gap(tmp_path):
    days = ",".join(f"2027-01-{day:02}" for day in range(4, 11))
    sites = [f"Shop {n},{n * 37 % 100},{n * 61 % 100},{100 + 10 * n},40,0.02" for n in range(9)]
    tables = {
        "plant": ["id,x,y,unlimited,closed", 'Depot,50,50,yes,"Sat, Sun"'],
        "sites": ["id,x,y,storage,initial,holding cost", *sites],
        "demand": [f"site,{days}", *(f"Shop {n}" + f",{15 + 2 * n}" * 7 for n in range(9))],
        "fleet": ["id,count,capacity,fixed cost", "van,3,300,200"],
    }
    for name, rows in tables.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(rows))
    week = matheur.read(tmp_path)
    result, alone = solve(week, iterations=40_000, bound=True), solve(week, "search", 20_000)
    assert max(route.period for route in result.plan.routes) <= 5
    assert result.gap < 5 and result.bound <= alone.cost * (1 + 1e-9)


def test_no_trip_is_counted_between_routing_periods():
    instance = matheur.read(FAULTS / "routing-every-other-period.json")
    result = solve(instance, "exact", formulation="general")
    assert max(counted(instance), result.bound) <= 1176.34


@pytest.mark.parametrize(
    ("fleet", "trips"),
    [
        ([{"count": [9, 0, 0], "capacity": 10}], 7),
        ([{"count": [1, 1, 0], "capacity": 20}, {"count": 9, "capacity": 10}], 5),
        ([{"count": 0, "capacity": 70}, {"count": [0, 9, 0], "capacity": 10}], 7),
        ([{"count": [0, 1, 0]}], 1),
    ],
)
def test_the_count_fills_the_largest_vehicles_that_there_are(fleet, trips):
    priced = [
        {"id": f"v{n}", "fixed_cost": 100, "cost_per_distance": 0} | vehicle
        for n, vehicle in enumerate(fleet)
    ]
    assert counted(shops(*[{"demand": [0, 0, 10]}] * 7, periods=3, fleet=priced)) == 100 * trips


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_plant_may_make_its_final_stock(formulation):
    plant = {"x": 0, "y": 0, "final_stock": 5}
    instance = shops({"demand": 2}, periods=2, plant=plant, production={"setup_cost": 100})
    found = search_tree(instance, relaxation_of(instance, formulation))
    assert found == pytest.approx((110, 110))


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
@pytest.mark.parametrize("noise", [1e-9, 1e-15])
def test_a_demand_below_the_tolerance_gives_no_proof_of_infeasibility(noise):
    document = json.loads((FAULTS / "wide-range.json").read_text())
    document["sites"][0]["demand"]["extra1"] = noise
    problem = to_problem(matheur.Instance(**document))
    assert Elastic(problem, [], with_trips=False).solve(Effort())[0].status == "optimal"


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
@pytest.mark.parametrize(("holding_cost", "optimum"), [(0, 116), (1e-12, 120)])
def test_a_stock_that_stands_for_no_limit_hides_no_plan(holding_cost, optimum):
    document = json.loads((FAULTS / "plenty.json").read_text())
    document["plants"][0]["holding_cost"] = holding_cost
    result = solve(matheur.Instance(**document))
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
def test_a_stock_that_stands_for_no_limit_hides_no_plan_where_nothing_else_has_one():
    instance = matheur.read(FAULTS / "plenty-everywhere.json")
    assert solve(instance).plan
    assert not elastic_reasons(instance, to_problem(instance), Effort())


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
def test_a_dated_look_ahead_that_has_no_plan_is_explained_and_given_up():
    instance = matheur.read(FAULTS / "look-ahead-without-a-plan.json")
    result = solve(instance, "search", 1000, look_ahead=2)
    assert result.ahead is None and result.status != "infeasible"


def test_a_stock_above_its_storage_lasts_into_the_first_routing_period():
    full = [{"demand": 45, "initial": 50, "storage": 10}] * 2
    instance = shops(*full, periods=2, routing_period_length=2, van={"count": 1, "capacity": 40})
    assert (solve(instance).status, solve(instance).cost) == ("optimal", 0)
