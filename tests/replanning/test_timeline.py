"""Patterns come again, dated events pass, and days that are no periods use stock."""

import datetime
import shutil
from pathlib import Path

import pytest

import matheur
from matheur.instance.values import by_period, for_item
from matheur.replanning.horizon import with_periods
from matheur.simulation.demand import actual_demand, forecast
from tests.formats.helpers import read_typed, saved, with_warnings
from tests.helpers import refusal, run, shops, stated

FAULTS = Path(__file__).parents[1] / "faults/planning-on"
QUICKLY = {"iterations": 500, "workers": 1}


def days(count, start="2027-01-04", more=""):
    return f"setting,value\nstart_date,{start}\ndays,{count}{more}"


def january(*numbers):
    return ",".join(f"2027-01-{number:02}" for number in numbers)


def sites(column="demand", cell=1):
    return f"id,x,y,initial,{column}\nA,3,4,9000,{cell}"


BARE = "id,x,y,initial\nA,3,4,9000"
WEEK = january(*range(4, 11))
HISTORY = "site,date,quantity" + "".join(
    f"\nA,2026-12-{day:02},{60 if day % 7 in (5, 6) else 10}" for day in range(7, 28)
)
# The tables, a key, and its values in the first periods.
CASES = {
    "a holiday": ({"sites": sites("closed", "2027-01-05; Sun")}, "closed", [2, 7, 14]),
    "a later holiday": ({"sites": sites("closed", "2027-01-13")}, "closed", [10]),
    "a period and a date": ({"sites": sites("closed", "1; 2027-01-05")}, "closed", [1, 2, 8]),
    "closed in ten days": (
        {"settings": days(10), "sites": sites("closed", "6; 7")},
        "closed",
        [6, 7, 13, 14],
    ),
    "closed in three days": (
        {"settings": days(3), "sites": sites("closed", "Sun")},
        "closed",
        [7, 14],
    ),
    "delivery days": (
        {"sites": sites("Delivery days", "Mon-Fri")},
        "closed",
        [6, 7, 13, 14],
    ),
    "closed by the windows": (
        {"windows": "site,date,window\nA,2027-01-06,closed\nA,2027-01-12,closed"},
        "closed",
        [3, 9],
    ),
    "open on one Sunday": (
        {"windows": "site,Sun,2027-01-10\nA,closed,8:00-9:00", "sites": sites("closed", "Tue")},
        "closed",
        [2, 9, 14],
    ),
    "a window by date": (
        {
            "sites": sites("window", "8:00-12:00"),
            "windows": "site,date,window\nA,2027-01-05,8:00-9:00\nA,2027-01-13,8:00-10:00",
        },
        "latest",
        [12, 9, *[12] * 7, 10, *[12] * 4],
    ),
    "a window by weekday": (
        {"settings": days(3), "windows": "site,Tue,Sat\nA,8:00-9:00,8:00-10:00"},
        "latest",
        [None, 9, None, None, None, 10, None] * 2,
    ),
    "a window at night": (
        {
            "settings": days(3),
            "fleet": "id,count,window\nvan,1,21:00-30:00",
            "sites": sites("window", "1:00-3:00"),
            "windows": "site,Sat\nA,2:00-4:00",
        },
        "latest",
        [27, 27, 27, 27, 27, 28, 27] * 2,
    ),
    "a van less": (
        {"availability": "vehicle,date,count\nvan,2027-01-05,0\nvan,2027-01-13,3"},
        "count",
        [1, 0, *[1] * 7, 3, *[1] * 4],
    ),
    "a spell in a whole week": (
        {"fleet": "id\nvan", "availability": f"vehicle,{WEEK}\nvan,2,1,1,2,2,0,0"},
        "count",
        [2, 1, 1, 2, 2, 0, 0, 2, 2, 2, 2, 2, 0, 0],
    ),
    "a week of counts": (
        {"fleet": "id\nvan", "availability": "vehicle,1,2,3,4,5,6,7\nvan,2,1,1,2,2,0,0"},
        "count",
        [2, 1, 1, 2, 2, 0, 0] * 2,
    ),
    "maintenance": (
        {"production": "capacity\n90", "capacity": "plant,2027-01-06\nP,0"},
        "capacity",
        [90, 90, 0, *[90] * 11],
    ),
    "one supply": ({"supply": "site,date,quantity\nP,2027-01-05,50"}, "supply", [0, 50, *[0] * 12]),
    "a promotion": ({"demand": "site,2027-01-06\nA,50"}, "demand", [1, 1, 50, *[1] * 11]),
    "a forecast": (
        {"sites": BARE, "demand": f"site,{WEEK}\nA,1,2,3,4,5,6,7"},
        "demand",
        [1, 2, 3, 4, 5, 6, 7] * 2,
    ),
    "a forecast of ten days": (
        {
            "settings": days(10),
            "sites": BARE,
            "demand": "site,date,quantity"
            + "".join(f"\nA,{january(day)},{day}" for day in range(4, 14)),
        },
        "demand",
        [*range(4, 14), 7, 8, 9, 10],
    ),
    "a forecast past the horizon": (
        {"sites": BARE, "demand": f"site,{WEEK},{january(11, 12)}\nA,1,2,3,4,5,6,7,8,9"},
        "demand",
        [*range(1, 10), 3, 4, 5, 6, 7],
    ),
    "weekdays": (
        {"settings": days(3), "demand": "site,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nA,1,2,3,4,5,6,7"},
        "demand",
        [1, 2, 3, 4, 5, 6, 7] * 2,
    ),
    "daily use": (
        {"settings": days(5), "sites": sites("Daily usage", 10)},
        "demand",
        [*[10, 10, 10, 10, 30] * 2, 10, 10, 10, 10],
    ),
    "three days a week": (
        {
            "settings": None,
            "calendar": "date\n2027-01-04\n2027-01-06\n2027-01-08",
            "sites": sites("Daily usage", 10),
        },
        "demand",
        [*[20, 20, 30] * 4, 20, 20],
    ),
    "a past": (
        {"settings": days(5), "sites": BARE, "past_demand": HISTORY},
        "demand",
        [*[10, 10, 10, 10, 130] * 2, 10, 10, 10, 10],
    ),
}


def values(instance, key):
    plant = instance.all_plants[0]
    owners = {"count": instance.fleet[0], "supply": plant, "capacity": plant.production}
    value = for_item(getattr(owners.get(key, instance.sites[0]), key), "product", 0)
    return list(value if key == "closed" else by_period(value, instance.periods))


def typed(folder, name):
    usual = {"settings": days(7), "sites": sites(), "plant": "id,x,y,initial\nP,0,0,5"}
    return saved(folder, **usual | CASES[name][0])


def roll(path, out, periods, *flags):
    (plan := out.with_name("plan.json")).write_text('{"routes": []}')
    done = run("roll", path, plan, "--periods", periods, "--out", out, "--force", *flags)
    assert done.exit_code == 0, done.stderr
    return done.stderr


@pytest.mark.parametrize("name", CASES)
def test_every_format_looks_ahead_to_the_same(name, tmp_path):
    _, key, expected = CASES[name]
    instance = matheur.read(typed(tmp_path, name))
    assert values(with_periods(instance, 14), key) == expected
    for form in "copy.json", "copy":
        matheur.write(instance, tmp_path / form)
        assert values(with_periods(matheur.read(tmp_path / form), 14), key) == expected


@pytest.mark.parametrize("name", CASES)
def test_rolling_meets_what_the_look_ahead_saw(name, tmp_path):
    _, key, expected = CASES[name]
    path, over = typed(tmp_path, name), 0
    for periods, out in (1, "a.xlsx"), (2, "b.xlsx"), (2, "c"), (1, "d.json"):
        assert "laid out anew" not in roll(path, tmp_path / out, periods, "--repeat")
        path, over = tmp_path / out, over + periods
        found = values(with_periods(matheur.read(path), 14 - over), key)
        assert found == (
            [t - over for t in expected if t > over] if key == "closed" else expected[over:]
        )


def test_a_weekend_that_is_no_period_uses_stock(tmp_path):
    week = FAULTS / "weekend-sales"
    flags = "--periods", 5, "--repeat", "--out", tmp_path / "next"
    assert run("roll", week / "i", week / "plan.csv", *flags).exit_code == 0
    rolled = matheur.read(tmp_path / "next")
    assert (rolled.dates[0], rolled.sites[0].initial) == (datetime.date(2027, 1, 11), 130)


def test_the_past_stays_the_source_of_the_forecast(tmp_path):
    week = FAULTS / "weekend-sales"
    run("roll", week / "i", week / "plan.csv", "--repeat", "--out", tmp_path / "next")
    shutil.copy(FAULTS / "history-ignored/rolled/past_demand.csv", tmp_path / "next")
    for folder, is_old in (tmp_path / "next", False), (FAULTS / "history-ignored/rolled", True):
        instance, warned = with_warnings(matheur.read, folder)
        assert (instance.sites[0].demand, bool(warned)) == ((100, 100, 100, 220, 100), is_old)


def test_figures_that_were_typed_beside_the_past_are_kept(tmp_path):
    own = "id,x,y,demand,demand_sd\nA,3,4,7,2"
    path = saved(tmp_path, settings=days(7), sites=own, past_demand=HISTORY)
    assert run("convert", path, tmp_path / "copy").exit_code == 0
    assert (tmp_path / "copy/past_demand.csv").exists()
    site = matheur.read(tmp_path / "copy").sites[0]
    assert (site.demand, site.demand_sd) == (7, 2)


def test_a_breakdown_in_a_rolled_workbook_is_over():
    week = matheur.read(FAULTS / "breakdown-returns/d4.xlsx")
    plan = matheur.read_plan(FAULTS / "breakdown-returns/p4.xlsx", week)
    assert matheur.roll_forward(week, plan, 2, repeat=True).fleet[-1].count == 1


@pytest.mark.parametrize("form", ["xlsx", "json"])
@pytest.mark.parametrize("settings", [days(7), "setting,value\nperiods,7"])
def test_a_breakdown_passes(settings, form, tmp_path):
    first, second = tmp_path / f"a.{form}", tmp_path / f"b.{form}"
    path = saved(tmp_path, settings=settings, sites=sites())
    assert "anew" not in roll(path, first, 1, "--repeat", "--broken", "van@2..5")
    assert values(with_periods(matheur.read(first), 14), "count") == [0] * 4 + [1] * 10
    assert "anew" not in roll(first, second, 3, "--repeat")
    assert values(with_periods(matheur.read(second), 14), "count") == [0] + [1] * 13


def test_a_holiday_closes_once():
    result = matheur.solve(matheur.read(FAULTS / "holiday-lookahead"), **QUICKLY)
    assert result.ahead.instance.plant.closed == (1, 2)


@pytest.mark.parametrize(
    ("count", "start", "over", "following"), [(5, 4, 2, [11, 12]), (7, 2, 2, [9, 10])]
)
def test_a_shorter_horizon_keeps_its_working_days(count, start, over, following, tmp_path):
    path = saved(tmp_path, settings=days(count, january(start)), sites=sites())
    assert "anew" not in roll(path, tmp_path / "next.xlsx", over)
    rolled = matheur.read(tmp_path / "next.xlsx")
    assert [day.day for day in with_periods(rolled, rolled.periods + 2).dates[-2:]] == following


def test_a_horizon_that_is_cut_short_remembers_its_events(tmp_path):
    short = with_periods(matheur.read(typed(tmp_path, "maintenance")), 2)
    assert values(with_periods(short, 14), "capacity") == CASES["maintenance"][2]


def test_a_simulation_meets_the_same_days(tmp_path):
    instance = matheur.read(typed(tmp_path, "a promotion"))
    assert forecast(instance, 14)[0, 0].tolist() == CASES["a promotion"][2]
    week = matheur.read(typed(tmp_path, "daily use"))
    sold = [{"site": "A", "date": january(day), "quantity": day} for day in range(4, 12)]
    assert actual_demand(sold, week, 6)[0, 0].tolist() == [4, 5, 6, 7, 8 + 9 + 10, 11]


def test_items_have_schedules_of_their_own(tmp_path):
    demand = "site,item,date,quantity\nA,red,2027-01-05,50"
    tables = {"items": "id\nred\nblue", "sites": sites("demand per day", 10), "demand": demand}
    instance, _ = read_typed(tmp_path, settings=days(5), **tables)
    usual = (10, 10, 10, 10, 30)
    expected = {"red": (10, 50, 10, 10, 30, *usual), "blue": usual * 2}
    assert with_periods(instance, 10).sites[0].demand == expected
    matheur.write(instance, tmp_path / "copy.json")
    assert stated(matheur.read(tmp_path / "copy.json")) == stated(instance)


def test_a_new_value_ends_its_schedule():
    later = [{"key": "demand", "usual": 0}]
    instance = shops({"demand": [4, 5], "later": later}, periods=2)
    assert with_periods(instance, 4).sites[0].demand == (4, 5, 0, 0)
    changed = instance.replace(sites=[instance.sites[0].replace(demand=[1, 2])])
    assert with_periods(changed, 4).sites[0].demand == (1, 2, 1, 2)


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [
        ({"key": "count"}, '"count" does not apply here'),
        ({"key": "demand", "item": "milk"}, 'unknown item "milk"'),
        ({"key": "demand", "weekdays": {"Mon": None}}, "needs a number"),
    ],
)
def test_a_schedule_that_cannot_be_meant_is_refused(schedule, cause):
    assert cause in refusal(shops, {"later": [schedule]})


@pytest.mark.parametrize("form", ["next.xlsx", "next.json", "next"])
@pytest.mark.parametrize("name", ["a forecast", "a week of counts", "a spell in a whole week"])
def test_the_week_survives_a_roll_that_leaves_two_days(name, form, tmp_path):
    _, key, expected = CASES[name]
    assert "anew" not in roll(typed(tmp_path, name), tmp_path / form, 5)
    assert values(with_periods(matheur.read(tmp_path / form), 9), key) == expected[5:]


@pytest.mark.parametrize("form", ["next.xlsx", "next"])
def test_a_week_of_hours_survives_a_roll(form, tmp_path):
    hours = "".join(f"\nA,{january(day)},1:00-{day + 9}:00" for day in range(4, 11))
    path = saved(tmp_path, settings=days(7), sites=sites(), windows="site,date,window" + hours)
    assert "anew" not in roll(path, tmp_path / form, 5)
    assert values(with_periods(matheur.read(tmp_path / form), 9), "latest") == [
        18,
        19,
        *range(13, 20),
    ]


@pytest.mark.parametrize("form", ["next.xlsx", "next.json", "next"])
@pytest.mark.parametrize(("first", "last"), [(9, 13), (20, 21)])
def test_a_breakdown_may_reach_past_the_horizon(first, last, form, tmp_path):
    path, broken = (
        saved(tmp_path, settings=days(7), sites=sites()),
        f"van@{january(first)}..{january(last)}",
    )
    assert "anew" not in roll(path, tmp_path / form, 1, "--broken", broken)
    rolled = matheur.read(tmp_path / form)
    assert rolled.periods == 6
    expected = [int(not first <= day <= last) for day in range(5, 30)]
    assert values(with_periods(rolled, 25), "count") == expected


WEEKS = "setting,value\nstart_date,2027-01-04\nweeks,3"


@pytest.mark.parametrize(
    ("column", "cell", "closed"),
    [
        ("closed", "Mon", []),
        ("Delivery days", "Sat", []),
        ("closed", "Mon-Sun", [1, 2, 3, 4, 5]),
        ("closed", "Mon; 2", [2, 5]),
        ("closed", "2027-01-11", [2]),
        ("closed", "2027-01-11 to 2027-01-25", [2, 3, 4]),
        ("closed", "2027-01-08 to 2027-01-11", []),
        ("closed", "2027-01-07 to 2027-01-19", [2]),
        ("closed", "Mon; 2027-01-26 to 2027-01-29", [4]),
    ],
)
def test_a_week_is_closed_only_if_it_has_no_day_left(column, cell, closed, tmp_path):
    path = saved(tmp_path, settings=WEEKS, sites=sites(column, cell))
    assert values(with_periods(matheur.read(path), 5), "closed") == closed
    roll(path, tmp_path / "next.xlsx", 1, "--repeat")
    rolled = with_periods(matheur.read(tmp_path / "next.xlsx"), 4)
    assert values(rolled, "closed") == [t - 1 for t in closed if t > 1]


def test_a_month_that_begins_on_a_closed_day_is_open(tmp_path):
    months = "date\n2027-01-01\n2027-02-01\n2027-03-01"
    cell = "Mon; 2027-03-01 to 2027-03-31; 2027-01-01 to 2027-01-03"
    path = saved(tmp_path, settings=None, calendar=months, sites=sites("closed", cell))
    assert values(matheur.read(path), "closed") == [3]


@pytest.mark.parametrize(
    "table",
    [
        {"windows": "site,Mon\nA,closed"},
        {"windows": "site,period,window\nA,Mon,8:00-9:00"},
        {"availability": "vehicle,Mon,Tue\nvan,0,1"},
    ],
)
def test_hours_and_counts_by_weekday_do_not_fit_a_week(table, tmp_path):
    path = saved(tmp_path, settings=WEEKS, sites=sites(), **table)
    assert "but a period is a week; give what holds" in refusal(matheur.read, path)
