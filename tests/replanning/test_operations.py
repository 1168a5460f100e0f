"""Freezing and rolling with clocks, loads and several plants."""

import pytest

import matheur
from matheur.replanning.freezing import Freeze
from tests.cases import each_case
from tests.helpers import lot, route, shops


@each_case("fleets", "fresh", feasible=True)
@pytest.mark.parametrize("over", [1, 2])
def test_the_rest_of_a_plan_is_valid_after_rolling_and_freezing(case, over):
    instance, plan = case.instance, matheur.Plan(**case.plan)
    freeze = Freeze(instance, plan, over)
    rolled = matheur.check(matheur.roll_forward(instance, plan, over), plan.after(over))
    frozen = matheur.check(freeze.rest, freeze.start)
    assert rolled.violations == frozen.violations == ()
    assert rolled.costs.transport == pytest.approx(frozen.costs.transport)
    as_seen = frozen.cost + freeze.offset
    assert as_seen == pytest.approx(case.optimum, abs=1e-3)
    idle = matheur.Plan()  # the offset is the same for every plan
    difference = freeze.joined_plan(idle).cost - matheur.check(freeze.rest, idle).cost
    assert difference == pytest.approx(freeze.offset, abs=1e-3)
    assert freeze.joined_plan(freeze.start).cost == pytest.approx(case.optimum, abs=1e-3)


def two_plants(*sites, line):
    plants = [
        {"id": "north", "x": 0, "y": 0, "closed": [1, 3], "production": line},
        {"id": "south", "x": 0, "y": 0, "production": line},
        {"id": "terminal", "x": 0, "y": 0, "unlimited": True},
    ]
    fields = {"plant": None, "production": None, "plants": plants, "van": {"plant": "south"}}
    return shops(*sites, periods=3, **fields)


def test_windows_closed_plants_and_each_line_move_with_the_periods():
    site = {"earliest": [1, 2, 3], "latest": [7, None, 9]}
    instance = two_plants(site, line={"capacity": [10, 20, 30]})
    plan = matheur.Plan(production=[lot(1, 6) | {"plant": "south"}], routes=[route(1, A=2)])
    rolled = matheur.roll_forward(instance, plan, repeat=True)
    north, south, terminal = rolled.plants
    assert (rolled.sites[0].earliest, rolled.sites[0].latest) == ((2, 3, 1), (None, 9, 7))
    assert (north.closed, north.initial, south.initial) == ((2, 3), 0, 4)
    assert (south.production.capacity, terminal) == ((20, 30, 10), instance.plants[2])


def test_a_window_may_list_every_period_or_only_the_routing_periods():
    for latest in [6, 8], [0, 6, 0, 8]:
        instance = shops({"latest": latest}, periods=4, routing_period_length=2)
        assert matheur.roll_forward(instance, matheur.Plan(), 2).sites[0].latest == (8,)


def test_each_small_bucket_keeps_its_own_set_up_past_the_frozen_periods():
    instance = two_plants({}, line={"bucket": "small", "setup_cost": 10})
    lots = [lot(t, 1) | {"plant": plant} for t in (1, 2, 3) for plant in ("north", "south")]
    freeze = Freeze(instance, matheur.Plan(production=lots), 1)
    assert matheur.check(freeze.rest, freeze.start).cost == 0
    assert freeze.joined_plan(freeze.start).cost == 20


def test_a_frozen_solve_works_with_an_unlimited_plant():
    plant = {"x": 0, "y": 0, "unlimited": True, "closed": [3]}
    instance = shops({"demand": 2, "holding_cost": 1}, periods=3, plant=plant, production=None)
    start = matheur.Plan(routes=[route(1, A=2)])
    assert matheur.solve(instance, start=start, freeze=1, iterations=500, workers=1).cost == 22
