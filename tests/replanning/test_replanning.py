import datetime
import warnings

import pytest

import matheur
from matheur.instance.dates import continued
from matheur.replanning.freezing import Freeze
from matheur.replanning.handover import decisions_in
from tests.cases import ROUTING, each_case, load
from tests.helpers import SAMPLES, early_refusal, lot, refusal, route, run, shops

ENOUGH = {"iterations": 40_000, "workers": 1}
SHOP = shops(
    {"demand": [4, 5, 6], "holding_cost": 1, "closed": [3]},
    periods=3,
    dates=["2027-01-07", "2027-01-08", "2027-01-09"],
    production={"setup_cost": 50},
)
WASTEFUL = matheur.Plan(production=[lot(1, 6), lot(2, 12)], routes=[route(1, A=6), route(2, A=12)])
TRUCKS = matheur.TruckloadInstance(
    periods=4,
    trucks=[{"id": "big", "capacity": 10, "cost_per_period": 1}],
    plants=[{"id": "P", "initial": 30}],
    centres=[{"id": "D", "demand": [0, 0, 4, 12]}],
    lanes=[{"from": "P", "to": "D", "transit": 3}],
)
SENT = matheur.Plan(shipments=[{"period": 1, "from": "P", "to": "D", "truck": "big"}])


def first(plan, periods):
    return decisions_in(plan, range(1, periods + 1))


@each_case(*ROUTING, "truckload", feasible=True)
def test_a_rolled_instance_goes_on_with_the_same_stock(case):
    instance, plan = case.instance, matheur.Plan(**case.plan)
    cycle = 1
    if instance.problem != "truckload":
        cycle = max(instance.routing_period_length, instance.production_periods.step)
    if cycle == instance.periods:
        assert "no period is left" in refusal(matheur.roll_forward, instance, plan, cycle)
        return
    with warnings.catch_warnings(action="ignore"):
        rolled = matheur.roll_forward(instance, plan, cycle)
    before, after = matheur.check(instance, plan), matheur.check(rolled, plan.after(cycle))
    assert after.violations == ()
    for key, levels in after.stock.items():
        assert levels == pytest.approx(before.stock[key][cycle:], abs=1e-6)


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


def test_rolling_with_repeat_keeps_the_horizon():
    rolled = matheur.roll_forward(SHOP, WASTEFUL, repeat=True)
    site = rolled.sites[0]
    assert (site.initial, site.demand, site.closed) == (2, (5, 6, 4), (2,))
    assert rolled.dates == tuple(datetime.date(2027, 1, day) for day in (8, 9, 10))


def test_working_days_roll_over_the_weekend():
    week = shops({}, periods=5, dates=[f"2027-01-0{day}" for day in range(4, 9)])
    rolled = matheur.roll_forward(week, matheur.Plan(), 2, repeat=True)
    assert [date.day for date in rolled.dates] == [6, 7, 8, 11, 12]


def test_trucks_on_the_road_roll_too():
    rolled = matheur.roll_forward(TRUCKS, SENT)
    assert (rolled.plants[0].initial, rolled.centres[0].incoming) == (20, (0, 10, 0))


def test_what_cannot_be_rolled():
    assert "period 1: the stock" in refusal(matheur.roll_forward, SHOP, matheur.Plan())
    assert "1 to 3 periods, not 4" in refusal(matheur.roll_forward, SHOP, WASTEFUL, 4)
    slow = shops({}, periods=4, routing_period_length=2)
    assert "multiple of the period length, 2" in refusal(matheur.roll_forward, slow, matheur.Plan())


def test_a_roll_keeps_the_set_up_that_the_line_is_left_with():
    line = shops({}, periods=3, production={"bucket": "small"})
    kept = matheur.roll_forward(line, matheur.Plan(production=[lot(1, 0)]))
    assert kept.production.initial_setup == "product"
    assert matheur.roll_forward(kept, matheur.Plan()).production.initial_setup is None


def test_the_roll_command(tmp_path):
    files = SAMPLES / "instance-1.xlsx", SAMPLES / "plan-1.xlsx"
    done = run("roll", *files, "--out", tmp_path / "next.xlsx", "--rest", tmp_path / "rest.csv")
    assert done.exit_code == 0
    assert matheur.read(tmp_path / "next.xlsx").sites[0].initial == {"bread": 12, "buns": 2.5}
    assert run("check", tmp_path / "next.xlsx", tmp_path / "rest.csv").exit_code == 0


def test_frozen_periods_stay_and_the_rest_is_made_optimal():
    result = matheur.solve(SHOP, start=WASTEFUL, freeze=1, **ENOUGH)
    assert first(result.plan, 1) == first(WASTEFUL, 1)
    # Two set-ups, two trips, and stocks of 2 and 6. Unfrozen, the optimum is 76.
    assert (result.status, result.cost, result.plan.frozen) == ("optimal", 128, 1)
    assert result.bound == pytest.approx(128)
    assert "among plans that keep the frozen period 1" in result.notes[-1]
    assert result.instance is SHOP


@pytest.mark.parametrize("look_ahead", [0, 1])
@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("gap", [10, 20, 30, 40])
def test_the_gap_that_ends_a_frozen_solve_is_the_one_it_reports(gap, method, look_ahead):
    """The methods count the late delivery as held from period 1, so their costs are higher."""
    late = {"demand": [0, 0, 0, 0, 60, 0, 0, 0], "holding_cost": 1}
    daily = [{"demand": [0, 0, 0, 0, 3, 3, 3, 3], "x": 9 * n, "y": 20 - n * n} for n in range(7)]
    instance = shops(late, *({**site, "storage": 6} for site in daily), periods=8)
    start = matheur.Plan(production=[lot(4, 60)], routes=[route(4, A=60)])
    options = {"gap": gap, "method": method, "look_ahead": look_ahead}
    result = matheur.solve(instance, start=start, freeze=4, **options, **ENOUGH)
    assert result.ended_by.startswith(("the gap limit", "a proof"))
    assert (result.ahead or result).gap <= gap


def test_a_start_that_only_the_whole_horizon_tolerates_is_kept_without_a_proof():
    """A floor's tolerance grows with all that passes through the stock, here in period 1."""
    shop = shops({"demand": [1e7, 1], "closed": [2]}, periods=2)
    start = matheur.Plan(production=[lot(1, 1e7 + 0.999)], routes=[route(1, A=1e7 + 0.999)])
    assert matheur.check(shop, start).feasible
    result = matheur.solve(shop, start=start, freeze=1, **ENOUGH)
    assert (result.status, result.cost, result.bound, result.reasons) == ("feasible", 10, None, ())


def test_freezing_every_period_changes_nothing():
    result = matheur.solve(SHOP, start=WASTEFUL, freeze=3, **ENOUGH)
    assert (result.status, result.plan.routes) == ("optimal", WASTEFUL.routes)


@pytest.mark.parametrize("family", [*ROUTING[:-1], "truckload"])
def test_freezing_a_part_of_an_optimal_plan_keeps_its_cost(family):
    case = next(case for case in load(family) if case.plan)
    for periods in (1, 2):
        start = first(matheur.Plan(**case.plan), periods)
        result = matheur.solve(case.instance, start=start, freeze=periods, **ENOUGH)
        assert matheur.check(case.instance, result.plan).cost == pytest.approx(result.cost)
        assert first(result.plan, periods) == start
        assert result.bound <= case.optimum + 1e-3 <= result.cost + 2e-3
        if family != "small-bucket" or result.status == "optimal":
            assert result.cost == pytest.approx(case.optimum, rel=1e-4)


def test_a_frozen_set_up_carries_on():
    line = {"bucket": "small", "setup_cost": 50}
    plant = {"x": 0, "y": 0, "storage": 0}
    instance = shops({"demand": [1, 0, 1], "storage": 0}, periods=3, production=line, plant=plant)
    start = matheur.Plan(production=[lot(1, 1)], routes=[route(1, A=1)])
    result = matheur.solve(instance, start=start, freeze=1, **ENOUGH)
    assert (result.status, result.cost) == ("optimal", 70)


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


def test_frozen_trucks_still_arrive():
    result = matheur.solve(TRUCKS, start=SENT, freeze=1, **ENOUGH)
    assert (result.status, result.cost) == ("optimal", 12)
    assert [trip.period for trip in result.plan.shipments] == [1, 2]


def test_frozen_periods_can_leave_no_plan():
    start = matheur.Plan(production=[lot(1, 9)], routes=[route(1, A=9)])
    result = matheur.solve(SHOP, start=start, freeze=2, **ENOUGH)
    assert result.status == "infeasible"
    assert "frozen periods 1 to 2" in result.reasons[0]


def test_what_cannot_be_frozen():
    assert "needs a start" in refusal(matheur.solve, SHOP, freeze=1)
    assert "breaks rules in period 1" in refusal(
        matheur.solve, SHOP, start=matheur.Plan(), freeze=1
    )


def test_a_result_is_never_worse_than_a_valid_start():
    result = matheur.solve(SHOP, start=WASTEFUL, iterations=0, workers=1)
    assert result.cost <= matheur.check(SHOP, WASTEFUL).cost


def test_a_start_may_name_what_is_gone():
    start = WASTEFUL.replace(routes=[route(1, A=6, Old=1), route(2, A=12), route(4, A=1)])
    result = matheur.solve(SHOP, start=start, **ENOUGH)
    assert result.cost == 76
    assert 'without period 4 and the site "Old"' in result.notes[0]
    foreign = matheur.Plan(routes=[route(1, Old=1)])
    assert 'has no site "Old"' in refusal(matheur.solve, SHOP, start=foreign)


@pytest.mark.parametrize(
    ("instance", "start", "cost", "fault"),
    [
        (SHOP, WASTEFUL.replace(routes=[route(1, A=6)]), 76, "period 2 (2027-01-08) the stock"),
        (TRUCKS, SENT, 12, 'period 4 the stock at "D" is -6'),
    ],
)
def test_an_invalid_start_is_repaired_with_a_note(instance, start, cost, fault):
    result = matheur.solve(instance, start=start, look_ahead=0, **ENOUGH)
    assert result.cost == cost
    assert [fault in note for note in result.notes] == [True]


@pytest.mark.parametrize("instance", [SHOP, TRUCKS])
def test_an_unknown_family_is_refused_before_the_solve(instance):
    assert "without: " in early_refusal(instance, without=["lot-covers"])


@pytest.mark.parametrize(
    "given, following",
    [
        ("01-31 02-28 03-31", "04-30 05-31"),
        ("01-15 02-15 03-15", "04-15 05-15"),
        ("01-04 01-06 01-08 01-11", "01-13 01-15 01-18"),  # Monday, Wednesday and Friday
        ("01-06 01-07 01-08 01-11", "01-12 01-13"),  # working days, from a Wednesday
        ("01-04 01-18", "02-01 02-15"),
    ],
)
def test_a_calendar_goes_on_in_its_own_rhythm(given, following):
    given, following = (
        [datetime.date.fromisoformat(f"2027-{day}") for day in days.split()]
        for days in (given, following)
    )
    assert continued(given, len(following)) == given + following


def test_a_start_file_is_not_lost_when_there_is_no_new_plan(tmp_path):
    matheur.write_plan(WASTEFUL, SHOP, path := tmp_path / "plan.json")
    before, impossible = path.read_bytes(), shops({"demand": 9}, periods=3, van={"capacity": 1})
    result = matheur.solve(impossible, start=path, out=path, **ENOUGH)
    assert (result.status, path.read_bytes()) == ("infeasible", before)
    assert result.notes[-1].endswith("was left as it is.")
