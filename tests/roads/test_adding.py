"""`matheur roads` against a stand-in: units, files, new places and failures."""

import json
import logging
from itertools import chain, repeat

import numpy as np
import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import matheur
from matheur.roads import server as servers
from tests.formats.helpers import saved, values_in
from tests.helpers import refusal, run
from tests.roads.stand_in import HANGS, HANGS_UP, metres, stand_in

POINTS = {"P": (10.0, 50.0), "A": (10.011, 50.02), "B": (10.03, 50.013), "C": (10.02, 49.99)}
TABLES = {
    "plant": "id,lon,lat\nP,10,50",
    "sites": "id,lon,lat,demand\nA,10.011,50.02,5\nB,10.03,50.013,5\nC,10.02,49.99,5",
}
METRES = np.array([[metres(a, b) for b in POINTS.values()] for a in POINTS.values()])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(servers, "_RETRY", servers._RETRY.new(backoff_factor=0))


@pytest.fixture
def server():
    with stand_in() as running:
        yield running


def village(points=POINTS, **fields):
    plant, *sites = ({"id": name, "lon": x, "lat": y} for name, (x, y) in points.items())
    sites = [site | {"demand": 5} for site in sites]
    return matheur.Instance(periods=1, plant=plant, sites=sites, fleet=[{"id": "van"}], **fields)


def many(count):
    return village({f"S{n}": (10 + n % 20 / 100, 50 + n // 20 / 100) for n in range(count)})


def roads_of(instance):
    return instance.distance.matrix.values, instance.travel_time.values


def with_roads(path, server, out=None):
    done = run("roads", path, "--osrm", server.url, "--out", out or path, "--json")
    assert done.exit_code == 0, done.stderr
    assert "laid-out-anew" not in done.stdout or out
    return matheur.read(out or path), json.loads(done.stdout)


@pytest.mark.parametrize(
    ("fields", "unit", "seconds"),
    [
        ({}, "hours", 3600),
        ({"speed": 50}, "hours", 3600),
        ({"time_unit": "minutes"}, "minutes", 60),
    ],
)
def test_roads_come_in_the_instance_s_units(server, fields, unit, seconds):
    instance = matheur.add_roads(village(**fields), server.url)
    assert instance.time_unit == unit
    assert roads_of(instance)[0] == pytest.approx(METRES / 1000)
    assert roads_of(instance)[1] * seconds == pytest.approx(METRES / 10, abs=0.02)


def test_what_is_in_doubt_is_refused_before_anything_is_sent(server, tmp_path):
    def why(instance, **more):
        return refusal(matheur.add_roads, instance, server.url, **more)

    assert why(village(speed=0.8)).startswith("time_unit: is needed")
    assert '"A" needs lat and lon' in why(saved(tmp_path))
    assert "the extension should be" in why(village(), out=tmp_path / "roads.csv")
    assert "its folder does not exist" in why(village(), out=tmp_path / "no" / "roads.json")
    assert "at most 3,400 places" in why(many(3401), out=tmp_path / "roads.xlsx")
    assert "radius: should be a number above 0" in why(village(), radius=0)
    in_metres = saved(tmp_path, **TABLES, distances="from,P,A\nP,0,3200\nA,3100,0")
    assert "times the straight lines in km" in why(in_metres)
    assert "such as http://" in refusal(matheur.add_roads, village(), "localhost:5000")
    assert not server.asked


@pytest.mark.parametrize("way", ["workbook", "folder"])
def test_tables_in_miles_and_minutes_need_no_speed(server, tmp_path, way):
    settings = "setting,value\nperiods,2\ndistance_unit,miles"
    fleet = "id,count,cost_per_distance,max_duration (min)\nvan,1,2,480"
    path = saved(tmp_path, way, **TABLES, settings=settings, fleet=fleet)
    assert "matheur roads" in refusal(matheur.read, path)
    instance, said = with_roads(path, server)
    assert (said["status"], said["places"], said["asked"], said["no_road"]) == ("done", 4, 12, 0)
    assert (instance.fleet[0].cost_per_distance, instance.fleet[0].max_duration) == (2, 480)
    assert roads_of(instance)[0] == pytest.approx(METRES / 1609.344, abs=1e-5)
    assert roads_of(instance)[1] == pytest.approx(METRES / 600, abs=1e-4)


def test_a_workbook_keeps_everything_else(server, tmp_path):
    book = openpyxl.load_workbook(path := saved(tmp_path, **TABLES, notes="Ring Ann,first"))
    book["sites"]["A2"].font, book["sites"]["B2"].comment = Font(bold=True), Comment("gate", "")
    book["notes"]["A3"] = "=1+1"
    book.save(path)
    before, content = values_in(path), path.read_bytes()
    with_roads(path, server)
    after, sites = values_in(path), openpyxl.load_workbook(path)["sites"]
    assert after.pop("distances")[:2] == [("in km", *POINTS), ("P", *(METRES[0] / 1000))]
    assert after.pop("travel_times")[0] == ("in hours", *POINTS)
    assert after == before and sites["A2"].font.bold and sites["B2"].comment.text == "gate"
    assert path.with_stem("week.kept-1").read_bytes() == content
    content = path.read_bytes()
    assert with_roads(path, server)[1]["asked"] == 0 and path.read_bytes() == content


@pytest.mark.parametrize("way", ["workbook", "folder"])
@pytest.mark.parametrize(
    "ids",
    [
        ("Miles", "Time", "007"),
        ("TO", "'t Hoekje", "-5"),
        ("A", "from", "C"),
        ("From", "to", "distance"),
    ],
)
def test_ids_that_look_like_headings_stay_ids(server, tmp_path, way, ids):
    sites = TABLES["sites"].translate(dict(zip(b"ABC", ids, strict=True)))
    instance, _ = with_roads(saved(tmp_path, way, **TABLES | {"sites": sites}), server)
    assert roads_of(instance)[0] == pytest.approx(METRES / 1000)
    matheur.write(instance, tmp_path / "written.xlsx")
    for again in (
        matheur.read(tmp_path / "written.xlsx"),
        matheur.from_tables(matheur.to_tables(instance)),
    ):
        assert np.array_equal(roads_of(again), roads_of(instance))


KNOWN = {
    "matrix": {
        "distances": "m,B,Gone,P,A\nP,no road,7,0,3333\nGone,8,0,9,9\n"
        "A,2600,6,3100,0\nB,0,5,4300,2700"
    },
    "half": {"distances": "km,P,A,B\nP,0,3.333,no road\nA,,0,2.6\nB,,,0"},
    "list": {
        "distances": "from,to,distance (km),duration (min),note\n"
        "P,A,3.333,9,toll\nP,B,no road,no road,\nA,B,2.6,4,"
    },
}


@pytest.mark.parametrize("way", ["workbook", "folder"])
@pytest.mark.parametrize("form", KNOWN)
def test_the_planner_s_own_roads_stay(server, tmp_path, way, form):
    path = saved(tmp_path, way, **TABLES, **KNOWN[form])
    instance, _ = with_roads(path, server)
    (lengths, times), unit = roads_of(instance), 1 if form == "matrix" else 1000
    assert (lengths[0, 1] * unit, lengths[0, 2], times[0, 2]) == (3333, np.inf, np.inf)
    assert lengths[3] * unit == pytest.approx(METRES[3])
    assert lengths[:, 3] * unit == pytest.approx(METRES[:, 3])
    assert times[3] * (60 if form == "list" else 3600) == pytest.approx(METRES[3] / 10, abs=0.02)
    text = (path / "distances.csv").read_text() if way == "folder" else str(values_in(path))
    assert {"matrix": "Gone", "half": "no road", "list": "toll"}[form] in text


@pytest.mark.parametrize("is_styled", [False, True])
def test_a_new_customer_costs_one_row_and_one_column(server, tmp_path, is_styled):
    with_roads(path := saved(tmp_path, **TABLES), server)
    book = openpyxl.load_workbook(path)
    book["sites"].insert_rows(2)
    for column, cell in zip("ABCD", ("<r>&007", 10.04, 50.0, 5), strict=True):
        book["sites"][f"{column}2"] = cell
    book["distances"]["C2"] = "no road"
    if is_styled:
        book["distances"]["C2"].font = Font(bold=True)
    book.save(path)
    server.cells.clear()
    lengths, _ = roads_of(with_roads(path, server)[0])
    assert server.cells == [4, 4]
    assert (lengths[0, 1], lengths[1, 0], lengths[0, 2]) == (4, 4, np.inf)
    assert bool(openpyxl.load_workbook(path)["distances"]["C2"].font.bold) == is_styled


FAR = POINTS | {"B": (10.2, 50.013)}


@pytest.mark.parametrize("way", ["workbook", "folder"])
@pytest.mark.parametrize("form", [None, *KNOWN])
def test_a_site_that_has_moved_is_asked_for_again(server, tmp_path, way, form):
    path = saved(tmp_path, way, **TABLES, **KNOWN.get(form, {}))
    before = roads_of(with_roads(path, server)[0])
    if way == "folder":
        (path / "sites.csv").write_text(TABLES["sites"].replace("10.03", "10.2"))
    else:
        book = openpyxl.load_workbook(path)
        book["sites"]["B3"] = 10.2
        book.save(path)
    server.cells.clear()
    with pytest.warns(matheur.InputWarning, match='roads of "B" were shorter') as caught:
        matheur.add_roads(path, server.url, out=path)
    assert server.cells == [3, 3]
    assert not any("anew" in str(warning.message) for warning in caught)
    instance = matheur.read(path)
    ratios = np.array([[metres(a, b) for b in FAR.values()] for a in FAR.values()])
    ratios = ratios / (METRES + np.eye(4))
    for old, new in zip(before, roads_of(instance), strict=True):
        others = np.ix_([0, 1, 3], [0, 1, 3])
        assert np.array_equal(old[others], new[others])
        assert new[2, 3] == pytest.approx(old[2, 3] * ratios[2, 3], rel=1e-3)
        assert new[1, 2] / new[2, 3] == pytest.approx(
            metres(FAR["A"], FAR["B"]) / metres(FAR["B"], FAR["C"]), rel=1e-3
        )
    assert with_roads(path, server)[1]["asked"] == 0


def test_short_roads_of_the_planner_s_own_are_no_move(server):
    wide = {name: (10 + 20 * (x - 10), 50 + 20 * (y - 50)) for name, (x, y) in POINTS.items()}
    lengths = np.array([[metres(a, b) for b in wide.values()] for a in wide.values()]) / 1000
    free_way_back = lengths * [0, 1, 1, 1]
    for own in free_way_back, lengths / 1.609, lengths / 10:
        instance = village(wide, distance={"matrix": own}, travel_time=own, time_unit="minutes")
        matheur.add_roads(instance, server.url)
    assert not server.asked
    stale = village(FAR, distance={"matrix": METRES / 1000})
    assert roads_of(matheur.add_roads(stale, server.url))[0][2, 0] == pytest.approx(21.3)


def test_a_folder_keeps_its_files_and_its_decimal_commas(server, tmp_path):
    european = {name: text.replace(",", ";").replace(".", ",") for name, text in TABLES.items()}
    path = saved(tmp_path, "folder", **european)
    instance, _ = with_roads(path, server, out := tmp_path / "next")
    assert all(file.read_bytes() == (out / file.name).read_bytes() for file in path.iterdir())
    assert "P;0,0;3,2;4,4;3,0" in (out / "distances.csv").read_text()
    assert roads_of(instance)[0] == pytest.approx(METRES / 1000)


@pytest.mark.parametrize("name", ["roads.json", "roads.xlsx", "roads"])
def test_many_places_come_in_blocks_and_open_in_each_format(server, tmp_path, name, caplog):
    with caplog.at_level(logging.INFO, "matheur.roads"):
        instance = matheur.add_roads(many(310), server.url, out=tmp_path / name)
    assert (max(server.cells), sum(server.cells)) == (100**2, 310**2)
    assert caplog.messages[-1] == "block 16 of 16"
    points = [(place.lon, place.lat) for place in (*instance.plants, *instance.sites)]
    assert roads_of(instance)[0][205] * 1000 == pytest.approx(
        [metres(points[205], p) for p in points]
    )
    assert np.array_equal(roads_of(matheur.read(tmp_path / name)), roads_of(instance))


def test_json_gains_sites_at_its_end_or_by_an_earlier_instance(server, tmp_path):
    matheur.add_roads(village(), server.url, out=(path := tmp_path / "roads.json"))
    document, new = json.loads(path.read_text()), {"id": "D", "lon": 10.04, "lat": 50, "demand": 1}
    document["distance"]["matrix"][1][2] = None
    path.write_text(json.dumps(document | {"sites": [new, *document["sites"]]}))
    assert 'seems to be that of "C"' in refusal(matheur.add_roads, path, server.url)
    path.write_text(json.dumps(document | {"sites": [*document["sites"], new]}))
    instance, said = with_roads(path, server)
    assert said["asked"] == 8 and roads_of(instance)[0][1, 2] == np.inf
    server.cells.clear()
    today = village({"P": POINTS["P"], "B": POINTS["B"], "A": (10.0, 50.01), "E": POINTS["A"]})
    lengths, _ = roads_of(matheur.add_roads(today, server.url, known=path))
    assert server.cells == [3, 3] and (lengths[0, 2], lengths[3, 1]) == (1.1, np.inf)


def test_passing_faults_are_tried_again():
    with stand_in([(503, b"busy"), HANGS_UP, (429, {})]) as server:
        assert roads_of(matheur.add_roads(village(), server.url))[0] == pytest.approx(METRES / 1000)


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (HANGS, "does not answer within 0.1 s"),
        (HANGS_UP, "cannot be reached"),
        ((500, b"<html>"), "HTTP status 500, and not as OSRM does"),
        ((302, b""), "HTTP status 302"),
        ((400, {"code": "InvalidQuery", "message": "No."}), "refuses with InvalidQuery: No."),
        ((200, {"code": "Ok", "durations": [[0]]}), "lacks what was asked for"),
        ((200, {"code": "Ok", "distances": [[0]], "durations": [[0]]}), "lacks what was asked"),
    ],
)
def test_a_server_that_fails_half_way_leaves_the_file_whole(tmp_path, fault, said):
    matheur.write(many(120), path := tmp_path / "week.xlsx")
    content, seconds = path.read_bytes(), 0.1 if fault == HANGS else 60
    with stand_in(chain([None], repeat(fault))) as server:
        done = run(
            "roads", path, "--osrm", server.url, "--out", path, "--timeout", seconds, "--json"
        )
    (error,) = json.loads(done.stdout)["errors"]
    assert (done.exit_code, error["code"]) == (2, "server") and said in error["text"]
    assert [*tmp_path.iterdir()] == [path] and path.read_bytes() == content
    assert not any("moved" in path for path, _ in server.asked)


def test_a_login_and_a_key_are_sent_but_never_shown():
    with stand_in([(401, b"")]) as server:
        address = server.url.replace("//", "//ann:secret@") + "/osrm/?key=hidden"
        message = refusal(matheur.add_roads, village(), address)
    ((path, headers),) = server.asked
    assert path.startswith("/osrm/table/v1/driving/10.000000,50.000000;") and "?key=hidden&" in path
    assert headers["Authorization"] == "Basic YW5uOnNlY3JldA=="
    assert message == f"osrm: {server.url}/osrm answers with HTTP status 401, and not as OSRM does"
