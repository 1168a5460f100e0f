"""A heading, a title, a setting and a sheet are understood whole, or refused with what to type."""

from pathlib import Path

import pytest

import matheur
from tests.formats.helpers import WAYS, read_typed, saved, with_warnings
from tests.formats.test_units import GLOBE, WEEK, fleet, sites, speed, value_at
from tests.helpers import refusal, route, run

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")

FAULTS = Path(__file__).parent.parent / "faults"
BARE = "id,x,y\nA,3,4"
ROADS = "from,P,A,B\nP,0,5,9\nA,5,0,4\nB,9,4,0"


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("level-in-percent", "sites[0].initial", 200),
        ("level-formatted-percent.xlsx", "sites[0].initial", 2000),
        ("cost-per-100-km", "fleet[0].cost_per_distance", 0.45),
        ("in-thousands", "sites[0].demand", (5000, 0)),
        ("unit-in-number-format.xlsx", "sites[0].service_time", 0.25),
        ("delivery-days", "sites[0].closed", (2, 3)),
        ("tank-overfill", "storage_check", "on-delivery"),
    ],
)
def test_values_that_are_read(name, key, value):
    instance, warned = with_warnings(matheur.read, FAULTS / "tables" / name)
    assert (value_at(instance, key), warned) == (value, "")


def test_roads_and_items_that_are_read():
    def read(name):
        return matheur.read(FAULTS / "tables" / name)

    timed = read("duration-column")
    assert (timed.travel_time.rows()[0], timed.distance.matrix.rows()[0]) == ([0, 95], [0, 20])
    assert (timed.time_unit, timed.sites[0].latest) == ("minutes", 540)
    assert read("road-list-extra").distance.matrix.rows() == [[0, 20], [20, 0]]
    assert len(read("item-called-total").items) == 3


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cost-in-percent", "is in a unit that does not fit"),
        ("cost-per-year", "give the setting period_unit"),
        ("safety-stock-in-days", '"days" is no unit of min_stock'),
        ("half-matrix-of-zeros", "has 0 for every road of one half"),
        ("degrees-as-x-y", "looks like degrees"),
        ("capacity-as-pallets", "\nfleet,Pallets,ignore"),
        ("wholesaler.xlsx", "\nsites,Home Depot,ignore"),
    ],
)
def test_tables_that_are_refused(name, message):
    assert message in refusal(matheur.read, FAULTS / "tables" / name)


@pytest.mark.parametrize(
    ("tables", "key", "value"),
    [
        ({"fleet": fleet("Capacity (x1000)", 4)}, "fleet[0].capacity", 4000),
        ({"fleet": fleet("Capacity ('000)", 4)}, "fleet[0].capacity", 4000),
        ({"fleet": fleet("Capacity per vehicle (max)", 4)}, "fleet[0].capacity", 4),
        ({"fleet": fleet("Fixed cost (k€)", 0.2)}, "fleet[0].fixed_cost", 200),
        ({"fleet": fleet("Cost per km (ct),fixed_cost", "90,5")}, "fleet[0].fixed_cost", 5),
        ({"fleet": fleet("Cost/km (ct)", 90)}, "fleet[0].cost_per_distance", 0.9),
        ({"fleet": fleet("Cost per 100km (EUR)", 45)}, "fleet[0].cost_per_distance", 0.45),
        ({"fleet": fleet("Working day (h)", 9)}, "time_unit", "hours"),
        (
            {"sites": sites("Storage (l),demand in 100 l", "900,3"), "fleet": "count\n1"},
            "sites[0].storage",
            9,
        ),
        ({"sites": sites("holding_cost (EUR per 1000 l)", 5)}, "sites[0].holding_cost", 0.005),
        ({"sites": sites("holding_cost per 100 units", 5)}, "sites[0].holding_cost", 0.05),
        ({"sites": sites("Unloading time min per stop", 5)}, "time_unit", "minutes"),
        ({"sites": sites("storage,Safety stock", "500,10%")}, "sites[0].min_stock", 50),
        ({"sites": sites("storage,Safe fill %", "500,85")}, "sites[0].max_stock", 425),
        ({"sites": sites("max_stock,initial (%)", "500,7")}, "sites[0].initial", 35),
        ({"sites": sites("storage,initial (%)", "500,0.5%")}, "sites[0].initial", 2.5),
        ({"sites": sites("Capacity (litres)", 500)}, "storage_check", "on-delivery"),
        ({"sites": sites("storage", 500)}, "storage_check", "end-of-period"),
        (
            {"sites": sites("Tank size", 5), "settings": speed("storage_check", "end-of-period")},
            "storage_check",
            "end-of-period",
        ),
        (
            {
                "items": "id\na\nb",
                "stock": "site,item,Tank size,Level (%)\nA,a,900,50\nA,b,300,10",
            },
            "sites[0].initial",
            {"a": 450, "b": 30},
        ),
        ({"settings": WEEK, "sites": sites("Not on", "Wed")}, "sites[0].closed", (3,)),
        ({"settings": WEEK, "sites": sites("Open days", "Mon-Fri")}, "sites[0].closed", (6, 7)),
        ({"settings": WEEK + "\nLook ahead (weeks),2"}, "look_ahead", 14),
        (
            {"sites": BARE, "demand": "All figures in thousands\nsite,1,2\nA,1,2"},
            "sites[0].demand",
            (1000, 2000),
        ),
        (
            {"sites": BARE, "settings": WEEK, "Weekly demand": "site,qty\nA,70"},
            "sites[0].demand",
            10,
        ),
        (
            {"sites": sites("demand (kg)", 5), "fleet": "Loads in tonnes\ncount,capacity\n1,2"},
            "fleet[0].capacity",
            2000,
        ),
        (
            {"sites": sites("demand (kg)", 5), "fleet": fleet("capacity,Unit", "2,t")},
            "fleet[0].capacity",
            2000,
        ),
        (
            {"sites": "id,x,y,demand\nTotal Energies,1,1,1\nB,2,2,1"},
            "sites[0].id",
            "Total Energies",
        ),
        (
            {"plant": "x (km),y (km)\n50.1,8.2", "sites": "id,x (km),y (km),demand\nA,50.3,8.4,1"},
            "sites[0].x",
            50.3,
        ),
    ],
)
def test_whole_headings(tables, key, value, tmp_path):
    assert value_at(read_typed(tmp_path, **tables)[0], key) == value


@pytest.mark.parametrize(
    ("table", "title", "cell"),
    [
        *(("sites", title, 2) for title in ("Min stock (weeks)", "Fill %", "Ullage", "Priority")),
        *(("sites", title, 2) for title in ("Minimum order (EUR)", "Total storage", "Storage A")),
        ("sites", "Unloading time (min per pallet)", 2),
        ("sites", "storage (widgets)", 2),
        ("sites", "Active", "no"),
        ("sites", "Status", "paused"),
        ("sites", "Market day", "Thu"),
        ("sites", "Sat", "x"),
        ("sites", "Vehicles (preferred)", "van"),
        ("sites", "First delivery", "2027-01-05"),
        *(("fleet", title, 8) for title in ("Capacity used", "Max duration excl. break")),
        *(("fleet", title, 8) for title in ("Max hours per week", "Capacity (%)")),
        ("fleet", "Daily capacity", 8),
        ("fleet", "Tail lift", "yes"),
    ],
)
def test_a_column_that_may_change_the_plan(table, title, cell, tmp_path):
    tables = {table: {"sites": sites, "fleet": fleet}[table](title, cell)}
    rows = refusal(read_typed, tmp_path, **tables).partition("needs it:\n")[2]
    assert rows == f"table,heading,means\n{table},{title},ignore"
    assert read_typed(tmp_path, headings=rows, **tables)[1] == ""


@pytest.mark.parametrize("way", WAYS)
def test_errors_come_together_with_the_rows_to_paste(way, tmp_path):
    tables = {
        "fleet": fleet("Pallets", 12),
        "settings": speed("Max stops", 9),
        "Holidays": "Date,Name\n2027-01-05,Fair",
        "distances": 'from,to,distance,"Toll, return"\nP,A,1,2\nP,B,1,2\nA,B,1,2',
    }
    rows = refusal(read_typed, tmp_path, way, **tables).partition("needs it:\n")[2]
    assert len(rows.split("\n")) == 5
    rows = rows.replace("Pallets,ignore", "Pallets,capacity")
    instance, warned = read_typed(tmp_path, way, headings=rows, **tables)
    assert (instance.fleet[0].capacity, warned) == (12, "")


def test_descriptions_are_in_nobodys_way(tmp_path):
    titles = "Customer name,Account no,Address2,Postcode,Phone number,E-mail,Notes (internal)"
    tables = {"sites": sites(titles, "Inn 2,17,3 Oak Road,12345,555,a1@b.test,ring on Monday")}
    tables |= {"Contacts": "Name,Phone\nDesk,555", "settings": speed("Notes", "draft 2")}
    assert read_typed(tmp_path, **tables)[1] == ""


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"Distances (return)": ROADS}, ",Distances (return),ignore"),
        ({"distances": "Distances (return)\n" + ROADS}, "distances,Distances (return),ignore"),
        ({"distances": "from,to,Distance (return)\nP,A,1\nP,B,1\nA,B,1"}, "no unit of distance"),
        ({"distances": "Round trip km\n" + ROADS}, "distances,Round trip km,ignore"),
        ({"demand": "site,1,2\n,t,kg\nA,1,1"}, '"(kg) (t)": is not understood'),
        ({"Bank holidays": "Christmas\nEaster"}, 'put their dates under "closed"'),
        (GLOBE | {"settings": speed("speed"), "fleet": fleet("Shift", 480)}, "max_duration (min)"),
        ({"Demand (last year)": "site,1,2\nA,1,1"}, ",Demand (last year),ignore"),
        ({"demand": "Sales in EUR\nsite,1,2\nA,1,1"}, "demand,Sales in EUR,ignore"),
        ({"fleet": "In thousands\ncount,capacity\n1,2"}, "fleet,In thousands,ignore"),
        ({"settings": speed("Speed (loaded)")}, "settings,Speed (loaded),ignore"),
        ({"settings": speed("Break after (h)")}, 'a column break_after_work in "fleet"'),
        ({"sites": sites("initial (%)", 40)}, "there is no storage"),
        ({"sites": sites("storage,initial (%)", "500,0.4")}, "looks like fractions"),
        ({"sites": sites("storage,initial (%)", "500,140")}, "at most 100%"),
        ({"sites": sites("storage,initial", "500,4%"), "items": "id\na\nb"}, "there is no storage"),
        ({"sites": sites("demand (1000 l)", 5)}, "while others are in l and in 1000 l"),
        ({"sites": sites("service_time,window", "15,8:00-9:00")}, '"service_time (min)"'),
        ({"sites": sites("service_time (min)", "15:00")}, "may be hours or minutes"),
        ({"fleet": fleet("Cost per trip,Trips per day", "9,2")}, "is paid once a day"),
        ({"fleet": "id,count,Compartments\nvan,1,5"}, 'in a table "compartments"'),
        ({"items": "id,Best before\nmilk,3"}, "give each item a shelf_life"),
        ({"fleet": "id,capacity\nTruck 1,50"}, "give it a count of 1"),
        ({"fleet": "id,count,Depot\na,1,P\nb,1,Q"}, 'is no row of the table "plant"'),
        (GLOBE | {"fleet": fleet("Shift (h)", 9)}, "nothing says how long a drive takes"),
    ],
)
def test_what_has_two_readings_is_refused(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, **tables)


def test_what_an_earlier_release_carried_along_still_opens(tmp_path):
    tables = {"fleet": fleet("Pallets", 12), "Prices": "item,price\na,5"}
    written = "setting,value\nversion,1\nproblem,distribution\nperiods,2"
    path = saved(tmp_path, settings=written, **tables)
    instance, warned = with_warnings(matheur.read, path)
    assert "is not understood, and is left out" in warned
    assert run("convert", path, tmp_path / "again.xlsx").exit_code == 0
    assert matheur.read(tmp_path / "again.xlsx") == instance
    template = {"settings": written, "sites": sites("min_stock", "")}
    assert "fleet,Pallets,ignore" in refusal(read_typed, tmp_path, **tables, **template)


def test_what_matheur_writes_is_never_in_doubt(tmp_path):
    places = [{"id": "A", "x": -1.08, "y": 53.9, "demand": 1}]
    fields = {"periods": 1, "plant": {"x": -1.54, "y": 53.8}, "sites": places, "fleet": [{}]}
    for more in {}, {"distance": {"matrix": [[0, 5], [0, 0]]}}:
        instance = matheur.Instance(**fields, **more)
        matheur.write(instance, tmp_path / "week")
        assert matheur.read(tmp_path / "week").distance == instance.distance
    (tmp_path / "week" / "fleet.csv").write_text(fleet("Pallets", 12))
    assert "fleet,Pallets,ignore" in refusal(matheur.read, tmp_path / "week")


def test_a_plan_beside_the_tables_is_no_table(tmp_path):
    folder = saved(tmp_path, "folder", plant="id,x,y,unlimited\nP,0,0,yes")
    instance = matheur.read(folder)
    plan = matheur.Plan(routes=[route(1, A=20, B=40)])
    matheur.write_plan(plan, instance, folder / "monday.csv")
    assert matheur.read(folder) == instance


def test_the_command_prints_rows_that_can_be_pasted(tmp_path):
    done = run("convert", FAULTS / "tables" / "capacity-as-pallets", tmp_path / "week.json")
    assert done.stderr.endswith("\ntable,heading,means\nfleet,Pallets,ignore\n")


def counted(text, tmp_path):
    folder = FAULTS / "planning-on" / "level-percent"
    instance, path = matheur.read(folder / "i"), folder / "telemetry.csv"
    if text:
        (path := tmp_path / "count.csv").write_text(text)
    plan = matheur.read_plan(folder / "plan.json", instance)
    return matheur.roll_forward(instance, plan, stock=path).sites[0].initial


@pytest.mark.parametrize(
    ("text", "litres"),
    [
        (None, 1440),
        ("Tank,Level\nAsh Farm,72%", 1440),
        ("Tank,Tank size,Level %,Reading date\nAsh Farm,1000,72,2027-01-05 06:10", 720),
        ("Tank,Level,Unit,Battery (ignore)\nAsh Farm,1.2,m3,80", 1200),
        ("Levels in percent\nTank,Level\nAsh Farm,72", 1440),
    ],
)
def test_counts_in_any_unit(text, litres, tmp_path):
    assert counted(text, tmp_path) == litres


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tank,Ullage\nAsh Farm,72", 'lack "quantity"'),
        ("Tank,Level (cm)\nAsh Farm,72", '"cm" is no unit of quantity'),
        ("Tank,Level,Water\nAsh Farm,72,3", 'add "(ignore)" to it'),
        ("Tank,Level (%)\nAsh Farm,0.72", "looks like fractions"),
        ("Tank,Level,Date\nAsh Farm,72,2026-11-30", "is from before the plan"),
    ],
)
def test_counts_that_are_refused(text, message, tmp_path):
    assert message in refusal(counted, text, tmp_path)


@pytest.mark.parametrize(
    ("titles", "cells"), [("quantity (pallets)", "5"), ("quantity,Delivered", "5,no")]
)
def test_a_plans_headings(titles, cells, tmp_path):
    (tmp_path / "plan.csv").write_text(f"period,route,site,{titles}\n1,1,A,{cells}")
    message = refusal(matheur.read_plan, tmp_path / "plan.csv", read_typed(tmp_path)[0])
    assert "is not understood" in message
