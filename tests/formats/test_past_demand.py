"""Uncertain demand in tables: stated, or estimated from the past."""

import datetime
import math

import pytest

import matheur
from matheur.instance.values import by_period
from tests.formats.helpers import WAYS, read_typed, saved
from tests.helpers import refusal, run, stated
from tests.uncertain import one_tank

MONDAY = datetime.date(2027, 3, 1)
SITES = "id,x,y\nA,3,4\nB,6,8"
WEEK = "setting,value\nperiods,7\nstart_date,2027-03-16"  # from a Tuesday
# Two weeks with no Sundays. Saturdays are busy, and the second week differs by 2 on each day.
A = {0: 9, 1: 9, 2: 9, 3: 9, 4: 9, 5: 49, 7: 11, 8: 11, 9: 11, 10: 11, 11: 11, 12: 51}


def rows(site, by_day):
    return "".join(f"\n{site},{MONDAY + datetime.timedelta(n)},{q}" for n, q in by_day.items())


PAST = "site,date,quantity" + rows("A", A) + rows("B", {10: 4, 11: 6, 12: 8})


@pytest.mark.parametrize("way", WAYS)
def test_the_past_gives_means_by_weekday_and_deviations(tmp_path, way):
    instance, said = read_typed(tmp_path, way, settings=WEEK, sites=SITES, past_demand=PAST)
    old, new = instance.sites
    assert old.demand == (10, 10, 10, 10, 50, 0, 10)
    # The squares add up to 12 and the means to 100, and each mean rests on two days.
    assert old.demand_sd == pytest.approx([math.sqrt(0.12 * mean * 1.5) for mean in old.demand])
    # A new customer counts from its first row, and has too few days to tell them apart.
    assert (new.demand, new.demand_sd) == pytest.approx((6, 2 * math.sqrt(4 / 3)))
    assert "past_demand" not in said


def test_what_other_tables_state_is_kept(tmp_path):
    sites = "id,x,y,demand,demand_sd\nA,3,4,70,\nB,6,8,,0"
    first, second = read_typed(tmp_path, settings=WEEK, sites=sites, past_demand=PAST)[0].sites
    assert (first.demand, first.demand_sd[0]) == pytest.approx((70, math.sqrt(1.8)))
    assert (second.demand, second.demand_sd) == (6, 0)


def test_days_add_up_to_weeks_and_to_routing_periods(tmp_path):
    weeks = "setting,value\nweeks,2"
    site = read_typed(tmp_path, settings=weeks, sites=SITES, past_demand=PAST)[0].sites[0]
    assert (site.demand, site.demand_sd) == pytest.approx((100, math.sqrt(18)))
    pairs = "setting,value\nperiods,4\nstart_date,2027-03-19\nrouting_period_length,2"
    site = read_typed(tmp_path, settings=pairs, sites=SITES, past_demand=PAST)[0].sites[0]
    assert site.demand == (60, 10)


@pytest.mark.parametrize(
    "past",
    [
        "site,item,41,42,43\nA,milk,1,2,3\nA,eggs,,5,7",
        "period,site,milk,eggs\n41,A,1,\n42,A,2,5\n43,A,3,7",
        "site,item,day,sales\nA,milk,1,1\nA,milk,2,2\nA,milk,3,3\nA,eggs,2,5\nA,eggs,3,7",
    ],
    ids=["across", "items across", "down"],
)
def test_each_layout_of_demand_will_do_with_periods_of_its_own(tmp_path, past):
    instance, _ = read_typed(tmp_path, sites=SITES, items="id\nmilk\neggs", past_demand=past)
    assert instance.periods == 2
    assert instance.sites[0].demand == {"milk": 2, "eggs": 6}
    assert instance.sites[0].demand_sd == pytest.approx({"milk": (4 / 3) ** 0.5, "eggs": 3**0.5})


def test_the_past_is_converted_to_the_instances_unit(tmp_path):
    sites, past = "id,x,y,initial (kg)\nA,3,4,5", "site,period,quantity (t)\nA,1,1\nA,2,3"
    settings = "setting,value\nperiods,2\nquantity_unit,kg"
    instance, _ = read_typed(tmp_path, settings=settings, sites=sites, past_demand=past)
    assert instance.sites[0].demand == 2000


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"past_demand": "site,date,quantity\nC,2027-03-01,4"}, 'there is no site "C"'),
        ({"past_demand": "site,quantity\nA,4"}, "names no date or period"),
        ({"past_demand": "site,date,quantity\nA,2027-03-01,-4"}, "should be 0 or more"),
        (
            {"settings": WEEK, "sites": SITES, "past_demand": "site,date,qty\nA,2027-03-01,70"},
            'has too little of "A" for a forecast',
        ),
        (
            {"settings": WEEK, "sites": "id,x,y,demand,demand_sd per week\nA,3,4,10,7"},
            "deviations do not add up",
        ),
        ({"settings": "setting,value\nperiods,2\nservice_level,100%"}, "should be less than 1"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, tables, cause):
    assert cause in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize("cell", ["0.98", "98%", "98"])
def test_a_service_level_may_be_in_percent(tmp_path, cell):
    instance, _ = read_typed(tmp_path, settings=f"setting,value\nperiods,2\nservice_level,{cell}")
    assert instance.service_level == 0.98


@pytest.mark.parametrize("name", ["week.json", "week.xlsx", "week"])
@pytest.mark.parametrize("deviation", [3, [1, 2], {"milk": [1, 2], "eggs": 4}])
def test_deviations_come_back_from_each_format(tmp_path, name, deviation):
    tank = one_tank(4, 0.9)
    site = tank.sites[0].replace(demand_sd=deviation)
    items = [{"id": "milk"}, {"id": "eggs"}] if isinstance(deviation, dict) else None
    instance = tank.replace(items=items, sites=[site], routing_period_length=2)
    matheur.write(instance, tmp_path / name)
    assert stated(matheur.read(tmp_path / name)) == stated(instance)


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
@pytest.mark.parametrize("repeat", [[], ["--repeat"]])
def test_rolling_moves_the_deviations_and_keeps_the_past(tmp_path, repeat):
    sites = "id,x,y,initial\nA,3,4,200\nB,6,8,200"
    path = saved(tmp_path, settings=WEEK, sites=sites, past_demand=PAST)
    instance, plan, out = matheur.read(path), tmp_path / "plan.json", tmp_path / "next.xlsx"
    matheur.write_plan(matheur.Plan(status="feasible"), instance, plan)
    assert run("roll", path, plan, "--periods", 2, "--out", out, *repeat).exit_code == 0
    before = instance.sites[0].demand_sd
    assert matheur.read(out).sites[0].demand_sd == before[2:] + before[:2] * len(repeat)
    assert run("convert", out, tmp_path / "folder").exit_code == 0
    assert (tmp_path / "folder/past_demand.csv").read_text().count("\n") == PAST.count("\n") + 1


def test_only_distribution_takes_uncertain_demand():
    assembly = matheur.generate("assembly", sites=2).model_dump(exclude_unset=True)
    assembly["sites"][0]["demand_sd"] = 1
    assert "demand_sd: does not apply to assembly" in refusal(matheur.Instance, **assembly)
    trucks = matheur.read("examples/truckload.json").model_dump(exclude_unset=True)
    trucks["centres"][0]["demand_sd"] = 1
    assert "demand_sd: does not apply to truckload" in refusal(matheur.TruckloadInstance, **trucks)
    assert "has 3 entries, and needs 2" in refusal(one_tank, 2, demand_sd=[1, 2, 3])


def test_dates_that_cannot_be_read_are_not_also_called_missing(tmp_path):
    past = "site,date,quantity\nA,04/01/2027,5\nA,05/01/2027,6"
    message = refusal(read_typed, tmp_path, settings=WEEK, sites=SITES, past_demand=past)
    assert "may have the day or the month first" in message
    assert "names no date" not in message


@pytest.mark.parametrize(("missed", "mean"), [(None, 20), (3, 10)])
def test_figures_that_are_not_in_yet_are_no_day_without_demand(missed, mean, tmp_path):
    rows = [f"A,2027-01-{day:02},20" for day in range(4, 19)]
    rows += [f"B,2027-01-{day:02},20" for day in range(4, 18) if day - 4 != missed]
    past = "\n".join(["site,date,quantity", *rows])
    tables = {"settings": "setting,value\nstart_date,2027-01-25\ndays,7", "past_demand": past}
    instance, _ = read_typed(tmp_path, sites="id,x,y\nA,3,4\nB,6,8", **tables)
    demand = by_period(instance.sites[1].demand, 7)
    assert (demand[0], demand[3]) == (pytest.approx(40 / 3) if missed else 20, mean)
