"""`matheur roll` on a planner's own workbook, and from stock that was counted."""

import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment
from openpyxl.worksheet.table import Table

import matheur
from tests.formats.helpers import BASE, SHEETS, rows_of, saved, values_in, with_warnings
from tests.helpers import lot, refusal, route, run, shops

PLAN = SHEETS / "week_plan.xlsx"
SMALL = ("--iterations", "1000", "--workers", "1")


def read(path):
    return with_warnings(matheur.read, path)[0]


def roll(path, plan, *flags):
    """Roll to a workbook and to JSON, which must agree. Return the workbook's path."""
    for name in ("next.json", "next.xlsx"):
        done = run("roll", path, plan, "--out", path.with_name(name), *flags)
        assert done.exit_code == 0, done.stderr
        assert "laid out anew" not in done.stderr
    exact, patched = (read(path.with_name(name)) for name in ("next.json", "next.xlsx"))
    verdicts = [matheur.check(instance, matheur.Plan()) for instance in (exact, patched)]
    assert (exact.dates, verdicts[0]) == (patched.dates, verdicts[1])
    return path.with_name("next.xlsx")


@pytest.mark.parametrize("out", ["next.xlsx", "next"])
def test_nothing_that_was_typed_is_lost(out, tmp_path):
    flags = "--periods", "5", "--repeat", "--out", tmp_path / out
    assert run("roll", SHEETS / "with_notes.xlsx", PLAN, *flags).exit_code == 0
    rolled = read(tmp_path / out)
    assert rolled.dates[0] == datetime.date(2027, 1, 11)
    assert not any(site.closed for site in rolled.sites)
    run("convert", tmp_path / out, tmp_path / "seen.xlsx")
    sheets = values_in(tmp_path / "seen.xlsx")
    assert (sheets["notes"], sheets["sites"][1][-1]) == ([("keep me",)], "1 Any Street")


@pytest.mark.parametrize("flags", [("--periods", "2"), ("--periods", "2", "--repeat")])
def test_a_workbook_keeps_its_layout(flags, tmp_path):
    workbook = openpyxl.load_workbook(SHEETS / "demand_total.xlsx", data_only=True)
    demand = workbook["demand"]
    demand["A2"].comment, demand["C26"] = Comment("ring first", ""), "=SUM(C2:C25)"
    demand.column_dimensions["A"].width = 33
    for cell in demand[1][2:]:
        cell.value = str(cell.value.date())
    demand.add_table(Table(displayName="orders", ref="A1:G26"))
    workbook["fleet"]["F1"], workbook["fleet"]["F2"] = "Shift (min)", 300
    workbook["sites"]["F1"], workbook["settings"]["A7"] = "service_time (h)", "speed (km/h)"
    workbook.save(tmp_path / "week.xlsx")
    new = openpyxl.load_workbook(roll(tmp_path / "week.xlsx", PLAN, *flags))
    demand = new["demand"]
    assert (demand["A2"].comment.text, demand["C26"].value) == ("ring first", "=SUM(C2:C25)")
    assert (demand["C1"].value, demand["C2"].value) == ("2027-01-06", 25)
    assert (demand.column_dimensions["A"].width, new["fleet"]["F2"].value) == (33, 300)
    assert demand.tables["orders"].column_names == [c.value for c in demand[1] if c.value]


def test_charts_and_the_results_of_formulas_stay(tmp_path):
    sites = "id,x,y,demand,initial\nA,3,4,10,30\nB,6,8,20,30"
    with xlsxwriter.Workbook(tmp_path / "made.xlsx") as book:
        for name, text in (BASE | {"sites": sites, "plant": "x,y,initial\n0,0,20"}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows_of(text)):
                sheet.write_row(number, 0, row)
        sheet = book.get_worksheet_by_name("sites")
        for cell, formula, result in ("D2", "5+5", 10), ("E2", "5*6", 30), ("E3", "6*5", 30):
            sheet.write_formula(cell, formula, None, result)
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=sites!$D$2:$D$3"})
        sheet.insert_chart("H1", chart)
    shared = {
        b"<f>5*6</f>": b'<f t="shared" ref="E2:E3" si="0">5*6</f>',
        b"<f>6*5</f>": b'<f t="shared" si="0"/>',
    }
    path, plan = tmp_path / "week.xlsx", tmp_path / "plan.json"
    with zipfile.ZipFile(tmp_path / "made.xlsx") as made, zipfile.ZipFile(path, "w") as week:
        parts = {name: made.read(name) for name in made.namelist()}
        for name, data in parts.items():
            for old, new in shared.items():
                data = data.replace(old, new)
            week.writestr(name, data)
    matheur.write_plan(matheur.Plan(routes=[route(1, B=20)]), read(path), plan)
    rolled = roll(path, plan)
    assert [row[3:] for row in values_in(rolled)["sites"][1:]] == [("=5+5", 20), (20, 30)]
    assert read(rolled).sites[0].demand == 10
    with zipfile.ZipFile(rolled) as saved_parts:
        assert saved_parts.read("xl/charts/chart1.xml") == parts["xl/charts/chart1.xml"]


DAYS = "setting,value\nstart_date,2027-01-08\ndays,3"


@pytest.mark.parametrize("repeat", [(), ("--repeat",)])
@pytest.mark.parametrize(
    "tables",
    [
        {"demand": "site,1,2\nA,1,2\nB,3,4"},
        {"demand": "site,period,quantity\nA,1,1\nA,2,2\nB,1,3\nB,2,4"},
        {"settings": DAYS, "demand": "date,A,B\n2027-01-08,1,2\n2027-01-10,3,4"},
        {"settings": None, "calendar": "date\n2027-01-08\n2027-01-11"},
        {"items": "id\nproduct\nb", "sites": "id,x,y,initial,demand\nA,3,4,9,1\nB,6,8,9,2"},
        {
            "items": "id\nproduct\nb",
            "sites": "id,x,y\nA,3,4\nB,6,8",
            "stock": "site,item,min_stock\nA,product,1",
        },
        {"sites": "id,x,y,demand (kg),initial (t)\nA,3,4,1,\nB,6,8,2,", "fleet": "id,count\nvan,1"},
    ],
)
def test_each_layout_is_rolled_in_place(tables, repeat, tmp_path):
    path = saved(tmp_path, production="setup_cost\n1", **tables)
    plan = matheur.Plan(production=[lot(1, 50)], routes=[route(1, A=15, B=25)])
    matheur.write_plan(plan, read(path), tmp_path / "plan.json")
    roll(path, tmp_path / "plan.json", *repeat)


@pytest.mark.parametrize("problem", ["assembly", "truckload"])
def test_the_other_problems_are_rolled_in_place(problem, tmp_path):
    run("init", path := tmp_path / "week.xlsx", "--problem", problem)
    run("solve", path, "--out", tmp_path / "plan.xlsx", *SMALL)
    for periods in "123":
        roll(path, tmp_path / "plan.xlsx", "--periods", periods, "--repeat")


def test_a_date_passes_and_a_day_of_the_week_comes_again(tmp_path):
    sites = "id,x,y,closed\nA,1,1,2027-01-08\nB,1,1,Mon\nC,1,1,1\nD,1,1,2027-01-11"
    instance = read(saved(tmp_path, settings=DAYS, sites=sites))
    rolled = matheur.roll_forward(instance, matheur.Plan(), 2, repeat=True)
    assert [site.closed for site in rolled.sites] == [(), (2,), (2,), (2,)]


@pytest.mark.parametrize("name", ["sold_more", "removed_site"])
def test_there_is_a_way_on_from_what_happened(name, tmp_path):
    week, now, rest = SHEETS / f"{name}.xlsx", tmp_path / "now.xlsx", tmp_path / "rest.xlsx"
    done = run("solve", week, "--start", PLAN, "--freeze", "2")
    assert done.exit_code == 2
    assert "matheur roll INSTANCE PLAN --periods N --stock FILE" in done.stderr
    (counted := tmp_path / "counted.csv").write_text(
        "site,item,quantity\nHarrogate,bread,0\nYork,buns,7"
    )
    done = run(
        "roll", week, PLAN, "--periods", "2", "--stock", counted, "--out", now, "--rest", rest
    )
    assert done.exit_code == 0
    assert ('lacks the site "Otley"' in done.stderr) == (name == "removed_site")
    assert "breaks" not in done.stderr
    rolled = read(now)
    assert (rolled.sites[0].initial["bread"], rolled.sites[2].initial["buns"]) == (0, 7)
    assert rolled.plant.initial == {"bread": 250, "buns": 0}  # what Otley got has still left
    assert run("solve", now, "--start", rest, *SMALL).exit_code == 0


def test_counts_take_the_place_of_planned_stock():
    instance = shops({"demand": 4}, {"demand": 4}, {"demand": 4, "min_stock": 2}, periods=2)
    plan = matheur.Plan(production=[lot(1, 20)], routes=[route(1, A=6, B=6, Gone=5)])
    assert "--stock FILE" in refusal(matheur.roll_forward, instance, plan)
    counts = [{"site": "a", "quantity": 1}, {"site": "Gone", "quantity": 9}]
    rolled, warned = with_warnings(matheur.roll_forward, instance, plan, stock=counts)
    assert [place.initial for place in (*rolled.sites, rolled.plant)] == [1, 2, 0, 3]
    assert 'at "C" is -4' in warned
    counts = [{"site": "Z", "quantity": 1}, {"site": "A", "quantity": -1}]
    message = refusal(matheur.roll_forward, instance, plan, stock=counts)
    assert 'there is no site "Z"' in message
    assert "should be 0 or more" in message


def test_counts_in_other_layouts_and_units(tmp_path):
    instance = read(saved(tmp_path, items="id\na\nb", sites="id,x,y,initial (kg)\nA,3,4,5"))
    for text in ("Shop;a;b\nA;;2000\nTotal;0;2000", "site,product,Counted (t)\nA,b,2"):
        (tmp_path / "counted.csv").write_text(text)
        rolled, _ = with_warnings(
            matheur.roll_forward, instance, matheur.Plan(), stock=tmp_path / "counted.csv"
        )
        assert rolled.sites[0].initial == {"a": 5, "b": 2000}


def test_counts_in_truckload_and_assembly():
    trucks = matheur.TruckloadInstance(
        periods=2,
        trucks=[{"id": "big", "capacity": 10}],
        plants=[{"id": "P", "initial": 30}],
        centres=[{"id": "D"}],
        lanes=[{"from": "P", "to": "D", "transit": 1}],
    )
    sent = [{"period": 1, "from": "P", "to": to, "truck": "big"} for to in ("D", "Gone")]
    counts = [{"centre": "D", "quantity": 7}]
    rolled, _ = with_warnings(
        matheur.roll_forward, trucks, matheur.Plan(shipments=sent), stock=counts
    )
    assert (rolled.plants[0].initial, rolled.centres[0].initial) == (10, 7)
    works = shops({}, periods=2, problem="assembly", product={"id": "bike"})
    counts = [{"site": "plant", "item": "bike", "quantity": 3}]
    assert matheur.roll_forward(works, matheur.Plan(), stock=counts).product.initial == 3


MONDAY = datetime.date(2027, 1, 4)
WEEK = [MONDAY + datetime.timedelta(day) for day in range(7)]
WORKING_WEEK = "setting,value\nstart_date,2027-01-04\ndays,5\nworking_days,Mon-Fri"
IDLE = matheur.Plan(status="feasible")
FULL = "id,x,y,initial\nA,3,4,900"
SALES = {
    "across": f"site,{','.join(map(str, WEEK))}\nA,1,2,3,4,5,6,7",
    "down": "site,date,quantity" + "".join(f"\nA,{day},{day.isoweekday()}" for day in WEEK),
}


def rolled_idle(path, *flags):
    """Roll with no deliveries, to a workbook that can be rolled again."""
    matheur.write_plan(IDLE, read(path), plan := path.with_name("plan.json"))
    return roll(path, plan, *flags).replace(path)


@pytest.mark.parametrize("layout", SALES)
def test_the_weekend_comes_again_in_a_workbook_of_working_days(layout, tmp_path):
    path = saved(tmp_path, settings=WORKING_WEEK, sites=FULL, demand=SALES[layout])
    demand = [1, 2, 3, 4, 5 + 6 + 7] * 4
    for over in 2, 4, 6, 8:
        (site,) = read(rolled_idle(path, "--periods", 2, "--repeat")).sites
        assert (site.demand, site.initial) == (tuple(demand[over:][:5]), 900 - sum(demand[:over]))


def test_a_breakdown_is_written_over_dates_and_leaves_the_count_in_the_fleet(tmp_path):
    tables = {"sites": FULL, "demand": SALES["down"], "fleet": "id,count,capacity\nvan,3,50"}
    book = openpyxl.load_workbook(path := saved(tmp_path, settings=WORKING_WEEK, **tables))
    book.create_sheet("availability").append(["vehicle", "date", "quantity"])
    book["availability"].append(["van", WEEK[2], 1])
    book.save(path)
    rolled_idle(path, "--repeat", "--broken", "van@2027-01-05")
    run("convert", path, converted := tmp_path / "converted.xlsx")
    for written in path, converted:
        book = openpyxl.load_workbook(written)
        assert book["fleet"]["B2"].value == 3
        book["fleet"]["B2"] = 4
        book.save(written)
        assert read(written).fleet[0].count == (2, 1, 4, 4, 4)


def test_a_table_whose_dates_have_passed_gives_no_warning(tmp_path):
    events = {"capacity": "date,quantity\n2027-01-04,0", "production": "capacity\n50"}
    path = saved(tmp_path, settings=WORKING_WEEK, sites=FULL, demand=SALES["down"], **events)
    instance, warned = with_warnings(matheur.read, rolled_idle(path, "--repeat"))
    assert (instance.production.capacity, warned) == (50, "")


def test_a_past_without_variance_can_gain_some_after_a_roll(tmp_path):
    days = [day - datetime.timedelta(weeks=weeks) for weeks in (2, 1) for day in WEEK]
    past = "site,item,date,quantity" + "".join(f"\nA,bun,{day},5" for day in days)
    tables = {"items": "id\nbun\nloaf", "past_demand": past, "demand": None, "sites": FULL}
    folder = saved(tmp_path, "folder", settings=WORKING_WEEK, **tables)
    matheur.write_plan(IDLE, read(folder), plan := tmp_path / "plan.json")
    assert run("roll", folder, plan, "--repeat", "--out", tmp_path / "next").exit_code == 0
    with (tmp_path / "next" / "past_demand.csv").open("a") as file:
        file.write("A,bun,2027-01-04,20\n")
    assert min(read(tmp_path / "next").sites[0].demand_sd["bun"]) > 0


def test_a_week_of_the_year_passes_and_keeps_its_number(tmp_path):
    demand = "site,week 51,week 52,week 53,week 1\nA,1,2,3,4"
    plant = "id,x,y,closed\nP,0,0,53"
    path = saved(tmp_path, settings=None, plant=plant, sites=FULL, demand=demand)
    sheets = values_in(rolled_idle(path, "--repeat"))
    assert (sheets["demand"][0][1], str(sheets["plant"][1][3])) == ("week 52", "53")
    assert read(path).plant.closed == (2,)
    assert not read(rolled_idle(path, "--periods", 2, "--repeat")).plant.closed


def test_a_capacity_for_a_week_of_the_year_does_not_come_again(tmp_path):
    tables = {"production": "capacity\n50", "capacity": "plant,week 52\nP,0", "settings": None}
    week = read(saved(tmp_path, sites=FULL, demand="site,week 52,week 1\nA,1,2", **tables))
    assert week.production.capacity == (0, 50)
    assert matheur.roll_forward(week, IDLE, repeat=True).production.capacity == 50
