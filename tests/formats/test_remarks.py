"""Titles, footnotes and notes that bear on the plan are read, or refused."""

import openpyxl
import pytest

import matheur
from matheur.formats.rewriting import Source
from matheur.formats.tables.files.workbook import read_workbook
from tests.formats.helpers import SHEETS, read_sheet, read_typed
from tests.formats.test_units import WEEK, sites
from tests.helpers import refusal

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
either_way = pytest.mark.parametrize("way", ["folder", "workbook"])

ROADS = ",P,A,B\nP,0,5,9\nA,5,0,4\nB,9,4,0"
LEVELS = "\nsite,initial\nA,900\nB,900"
EARLIER = WEEK.replace("\n", "\nversion,1\nproblem,distribution\n", 1)
ROLLED = "rolled-by-0.2.xlsx"


@either_way
@pytest.mark.parametrize("gap", ["\n", "\n\n"])
def test_a_footnote_gives_the_unit_of_the_roads(gap, way, tmp_path):
    roads, fleet = f"{ROADS}{gap}All distances are in miles", "count,Cost per km\n1,1"
    instance, _ = read_typed(tmp_path, way, distances=roads, fleet=fleet)
    assert instance.fleet[0].cost_per_distance == pytest.approx(1.609344)


@either_way
def test_a_footnote_gives_the_unit_of_demand(way, tmp_path):
    instance, _ = read_typed(
        tmp_path,
        way,
        sites="id,x,y\nA,3,4\nAsh Farm,6,8",
        demand="site,1,2\nA,1,2\n\nAsh Farm\nAll quantities are in m3",
        fleet="count,capacity (l)\n1,18000",
    )
    assert instance.fleet[0].capacity == 18


@either_way
def test_a_footnote_that_qualifies_the_roads(way, tmp_path):
    roads = f"{ROADS}\n\nThese are round trips"
    assert "is not understood" in refusal(read_typed, tmp_path, way, distances=roads)


@pytest.mark.parametrize(
    ("title", "date"),
    [
        ("Tank levels on 1 December 2026", "1 December 2026"),
        ("Stock report 01.12.2026", "01.12.2026"),
        ("Inventory (2026-12-01 18:00)", "2026-12-01"),
    ],
)
def test_a_title_that_dates_the_stock(title, date, tmp_path):
    message = refusal(read_typed, tmp_path, settings=WEEK, stock=title + LEVELS)
    assert f"dates the stock {date}," in message


@pytest.mark.parametrize(
    "title", ["Stock report 03.01.2027", "Stock of depot 45123", "Layout revised 1 May 2026"]
)
def test_a_title_that_dates_no_old_stock(title, tmp_path):
    instance, _ = read_typed(tmp_path, settings=WEEK, stock=title + LEVELS)
    assert instance.sites[0].initial == {"product": 900}


@pytest.mark.parametrize("note", ["Deliver Tuesdays only", "Not on Fri", "Level is ullage"])
def test_a_note_that_states_a_rule(note, tmp_path):
    assert f'it says "{note}"' in refusal(read_typed, tmp_path, sites=sites("Notes", note))
    assert read_typed(tmp_path, sites=sites("Notes (ignore)", note))[0].sites[0].closed == ()


@pytest.mark.parametrize(("note", "speed"), [("mph", 48.28032), ("as last year", 30)])
def test_a_note_gives_the_unit_of_a_setting(note, speed, tmp_path):
    settings = f"setting,value,notes\nperiods,2,\ndistance_unit,km,\nspeed,30,{note}"
    assert read_typed(tmp_path, settings=settings)[0].speed == pytest.approx(speed)


def test_a_title_that_an_earlier_roll_left_behind():
    instance, warned = read_sheet(ROLLED)
    assert (str(instance.dates[0]), instance.sites[0].initial) == ("2027-01-11", 0)
    assert "dates the stock 4 January 2027" in warned


def test_such_a_title_is_refused_once_the_workbook_is_edited(tmp_path):
    openpyxl.load_workbook(SHEETS / ROLLED).save(path := tmp_path / "edited.xlsx")
    assert "dates the stock 4 January 2027" in refusal(matheur.read, path)


def test_such_a_workbook_rolls_on_and_is_then_read_strictly(tmp_path):
    source = Source(SHEETS / ROLLED)
    levels = [{"site": site.id, "quantity": 500} for site in source.instance.sites]
    rolled = matheur.roll_forward(source.instance, matheur.Plan(), periods=1, stock=levels)
    source.write_rolled(rolled, 1, path := tmp_path / "next.xlsx", force=False)
    assert openpyxl.load_workbook(path)["Customers"]["A1"].value == "Stock as at 2027-01-12"
    assert not any(grid.first_rolled for grid in read_workbook(path))


@either_way
@pytest.mark.parametrize(
    ("title", "values", "message"),
    [
        ("Delivery days", ("Tue am", "Mon"), 'not "Tue am"'),
        ("Level %", (0.4, 0.5), "fractions"),
        ("Safety stock %", (0.4, 0.5), "fractions"),
        ("Dip", (300, "n/a"), "should be a number"),
        ("Max fill", ("90%", "ask"), "should be a number"),
        ("Not on", ("market days", "Mon"), "should list periods"),
        ("Time from", ("8:00", "dawn"), "dawn"),
    ],
)
def test_a_column_that_an_earlier_version_carried_along(title, values, message, way, tmp_path):
    places = "id,x,y,storage,demand,{}\nA,3,4,800,1,{}\nB,6,8,800,1,{}"
    typed = places.format(title, *values)
    assert message in refusal(read_typed, tmp_path, way, settings=WEEK, sites=typed)
    instance, warned = read_typed(tmp_path, way, settings=EARLIER, sites=typed)
    assert f'("{title}"): is' in warned
    assert "left out" in warned
    plain = read_typed(tmp_path, way, settings=EARLIER, sites=places.format("Notes", "", ""))
    assert instance.sites == plain[0].sites


def test_a_sheet_that_an_earlier_version_carried_along(tmp_path):
    history = {"Sales history": "site,date,quantity\nA,last week,n/a"}
    assert "left out" in read_typed(tmp_path, settings=EARLIER, **history)[1]


@either_way
@pytest.mark.parametrize("title", ["Level", "Stock level", "Level (% of tank)", "Level % full"])
@pytest.mark.parametrize("size", ["Tank size", "Tank size (l)"])
def test_the_cells_say_that_a_level_is_in_percent(title, size, way, tmp_path):
    places = f"id,x,y,demand,{size},{title}\nA,3,4,1,800,40%\nB,6,8,1,900,0"
    instance, _ = read_typed(tmp_path, way, sites=places)
    assert [site.initial for site in instance.sites] == [320, 0]
    instance, _ = read_typed(tmp_path, way, stock=f"site,{size},{title}\nA,800,40%")
    assert instance.sites[0].initial == {"product": 320}


@either_way
@pytest.mark.parametrize("title", ["Meter readings (l)", "Tank levels", "Dips"])
def test_readings_are_not_taken_for_past_demand(title, way, tmp_path):
    past = f"{title}\ndate,A,B\n2026-12-14,11400,2100\n2026-12-15,11500,2200"
    tables = {"settings": WEEK, "sites": "id,x,y\nA,3,4\nB,6,8", "past_demand": past}
    assert title in refusal(lambda: read_typed(tmp_path, way, **tables))


def test_the_planner_picks_one_of_two_dates(tmp_path):
    def read(heading):
        orders = f"site,{heading},Delivery date,quantity\nA,2027-01-04,2027-01-06,5"
        return read_typed(tmp_path, "workbook", settings=WEEK, sites="id,x,y\nA,3,4", demand=orders)

    message = refusal(read, "Date")
    assert "second column of dates" in message and "Delivery date,ignore" not in message
    assert read("Date (ignore)")[0].sites[0].demand[:3] == (0, 0, 5)
