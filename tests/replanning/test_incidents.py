"""Going on from a missed delivery, a breakdown, a count, and a start that is out of date."""

import pytest

import matheur
from tests.formats.helpers import with_warnings
from tests.helpers import lot, refusal, route, run, shops

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
ENOUGH = {"iterations": 400, "workers": 1}
FLAGS = "--iterations", 400, "--workers", 1
DATES = ["2027-01-04", "2027-01-05", "2027-01-06", "2027-01-07"]
SITE = {"demand": 4, "storage": 10}
WEEK = shops(SITE, SITE, periods=4, dates=DATES, van={"count": 2, "capacity": 8})
PLAN = matheur.Plan(
    production=[lot(t, 8) for t in range(1, 5)],
    routes=[route(t, **{site: 4}) for t in range(1, 5) for site in "AB"],
)


def initial(instance):
    return [place.initial for place in (*instance.sites, *instance.all_plants)]


@pytest.mark.parametrize("name", ["B", "B@1", "B@2027-01-04", "van #2", "van #2@1..1"])
def test_what_was_missed_is_still_at_the_plant(name):
    week = WEEK.replace(sites=[site.replace(initial=5) for site in WEEK.sites])
    assert initial(matheur.roll_forward(week, PLAN, missed=name)) == [5, 1, 4]


def test_demand_that_found_no_stock_is_lost_and_not_owed():
    plan = PLAN.replace(routes=[route(1, A=4, B=4), route(2, A=6), route(2, B=2)])
    assert initial(matheur.roll_forward(WEEK, plan, 2, missed=["A@1"])) == [2, 0, 4]


def test_a_split_delivery_can_be_missed_in_part():
    instance = shops({"max_visits": 2}, periods=2, van={"max_routes": 2})
    trips = [route(1, A=q) | {"number": number} for q, number in ((1, 1), (2, 1), (4, 3))]
    plan = matheur.Plan(production=[lot(1, 7)], routes=trips)
    assert initial(matheur.roll_forward(instance, plan, missed="van #1")) == [4, 3]
    assert initial(matheur.roll_forward(instance, plan, missed="A")) == [0, 7]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"missed": "A"}, 'name "A@1" or "A@2"'),
        ({"missed": "van@1"}, 'name "van #1" or "van #2"'),
        ({"missed": "A@3"}, "in the periods that are over"),
        ({"missed": "A@Monday"}, "a period from 1 to 4, its date"),
        ({"missed": [7]}, "should be names"),
        ({"broken": "vam"}, 'did you mean "van"'),
        ({"broken": "van@2"}, "a period from 3 to 4"),
    ],
)
def test_an_unclear_name_is_refused_with_the_choices(given, said):
    assert said in refusal(matheur.roll_forward, WEEK, PLAN, 2, **given)


@pytest.mark.parametrize("kind", ["json", "xlsx"])
@pytest.mark.parametrize(
    ("before", "broken", "after"),
    [
        (2, ["van"], 1),
        (2, ["van@2027-01-05..2027-01-06"], (1, 1, 2)),
        ([2, 2, 3, 2], ["van", "van@3"], (1, 1, 1)),
    ],
)
def test_a_breakdown_takes_one_command(kind, before, broken, after, tmp_path):
    week, plan, now, rest = (tmp_path / f"{name}.{kind}" for name in ("w", "p", "n", "r"))
    matheur.write(WEEK.replace(fleet=[WEEK.fleet[0].replace(count=before)]), week)
    matheur.write_plan(PLAN, WEEK, plan)
    flags = [word for name in broken for word in ("--broken", name)]
    done = run("roll", week, plan, *flags, "--out", now, "--rest", rest)
    assert (done.exit_code, done.stderr, matheur.read(now).fleet[0].count) == (0, "", after)
    done = run("solve", now, "--start", rest, "--change-cost", 100, *FLAGS)
    assert "keeps 6 and drops 0" in done.stdout


def test_a_count_or_a_breakdown_needs_no_period_to_be_over():
    items = [{"id": "product"}, {"id": "other"}]
    week = WEEK.replace(items=items, sites=[site.replace(initial=1) for site in WEEK.sites])
    counts = [{"site": "A", "item": "other", "quantity": 3}]
    now = matheur.roll_forward(week, PLAN, 0, stock=counts, broken="van@1")
    assert (now.sites[0].initial, now.dates) == ({"product": 1, "other": 3}, week.dates)
    assert now.fleet[0].count == (1, 2, 2, 2)
    assert "not 0" in refusal(matheur.roll_forward, WEEK, PLAN, 0)


def test_a_fleet_that_has_shrunk_since_is_no_obstacle():
    fewer = WEEK.replace(fleet=[WEEK.fleet[0].replace(count=1)])
    assert initial(matheur.roll_forward(fewer, PLAN)) == [0, 0, 0]


def test_a_count_that_cannot_fit_names_the_way_on():
    counts = [{"site": "A", "quantity": 15}]
    now, warned = with_warnings(matheur.roll_forward, WEEK, PLAN, stock=counts)
    assert 'at "A" is 1 over its limit' in warned
    result = matheur.solve(now, partial=True, **ENOUGH)
    assert (result.status, result.partial.unserved) == ("infeasible", ())
    assert [(v.rule, v.period) for v in matheur.check(now, result.partial.plan).violations] == [
        ("storage", 1)
    ]


@pytest.mark.parametrize("kind", ["json", "xlsx", "csv"])
def test_a_start_may_name_a_lost_customer_and_a_sold_vehicle(kind, tmp_path):
    matheur.write_plan(PLAN, WEEK, start := tmp_path / f"plan.{kind}")
    now = WEEK.replace(sites=WEEK.sites[:1], fleet=[{"id": "hired"}])
    result = matheur.solve(now, start=start, change_cost=100, **ENOUGH)
    assert 'without the vehicle "van" and the site "B"' in result.notes[0]
    assert (len(result.changes.kept), result.changes.cost) == (4, 0)
    assert initial(matheur.roll_forward(now, PLAN)) == [0, 0]


@pytest.mark.parametrize("kind", ["json", "xlsx", "csv"])
def test_a_start_meets_the_instance_by_its_dates(kind, tmp_path):
    plan = PLAN.replace(
        routes=[route(t, **{s: 8}) for t, s in ((3, "A"), (3, "B"), (1, "A"), (1, "B"))]
    )
    plan = plan.replace(production=[lot(1, 16), lot(3, 16)])
    matheur.write_plan(plan, WEEK, start := tmp_path / f"plan.{kind}")
    for over, said, first in (1, "begins 1 period before", 2), (4, "other dates", 1):
        now = matheur.roll_forward(WEEK, plan, over, repeat=over == 4)
        result, warned = with_warnings(matheur.solve, now, start=start, change_cost=9, **ENOUGH)
        assert said in warned
        assert (result.changes.kept[0].period, result.changes.cost) == (first, 0)
        assert not any("repair" in note for note in result.notes)


def test_a_vehicle_that_is_gone_from_one_of_several_plants():
    plants = [{"id": name, "x": 0, "y": 0, "initial": 9} for name in ("north", "south")]
    fields = {"plant": None, "production": None, "plants": plants, "van": {"plant": "south"}}
    instance, plan = shops({}, periods=2, **fields), matheur.Plan(routes=[route(1, "old", A=2)])
    assert 'count the stock at "north" and "south"' in refusal(matheur.roll_forward, instance, plan)
    counts = [{"site": "north", "quantity": 7}, {"site": "south", "quantity": 9}]
    assert initial(matheur.roll_forward(instance, plan, stock=counts)) == [2, 7, 9]
    closed_down = plan.replace(production=[lot(1, 2) | {"plant": "west"}])
    assert initial(matheur.roll_forward(instance, closed_down)) == [2, 9, 9]
    assert initial(matheur.roll_forward(shops({}, periods=2), closed_down)) == [2, 0]


def test_a_truck_that_did_not_leave_is_not_on_the_road():
    trucks = matheur.TruckloadInstance(
        periods=3,
        trucks=[{"id": "big", "capacity": 10}],
        plants=[{"id": "P", "initial": 30}],
        centres=[{"id": "D"}, {"id": "E"}],
        lanes=[{"from": "P", "to": to, "transit": 2} for to in "DE"],
    )
    plan = matheur.Plan(
        shipments=[{"period": 1, "from": "P", "to": to, "truck": "big"} for to in "DE"]
    )
    rolled = matheur.roll_forward(trucks, plan, missed="D")
    assert (rolled.plants[0].initial, [c.incoming for c in rolled.centres]) == (20, [0, (10, 0)])
    assert "max_per_period" in refusal(matheur.roll_forward, trucks, plan, broken="big")
    fewer = trucks.replace(lanes=trucks.lanes[:1])
    assert "roll the instance as it was" in refusal(matheur.roll_forward, fewer, plan, stock=[])


@pytest.mark.parametrize(
    "dates", [[*DATES[1:], "2027-01-08"], [day.replace("-01-", "-02-") for day in DATES]]
)
def test_a_plan_that_does_not_cover_the_first_day_is_not_rolled(dates, tmp_path):
    week, plan, out = (tmp_path / f"{name}.json" for name in ("week", "plan", "next"))
    matheur.write(WEEK.replace(sites=[site.replace(initial=4) for site in WEEK.sites]), week)
    matheur.write_plan(PLAN, WEEK.replace(dates=dates), plan)
    done = run("roll", week, plan, "--out", out)
    assert (done.exit_code, out.exists()) == (2, False)
    assert "a plan for other dates" in done.stderr


def test_the_status_of_a_night_without_a_plan_is_no_start():
    result = matheur.solve(WEEK, start=matheur.Plan(status="infeasible"), change_cost=99, **ENOUGH)
    assert (result.changes, result.cost) == (
        None,
        pytest.approx(matheur.solve(WEEK, **ENOUGH).cost),
    )
    assert "holds no plan" in result.notes[0]
