"""What `solve` does with `demand_sd`. The right reserves are worked out here from the textbook."""

import itertools
import math
from statistics import NormalDist

import openpyxl
import pytest

import matheur
from tests.helpers import run
from tests.uncertain import drops, one_tank

quantile = NormalDist().inv_cdf


def rounded_up(amount, decimals=2):
    return math.ceil(amount * 10**decimals) / 10**decimals


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 600, "workers": 1} | options)


@pytest.mark.parametrize(("periods", "level"), [(1, 0.95), (4, 0.95), (9, 0.8)])
def test_a_reserve_grows_with_the_root_of_the_time_that_it_covers(periods, level):
    result = solve(one_tank(periods, level))
    deviation = 4 * math.sqrt(periods)
    reserve = rounded_up(quantile(level) * deviation)
    assert drops(result.plan) == {1: pytest.approx(20 * periods + reserve)}
    assert result.cost == matheur.check(result.instance, result.plan).cost
    assert (result.status, result.bound) == ("feasible", None)
    assert not [note for note in result.notes if "reserve" in note]
    (risk,) = matheur.site_risks(result.instance, result.plan)
    assert risk.chance == pytest.approx(NormalDist().cdf(-reserve / deviation))


def test_a_small_tank_is_visited_more_often_for_its_reserve():
    tank = one_tank(6, storage=60).replace(storage_check="on-delivery")
    assert list(drops(solve(tank).plan)) == [1, 3, 5]
    assert list(drops(solve(tank.replace(service_level=0.5)).plan)) == [1, 4]


def test_min_stock_counts_as_reserve():
    assert drops(solve(one_tank(min_stock=5)).plan) == {1: rounded_up(20 + 4 * quantile(0.95))}
    assert drops(solve(one_tank(min_stock=9)).plan) == {1: pytest.approx(29)}


def test_items_share_the_risk_that_their_site_may_have():
    tank = one_tank()
    site = tank.sites[0].replace(demand_sd={"a": 4, "b": 2})
    instance = tank.replace(items=[{"id": name} for name in "abc"], sites=[site])
    (stop,) = solve(instance).plan.routes[0].stops
    factor = quantile(math.sqrt(0.95))
    assert stop.quantities == {
        "a": rounded_up(20 + 4 * factor),
        "b": rounded_up(20 + 2 * factor, 3),
        "c": 20,
    }


@pytest.mark.parametrize(("shortage", "holding"), [(9, 1), (30, 0.5), (4, 3)])
def test_with_a_shortage_cost_the_reserve_is_the_newsvendors(shortage, holding):
    result = solve(one_tank(shortage_cost=shortage, holding_cost=holding), iterations=1500)
    best = 20 + 4 * max(quantile(1 - holding / shortage), 0)
    assert drops(result.plan) == {1: pytest.approx(best, abs=0.05)}


def expected_cost(visits, periods, storage, shortage, holding):
    """Return the best cost of one tank's visits, which begin on day 1, over a grid of levels."""
    normal, cost = NormalDist(), 20.0 * len(visits)
    for first, end in itertools.pairwise([*visits, periods]):
        days, costs = end - first, []
        deviation = 4 * math.sqrt(days)
        for level in (tenths / 10 for tenths in range(10 * storage + 1)):
            z = (level - 20 * days) / deviation
            held = sum(max(level - 20 * day, 0) for day in range(1, days + 1))
            lost = deviation * (normal.pdf(z) - z * (1 - normal.cdf(z)))
            costs.append(holding * held + shortage * lost)
        cost += min(costs)
    return cost


@pytest.mark.parametrize(("shortage", "visits"), [(2, 2), (9, 3)])
def test_visits_are_added_as_far_as_they_pay(shortage, visits):
    tank = one_tank(6, storage=60, shortage_cost=shortage).replace(storage_check="on-delivery")
    choices = [(0, *later) for n in range(6) for later in itertools.combinations(range(1, 6), n)]
    best = min(choices, key=lambda days: expected_cost(days, 6, 60, shortage, 0.01))
    assert len(best) == visits
    assert [period - 1 for period in drops(solve(tank).plan)] == list(best)


@pytest.mark.parametrize("method", ["auto", "search", "exact"])
@pytest.mark.parametrize(
    "limit",
    [{"storage": 2}, {"vehicle": {"capacity": 22}}, {"plant": {"initial": 22}}],
    ids=["storage", "vehicle", "plant"],
)
def test_a_reserve_that_cannot_be_kept_is_kept_in_part_and_gives_a_note(limit, method):
    result = solve(one_tank(**limit), method=method, iterations=3000)
    assert result.status == "feasible"
    assert drops(result.plan) == {1: pytest.approx(22)}
    (note,) = [note for note in result.notes if "service level of 95%" in note]
    assert '"tank" runs out by the end of period 1 is 30.9%' in note


def test_the_line_is_set_up_for_a_reserve_alone():
    tank = one_tank(2, initial=40, plant={"initial": 0})
    result = solve(tank.replace(production={"setup_cost": 500, "unit_cost": 3}), iterations=3000)
    assert len(result.plan.production) == 1
    assert matheur.site_risks(tank.replace(production={}), result.plan)[0].chance < 0.0501


def test_demand_that_cannot_be_met_is_still_proven_so():
    assert solve(one_tank(vehicle={"capacity": 19})).status == "infeasible"


@pytest.mark.parametrize("options", [{"method": "exact"}, {"bound": True}, {"gap": 0}])
def test_the_optimum_for_the_means_is_not_passed_off_as_that_with_reserves(options):
    tank = one_tank(2, holding_cost=1)
    means = solve(tank.replace(sites=[tank.sites[0].replace(demand_sd=0)]), method="exact")
    result = solve(tank, iterations=3000, **options)
    assert (means.status, result.status) == ("optimal", "feasible")
    assert result.bound == pytest.approx(means.cost)
    assert result.cost > means.cost + 10
    assert any("without reserves" in note for note in result.notes)


def test_a_plan_is_not_optimal_for_costing_the_bound_while_it_has_a_risk():
    result = solve(one_tank(storage=0, shortage_cost=5, holding_cost=0), method="exact")
    assert (result.status, result.cost) == ("feasible", 20)
    assert result.bound == pytest.approx(20 - 5 * 4 * NormalDist().pdf(0), abs=0.01)


@pytest.mark.parametrize("freeze", [0, 1])
def test_a_cheaper_start_without_reserves_does_not_win(freeze):
    tank = one_tank(4, initial=50, closed=[1, 2, 4])
    start = solve(tank.replace(service_level=0.5)).plan
    assert drops(start) == {3: 30}
    result = solve(tank, start=start, freeze=freeze)
    assert drops(result.plan) == {3: rounded_up(30 + quantile(0.95) * 4 * math.sqrt(2))}


def test_a_cycle_that_begins_in_frozen_periods_keeps_their_uncertainty():
    # 12 to spare are enough for three days' uncertainty, and not for four.
    tank = one_tank(4, initial=92)
    result = solve(tank, start=matheur.Plan(), freeze=2)
    assert len(drops(result.plan)) == 1
    assert matheur.site_risks(tank, result.plan)[0].chance <= 0.05


def test_look_ahead_keeps_a_reserve_for_the_cycle_that_runs_past_the_horizon():
    result = solve(one_tank(2, demand_sd=[4, 3]), look_ahead=2)
    assert drops(result.plan) == {1: rounded_up(80 + quantile(0.95) * math.sqrt(50))}


def test_a_plan_that_is_made_again_tomorrow_sends_no_vehicle_for_a_cycle_under_way():
    # The 3 to spare are under one deviation. A plan for all four days must make up for that.
    tank = one_tank(4, 0.9, initial=83, storage=200)
    assert drops(solve(tank).plan)
    daily = solve(tank.replace(replan_every=1))
    assert not drops(daily.plan)
    assert not [note for note in daily.notes if "reserve" in note]
    assert drops(solve(tank.replace(replan_every=4)).plan)


@pytest.mark.parametrize("holding", [0, 0.01, 5])
@pytest.mark.parametrize("level", [0.9, 0.99])
def test_a_delivery_brings_its_whole_reserve_although_a_later_plan_ends_its_cycle(level, holding):
    tank = one_tank(3, level, holding_cost=holding, closed=[2, 3], plant={"initial": 0})
    tank = tank.replace(production={"unit_cost": 50}, replan_every=1)
    assert drops(solve(tank).plan)[1] >= 60 + quantile(level) * 4 * math.sqrt(3) - 0.05


def test_a_roll_says_how_often_plans_are_made(tmp_path):
    tank = one_tank(4)
    plan = solve(tank).plan
    assert matheur.roll_forward(tank, plan, 2, repeat=True).replan_every == 2
    certain = one_tank(4, demand_sd=0)
    assert matheur.roll_forward(certain, plan, 2, repeat=True).replan_every is None
    matheur.write(tank, tmp_path / "0.xlsx")
    book = openpyxl.load_workbook(tmp_path / "0.xlsx")
    book["sites"]["A1"].comment = openpyxl.comments.Comment("mine", "planner")
    book.save(tmp_path / "0.xlsx")
    for week, periods in enumerate([1, 3]):
        now, later = tmp_path / f"{week}.xlsx", tmp_path / f"{week + 1}.xlsx"
        solve(matheur.read(now), out=tmp_path / "plan.json")
        done = run(
            "roll", now, tmp_path / "plan.json", "--periods", periods, "--repeat", "--out", later
        )
        assert done.exit_code == 0
        assert openpyxl.load_workbook(later)["sites"]["A1"].comment.text == "mine"
        assert matheur.read(later).replan_every == periods


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
def test_the_other_methods_refuse_by_name(method):
    with pytest.raises(matheur.InputError, match=r'sites\[\].demand_sd; "auto" or "search" can'):
        solve(one_tank(), method=method)
    assert solve(one_tank(demand_sd=0, service_level=0.9), method=method).plan


def test_a_reserve_has_no_more_decimals_than_matter():
    tanks = [
        {"id": f"tank {n}", "x": 9 * n, "y": 40 - n * n, "storage": 9000, "initial": 2000}
        | {"demand": 800 + 70 * n, "demand_sd": 111 + n, "holding_cost": 0.001}
        for n in range(6)
    ]
    instance = matheur.Instance(
        periods=7,
        plant={"x": 0, "y": 0, "unlimited": True},
        sites=tanks,
        fleet=[{"capacity": 14000}],
    )
    plan = matheur.solve(instance, look_ahead=2, iterations=1500, workers=1).plan
    drops = [stop.quantities["product"] for route in plan.routes for stop in route.stops]
    assert any(drop % 10 for drop in drops)
    assert drops == [round(drop, 1) for drop in drops]
