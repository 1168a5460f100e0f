"""What a dispatcher who plans day after day can rely on: no token drops, and steady plans."""

import io
import json
import time
from contextlib import redirect_stderr
from functools import cache

import pytest

import matheur
from matheur.changes import Changes, services
from tests.helpers import ROOT, lot, route, run, shops

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
FAULTS = ROOT / "tests" / "faults" / "planning-on"
UNLIMITED = {"production": None, "plant": {"x": 0, "y": 0, "unlimited": True}}
TWO_DAYS = shops({"demand": 2, "holding_cost": 0.5, "storage": 4}, periods=2)


@cache
def read(name):
    return matheur.read(FAULTS / name)


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 3000, "workers": 1} | options)


def drops(plan):
    return [sum(stop.quantities.values()) for r in plan.routes for stop in r.stops]


@pytest.mark.parametrize(
    ("seed", "rules"), [(0, {}), (1, {}), (2, {"demand_sd": 15}), (3, {"holding_cost": 0.0005})]
)
def test_no_tank_gets_a_token_drop(seed, rules):
    tanks = read("tiny-drops/lpg.xlsx")
    tanks = tanks.replace(sites=[site.replace(**rules) for site in tanks.sites])
    assert min(drops(solve(tanks, seed=seed).plan)) >= 100


@pytest.mark.parametrize(
    "limit",
    [{"van": {"capacity": 1}}, {"plant": {"x": 0, "y": 0, "initial": 1}}],
    ids=["vehicle", "plant"],
)
def test_a_small_drop_that_is_needed_stays(limit):
    tank = {"demand": 50, "initial": 199, "storage": 1000, "closed": [2]}
    instance = shops(tank, periods=2, **UNLIMITED | limit)
    result = solve(instance, look_ahead=2, method="search", iterations=300)
    assert drops(result.ahead.plan) == [pytest.approx(1)]


def test_the_summary_leads_with_the_cost_that_can_be_compared():
    def lead(name, seed):
        result = solve(read(f"tiny-drops/{name}.xlsx"), seed=seed, iterations=8000)
        assert str(result).splitlines()[1].split()[-1] == f"{result.ahead.cost:.2f}"
        assert result.cost == result.plan.cost == matheur.check(result.instance, result.plan).cost
        return result.ahead.cost

    assert max(lead("lpg", 1), lead("lpg", 2)) * 1.1 < lead("w1", 1)


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_the_files_have_the_cost_and_the_gap_of_the_longer_horizon(name, tmp_path):
    result = solve(TWO_DAYS, look_ahead=2, bound=True, out=tmp_path / name)
    plan = matheur.read_plan(tmp_path / name, TWO_DAYS)
    assert (plan.cost, plan.bound) == (result.cost, None)
    assert plan.look_ahead == result.plan.look_ahead
    assert (plan.look_ahead.cost, plan.look_ahead.bound) == (22, pytest.approx(22, rel=1e-4))
    matheur.write_report((TWO_DAYS, plan), page := tmp_path / "report.html")
    assert '<b id="ahead">22.00</b>' in page.read_text()
    assert '<b id="gap">0.00%</b>' in page.read_text()
    matheur.write_report((TWO_DAYS, plan.replace(routes=[])), page)
    assert 'id="ahead"' not in page.read_text()


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_the_files_say_that_the_look_ahead_was_dropped(name, tmp_path):
    short = TWO_DAYS.replace(production=None, plant={"x": 0, "y": 0, "initial": 5}, look_ahead=1)
    solve(short, out=tmp_path / name)
    plan = matheur.read_plan(tmp_path / name, short)
    assert (plan.look_ahead.periods, plan.look_ahead.kept) == (1, False)
    matheur.write_report((short, plan), page := tmp_path / "report.html")
    assert "does not cover the 1 period of look_ahead" in page.read_text()


def test_a_slow_start_up_does_not_cost_the_look_ahead(monkeypatch):
    """The clock jumps as the solve begins, so that starting up takes 70% of the limit."""
    now, late = time.monotonic, []
    monkeypatch.setattr(time, "monotonic", lambda: now() + sum(late))

    class SlowTerminal(io.StringIO):
        def write(self, text):
            late.extend([700] * ("to look ahead" in text))

    def method(task):
        time.sleep(0.2)  # the supervisor looks several times, and finds no plan
        return matheur.Plan(routes=[route(1, A=6)], production=[lot(1, 6)])

    with redirect_stderr(SlowTerminal()):
        limits = {"iterations": None, "time_limit": 1000}
        result = solve(TWO_DAYS, look_ahead=1, method=method, quiet=False, **limits)
    assert (late, result.plan.look_ahead.kept) == ([700], True)


def test_a_valid_start_is_carried_on_and_beaten():
    start = FAULTS / "start-worse/rest.xlsx"
    result = solve(read("start-worse/day2"), start=start, change_cost=13)
    start_cost, start_risk, risk = result.comparison
    assert result.ahead.cost <= start_cost
    assert result.ahead.cost + result.changes.cost + risk <= start_cost + start_risk
    assert f"the start costs {start_cost:.2f}, and this plan {result.ahead.cost:.2f}" in str(result)


@pytest.mark.parametrize("freeze", [0, 2])
def test_fuller_tanks_do_not_justify_a_dearer_plan(freeze):
    tanks = read("tiny-drops/lpg.xlsx")
    cheap = solve(tanks, parameters={"look_ahead": {"closing_value": 0}}, iterations=8000).ahead
    result = solve(tanks, start=cheap.plan, freeze=freeze)
    assert result.comparison.start_cost == pytest.approx(cheap.cost)
    assert result.ahead.cost <= cheap.cost * (1 + 1e-9)


def test_a_start_without_reserves_is_compared_with_its_risk():
    shop = shops({"demand": 10, "demand_sd": 3, "holding_cost": 1}, **UNLIMITED)
    result = solve(shop, start=matheur.Plan(routes=[route(1, A=10)]), iterations=300)
    start_cost, start_risk, risk = result.comparison
    assert start_cost == 10 < result.cost <= result.cost + risk < start_cost + start_risk
    assert "the start lacks reserves" in str(result)


def test_a_start_that_leads_nowhere_is_named():
    shop = shops({"demand": [9, 1], "holding_cost": 1}, periods=2, van={"capacity": 8}, **UNLIMITED)
    shop = shop.replace(sites=[shop.sites[0].replace(initial=2)])
    start = matheur.Plan(routes=[route(1, A=7), route(2, A=1)])
    result = solve(shop, start=start, look_ahead=1, iterations=300)
    assert (result.comparison, result.plan.look_ahead.kept) == (None, True)
    assert "The start costs 20.00, but no plan was found for the 1 period after it" in str(result)


def test_the_south_keeps_its_trucks_when_one_fails_in_the_north():
    instance = read("breakdown-reshuffle/d3")
    start = matheur.read_plan(FAULTS / "breakdown-reshuffle/rest3.xlsx", instance)
    south = {("TRK-06", 1), ("TRK-07", 1)}
    visits = {visit for visit, made in services(start).items() if made.vehicles <= south}
    changes = solve(instance, start=start, change_cost=13, iterations=10_000).changes
    assert len(visits & set(changes.other_vehicle)) <= len(visits) / 5


@pytest.mark.parametrize("fleet", [[{"id": "van", "count": 2}], [{"id": "van"}, {"id": "bus"}]])
@pytest.mark.parametrize(("price", "cost", "moved"), [(4, 20, 2), (11, 40, 0)])
def test_another_vehicle_has_its_price(fleet, price, cost, moved):
    """Two vehicles each serve the east and the west. Swapping two stops saves 20."""
    sites = [{"x": x, "y": 0, "demand": 1} for x in (5, -5, 5, -5)]
    fleet = [{"count": 1, "capacity": 2} | vehicle for vehicle in fleet]
    routes = [route(1, A=1, B=1), route(1, fleet[-1]["id"], C=1, D=1)]
    instance, start = shops(*sites, fleet=fleet, **UNLIMITED), matheur.Plan(routes=routes)
    result = solve(instance, start=start, change_cost=price, iterations=600)
    assert (result.cost, len(result.changes.other_vehicle)) == (cost, moved)
    assert result.changes.cost == price * moved


def test_a_change_cost_keeps_a_route_that_was_put_in_order_by_hand():
    instance, start = read("hand-edit-undone/d4.xlsx"), FAULTS / "hand-edit-undone/p4e.xlsx"
    result = solve(instance, start=start, change_cost=1000)
    assert (result.changes.cost, result.changes.other_order) == (0, ())
    assert result.cost == pytest.approx(
        matheur.check(instance, matheur.read_plan(start, instance)).cost
    )


def test_a_route_that_is_put_in_another_order_is_named(tmp_path):
    corners = [{"x": x, "y": y, "demand": 1} for x, y in ((0, 5), (5, 5), (5, 0))]
    matheur.write(instance := shops(*corners, **UNLIMITED), week := tmp_path / "week.json")
    by_hand = matheur.Plan(routes=[route(1, B=1, A=1, C=1)])
    matheur.write_plan(by_hand, instance, start := tmp_path / "start.json")
    page, out = tmp_path / "report.html", tmp_path / "plan.json"
    done = run("solve", week, "--start", start, "--iterations=300", "--report", page, "--out", out)
    assert json.loads(out.read_text())["cost"] == 20
    assert "The stops come in another order for van in period 1." in done.stdout
    assert "The stops of van come in another order in period 1." in page.read_text()


def test_a_days_trips_in_another_order_are_a_change():
    trips = [route(1, A=1) | {"number": 1}, route(1, B=1) | {"number": 1}]
    changes = Changes.between(matheur.Plan(routes=trips), matheur.Plan(routes=trips[::-1]))
    assert (changes.other_order, changes.reordered) == (((1, "A"),), ((1, "van"),))
