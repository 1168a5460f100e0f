"""Clocks, loads and several plants in tables."""

import datetime
import json
from pathlib import Path

import openpyxl
import pytest

import matheur
from matheur.formats.tables.instances import layouts
from matheur.instance import records
from tests.formats.helpers import SHEETS, WAYS, read_typed, saved, values_in, with_warnings
from tests.helpers import refusal, run
from tests.tiny_operations import random_limited, random_operations, random_routes

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")

CASES = (Path(__file__).parents[1] / "cases" / "fleets.jsonl").read_text().splitlines()
DOCUMENTS = [json.loads(line)["instance"] for line in CASES]
DOCUMENTS += [*map(random_operations, range(60)), *map(random_limited, range(4))]
WEEK = "setting,value\ndays,7\nstart_date,2027-01-04"
TWO_PLANTS = {
    "plant": "Depot,x,y,supply,closed\nP,0,0,,\nQ,9,9,no limit,2",
    "fleet": "id,count,Depot\nvan,1,P\nlorry,1,q",
    "items": "id,setup_cost\nred,5\nblue,6",
}
QUICKLY = {"iterations": 3000, "workers": 1}


@pytest.mark.parametrize("way", ["a.xlsx", "folder", "lists", "pandas", "polars"])
def test_instances_round_trip(way, tmp_path):
    for document in DOCUMENTS[:: 5 if way in ("pandas", "polars") else 1]:
        instance = matheur.Instance(**document)
        if way in ("a.xlsx", "folder"):
            matheur.write(instance, tmp_path / way)
            again = matheur.read(tmp_path / way)
        else:
            library = None if way == "lists" else way
            again = matheur.from_tables(matheur.to_tables(instance, library=library))
        assert again == instance, document["name"]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_plans_round_trip(name, tmp_path):
    for seed in range(25):
        instance = matheur.Instance(**(document := random_operations(seed)))
        makers = [
            p.id if instance.plants[1:] else None for p in instance.all_plants if p.production
        ]
        lot = {"period": 1, "item": instance.made_items[0], "quantity": 3}
        plan = matheur.Plan(
            routes=random_routes(seed, document), production=[lot | {"plant": p} for p in makers]
        )
        matheur.write_plan(plan, instance, tmp_path / name)
        assert matheur.read_plan(tmp_path / name, instance).decisions() == plan.decisions()


def test_every_key_has_a_column():
    kinds = {"plant": records.Plant, "sites": records.Site, "fleet": records.Vehicle}
    kinds |= {"items": records.Item, "production": records.Production, "product": records.Product}
    for name, kind in kinds.items():
        assert kind.model_fields.keys() - {"production", "later", "info"} <= set(
            layouts.ROUTING_RECORDS[name]
        )


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        *((text, (8, 12)) for text in ("8:00-12:00", "08:00 \u2013 12:00", "8-12", "0800-1200")),
        *((text, (8.5, 17)) for text in ("8.30-17.00", "8:30 am to 5pm", "from 8h30 until 17h")),
        *((text, (0, None)) for text in ("24/7", "any time", "-")),
        ("before 11:00", (0, 11)),
        ("after 14:00", (14, None)),
        ("18:00-0:00", (18, 24)),
        ("100-250", (100, 250)),
    ],
)
def test_opening_hours(window, hours, tmp_path):
    instance, warned = read_typed(tmp_path, sites=f"id,x,y,demand,Time window\nA,3,4,1,{window}")
    assert ((instance.sites[0].earliest, instance.sites[0].latest), warned) == (hours, "")
    assert instance.time_unit == ("hours" if hours not in [(0, None), (100, 250)] else None)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"sites": "id,x,y,window\nA,3,4,8-10 and 11-12 and 14-18"},
            '("window"): should be one range',
        ),
        ({"sites": "id,x,y,window\nA,3,4,22:00-6:00"}, "22:00-30:00"),
        ({"sites": "id,x,y,window,latest\nA,3,4,8-9,9"}, "keep one of them"),
        ({"sites": "id,x,y,Opens,Closes\nA,3,4,9:00,8:00"}, 'row 2, column E ("Closes")'),
        ({"sites": "id,x,y,vehicles\nA,3,4,vna"}, 'there is no vehicle "vna"'),
        ({"windows": "site,Mon\nA,8-9"}, "give a start_date"),
        ({"windows": "site,period,window\nA,1,8-9\nA,1,14-15"}, "both ranges in one cell"),
        ({"compartments": "vehicle,max_load\nvan,5\nvan,6"}, "add up the compartments"),
        (TWO_PLANTS | {"plant": "x,y\n0,0\n1,1"}, 'column "id": is blank'),
        (TWO_PLANTS | {"production": "capacity\n5"}, 'column "plant": is blank'),
        (TWO_PLANTS | {"production": "plant,capacity\nQ,5"}, "needs no production"),
        (TWO_PLANTS | {"production": "plant,lead_time\nP,5"}, "production.csv, row 2, column B"),
    ],
)
def test_errors_name_the_cell_and_the_cure(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize("way", WAYS)
def test_a_planners_headings_and_units(way, tmp_path):
    instance, warned = read_typed(
        tmp_path,
        way,
        settings="setting,value\nperiods,2\nspeed (km/h),50",
        items="Product,Density (kg/l)\ndiesel,0.84\npetrol,0.74",
        sites="Name,x,y,Usage (l),Opening hours,Min drop (m3),Cost per stop,Allowed vehicles\n"
        "A,3,4,10,6:30-12:00,2,15,all\nB,6,8,20,,,,Van",
        stock="Customer,Grade,Tank size (m3)\nA,diesel,9",
        fleet="Truck,count,Capacity (l),Payload (t),Shift,Trips per day,Loading time (min),"
        "Cost per hour\nvan,1,18000,14.5,6:00-15:00,3,45,30",
        compartments="Truck,Product,Capacity (l)\nvan,petrol,6000",
    )
    (a, b), van = instance.sites, instance.fleet[0]
    assert (a.earliest, a.latest, a.min_drop, a.visit_cost) == (6.5, 12, 2000, 15)
    assert (a.max_stock, a.vehicles, b.vehicles) == ({"diesel": 9000}, None, ("van",))
    assert (van.earliest, van.latest, van.max_routes, van.reload_time) == (6, 15, 3, 0.75)
    assert (van.capacity, van.max_load, van.cost_per_time) == (18000, {"petrol": 6000}, 30)
    assert (van.max_weight, instance.items[0].weight, warned) == (14500, 0.84, "")


@pytest.mark.parametrize("heading", ["Max stops", "Max. drops per trip", "Stops per route"])
def test_a_limit_on_stops(tmp_path, heading):
    instance, warned = read_typed(tmp_path, fleet=f"id,count,{heading}\nvan,1,12\nbike,1,no limit")
    assert ([van.max_stops for van in instance.fleet], warned) == ([12, None], "")


@pytest.mark.parametrize(
    ("heading", "cell", "km"),
    [
        ("Max distance", "200", 200),
        ("Range (miles)", "100", 160.9344),
        ("Max miles per day", "100", 160.9344),
        ("Max km", "200", 200),
        ("max_distance", "100 mi", 160.9344),
    ],
)
def test_a_limit_on_distance_is_in_the_unit_of_the_roads(tmp_path, heading, cell, km):
    places = {
        "plant": "id,lat,lon,supply\nP,53,-1,no limit",
        "sites": "id,lat,lon,demand\nA,53,-2,1",
    }
    instance, _ = read_typed(tmp_path, fleet=f"id,count,{heading}\nvan,1,{cell}", **places)
    assert instance.fleet[0].max_distance == pytest.approx(km)


def test_stops_in_a_day_are_not_taken_for_those_of_a_route(tmp_path):
    fleet = "id,count,trips,Max stops per day\nvan,1,2,12"
    assert "Max stops per day" in refusal(read_typed, tmp_path, fleet=fleet)


def test_a_limit_on_weight_needs_weights(tmp_path):
    fleet = "id,count,Max weight (kg),Depot\nvan,1,900,Leeds"
    assert "no item has a weight" in refusal(read_typed, tmp_path, fleet=fleet)
    assert read_typed(tmp_path, fleet=fleet, items="id,weight\nred,3")[1] == ""


def test_several_plants(tmp_path):
    own = "plant,item,setup_cost\nP,blue,9"
    instance, warned = read_typed(tmp_path, **TWO_PLANTS, production_items=own)
    first, second = instance.plants
    assert (first.production.setup_cost, warned) == ({"red": 5, "blue": 9}, "")
    assert (second.unlimited, second.closed, second.production) == (True, (2,), None)
    assert [vehicle.plant for vehicle in instance.fleet] == ["P", "Q"]


@pytest.mark.parametrize(
    "windows",
    [
        "site,Sat,Sun\nA,9:00-10:30,closed",
        "site,2027-01-09,2027-01-10\nA,9:00-10:30,closed",
        "site,day,hours\nA,6,9:00-10:30\nA,Sat,7-8\nA,Sun,closed",
    ],
)
def test_hours_by_day_take_the_place_of_the_sites_own(windows, tmp_path):
    sites = "id,x,y,demand,earliest,latest\nA,3,4,1,8:00,12:00"
    (site,) = read_typed(tmp_path, settings=WEEK, sites=sites, windows=windows)[0].sites
    assert (site.earliest, site.latest) == ((*[8] * 5, 9, 8), (*[12] * 5, 10.5, 12))
    assert site.closed == (7,)


def test_clock_times_and_weekdays_are_written(tmp_path):
    path = saved(
        tmp_path,
        settings=f"{WEEK}\ntime_unit,min\nspeed,0.5",
        plant="id,x,y,unlimited,closed\nP,0,0,yes,6-7",
        sites="id,x,y,demand,window\nA,3,4,1,8:30-12:00",
    )
    run("convert", path, tmp_path / "new.xlsx")
    sheets, instance = values_in(tmp_path / "new.xlsx"), matheur.read(tmp_path / "new.xlsx")
    assert (sheets["sites"][1][-2:], sheets["plant"][1][-2]) == (("08:30", "12:00"), "Sat; Sun")
    assert (instance, instance.sites[0].earliest) == (matheur.read(path), 510)
    route = {"period": 1, "vehicle": "van", "stops": [{"site": "A", "quantities": {"product": 7}}]}
    (stop,) = matheur.to_tables(instance, matheur.Plan(routes=[route]))["routes"]
    assert list(stop.items())[-5:-1] == [
        *(("departs", "08:20"), ("arrives", "08:30"), ("begins", "08:30"), ("returns", "08:40"))
    ]


def test_a_days_routes_go_by_their_numbers_and_times_are_ignored(tmp_path):
    rows = "1,2,van,1,B,5,noon\n1,1,van,1,A,5,\n1,1,van,,B,5,\n1,1,van,2,A,1,"
    (tmp_path / "plan.csv").write_text(f"period,route,vehicle,number,site,quantity,arrives\n{rows}")
    instance = read_typed(tmp_path)[0]
    assert "several vehicles" in refusal(matheur.read_plan, tmp_path / "plan.csv", instance)
    (tmp_path / "plan.csv").write_text((tmp_path / "plan.csv").read_text().rpartition("\n")[0])
    routes = matheur.read_plan(tmp_path / "plan.csv", instance).routes
    assert [(r.number, [s.site for s in r.stops]) for r in routes] == [(1, ["A", "B"]), (1, ["B"])]


def test_first_try_says_what_to_change_and_then_solves(tmp_path):
    message, warned = with_warnings(refusal, matheur.read, SHEETS / "first_try.xlsx")
    assert 'in a column "plant", give one of "North depot" and "South depot"' in message
    assert 'add a column "unlimited" with yes' in warned
    assert "give it a count of 1" in message
    workbook = openpyxl.load_workbook(SHEETS / "first_try.xlsx")
    columns = {
        ("Vehicles", 6): ["plant", "North depot", "North depot", "South depot"],
        ("Vehicles", 7): ["count", 1, 1, 1],
        ("Depots", 4): ["unlimited", "yes", "yes"],
    }
    for (sheet, column), values in columns.items():
        for row, value in enumerate(values, start=1):
            workbook[sheet].cell(row, column, value)
    workbook.save(tmp_path / "week.xlsx")
    instance, warned = with_warnings(matheur.read, tmp_path / "week.xlsx")
    assert ([truck.max_routes for truck in instance.fleet], warned) == ([3, 3, 3], "")
    assert matheur.check(instance, matheur.solve(instance, **QUICKLY).plan).feasible


def test_weekends_lacks_trips_and_with_them_has_no_route_at_a_weekend(tmp_path):
    reasons = matheur.solve(matheur.read(SHEETS / "weekends.xlsx"), **QUICKLY).reasons
    assert "the fleet can carry 540000" in reasons[0]  # 3 tankers on 10 working days
    assert 'Or let "tanker" drive 2 routes a day (max_routes).' in reasons
    workbook = openpyxl.load_workbook(SHEETS / "weekends.xlsx")
    workbook["fleet"]["F1"], workbook["fleet"]["F2"] = "Trips per day", 3
    workbook.save(tmp_path / "week.xlsx")
    instance = matheur.read(tmp_path / "week.xlsx")
    plan = matheur.solve(instance, **QUICKLY).plan
    assert (matheur.check(instance, plan).feasible, plan.production) == (True, ())
    assert {instance.dates[route.period - 1].weekday() for route in plan.routes} <= set(range(5))


@pytest.mark.parametrize(
    "windows", ["site,Tue\nA,9-10", "site,date,latest\nA,2027-01-05,10:00", "site,day,to\nA,Tue,10"]
)
def test_rolling_changes_only_the_cells_that_move(windows, tmp_path):
    tables = TWO_PLANTS | {"plant": "id,x,y,supply,closed\nP,0,0,3,Sun\nQ,9,9,no limit,2"}
    sites = "id,x,y,demand,initial,Opening hours,Phone\nA,3,4,1,9,8:00-12:00,call Ann"
    path = saved(tmp_path, **tables, settings=WEEK, sites=sites, windows=windows)
    (plan := tmp_path / "plan.json").write_text('{"routes": []}')
    done = run("roll", path, plan, "--periods", "3", "--repeat", "--out", tmp_path / "next.xlsx")
    assert (done.exit_code, "laid out anew" in done.stderr) == (0, False)
    rolled = matheur.read(tmp_path / "next.xlsx")
    assert rolled.dates[0] == datetime.date(2027, 1, 7)
    assert [plant.closed for plant in rolled.plants] == [(4,), (6,)]
    assert rolled.plants[0].initial == {"red": 9, "blue": 9}
    assert rolled.sites[0].latest == (12 if "2027" in windows else (*[12] * 5, 10, 12))
    assert values_in(tmp_path / "next.xlsx")["sites"] == values_in(path)["sites"]


@pytest.mark.parametrize("example", ["fuel", "dairy", "wholesale"])
def test_a_trades_template_solves_in_whole_units(example, tmp_path):
    paths = [tmp_path / name for name in ("week.json", "week.xlsx", "week")]
    for path in paths:
        assert run("init", path, "--example", example).exit_code == 0
    instance, _ = first = with_warnings(matheur.read, paths[0])
    assert [with_warnings(matheur.read, path) for path in paths[1:]] == [first, (instance, "")]
    matheur.solve(instance, out=tmp_path / "plan.xlsx", **QUICKLY)
    plan = matheur.read_plan(tmp_path / "plan.xlsx", instance)
    drops = [q for route in plan.routes for stop in route.stops for q in stop.quantities.values()]
    assert drops
    assert matheur.check(instance, plan).feasible
    assert all(quantity.is_integer() for quantity in drops)
