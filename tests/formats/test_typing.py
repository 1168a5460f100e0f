"""What planners type beside, above and into their tables is understood, or refused."""

import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

import matheur
from matheur.formats.rewriting import Source
from tests.formats.helpers import BASE, SHEETS, read_typed, saved, workbook_of
from tests.formats.test_headings import counted
from tests.formats.test_units import WEEK, fleet, sites, speed, value_at
from tests.helpers import refusal, route

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")

ONE_WAY = ",P,A,B\nP,0,5,9\nA,6,0,4\nB,9,4,0"


def on_the_globe(third):
    places = f"id,lat,lon,demand\nA,40.1,-76.2,1\nB,40.3,-76.9,1\nC,{third},1"
    return {"plant": "id,lat,lon\nP,40,-76.7", "sites": places}


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": sites("Supplied From", "Hull")},
        {"sites": sites("Grade", "Kerosene")},
        {"sites": sites("Fuel type", "Kerosene")},
        {"sites": sites("Served by", "Rigid")},
        {"sites": sites("Product code", "KERO")},
        {"sites": sites("Product description", "Kerosene")},
        {"sites": sites("Open", 1)},
        {"Stop list": "Customer\nA"},
        {"sites": sites("Account", "ON STOP")},
        {"sites": sites("Notes", "Do not deliver until paid")},
        {"sites": sites("Category", "inactive")},
        {"fleet": fleet("Comment", "VOR - gearbox")},
        {"demand": "site,period,quantity,Type\nA,1,5,Return"},
        {"demand": "site,period,quantity,ME\nA,1,5,M3"},
        {"demand": "site,Measure,1,2\nA,Last year,5,5"},
        {"fleet": "Vans run Monday to Friday only\n" + BASE["fleet"]},
        {"sites": BASE["sites"] + "\n\nNo deliveries at weekends"},
    ],
)
def test_words_that_may_change_the_plan(tables, tmp_path):
    rows = refusal(read_typed, tmp_path, **tables).partition("needs it:\n")[2]
    assert rows.endswith(",ignore")
    assert read_typed(tmp_path, headings=rows, **tables)[0].sites[0].id == "A"


def test_the_clutter_of_an_export_needs_no_headings(tmp_path):
    titles = "Acc No,Cust #,State,Sales rep,Payment Terms,Credit Limit,Region,Customer type,Notes"
    tables = {
        "sites": "Customers on Monday 4 January\n"
        + sites(titles, "A01,7,MO,JB,30 days,5000,North,Farm,vor dem Tor"),
        "fleet": fleet("MOT due,Driver", "2027-06-01,Sam"),
    }
    instance, _ = read_typed(tmp_path, **tables)
    assert instance.sites == read_typed(tmp_path, sites=sites("Notes", "vor dem Tor"))[0].sites
    assert instance.sites[0].info == {"notes": "vor dem Tor"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (on_the_globe("-76.5,40.2"), 'row 4: "C" (lat -76.5, lon 40.2) is far'),
        (on_the_globe("40.2,76.5"), "is a sign or a digit wrong"),
        (on_the_globe("0,0"), "is a sign or a digit wrong"),
        ({"fleet": "id,count,capacity\nvan,1,50\nrigid,,90"}, "row 3: has no count"),
        ({"fleet": "id,capacity\nvan,50\nrigid,90"}, "row 2: has no count"),
        ({"fleet": "Reg,capacity\nYX21 ABC,50"}, "row 2: has no count"),
        ({"sites": sites("storage,initial", "8000,0.25")}, "type 25% for a quarter"),
        ({"sites": sites("storage,Max fill", "8000,0.85")}, "type 25% for a quarter"),
        ({"settings": speed(), "sites": sites("service_time", 0.020833)}, "shares of a day"),
        ({"distances": "To \\ From" + ONE_WAY}, "transpose it"),
    ],
)
def test_slips_that_give_a_wrong_plan(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize(
    ("tables", "key", "value"),
    [
        (on_the_globe("34,-118"), "sites[2].lon", -118),
        ({"fleet": "id,count\nvan,1\nhired,no limit"}, "fleet[1].count", None),
        ({"sites": sites("storage,initial", "8000,1")}, "sites[0].initial", 1),
        ({"sites": sites("storage,initial (l)", "8000,0.25")}, "sites[0].initial", 0.25),
        (
            {"settings": WEEK, "sites": "Usage figures are weekly\nid,x,y,Usage\nA,3,4,70"},
            "sites[0].demand",
            10,
        ),
        (
            {"settings": WEEK, "sites": "Weekly plan\nid,x,y,Usage\nA,3,4,70"},
            "sites[0].demand",
            70,
        ),
        ({"settings": WEEK, "sites": sites("closed", "ma; wo")}, "sites[0].closed", (1, 3)),
        ({"fleet": fleet("Cost per day", '"€ 200,-"')}, "fleet[0].fixed_cost", 200),
        ({"settings": speed(), "sites": sites("window", "8h à 17h")}, "sites[0].latest", 17),
        (
            {"settings": speed(), "sites": sites("Time from,Time to", "6:00,9:30")},
            "sites[0].latest",
            9.5,
        ),
    ],
)
def test_what_has_one_reading(tables, key, value, tmp_path):
    assert value_at(read_typed(tmp_path, **tables)[0], key) == value


def test_roads_as_a_routing_service_lists_them(tmp_path):
    roads = "origin,destination,distance_m,duration_s\nP,A,500,60\nP,B,900,90\nA,B,400,30"
    instance, _ = read_typed(tmp_path, distances=roads)
    assert instance.distance.matrix.rows()[0] == [0, 500, 900]
    assert instance.travel_time.rows()[0] == [0, 60, 90]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tank,Quantity\nAsh Farm,-", 'should be a number, not "-"'),
        ("Tank,Level\nAsh Farm,0.75", "type 25% for a quarter"),
        ("Dips as of 1 Dec 2026\nTank,Quantity\nAsh Farm,600", "dates the stock 1 Dec 2026"),
        ("Ullage report\nTank,Quantity\nAsh Farm,600", "is not understood"),
    ],
)
def test_counts_with_two_readings(text, message, tmp_path):
    assert message in refusal(counted, text, tmp_path)


def test_a_customer_that_is_struck_through(tmp_path):
    workbook = workbook_of(BASE)
    workbook["sites"]["A2"].font = Font(strike=False, bold=True)
    workbook["sites"]["A3"].font = Font(strike=True)
    workbook.save(tmp_path / "week.xlsx")
    message = refusal(matheur.read, tmp_path / "week.xlsx")
    assert 'row 3, column A ("id"): is struck through' in message
    assert "row 2" not in message


def test_a_cell_that_is_struck_through_in_opendocument(tmp_path):
    style = (
        b'<style:style xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"'
        b' style:name="out"><style:text-properties style:text-line-through-style="solid"/>'
        b"</style:style><office:body>"
    )
    with (
        zipfile.ZipFile(SHEETS / "typed.ods") as old,
        zipfile.ZipFile(tmp_path / "week.ods", "w") as new,
    ):
        for name in old.namelist():
            number = b'office:value-type="float"'
            part = old.read(name).replace(b"<office:body>", style)
            new.writestr(name, part.replace(number, b'table:style-name="out" ' + number, 1))
    assert "is struck through" in refusal(matheur.read, tmp_path / "week.ods")


def test_a_stop_that_is_called_off_by_hand(tmp_path):
    instance, path = matheur.read(saved(tmp_path)), tmp_path / "plan.xlsx"
    matheur.write_plan(matheur.Plan(routes=[route(1, A=20, B=30)]), instance, path)
    workbook = openpyxl.load_workbook(path)
    routes = workbook["routes"]
    for cell in routes[2]:
        cell.font = Font(strike=True)
    last = routes.max_column + 1
    routes.cell(1, last, "Comment")
    routes.cell(3, last, "Cancelled")
    workbook.save(path)
    message = refusal(matheur.read_plan, path, instance)
    assert "is struck through" in message
    assert 'it says "Cancelled"' in message


TANKS = "id,x,y,Tank size,{}\nA,3,4,8000,{}\nB,6,8,5000,{}"
TWO_PLANTS = {"plant": "id,x,y\nHull,0,0\nYork,9,9", "fleet": "id,plant,count\nvan,Hull,1"}
COUNTED = "Stock as at {} 06:00\nsite,initial\nA,900\nB,900"
FAR_APART = ",P,A,B\nP,0,5,30\nA,5,0,0\nB,30,0,0"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sites": TANKS.format("Max fill", 85, 90)}, "type 25% for a quarter"),
        ({"sites": sites("storage,Max fill", "8000,85")}, "type 25% for a quarter"),
        ({"sites": TANKS.format("Dip", 72, "40%")}, "type 25% for a quarter"),
        ({"sites": TANKS.format("demand", 1, 1), "stock": "site,min_stock\na,20"}, "type 25%"),
        ({"sites": sites("Level", 2)}, "is not understood"),
        (TWO_PLANTS | {"sites": sites("Area", "york")}, 'it names the plant "york"'),
        (
            {"fleet": "id,count\nNorth,1\nSouth,1", "sites": sites("Region", "South")},
            'it names the vehicle "South"',
        ),
        ({"settings": WEEK, "sites": sites("closed", "M/T/W")}, 'not "T"'),
        ({"settings": WEEK, "stock": COUNTED.format("28/12/2026")}, "dates the stock 28/12/2026"),
        ({"distances": FAR_APART}, 'has 0 between "A" and "B"'),
        (
            {"sites": sites("Unloading time", 2) + "\n\nTimes are in minutes per 1000 litres"},
            "is not understood",
        ),
        ({"settings": WEEK, "sites": sites("closed", "Tue 4 Jan")}, "2027-01-04 is a Monday"),
    ],
)
def test_what_may_mean_more_than_it_says(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize(
    ("tables", "key", "value"),
    [
        ({"sites": TANKS.format("Max fill (%)", 85, 90)}, "sites[0].max_stock", 6800),
        ({"sites": TANKS.format("Max fill (l)", 85, 90)}, "sites[0].max_stock", 85),
        ({"sites": TANKS.format("Level %", 40, 90)}, "sites[0].initial", 3200),
        ({"sites": TANKS.format("Dip", 72, 4100)}, "sites[0].initial", 72),
        (TWO_PLANTS | {"sites": sites("Area,Town", "North,York")}, "sites[0].id", "A"),
        ({"distances": FAR_APART.replace("30", "5")}, "sites[1].id", "B"),
        ({"settings": speed(), "sites": sites("window", "7a-3p")}, "sites[0].latest", 15),
        ({"settings": speed(), "sites": sites("window", "1-5:30p")}, "sites[0].earliest", 13),
        ({"settings": WEEK, "sites": sites("closed", "M/W/F")}, "sites[0].closed", (1, 3, 5)),
        ({"settings": WEEK, "sites": sites("closed", "TuTh")}, "sites[0].closed", (2, 4)),
        ({"settings": WEEK, "sites": sites("Delivery days", "M-F")}, "sites[0].closed", (6, 7)),
        ({"settings": WEEK, "sites": sites("closed", "N")}, "sites[0].closed", ()),
        ({"settings": WEEK, "stock": COUNTED.format("1 Jan 2027")}, "sites[0].id", "A"),
        ({"settings": WEEK, "sites": sites("closed", "Wed 6 Jan")}, "sites[0].closed", (3,)),
        (
            {
                "settings": "setting,value\nstart_date,2026-12-31\ndays,2",
                "sites": "id,x,y\nA,3,4",
                "demand": 'site,Thu 31 Dec,"Fri, Jan 1"\nA,4,5',
            },
            "sites[0].demand",
            (4, 5),
        ),
        (
            {"demand": "site,Mon,Tue,Week\nA,4,5,9"},
            "sites[0].demand",
            (4, 5),
        ),
    ],
)
def test_short_forms(tables, key, value, tmp_path):
    assert value_at(read_typed(tmp_path, **tables)[0], key) == value


@pytest.mark.parametrize("row", ["Average,3.3,4.7,23", "Max,6,8,40", "Median,3,4,20"])
def test_statistics_of_coordinates_are_no_site(row, tmp_path):
    instance, _ = read_typed(tmp_path, sites=f"{BASE['sites']}\nC,1,2,40\n{row}")
    assert [site.id for site in instance.sites] == ["A", "B", "C"]


def test_a_count_that_may_be_in_percent(tmp_path):
    instance, _ = read_typed(tmp_path, sites=TANKS.format("demand", 0, 0))
    (path := tmp_path / "count.csv").write_text("Tank,Level\nA,40\nB,72")
    plan = matheur.Plan.parse({"routes": []})
    assert "type 25%" in refusal(matheur.roll_forward, instance, plan, stock=path)
    path.write_text("Tank,Level\nA,40\nB,720")
    assert matheur.roll_forward(instance, plan, stock=path).sites[0].initial == 40


@pytest.mark.parametrize("quantity", ["3300 l", "3.3 m3"])
def test_a_plan_with_units_in_its_cells(quantity, tmp_path):
    instance, _ = read_typed(tmp_path, settings=WEEK, sites=sites("demand (l)", 5))
    path = tmp_path / "plan.csv"
    path.write_text(f"date,route,site,quantity\nMon 4 Jan,1,A,{quantity}")
    assert matheur.read_plan(path, instance).routes[0].stops[0].quantities == {"product": 3300}
    path.write_text("period,route,site,quantity\n1,1,A,3 t")
    assert "does not fit" in refusal(matheur.read_plan, path, instance)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("fleet", "id,count,capacity\nvan,1,50\nrigid,,90", "row 3: has no count"),
        ("fleet", "id,count,max_weight\nvan,1,50", "no item has a weight"),
        ("sites", on_the_globe("-76.5,40.2")["sites"], "is far"),
        ("sites", "id,lat,lon,storage,initial\nA,40.1,-76.2,8000,0.25", "type 25% for a quarter"),
        ("sites", "id,lat,lon,service_time\nA,40.1,-76.2,15", '"service_time (min)"'),
    ],
)
def test_what_is_added_to_written_tables_is_checked(table, text, message, tmp_path):
    settings = speed() + "\ntime_unit,hours"
    instance, _ = read_typed(tmp_path, settings=settings, **on_the_globe("40.2,-76.5"))
    matheur.write(instance, folder := tmp_path / "written")
    (folder / f"{table}.csv").write_text(text)
    assert message in refusal(matheur.read, folder)


def test_written_values_that_look_like_slips_still_open(tmp_path):
    settings = BASE["settings"] + "\nliteral,yes"
    tables = on_the_globe("-76.5,40.2") | {"distances": None, "fleet": "id\nvan\nrigid"}
    instance, _ = read_typed(tmp_path, settings=settings, **tables)
    matheur.write(instance, path := tmp_path / "written.xlsx")
    assert matheur.read(path) == instance


def test_a_roll_moves_the_date_of_the_stock(tmp_path):
    source = Source(saved(tmp_path, "workbook", settings=WEEK, stock=COUNTED.format("4 Jan 2027")))
    rolled = matheur.roll_forward(source.instance, matheur.Plan.parse({"routes": []}), periods=5)
    source.write_rolled(rolled, 5, path := tmp_path / "next.xlsx", force=False)
    assert openpyxl.load_workbook(path)["stock"]["A1"].value == "Stock as at 2027-01-09 06:00"


@pytest.mark.parametrize("name", ["__<\r>\t", " A ", "'=1"])
def test_levels_of_sites_with_odd_ids(name):
    site = {"id": name, "x": 3, "y": 4, "storage": 8000, "initial": 0.25}
    tables = {"settings": {"periods": 1}, "plant": {"x": 0, "y": 0}, "fleet": {"count": 1}}
    assert "type 25%" in refusal(matheur.from_tables, tables | {"sites": [site]})
