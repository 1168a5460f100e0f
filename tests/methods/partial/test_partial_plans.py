"""Without a valid plan, a partial one keeps every rule but those on the sites' least stock."""

import math

import pytest

import matheur
from matheur.methods.partial.trimming import trimmed
from matheur.partial import PartialPlan
from tests.cases import load
from tests.helpers import lot, refusal, route, run, shops

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
ENOUGH = {"iterations": 400, "workers": 1}
SHORT = {"stock-out", "min_stock", "final_stock", "order-up-to"}
# The two vans hold 20 of the 18 that are wanted, but any two loads are too much for one.
UNPACKABLE = shops(*[{"demand": 6}] * 3, van={"count": 2, "capacity": 10})


def offering(plan):
    return lambda task: plan


def test_the_nearest_plan_is_trimmed_when_the_budget_ends(tmp_path):
    overloaded = matheur.Plan(production=[lot(1, 18)], routes=[route(1, A=6, B=6), route(1, C=6)])
    instance = shops(*[{"demand": 6}] * 3, van={"count": 3, "capacity": 10})
    result = matheur.solve(instance, method=offering(overloaded), **ENOUGH)
    assert (result.status, result.plan, result.cost) == ("unknown", None, math.inf)
    assert result.partial.unserved == ((1, "A", "product", 2),)
    assert result.partial.plan.production[0].quantity == 16
    assert 'a demand of 2 unserved at 1 site: 2 at "A"' in str(result)
    for kind in "json", "xlsx":
        result.partial.write(path := tmp_path / f"partial.{kind}")
        written = matheur.read_plan(path, instance)
        assert written.routes == result.partial.plan.routes
        assert "partial" in written.reasons[0]


def test_the_command_writes_it_and_keeps_its_exit_status(tmp_path):
    matheur.write(UNPACKABLE, path := tmp_path / "shops.json")
    out, partial = tmp_path / "plan.json", tmp_path / "partial.json"
    flags = "--iterations", 400, "--workers", 1, "--out", out
    assert "--partial PLAN" in run("solve", path, *flags).stderr
    assert run("solve", path, *flags, "--partial", partial).exit_code == 3
    assert matheur.read_plan(out, UNPACKABLE).is_absent
    assert PartialPlan.of(UNPACKABLE, matheur.read_plan(partial, UNPACKABLE)).unserved_quantity == 2
    assert run("solve", path, *flags, "--partial", out).exit_code == 2


def test_a_site_that_has_run_out_and_is_closed_holds_up_no_other():
    instance = shops({"demand": 4, "closed": [2], "storage": 1}, {"demand": 4}, periods=3)
    start = matheur.Plan(production=[lot(1, 8)], routes=[route(1, A=4, B=4)])
    result = matheur.solve(instance, start=start, freeze=1, partial=True, **ENOUGH)
    assert result.partial.unserved == ((2, "A", "product", 4),)
    assert result.partial.plan.routes[0] == start.routes[0]
    assert matheur.roll_forward(instance, result.partial.plan, 2).sites[0].initial == 0


def test_a_valid_plan_has_no_partial_one():
    result = matheur.solve(shops({"demand": 1}), partial=True, **ENOUGH)
    assert (result.cost, result.partial, result.nearest) == (10, None, None)
    assert "only distribution" in refusal(matheur.solve, matheur.generate("assembly"), partial=True)


def tightened(instance, way):
    """Return an instance for which its optimal plan is too much."""
    changes = {
        "loads": lambda v: {"capacity": (v.capacity or 20) / 2},
        "times": lambda v: {"max_duration": (v.max_duration or 60) / 2},
        "fleet": lambda v: {"count": 1, "max_routes": 1},
    }[way]
    return instance.replace(fleet=[v.replace(**changes(v)) for v in instance.fleet])


@pytest.mark.parametrize("way", ["loads", "times", "fleet"])
def test_trimming_leaves_only_sites_short_under_every_rule(way):
    serving = 0
    for case in (case for family in ("fleets", "rules") for case in load(family) if case.plan):
        if case.instance.problem != "distribution":
            continue
        instance, plan = tightened(case.instance, way), matheur.Plan(**case.plan)
        if matheur.check(instance, plan).feasible:
            continue
        found = trimmed(instance, plan, 0, math.inf)
        assert {v.rule for v in matheur.check(instance, found).violations} <= SHORT
        serving += bool(found.routes)
    assert serving > 5


def test_a_missing_road_costs_the_fewest_deliveries():
    matrix = [[0, 1, 1, 1], [1, 0, None, 1], [1, None, 0, None], [1, 1, None, 0]]
    instance = shops({"demand": 2}, {"demand": 3}, {"demand": 2}, distance={"matrix": matrix})
    plan = matheur.Plan(production=[lot(1, 7)], routes=[route(1, A=2, B=3, C=2)])
    found = PartialPlan.of(instance, trimmed(instance, plan, 0, math.inf))
    assert found.unserved == ((1, "B", "product", 3),)


def test_it_is_for_the_periods_that_were_asked_for():
    instance = shops({"demand": 6, "final_stock": 2}, periods=2, van={"count": 1, "capacity": 5})
    result = matheur.solve(instance, look_ahead=2, partial=True, **ENOUGH)
    assert result.partial.unserved_quantity == 2
    assert {route.period for route in result.partial.plan.routes} == {1, 2}


@pytest.mark.parametrize("van", [{"capacity": 4}, {"max_load": 4}])
def test_a_vehicle_that_holds_a_small_part_of_the_demand_still_drives(van):
    instance = shops({"demand": 90}, van=van)
    partial = matheur.solve(instance, partial=True, iterations=500, workers=1).partial
    assert partial.unserved_quantity == pytest.approx(86)
