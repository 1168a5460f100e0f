"""Workbooks as planners type them."""

import datetime

import numpy as np
import openpyxl
import pytest

import matheur
from matheur.formats.tables.best_known import read_best_known
from tests.formats.helpers import (
    BASE,
    SHEETS,
    WAYS,
    read_sheet,
    read_typed,
    saved,
    values_in,
    with_warnings,
    workbook_of,
)
from tests.helpers import refusal, route, run, shops, stated

FORTNIGHT = "setting,value\nStart date,2027-01-04\nDays,14"
SMALL = ("--iterations", "1000", "--workers", "1")


def test_merged_cells():
    instance, warned = read_sheet("merged_site.xlsx")
    assert (stated(instance), warned) == (stated(read_sheet("week.xlsx")[0]), "")


def test_merged_headings_and_values(tmp_path):
    sites = "id,Location,,demand,holding_cost\n,x,y,,\nA,3,4,10,2\nB,6,8,20,"
    workbook = workbook_of(BASE | {"sites": sites})
    for cells in ("A1:A2", "B1:C1", "D1:D2", "E1:E2", "E3:E4"):
        workbook["sites"].merge_cells(cells)
    workbook.save(path := tmp_path / "week.xlsx")
    assert [(s.y, s.holding_cost) for s in matheur.read(path).sites] == [(4, 2), (8, 2)]
    workbook["sites"].merge_cells("C3:D3")
    workbook.save(path)
    assert "is merged across columns" in refusal(matheur.read, path)


def test_a_name_that_stands_once_for_its_rows(tmp_path):
    tables = {"items": "id\na\nb", "demand": "site,item,1,2\nA,a,1,1\n,b,2,2\nB,a,3,3\n,b,4,4"}
    instance, warned = read_typed(tmp_path, **tables)
    assert instance.sites[1].demand["b"] == (4, 4)
    assert "taken from the row above (likewise A5)" in warned
    tables["demand"] = tables["demand"].replace(",b,2", "A,b,2")
    assert "is blank, and is required" in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize(
    ("closed", "periods"),
    [
        *((text, (6, 7, 13, 14)) for text in ("Sat; Sun", "Saturday & Sunday", "sat-sun", "Sa/So")),
        *((text, (6, 7, 13, 14)) for text in ("weekends", "Sat Sun", "6-7, 13 to 14", "6 7 13 14")),
        ("Sun - Mon", (1, 7, 8, 14)),
        ("2027-01-09 to 2027-01-11; 2", (2, 6, 7, 8)),
        ("Jan 5, 2027; 13.1.2027", (2, 10)),
        ("none", ()),
    ],
)
def test_closed_days(closed, periods, tmp_path):
    sites = f'id,x,y,demand,closed\nA,3,4,1,"{closed}"'
    instance, warned = read_typed(tmp_path, settings=FORTNIGHT, sites=sites)
    assert (instance.sites[0].closed, warned) == (periods, "")


@pytest.mark.parametrize(
    ("closed", "message"),
    [
        ("Sat", "give a start_date"),
        ("1-3", "period 3 is not one"),
        ("2-1", "should list"),
        ("Sat am", "should list"),
    ],
)
def test_closed_days_that_cannot_be_read(closed, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, sites=f"id,x,y,closed\nA,3,4,{closed}")


def test_a_closed_date_outside_the_periods_is_warned_of(tmp_path):
    sites = "id,x,y,demand,closed\nA,3,4,1,2027-06-07"
    assert "no period has the date" in read_typed(tmp_path, settings=FORTNIGHT, sites=sites)[1]


def test_a_closed_plant_with_no_limit_to_its_supply(tmp_path):
    instance, warned = read_sheet("weekends.xlsx")
    assert (instance.plant.closed, instance.plant.unlimited, warned) == ((6, 7, 13, 14), True, "")
    assert [site.closed for site in instance.sites[:5]] == [(6, 7, 13, 14), *[(6, 7)] * 3, (6,)]
    plant = "id,x,y,supply,closed\nP,0,0,no limit,2"
    plan = matheur.solve(
        read_typed(tmp_path, plant=plant, fleet="count\n1")[0], iterations=500, workers=1
    ).plan
    assert (plan.cost, {trip.period for trip in plan.routes}) == (20, {1})
    assert "needs no production" in refusal(
        read_typed, tmp_path, plant=plant, production="capacity\n5"
    )
    assert read_typed(tmp_path, supply="site,1,2\nP,no limit,no limit")[0].plant.unlimited


def test_a_planners_own_headings(tmp_path):
    workbook = openpyxl.load_workbook(SHEETS / "first_try.xlsx")
    workbook["Depots"].delete_rows(3)
    for row, value in enumerate(["count", 1, 1, 1], start=1):
        workbook["Vehicles"].cell(row, 6, value)
    workbook.save(tmp_path / "week.xlsx")
    instance, warned = with_warnings(matheur.read, tmp_path / "week.xlsx")
    site, truck = instance.sites[0], instance.fleet[0]
    assert (site.storage, site.initial, site.min_stock) == (8000, 3319, 1200)
    assert (site.demand, site.service_time, instance.speed) == (890.4, 0.5, 50)
    assert (truck.capacity, truck.cost_per_distance, truck.max_duration) == (18000, 1.4, 9)
    assert instance.dates[-1] == datetime.date(2027, 1, 17)
    assert (instance.storage_check, warned) == ("on-delivery", "")


@pytest.mark.parametrize("way", WAYS)
def test_headings_can_be_mapped(way, tmp_path):
    tables = {"sites": None, "Kunden": "Kunde,x,y,Bedarf (t),Telefon\nA,3,4,2,5"}
    tables["fleet"] = "id,count,capacity (kg)\nvan,1,500"
    assert 'a table "headings"' in with_warnings(refusal, read_typed, tmp_path, way, **tables)[0]
    tables["headings"] = "heading,means\nKunden,sites\nKunde,id\nBedarf,demand\nTelefon,ignore"
    instance, warned = read_typed(tmp_path, way, **tables)
    assert (instance.sites[0].demand, instance.fleet[0].capacity, warned) == (2, 0.5, "")


def test_names_under_any_heading_and_settings_under_none(tmp_path):
    tables = {"sites": "Farm,x,y\nAsh,3,4\nBeck,6,8", "demand": "Holding,1,2\nAsh,1,2\nBeck,3,4"}
    tables |= {"fleet": "Reg,count\nAB12,1\nCD34,1", "settings": "Speed,35\nName,Feed"}
    instance, warned = read_typed(tmp_path, **tables)
    assert (instance.sites[1].id, instance.sites[1].demand) == ("Beck", (3, 4))
    assert (instance.fleet[1].id, instance.speed, instance.name, warned) == ("CD34", 35, "Feed", "")


def test_a_heading_with_several_meanings_is_not_guessed(tmp_path):
    message = refusal(read_typed, tmp_path, sites="id,x,y,demand,Stock\nA,3,4,1,5")
    assert "it could mean lat, lon, storage, initial," in message


def test_a_word_that_only_looks_like_a_synonym(tmp_path):
    sites, roads = "id,demand,Service\nOrigin,1,gold", ",P,Origin\nP,-,2\nOrigin,2,-"
    rows = refusal(read_typed, tmp_path, sites=sites, distances=roads).partition("needs it:\n")[2]
    assert rows == "table,heading,means\nsites,Service,ignore"
    instance, _ = read_typed(tmp_path, sites=sites, distances=roads, headings=rows)
    assert instance.distance.matrix.rows() == [[0, 2], [2, 0]]


def test_a_synonym_yields_to_the_real_thing(tmp_path):
    lists = {"Sales": "site,1,2\nA,5,5", "Products": "id,price\na,1\nb,2", "Depots": "id\nQ"}
    sites = "Shop,name,x,y,demand,storage,Tank size\n9,A,3,4,10,50,70"
    message = refusal(read_typed, tmp_path, sites=sites, **lists)
    instance, _ = read_typed(tmp_path, sites=sites, **lists, headings=message.split("it:\n")[-1])
    clean = read_typed(tmp_path, sites="id,x,y,demand,storage\nA,3,4,10,50")[0]
    assert stated(instance) == stated(clean)
    assert "column F is the storage" in message


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": "Shop,Mon,Tue,Wed,Thu,Fri\nA,1,2,3,4,5\nB,0,0,0,0,9"},
        {"demand": "period,A,B\n1,1,0\n2,2,0\n3,3,0\n4,4,0\n5,5,9"},
        {"Sales": "Customer,Day 1,Day 2,Day 3,Day 4,Day 5\nA,1,2,3,4,5\nB,,,,,9"},
    ],
)
def test_layouts_of_demand(tables, tmp_path):
    instance, warned = read_typed(tmp_path, settings=None, sites="id,x,y\nA,3,4\nB,6,8", **tables)
    assert [site.demand for site in instance.sites] == [(1, 2, 3, 4, 5), (0, 0, 0, 0, 9)]
    assert warned == ""


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"sites": "id,x,y,demand\nA,3,4,1\nB,6,8,"}, 'no demand is given for "B"'),
        ({"sites": "id,x,y\nA,3,4"}, "no demand is given at all"),
        ({"sites": "id,x,y\nA,3,4", "demand": "site,1,2\nA,,"}, "row 2: has no amounts"),
        (
            {"sites": "id,x,y\nA,3,4", "items": "id\na\nb", "demand": "site,item,1,2\nA,a,1,1"},
            'no row for "b"',
        ),
    ],
)
def test_what_was_probably_forgotten_is_warned_of(tables, warning, tmp_path):
    assert warning in read_typed(tmp_path, **tables)[1]


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("site_without_demand", "no demand is given for"),
    ],
)
def test_warnings_reach_the_report_and_the_plan(name, warning, tmp_path):
    plan, report, again = tmp_path / "plan.xlsx", tmp_path / "a.html", tmp_path / "b.html"
    done = run("solve", SHEETS / f"{name}.xlsx", "--out", plan, "--report", report, *SMALL)
    assert done.stderr.count(warning) == 1
    assert run("report", SHEETS / f"{name}.xlsx", plan, "--out", again).exit_code == 0
    for page in (report.read_text("utf-8"), again.read_text("utf-8")):
        assert warning in page
        assert "It keeps every rule" not in page
    assert any(key == "warning" and warning in text for key, text in values_in(plan)["summary"])


def test_warnings_stay_with_an_instance_but_are_no_part_of_it():
    instance = read_sheet("site_without_demand.xlsx")[0]
    assert instance == matheur.Instance(**instance.model_dump(exclude_unset=True))
    summary = matheur.to_tables(instance.replace(name="x"), matheur.Plan())["summary"]
    assert "no demand is given" in summary[-1]["value"]


def test_demand_for_each_part_is_explained():
    message = refusal(matheur.read, SHEETS / "milkrun_part_demand.xlsx")
    assert 'name that product in a table "product"' in message
    assert "\n" not in message


def test_a_plan_is_read_with_the_dates_of_its_instance(tmp_path):
    for name in ("week_day_first.xlsx", "week.xlsx"):
        assert run("check", SHEETS / name, SHEETS / "plan_uk_dates.csv").exit_code == 0
    settings = "setting,value\nstart_date,2027-01-02\ndays,31\ndate_order,day-first"
    (tmp_path / "plan.csv").write_text("date,route,site,quantity\n01/02/2027,1,A,5")
    instance = read_typed(tmp_path, settings=settings)[0]
    assert matheur.read_plan(tmp_path / "plan.csv", instance).routes[0].period == 31


def test_a_plan_is_not_taken_for_an_instance():
    assert "is a plan, where an" in refusal(matheur.read, SHEETS / "week_plan.xlsx")


def test_a_repeated_error_is_said_once(tmp_path):
    rows = "".join(f"S{n},1,1,about {n}\n" for n in range(30))
    done = run("solve", saved(tmp_path, sites=f"id,x,y,demand\n{rows}"))
    assert done.stderr.endswith('not "about 0" (likewise D3, D4, D5, D6, D7 and 24 more)\n')
    assert done.stderr.count("error:") == 1


@pytest.mark.parametrize("extension", ["ods", "xls"])
def test_other_kinds_of_workbook(extension):
    instance, warned = read_sheet(f"typed.{extension}")
    site = instance.sites[0]
    assert (site.id, site.service_time, site.demand) == ("007", 0.25, {"a": (1, 6), "b": (2.5, 0)})
    assert (instance.fleet[0].max_duration, str(instance.dates[1]), warned) == (
        26,
        "2027-01-05",
        "",
    )
    message = refusal(matheur.read, SHEETS / f"errors.{extension}")
    assert 'row 4, column C ("2027-01-04"): holds the error #DIV/0!' in message
    assert "holds the error #N/A" in message


def test_a_point_in_one_dialect_says_little_of_another(tmp_path):
    tables = {"sites": "id,x,y,demand\nA,1.5,2,1", "fleet": "id;count;capacity\nvan;2;1.300"}
    assert '"1.300" may be 1.300 or 1300' in refusal(read_typed, tmp_path, **tables)


def test_a_number_merged_over_a_column_that_is_not_read(tmp_path):
    workbook = workbook_of(BASE | {"fleet": "id,count,capacity,Remark\nvan,1,50,"})
    workbook["fleet"].merge_cells("C2:D2")
    workbook.save(tmp_path / "week.xlsx")
    assert with_warnings(matheur.read, tmp_path / "week.xlsx")[0].fleet[0].capacity == 50


def test_sizes_in_percent_of_a_vehicle_can_be_mapped(tmp_path):
    tables = {"items": "id,size (% of a van)\nred,2", "fleet": "id,capacity (%)\nvan,100"}
    assert '"%" is no unit of capacity' in refusal(read_typed, tmp_path, **tables)
    headings = "heading,means\nsize (% of a van),size (units)\ncapacity (%),capacity (units)"
    instance, _ = read_typed(tmp_path, **tables, headings=headings)
    assert (instance.items[0].size, instance.fleet[0].capacity) == (2, 100)


@pytest.mark.parametrize("text", ["```csv\nid,count\nvan,2\n```\n", "id,count\n,-\nvan,2"])
def test_lines_that_are_no_records(text, tmp_path):
    assert [(v.id, v.count) for v in read_typed(tmp_path, fleet=text)[0].fleet] == [("van", 2)]


def test_best_known_costs_as_people_save_them(tmp_path):
    path = tmp_path / "best.csv"
    path.write_text("Instance;Best known;Source\na;1.281,68;x\nb;2,5;\nc;;\nTotal;1284,18;")
    assert with_warnings(read_best_known, path)[0] == {"a": 1281.68, "b": 2.5}
    path.write_text("instance,best_known\na,1\na,2")
    with pytest.warns(matheur.InputWarning, match="a second cost"):
        assert read_best_known(path) == {"a": 2}


def test_numpy_numbers_are_ids():
    one, two = np.arange(1, 3)
    instance = shops({"id": two, "demand": {one: 5}}, items=[{"id": one}], van={"id": np.int32(7)})
    assert (instance.sites[0].id, instance.sites[0].demand) == ("2", {"1": 5})
    trip = route(1, np.uint8(7)) | {"stops": [{"site": two, "quantities": {one: 5}}]}
    plan = matheur.Plan(routes=[trip], production=[{"period": one, "item": one, "quantity": 5}])
    assert matheur.check(instance, plan).feasible
