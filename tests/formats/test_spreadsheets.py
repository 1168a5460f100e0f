import datetime
import itertools
import warnings

import openpyxl
import pytest

import matheur
from tests.cases import ROUTING, each_case, load
from tests.helpers import lot, refusal, route, run, shops, stated

CLEAN = {
    "plant": "id,x,y\nP,0,0\n",
    "sites": "id,x,y,storage\n007,1.5,2,1200\nCafé,3,4,\n",
    "fleet": "id,count,capacity\nvan,1,50\n",
    "demand": "site,2027-01-12,2027-01-13\n007,1.5,2\nCafé,0,1250\n",
}
EXPECTED = matheur.Instance(
    periods=2,
    dates=["2027-01-12", "2027-01-13"],
    plant={"id": "P", "x": 0, "y": 0},
    sites=[
        {"id": "007", "x": 1.5, "y": 2, "storage": 1200, "demand": [1.5, 2]},
        {"id": "Café", "x": 3, "y": 4, "demand": [0, 1250]},
    ],
    fleet=[{"id": "van", "count": 1, "capacity": 50}],
)
pytestmark = pytest.mark.filterwarnings("error::matheur.InputWarning")


@pytest.fixture
def read(tmp_path):
    def read_folder(encoding="utf-8", **changes):
        for name, text in (CLEAN | changes).items():
            (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
        return matheur.read(tmp_path)

    return read_folder


@pytest.fixture
def edited(tmp_path):
    def read_workbook(sheet, **cells):
        matheur.write(EXPECTED, tmp_path / "week.xlsx")
        workbook = openpyxl.load_workbook(tmp_path / "week.xlsx")
        for name, value in cells.items():
            cell = workbook[sheet][name]
            cell.value, cell.number_format = (
                value if isinstance(value, tuple) else (value, "General")
            )
        workbook.save(tmp_path / "week.xlsx")
        return matheur.read(tmp_path / "week.xlsx")

    return read_workbook


@each_case(*ROUTING, "truckload")
def test_each_case_is_the_same_after_a_workbook_and_after_csv(case, tmp_path):
    for name in ("week.xlsx", "folder"):
        matheur.write(case.instance, tmp_path / name)
        assert stated(matheur.read(tmp_path / name)) == stated(case.instance)


@each_case(*ROUTING, "truckload", feasible=True)
def test_each_optimal_plan_is_the_same_after_a_workbook_and_after_csv(case, tmp_path):
    plan = matheur.Plan(**case.plan)
    for name in ("plan.xlsx", "plan.csv"):
        matheur.write_plan(plan, case.instance, tmp_path / name)
        assert matheur.read_plan(tmp_path / name, case.instance).decisions() == plan.decisions()


@pytest.mark.parametrize("library", [None, "pandas", "polars"])
def test_frames_go_both_ways(library):
    for instance in [EXPECTED, *(case.instance for case in load(*ROUTING, "truckload")[::4])]:
        tables = matheur.to_tables(instance, library=library)
        assert stated(matheur.from_tables(tables)) == stated(instance)


def test_a_pivoted_frame_keeps_its_index():
    tables = matheur.to_tables(EXPECTED, library="pandas")
    tables["demand"] = tables["demand"].set_index("site")
    tables["settings"] = {"periods": 2}
    assert stated(matheur.from_tables(tables)) == stated(EXPECTED)


def test_rare_forms_survive(tmp_path):
    instance = shops(
        {
            "id": "plant",
            "initial": {"product": 0.1 + 0.2},
            "closed": [1, 2],
            "demand": {"product": 3},
        },
        periods=2,
        dates=["2027-01-04", "2027-01-04"],
        van={"count": [None, 2]},
        production={"capacity": [5, None]},
        plant={"initial": {"product": 1e-7}, "supply": [1, 1.234]},
        distance={"matrix": [[0, 1.234], [None, 0]]},
        travel_time=[[0, 2], [None, 0]],
    )
    for name in ("week.xlsx", "folder", "week.json"):
        matheur.write(instance, tmp_path / name)
        assert stated(matheur.read(tmp_path / name)) == stated(instance)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-32"])
def test_encodings(read, encoding):
    assert stated(read(encoding)) == stated(EXPECTED)


@pytest.mark.parametrize(
    "demand",
    [
        "site;12.01.2027;13.01.2027\r\n007;1,5;2\r\nCafé;0;1.250\r\n",
        "sep=;\nsite;12/01/2027;13/01/2027\n007;1,50;2,00\nCafé;-;1 250,00\n",
        "site\t1/12/27\t1/13/27\r007\t1.5\t2\rCafé\t\t1,250\r",
        'Demand, w2\n\n,SITE ,13 Jan 2027,"Jan 12, 2027"\n, café ,"1,250.0" ,0\n,,,\n,7,2,1.5\n',
        "site,2027-01-12,2027-01-13\n007,\uff11\uff0e\uff15,2\nCafe\u0301,0,1250\n",
        "site,20270112,46400\n007,1.5,2\nsite,20270112,46400\nCafé,0,1.25E+03\n",
        "Qty,Date,Site\n1.5,2027-01-12 00:00:00,007\n1250,2027/01/13,Café\n2,13-Jan-27,007\n",
    ],
)
def test_demand_as_people_save_it(read, demand):
    assert stated(read(demand=demand)) == stated(EXPECTED)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("demand", "site,01/02/2027\n007,1\n", 'row 1, column B ("01/02/2027"): "01/02/2027" may'),
        ("demand", "site,1,2\n007,1,5,2\n", "demand.csv, row 2, column D: has a value, but no"),
        ("demand", "", "demand.csv: is empty"),
        ("demand", "site,1,3\n007,1,5\n", "row 1: the headings lack period 2"),
        ("demand", "site,1\n007,1\n7,2\n", "row 3: gives again what row 2 gives"),
        ("demand", "site,1\nCafe,1\n", 'there is no site "Cafe"; did you mean "Café"?'),
        ("demand", "site,1\n007,NaN\n", 'column B ("1"): should be a number, not "NaN"'),
        ("demand", 'site,1\n"007,1\nCafé,2\n', "row 2: its quotes do not pair up"),
        ("demand", "site,Mon,Tue\n007,1,2\n", "no table names a period by its number or date"),
        ("sites", "id,x,y,storge\n007,1,1,5\nCafé,1,1,5\n", 'did you mean "storage"?'),
        ("sites", "id,x,y\n007,1,1\nCafé,1,\n", "sites.csv, row 3: needs x and y"),
        ("sites", "id,x,y,lat\n007,1,1,95\nCafé,1,1,\n", 'row 2, column D ("lat"): should be less'),
        ("sites", "id,x,y\n007,1,1\nCafé,1,1\n007,2,2\n", '"007" is the id in row 2 too'),
        ("settings", "setting,value\npolicy,max\n", "settings.csv, row 2, column B"),
        ("settings", "setting,value\nperiods,3\n", "periods is 3, but the tables have 2 dates"),
        ("capacity", "plant,1,2\nP,5,\n", 'is blank; give a number, or "no limit"'),
        ("distances", "from,P,007,Café\nP,0,1,2\n007,1,0,\n", 'nothing between "007" and "Café"'),
        (
            "suply",
            "site,1,2\nP,5,5\n",
            'suply.csv: is not understood, and may change the plan; did you mean "s',
        ),
    ],
)
def test_what_is_wrong_or_ambiguous_is_placed(read, table, text, message):
    with warnings.catch_warnings(action="ignore"):
        assert message in refusal(read, **{table: text})


def test_an_ambiguous_number_needs_a_setting(read):
    tables = {"sites": "id;x;y\nA;1;2\n", "demand": "site;1\nA;1.250\n"}
    assert '"1.250" may be 1.250 or 1250' in refusal(read, **tables)
    for mark, demand in (("point", 1.25), ("comma", 1250)):
        settings = f"setting;value\ndecimal_mark;{mark}\n"
        assert read(**tables, settings=settings).sites[0].demand == (demand,)


def test_a_comma_in_a_comma_separated_file_needs_evidence_too(read):
    assert "may be 1.250 or 1250" in refusal(
        read, sites="id,x,y\nA,1,2\n", demand='site,1\nA,"1,250"'
    )


def test_a_table_of_one_column_has_no_delimiter(read):
    assert read(production='capacity\n"12,5"\n').production.capacity == 12.5


@pytest.mark.xfail(
    strict=True, raises=matheur.InputError, reason="the comma passes for a delimiter"
)
def test_a_table_of_one_column_with_a_decimal_comma(read):
    assert read(production="capacity\n12,5\n").production.capacity == 12.5


@pytest.mark.parametrize("item", ["Milk; 1 l", "a|b", "Buns, large", "5\" 'pipe"])
def test_ids_with_delimiters_in_a_table_of_one_column(item, tmp_path):
    matheur.write(shops({"demand": 1}, items=[{"id": item}]), tmp_path / "week")
    assert matheur.read(tmp_path / "week").items[0].id == item


def test_all_errors_come_at_once(read):
    tables = {"demand": "site,1\n007,-1\nB,x\n", "fleet": "id,count\nvan,1.5\n"}
    assert len(refusal(read, **tables, plant="id,x,y,lon\nP,0,0,999\n").splitlines()) == 5


@pytest.mark.parametrize(
    "distances",
    [
        ",Café,P,007\n007,3,1,\nP,2,,1\nCafé,,2,3\n",
        "from,P,007,Café\nP,0,,\n007,1,0,\nCafé,2,3,0\n",
        "P,007,from,Café\n0,1,P,2\n1,0,007,3\n2,3,Café,0\n",
        "from,to,km\nP,007,1\nP,Café,2\nCafé,007,3\n",
    ],
)
def test_forms_of_distances(read, distances):
    assert read(distances=distances).distance.matrix.rows() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("table", "text", "warning"),
    [
        ("sites", "id,x,y,chain\n007,1,1,a\nCafé,1,1,b\n", "unknown column, which is left out"),
        ("demand", "site,2027-01-04,2027-01-05,2027-01-07\n007,1,1,1\n", "skip from 2027-01-05"),
        ("demand", "site,1,2,3\n007,12,1250,11\n", "is a decimal mark missing"),
        ("demand", "site,period,quantity\n007,1,\n", "every blank quantity counts as 0"),
        ("supply", "site,1,2\n", "supply.csv: has no rows"),
        ("sites", "id,x,y\n007,1,1\nCafé,1,1\nTotal,2,2\n", "is it a row of totals"),
        ("distances", ",P,007,Café,Old\nP,0,1,1,1\n007,1,0,1,1\nCafé,1,1,0,1\n", "is no site"),
        ("demand", "site,1,2\n007,1\n", "has fewer cells than the headings"),
    ],
)
def test_likely_slips_are_warned_of(read, table, text, warning):
    with pytest.warns(matheur.InputWarning) as caught:
        read(**{table: text})
    assert any(warning in str(found.message) for found in caught)


def test_swapped_latitude_and_longitude(read):
    with pytest.raises(matheur.InputError, match=r'"Café".*latitude and longitude swapped'):
        read(plant="lat,lon\n48.1,11.5\n", sites="id,lat,lon\n007,48.2,11.6\nCafé,11.4,48.3\n")


def test_cells_as_excel_holds_them(edited):
    assert stated(edited("demand", A2=7, B2="1,5", C3=" 1250 ")) == stated(EXPECTED)
    assert stated(edited("sites", A2=(7, "000"))) == stated(EXPECTED)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#DIV/0!", "holds the error #DIV/0!"),
        ("=1+1", "is a formula with no result"),
        ((datetime.date(2027, 5, 1), "d-mmm"), "should be a number, not the date 2027-05-01"),
        (True, "should be a number, not TRUE"),
    ],
)
def test_a_cell_without_a_number_is_never_zero(edited, value, message):
    assert f'sheet "demand", row 3, column C ("2027-01-13"): {message}' in refusal(
        edited, "demand", C3=value
    )


@pytest.mark.parametrize("name", ["=1+1", "+A", "@A", "{=A1}", "http://a.example", "<r>A</r>"])
def test_text_stays_text(name, tmp_path):
    instance = shops({"id": name, "demand": 1})
    stops = [{"site": name, "quantities": {"product": 1}}]
    plan = matheur.Plan(routes=[{"period": 1, "vehicle": "van", "stops": stops}])
    for path in (tmp_path / "plan.xlsx", tmp_path / "plan.csv"):
        matheur.write_plan(plan, instance, path)
        assert matheur.read_plan(path, instance).routes == plan.routes
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for r in sheet for c in r
    ]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    cells = (tmp_path / "plan.csv").read_text().splitlines()[1].split(",")
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


def test_a_plan_shows_dates_and_can_be_edited_by_hand(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("Date;Route;Stop;Site;Quantity\n13.1.27;a;2;7;2,5\n13.1.27;a;1;café;4\n")
    plan = matheur.read_plan(path, EXPECTED)
    matheur.write_plan(plan, EXPECTED, path)
    assert path.read_text(encoding="utf-8-sig").splitlines() == [
        "period,date,route,vehicle,stop,site,quantity,leg,locked",
        "2,2027-01-13,1,van,1,Café,4,5,",
        "2,2027-01-13,1,van,2,007,2.5,2.5,",
    ]
    matheur.write_plan(plan, EXPECTED, tmp_path / "plan.json")
    assert '"period": 2, "date": "2027-01-13"' in (tmp_path / "plan.json").read_text("utf-8")
    path.write_text("period,date,route,site,quantity\n1,2027-01-13,1,007,1\n")
    assert "but period 1 is 2027-01-12" in refusal(matheur.read_plan, path, EXPECTED)


def test_a_plan_workbook_has_stock_and_costs():
    case = load("production")[0]
    tables = matheur.to_tables(case.instance, matheur.Plan(**case.plan))
    assert list(tables) == ["summary", "production", "routes", "stock", "costs"]
    assert tables["costs"][-1] == {"cost": "total", "amount": pytest.approx(case.optimum)}
    assert len(tables["stock"]) == len(case.instance.sites) + 1


def test_a_folder_loses_the_tables_of_the_last_instance(tmp_path):
    (tmp_path / "notes.csv").write_text("keep me")
    matheur.write(shops({}, distance={"matrix": [[0, 1], [1, 0]]}), tmp_path)
    matheur.write(EXPECTED, tmp_path)
    assert stated(matheur.read(tmp_path)) == stated(EXPECTED)
    assert (tmp_path / "notes.csv").read_text() == "keep me"


@pytest.mark.parametrize("problem", ["distribution", "assembly", "truckload"])
def test_each_template_reads_alike_in_every_format(problem, tmp_path):
    paths = [tmp_path / name for name in ("a.json", "a.xlsx", "a")]
    for path in paths:
        assert run("init", path, "--problem", problem).exit_code == 0
        assert stated(matheur.read(path)) == stated(matheur.read(paths[0]))
    assert "already exists" in run("init", paths[1]).stderr


def test_convert_goes_every_way(tmp_path):
    paths = [
        tmp_path / name for name in ("a.json", "b.xlsx", "c", "d.xlsx", "e.json", "f", "g.json")
    ]
    matheur.write(EXPECTED, paths[0])
    for source, target in itertools.pairwise(paths):
        assert run("convert", source, target).exit_code == 0
    assert stated(matheur.read(paths[-1])) == stated(EXPECTED)


def summary_of(plan, instance, path):
    matheur.write_plan(plan, instance, path)
    return dict(openpyxl.load_workbook(path)["summary"].iter_rows(values_only=True))


def test_a_workbook_does_not_call_an_edited_plan_optimal(tmp_path):
    instance = shops({"demand": 1}, periods=2)
    best = matheur.solve(instance, iterations=1000, workers=1).plan
    daily = {"production": [lot(1, 1), lot(2, 1)], "routes": [route(1, A=1), route(2, A=1)]}
    assert summary_of(best, instance, tmp_path / "a.xlsx")["status"] == "optimal"
    edited = summary_of(matheur.Plan(**dict(best) | daily), instance, tmp_path / "b.xlsx")
    assert (edited["status"], edited["gap in percent"]) == ("feasible", 50)


def test_a_plan_that_costs_nothing_has_no_gap(tmp_path):
    free = matheur.Plan(status="optimal", cost=0, bound=0)
    assert summary_of(free, shops({}), tmp_path / "plan.xlsx")["gap in percent"] == 0
