import pytest

import matheur
from tests.formats.helpers import WAYS, read_sheet, read_typed, with_warnings
from tests.helpers import refusal, route, stated

FLEET = "id,count,capacity,fixed_cost\nvan,1,100,50\nlorry,2,300,80\n"
SITES = "id,x,y,storage\nA,3,4,100\nB,6,8,200\n"
ITEMS = "id,size\nbread,1\nbuns,2\n"
DEMAND = "site,item,1,2\nA,bread,1,2\nA,buns,3,4\nB,bread,5,6\nB,buns,7,8\n"
CLEAN = {"fleet": FLEET, "sites": SITES, "items": ITEMS, "demand": DEMAND}
LONG = "site,item,period,quantity\nA,bread,1,1\nA,buns,1,3\nB,bread,2,6\nB,buns,2,8\n"
TRUCKLOAD = {
    **dict.fromkeys(("plant", "sites", "fleet")),
    "plants": "id,supply\nP,30\nQ,20\n",
    "centres": "id,demand\nD,10\nE,15\n",
    "trucks": "id,capacity\nsmall,10\nlarge,20\n",
    "lanes": "from,to,transit\nP,D,1\nQ,E,2\n",
}


def test_the_workbooks_with_totals():
    instance, warned = read_sheet("fleet_total.xlsx")
    assert [vehicle.id for vehicle in instance.fleet] == ["van", "pickup"]
    assert warned == 'sheet "fleet", row 4: is a row of totals, and is left out'
    assert stated(read_sheet("demand_total.xlsx")[0]) == stated(read_sheet("week.xlsx")[0])


@pytest.mark.parametrize(
    "label",
    [
        "Total",
        "TOTALS:",
        "Grand total",
        "Sub-total",
        "Sum",
        "Σ",
        "Fleet total",
        "Total (2 types)",
        "Summe",
        "Gesamtergebnis",
        "Total général",
        "Totaal",
        "Итого",
        "合计",
        "All vehicles",
        "Total for Leeds",
        "",
    ],
)
def test_the_names_of_totals(label, tmp_path):
    instance, warned = read_typed(tmp_path, fleet=f"{FLEET}{label},3,700,")
    assert [vehicle.id for vehicle in instance.fleet] == ["van", "lorry"]
    assert "row 4: is a row of totals" in warned


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("clean", "totals"),
    [
        ({}, {"sites": SITES + "Total,,,300"}),
        ({}, {"sites": SITES + "Total,9,12,300"}),
        ({}, {"items": ITEMS + "Total,3"}),
        ({}, {"fleet": FLEET.replace("van", "Total,9,9,9\nvan")}),
        ({}, {"plant": "id,x,y\nP,0,0\nTotal,,"}),
        ({}, {"sites": SITES + "Total,,,300", "demand": DEMAND + "Total,,16,20"}),
        ({}, {"demand": DEMAND + ",,16,20"}),
        ({}, {"demand": DEMAND + "Total,bread,6,8\nTotal,buns,10,12"}),
        ({}, {"demand": DEMAND.replace("B,bread", "A Total,,4,6\nB,bread") + "B Total,,12,14"}),
        ({}, {"items": ITEMS + "Total,", "demand": DEMAND + "A,Total,4,6\nB,Total,12,14"}),
        ({"demand": LONG}, {"demand": LONG + "A,bread,Total,1\n,,Total,18"}),
        ({"stock": (stock := "site,item,initial\nA,bread,1\n")}, {"stock": stock + "Sum,,1"}),
        (
            {"distances": (d := "from,P,A,B\nP,0,1,2\nA,1,0,3\nB,2,3,0\n")},
            {"distances": d + "Total,3,4,5"},
        ),
        ({"availability": (a := "vehicle,1,2\nvan,1,2\n")}, {"availability": a + "Total,1,2"}),
    ],
)
def test_totals_change_nothing(clean, totals, way, tmp_path):
    instance, warned = read_typed(tmp_path, way, **CLEAN | totals)
    assert stated(instance) == stated(read_typed(tmp_path, **CLEAN | clean)[0])
    assert all("is a row of totals" in line for line in warned.split("\n"))


@pytest.mark.parametrize("title", ["Total", "Week 1 total", "Summe KW 1", "Week"])
def test_a_column_of_totals(title, tmp_path):
    instance, warned = read_typed(
        tmp_path, demand=f"site,2027-01-04,2027-01-05,{title}\nA,1,2,3\nB,4,5,9"
    )
    assert instance.sites[1].demand == (4, 5)
    assert "is left out" in warned


def test_totals_in_truckload(tmp_path):
    totals = {
        "plants": "Total,50",
        "centres": "Total,25",
        "trucks": "Total,30",
        "lanes": "Total,,3",
    }
    tables = TRUCKLOAD | {name: TRUCKLOAD[name] + row for name, row in totals.items()}
    assert stated(read_typed(tmp_path, **tables)[0]) == stated(read_typed(tmp_path, **TRUCKLOAD)[0])


@pytest.mark.parametrize(
    ("table", "tables"),
    [
        ("sites", {"sites": SITES + "Total,1,1,300"}),
        (
            "sites",
            {"sites": "id\nA\nTotal", "distances": "from,P,A,Total\nP,0,1,2\nA,1,0,1\nTotal,2,1,0"},
        ),
        ("fleet", {"fleet": FLEET + "Total,3,400,", "availability": "vehicle,1,2\nTotal,1,0"}),
        ("fleet", {"fleet": "id,count\nTotal,1"}),
        ("items", {"items": ITEMS + "Total,3", "demand": DEMAND + "A,Total,1,1"}),
        (
            "centres",
            TRUCKLOAD
            | {"centres": "id,demand\nD,10\nTotal,10", "lanes": "from,to,transit\nP,Total,1"},
        ),
    ],
)
def test_a_record_may_be_called_total(table, tables, tmp_path):
    instance, warned = read_typed(tmp_path, **tables)
    assert getattr(instance, table)[-1].id == "Total"
    assert "left out" not in warned


def test_a_site_called_total_stands_beside_the_totals(tmp_path):
    tables = {
        "sites": SITES + "Total,1,1,5",
        "demand": "site,1,2\nTotal,1,1\nA,2,2\nB,3,3\nTotal,6,6",
    }
    assert read_typed(tmp_path, **tables)[0].sites[2].demand == (1, 1)


def test_a_doubtful_row_is_refused(tmp_path):
    for row in ("Kokonais,3,400,130", "Total north,3,900,"):
        assert 'call it "Total" if' in refusal(read_typed, tmp_path, fleet=FLEET + row)
    instance, warned = read_typed(tmp_path, fleet=FLEET + "Total tanker,1,900,5")
    assert (len(instance.fleet), warned) == (3, "")


def test_statistics_and_a_note_under_the_totals(tmp_path):
    fleet = FLEET + "Total,3,400,130\nAverage,1.5,200,65\nMax,2,300,80\n\nPrepared on Friday,,,"
    instance, warned = read_typed(tmp_path, fleet=fleet)
    assert [vehicle.id for vehicle in instance.fleet] == ["van", "lorry"]
    assert "row 8: is a note under the table" in warned


def test_a_misspelt_site_is_no_total(tmp_path):
    demand = "site,1,2\nA,1,1\nTotal Leds,5,5"
    assert 'no site "Total Leds"' in refusal(read_typed, tmp_path, demand=demand)


def test_totals_in_a_plan(tmp_path):
    instance, path = read_typed(tmp_path, production="capacity\n99")[0], tmp_path / "plan.csv"
    path.write_text(
        "period,route,stop,site,quantity,lot_period,lot_item,lot_quantity\n"
        "1,1,1,A,20,1,product,60\n1,1,2,B,40,,,\n1,Route 1 total,,,60,,,\nTotal,,,,60,,,60\n"
    )
    plan, warned = with_warnings(matheur.read_plan, path, instance)
    assert plan.routes == matheur.Plan(routes=[route(1, A=20, B=40)]).routes
    assert [lot.quantity for lot in plan.production] == [60]
    assert warned == "routes, row 5: is a row of totals, and is left out (likewise row 4)"
