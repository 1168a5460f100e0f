"""Which periods the tables have, and what a past that is not daily says of them."""

import datetime
from pathlib import Path

import pytest

import matheur
from matheur.instance.dates import unit_of
from tests.formats.helpers import read_typed, with_warnings
from tests.helpers import refusal

FAULTS = Path(__file__).parents[1] / "faults"
SITE = "id,x,y\nA,3,4"
WEEK = "setting,value\nstart_date,2027-01-04\ndays,7"


@pytest.mark.parametrize(
    ("name", "demand"),
    [
        ("weeks-23-24", (5, 0)),
        ("weeks-52-1-2", (5, 0, 5)),
        ("day-without-demand", (5, 0, 0, 5)),
        ("delivery-history", 50),
    ],
)
def test_the_periods_of_an_export(name, demand):
    instance, warned = with_warnings(matheur.read, FAULTS / "tables" / name)
    assert (instance.sites[0].demand, warned) == (demand, "")


def test_deliveries_to_tanks_give_an_even_use():
    tanks = matheur.read(FAULTS / "planning-on/tiny-drops/hist.xlsx").sites
    assert all(isinstance(tank.demand, float) and tank.demand_sd < tank.demand for tank in tanks)
    assert tanks[0].demand == pytest.approx(70, abs=1)


@pytest.mark.parametrize(
    ("settings", "demand", "expected"),
    [
        (None, "site,week 52,week 53,week 1\nA,1,2,3", (1, 2, 3)),
        (None, "site,week,quantity\nA,1,3\nA,51,1", (1, 0, 3)),
        ("start_date,2026-12-21", "site,week,quantity\nA,52,1\nA,1,3", (1, 0, 3)),
        ("start_date,2027-12-27", "site,week,quantity\nA,52,1\nA,1,3", (1, 3)),
        ("weeks,3", "site,week,quantity\nA,2,1\nA,3,2", (0, 1, 2)),
        (None, "site,month 11,month 12,month 1\nA,1,2,3", (1, 2, 3)),
        (None, "site,Week No,quantity\nA,23,1\nA,25,2", (1, 0, 2)),
        (None, "site,KW 23,KW 24\nA,1,2", (1, 2)),
        (None, "site,week,quantity\nA,2026-W52,1\nA,2027-W01,2\nA,2027-W02,3", (1, 0, 2, 3)),
        (None, "site,period,quantity\nA,3,1", (0, 0, 1)),
        (None, "site,date,quantity\nA,2027-01-07,1\nA,2027-01-11,2", (1, 0, 2)),
        (None, "site,date,quantity\nA,2027-01-04,1\nA,2027-01-11,2\nA,2027-01-25,3", (1, 2, 0, 3)),
        (None, "site,date,quantity\nA,2027-01-01,1\nA,2027-02-01,2\nA,2027-04-01,3", (1, 2, 0, 3)),
        ("start_date,2027-01-04", "site,date,quantity\nA,2027-01-06,1", (0, 0, 1)),
        ("periods,2", "site,2027-01-04,2027-01-07\nA,1,2", (1, 2)),
    ],
)
def test_periods_run_from_the_first_to_the_last(settings, demand, expected, tmp_path):
    settings = settings and f"setting,value\n{settings}"
    instance, _ = read_typed(tmp_path, settings=settings, sites=SITE, demand=demand)
    assert instance.sites[0].demand == expected


def test_working_days_give_the_dates(tmp_path):
    settings = "setting,value\nstart_date,2027-01-06\ndays,3\nworking_days,Mon; Wed; Fri"
    assert [day.day for day in read_typed(tmp_path, settings=settings)[0].dates] == [6, 8, 11]
    settings = "setting,value\nperiods,3\nworking_days,3"
    assert "such as Mon-Fri" in refusal(read_typed, tmp_path, settings=settings)


def past(amounts):
    first = datetime.date(2026, 9, 1)
    rows = (f"\nA,{first + datetime.timedelta(day)},{amount}" for day, amount in amounts.items())
    return "site,date,quantity" + "".join(rows)


@pytest.mark.parametrize(
    "history",
    [
        past({0: 900, 20: 200, 50: 300, 61: 110}),
        past(dict.fromkeys(range(0, 57, 7), 70)),
        past({day: 140 * (day % 14 == 0) for day in range(57)}),
        past(dict.fromkeys([*range(20), *range(40, 60)], 10)),
        "site,date,quantity\nA,2026-09-01,300\nA,2026-10-01,310\nA,2026-11-01,300",
        "site,week,quantity\nA,51,70\nA,52,70\nA,1,70",
    ],
    ids=["deliveries", "weeks", "deliveries among zeros", "a gap", "months", "week numbers"],
)
def test_any_past_gives_the_daily_use(history, tmp_path):
    instance, _ = read_typed(tmp_path, settings=WEEK, sites=SITE, past_demand=history)
    assert (instance.sites[0].demand, instance.sites[0].demand_sd) == (10, 0)


def test_uneven_deliveries_give_a_deviation(tmp_path):
    history = past({0: 1, 25: 200, 50: 300})
    site = read_typed(tmp_path, settings=WEEK, sites=SITE, past_demand=history)[0].sites[0]
    assert (site.demand, site.demand_sd) == pytest.approx((10, (2 * 50**2 / 25) ** 0.5))


def test_months_have_their_own_lengths(tmp_path):
    tables = {"settings": None, "calendar": "date\n2027-01-01\n2027-02-01", "sites": SITE}
    instance, _ = read_typed(tmp_path, **tables, past_demand=past(dict.fromkeys(range(21), 10)))
    assert instance.sites[0].demand == (310, 280)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "period,A,a,B\n1,1,2,3\n2,1,2,3"}, "is a second column for A"),
        ({"windows": "site,1,P1\nA,8:00-9:00,9:00-10:00"}, "is a second column for period 1"),
        ({"demand": "site,every_period,Sat\nA,1,9"}, "no period has a date"),
        ({"availability": "vehicle,every_period,Sat\nvan,1,0"}, "no period has a date"),
    ],
)
def test_no_value_by_period_is_passed_over(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, **tables)


def test_the_supply_of_a_lone_plant_needs_no_name(tmp_path):
    assert read_typed(tmp_path, supply="period,quantity\n1,5\n2,7")[0].plant.supply == (5, 7)


def test_a_title_above_written_settings_changes_nothing(tmp_path):
    tables = {"settings": WEEK.replace(",7", ",3"), "capacity": "plant,1,2,3\nP,9,4,9"}
    matheur.write(instance := read_typed(tmp_path, **tables)[0], folder := tmp_path / "written")
    text = (folder / "settings.csv").read_text(encoding="utf-8-sig")
    (folder / "settings.csv").write_text(f"Next week\n\n{text}", encoding="utf-8")
    assert with_warnings(matheur.read, folder)[0].production == instance.production


@pytest.mark.parametrize(
    ("days", "unit", "with_holes"),
    [
        ((0, 1, 4), "day", "day"),
        ((0, 7, 14), "week", "week"),
        ((0, 7, 21), None, "week"),
        ((0, 31, 59), "month", "month"),
        ((0, 31, 90), None, "month"),
        ((0, 28, 56), "month", None),
        ((0,), None, None),
    ],
)
def test_the_length_of_a_period(days, unit, with_holes):
    dates = [datetime.date(2027, 1, 4) + datetime.timedelta(n) for n in days]
    assert (unit_of(dates), unit_of(dates, with_holes=True)) == (unit, with_holes)
