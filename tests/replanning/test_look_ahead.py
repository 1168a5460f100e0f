"""A plan that looks ahead is the first part of a longer one, and claims no more than that."""

import json
import pickle

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan
from matheur.instance.values import for_item
from matheur.kernels.model.stocking_up import cost_of_empty_room, with_closing_values
from matheur.kernels.network import build_network
from matheur.methods.search.starts import open_start
from matheur.parts import Parts
from matheur.replanning.look_ahead import LookAhead
from tests.helpers import lot, refusal, route, run, shops
from tests.kernels.search.helpers import loaded

# A trip costs 10, and a unit costs 0.5 a period at the shop, which holds three periods' demand.
SHOP = {"demand": 2, "holding_cost": 0.5, "storage": 4}
TWO_DAYS = shops(SHOP, periods=2)


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 2000, "workers": 1} | options)


def delivered(plan):
    return [(r.period, sum(r.stops[0].quantities.values())) for r in plan.routes]


def test_the_plan_is_cut_off_and_no_proof_of_the_longer_one_is_passed_off():
    plain, result = solve(TWO_DAYS), solve(TWO_DAYS, look_ahead=1, bound=True)
    assert (plain.status, plain.cost, plain.ahead) == ("optimal", 11, None)
    assert delivered(result.plan) == [(1, 6)]
    assert (result.status, result.cost, result.bound, result.gap) == ("feasible", 13, None, None)
    assert (result.plan.status, result.plan.cost, result.plan.bound) == ("feasible", 13, None)
    assert [point[1:] for point in result.history] == [(13, None)]
    assert result.ended_by == "a proof for the longer horizon"
    assert result.instance == TWO_DAYS
    assert (result.ahead.status, result.ahead.instance.periods) == ("optimal", 3)
    assert "Over all 3 periods it costs 13.00, with a bound of 13.00" in str(result)
    assert pickle.loads(pickle.dumps(result)).ahead.instance == result.ahead.instance


def test_the_flag_takes_the_place_of_the_key(tmp_path):
    matheur.write(TWO_DAYS.replace(look_ahead=1), week := tmp_path / "week.json")
    for flags, cost in ((), 13), (("--look-ahead", 0), 11):
        run("solve", week, "--iterations", 500, "--out", out := tmp_path / "plan.json", *flags)
        assert json.loads(out.read_text())["cost"] == cost


def test_values_and_closures_repeat_and_the_length_is_rounded_up():
    site = {"demand": {"product": [1, 2]}, "closed": [2], "latest": [9, 8, 7, None]}
    instance = shops(site, periods=4, routing_period_length=2, van={"count": [1, 3]})
    dates = [f"2027-01-0{day}" for day in range(1, 5)]
    longer = LookAhead(instance.replace(dates=dates), 5).longer
    assert (longer.periods, longer.dates[-1].day, longer.look_ahead) == (10, 10, 0)
    assert longer.sites[0].demand == {"product": (1, 2, 1, 2, 1)}
    assert longer.sites[0].closed == (2, 6, 9)  # the 9th is a Saturday, as the 2nd is
    assert longer.by_routing_period(longer.sites[0].latest) == (8, None, 8, None, 8)
    assert longer.fleet[0].count == (1, 3, 1, 3, 1)


def test_final_stock_holds_at_the_end_of_the_real_periods():
    plant = {"x": 0, "y": 0, "final_stock": 5, "holding_cost": 1}
    instance = shops(SHOP | {"final_stock": 3}, periods=1, plant=plant)
    result = solve(instance, look_ahead=2, method="search")
    verdict = matheur.check(result.ahead.instance, result.ahead.plan)
    assert verdict.stock["A", "product"] == [4, 2, 0]
    assert verdict.plant_stock["product"][0] == 5


def test_if_only_the_added_periods_have_no_plan_the_plain_horizon_is_planned():
    instance = shops(SHOP, periods=2, production=None, plant={"x": 0, "y": 0, "initial": 5})
    result = solve(instance, look_ahead=1)
    assert (result.status, result.cost, result.ahead) == ("optimal", 11, None)
    assert result.notes[0].startswith("There is no plan that also covers the 1 period")
    hopeless = solve(instance.replace(periods=3), look_ahead=1)
    assert (hopeless.status, hopeless.notes) == ("infeasible", ())
    assert hopeless.reasons == solve(instance.replace(periods=3)).reasons


def test_a_method_that_finds_nothing_leaves_time_for_the_plain_horizon():
    def only_two_periods(task):
        while task.instance.periods > 2 and not task.should_stop():
            pass
        return matheur.Plan(routes=[route(1, A=4)], production=[lot(1, 4)])

    result = solve(TWO_DAYS, look_ahead=2, method=only_two_periods, iterations=None, time_limit=2)
    assert result.cost == 11
    assert result.notes[0].startswith("No plan was found that also covers")


def test_the_added_periods_repeat_the_frozen_ones_as_they_were_given():
    instance = shops({"demand": [5, 1], "holding_cost": 0.5}, periods=2)
    start = matheur.Plan(routes=[route(1, A=5), route(2, A=1)], production=[lot(1, 6)])
    result = solve(instance, start=start, freeze=1, look_ahead=1)
    assert delivered(result.plan) == [(1, 5), (2, 6)]
    assert (result.plan.frozen, result.bound) == (1, None)
    assert "1 to 2 periods" in refusal(solve, instance, start=start, freeze=3, look_ahead=1)


def test_parts_see_and_pay_for_the_real_periods_only():
    plans = []
    parts = Parts(on_plan=lambda plan, _: plans.append(plan), route_cost=lambda route: 1.0)
    result = solve(TWO_DAYS, look_ahead=4, parts=parts, method="search")
    assert (result.ahead.route_cost, result.route_cost, result.cost) == (2, 1, 14)
    assert plans
    assert all(matheur.check(TWO_DAYS, plan).confirms(plan) for plan in plans)


def test_truckload_looks_ahead_and_keeps_final_stock():
    instance = matheur.TruckloadInstance(
        periods=2,
        trucks=[{"id": "T", "capacity": 10, "cost_per_period": 1}],
        plants=[{"id": "P", "initial": 30}],
        centres=[{"id": "D", "initial": 5, "demand": 5, "incoming": [0, 5]}],
        lanes=[{"from": "P", "to": "D", "transit": 2}],
    )
    assert solve(instance).cost == 0
    assert solve(instance, look_ahead=3).ahead.cost == 8  # what is on the road comes only once
    assert solve(instance, look_ahead=1).cost == 4
    kept = instance.replace(centres=[instance.centres[0].replace(final_stock=1)])
    assert (solve(kept).status, solve(kept).cost) == ("optimal", 4)
    assert matheur.check(kept, matheur.Plan()).violations[0].rule == "final_stock"
    short = solve(kept.replace(plants=[{"id": "P", "initial": 30, "final_stock": 21}]))
    assert short.status == "infeasible"


def test_the_summary_warns_of_empty_sites_until_look_ahead_is_chosen():
    assert "leaves 1 of 1 site with nothing to spare" in str(solve(TWO_DAYS))
    assert solve(TWO_DAYS, look_ahead=0).notes == ()
    assert solve(TWO_DAYS.replace(look_ahead=0)).notes == ()
    assert solve(shops(SHOP | {"initial": 6}, periods=2)).notes == ()


@pytest.mark.parametrize("periods", [-1, 1.5, 999, 10**15])
def test_a_look_ahead_that_cannot_be_is_refused(periods):
    assert refusal(solve, TWO_DAYS, look_ahead=periods).startswith("look_ahead: ")


def tanks(items=1, **rules):
    """Eight tanks that last ten days, and all need a visit in the first two."""
    stock = {"demand": 10, "initial": 15, "max_stock": 100}
    sites = [{"x": 30 + n, "y": 40, **stock, **rules} for n in range(8)]
    fields = {"plant": {"x": 0, "y": 0, "unlimited": True}, "production": None}
    fields["items"] = [{"id": str(item)} for item in range(items)]
    return shops(*sites, periods=2, van={"count": 2, "capacity": 400 * items}, **fields)


@pytest.mark.parametrize("rules", [{}, {"items": 2}, {"shortage_cost": 3}, {"max_visits": 2}])
def test_the_search_and_the_ledger_agree_on_what_empty_room_costs(rules):
    longer = LookAhead(tanks(**rules), 2).longer
    problem = with_closing_values(to_problem(longer), 0.7)
    search = loaded(network := build_network(problem), open_start(network))
    for _ in range(20):
        search.run(30, temperature=3.0)
        verdict = matheur.check(longer, to_plan(longer, best := search.solution()))
        assert verdict.feasible
        assert search.best_cost == pytest.approx(
            verdict.cost + cost_of_empty_room(problem, best.moved)
        )


def test_spare_room_on_the_vehicles_is_filled_unless_stock_costs_something():
    def delivered_to(instance):
        routes = solve(instance, look_ahead=2).plan.routes
        return sum(sum(stop.quantities.values()) for r in routes for stop in r.stops)

    assert delivered_to(tanks()) == pytest.approx(400)
    assert delivered_to(tanks(holding_cost=0.01)) == pytest.approx(8 * 25)


def test_rolling_daily_keeps_the_plant_life():
    """A lot of 12 needs a second trip, which the next day's plan saves."""
    life = [{"id": "product", "plant_life": 2}]
    week = shops({"demand": 4, "storage": 4}, periods=3, items=life, production={"setup_cost": 50})
    today, lots, routes = week, [], []
    for day in 1, 2, 3:
        plan = solve(today, look_ahead=2, iterations=300).plan
        lots += [made.replace(period=day) for made in plan.production if made.period == 1]
        routes += [trip.replace(period=day) for trip in plan.routes if trip.period == 1]
        today = matheur.roll_forward(today, plan, repeat=True)
    assert matheur.check(week, matheur.Plan(production=lots, routes=routes)).violations == ()


def aging_plant():
    """Lots of 6 and 5 are made on days 1 and 2, and last 4 days. 1 leaves a day until then."""
    life = [{"id": "product", "plant_life": 4}]
    week = shops({"demand": [1, 1, 1, 3, 5]}, periods=5, items=life)
    drops = [route(day, A=q) for day, q in enumerate([1, 1, 1, 3, 5], start=1)]
    return week, matheur.Plan(production=[lot(1, 6), lot(2, 5)], routes=drops)


def test_a_roll_keeps_the_age_of_each_lot_and_the_oldest_leaves_first():
    week, plan = aging_plant()
    rolled = matheur.roll_forward(week, plan, 2, repeat=True)
    assert rolled.plant.expiring == {"product": (0, 4, 5, 0, 0)}
    again = matheur.roll_forward(rolled, plan.after(2), repeat=True)
    assert again.plant.expiring == {"product": (3, 5, 0, 0, 0)}
    late = matheur.Plan(routes=[route(1, A=2), route(2, A=6)])
    assert [v.amount for v in matheur.check(again, late).violations if v.rule == "plant_life"] == [
        1
    ]
    counted = matheur.roll_forward(week, plan, 2, stock=[{"site": "plant", "quantity": 6}])
    assert counted.plant.expiring == {"product": (0, 1, 5)}


def test_stock_that_cannot_leave_in_time_is_named_and_spoils_no_partial_plan():
    plant = {"x": 0, "y": 0, "initial": 9, "expiring": [9, 0]}
    week = shops({"demand": 2, "storage": 3}, periods=2, plant=plant)
    result = solve(week, iterations=300, partial=True)
    assert (result.status, result.partial.unserved) == ("infeasible", ())
    assert 'off the initial and expiring stock of "plant"' in " ".join(result.reasons)
    assert solve(
        week.replace(plant=plant | {"initial": 5}), iterations=300, look_ahead=2
    ).ahead.plan


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_the_age_of_stock_survives_a_roll_of_its_file(kind, tmp_path):
    week, plan = aging_plant()
    matheur.write(week, now := tmp_path / f"0.{kind}")
    for day, left in enumerate([(0, 0, 5, 0, 0), (0, 4, 5, 0, 0), (3, 5, 0, 0, 0)]):
        matheur.write_plan(plan.after(day), week, rest := tmp_path / f"plan{day}.json")
        done = run("roll", now, rest, "--repeat", "--out", now := tmp_path / f"{day + 1}.{kind}")
        assert (done.exit_code, done.stderr) == (0, "")
        assert for_item(matheur.read(now).plant.expiring, "product", 0) == left
