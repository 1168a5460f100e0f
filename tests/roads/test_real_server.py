"""The whole way, through a real `osrm-routed`."""

import json
from itertools import pairwise, repeat

import numpy as np
import pytest
import urllib3

import matheur
from matheur.roads.osrm import road_lines
from tests.formats.helpers import saved
from tests.helpers import refusal, run
from tests.roads import town
from tests.roads.stand_in import HANGS, stand_in

SPOTS = (0, 0.5), (3.3, 7), (8, 2.4), (6.5, 2), (9, 9.2), (1, 6.6), (4.5, 4), (2.5, 2), (7, 7.7)
POINTS = dict(zip("PABCDEFGH", (town.corner(*spot) for spot in SPOTS), strict=True))
QUICK = "--iterations=300", "--workers=1"


def workbook(folder, **more):
    plant, *sites = (f"{name},{lat},{lon}" for name, (lon, lat) in (POINTS | more).items())
    return saved(
        folder,
        plant=f"id,latitude,longitude,unlimited\n{plant},yes",
        sites="\n".join(["id,latitude,longitude,demand,storage", *(f"{s},10,10" for s in sites)]),
        fleet="id,count,capacity,max_duration (h)\nvan,3,30,8",
    )


def driven(osrm, points):
    path = ";".join(f"{lon},{lat}" for lon, lat in points)
    url = f"{osrm}/route/v1/driving/{path}?continue_straight=false"
    return urllib3.request("GET", url).json()["routes"][0]


def kilometres(line):
    steps = np.diff(line, axis=0) * (71.7, 111.2)  # km to a degree, in the town
    return np.hypot(*steps.T).sum()


def test_from_coordinates_to_a_plan_with_the_server_s_own_kilometres(osrm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("roads", workbook(tmp_path), "--osrm", osrm, "--out", "roads.xlsx").exit_code == 0
    assert run("solve", "roads.xlsx", *QUICK, "--out", "plan.json").exit_code == 0
    plan, total = json.loads((tmp_path / "plan.json").read_text()), 0.0
    assert len(plan["routes"]) == 6
    for route in plan["routes"]:
        own = driven(
            osrm, [POINTS[name] for name in ("P", *(s["site"] for s in route["stops"]), "P")]
        )
        assert 3600 * (route["returns"] - route["departs"]) == pytest.approx(
            own["duration"], abs=0.5
        )
        total += own["distance"] / 1000
    assert plan["costs"]["transport"] == pytest.approx(total, abs=0.003)
    lengths = matheur.read("roads.xlsx").distance.matrix.values
    assert (lengths != lengths.T).any()  # one-way streets

    assert (
        run("report", "roads.xlsx", "plan.json", "--out", "map.geojson", "--osrm", osrm).exit_code
        == 0
    )
    shapes = (f["geometry"] for f in json.loads((tmp_path / "map.geojson").read_text())["features"])
    lines = [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]
    assert sum(map(kilometres, lines)) == pytest.approx(total, rel=0.005)


def test_a_solve_draws_the_roads_and_names_the_tiles(osrm, tmp_path):
    instance, tiles = matheur.add_roads(workbook(tmp_path), osrm), "http://127.0.0.1:1/tiles"
    out, report = tmp_path / "map.geojson", tmp_path / "report.html"
    matheur.solve(
        instance, iterations=300, workers=1, out=out, report=report, osrm=osrm, tiles=tiles
    )
    shapes = (feature["geometry"] for feature in json.loads(out.read_text())["features"])
    line = next(shape["coordinates"] for shape in shapes if shape["type"] == "LineString")
    assert all(min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 1e-5 for a, b in pairwise(line))
    assert f"{tiles}/{{z}}/{{x}}/{{y}}.png" in report.read_text()
    assert " km" in report.read_text().partition("The whole day")[2][:80]
    assert "matheur roads" in refusal(matheur.solve, instance, osrm=osrm)
    assert "needs a report" in refusal(matheur.solve, instance, tiles=tiles)


@pytest.mark.parametrize("fault", [HANGS, (400, b"")])
def test_a_failing_server_does_not_cost_a_solve_its_files(osrm, tmp_path, fault):
    instance, out = matheur.add_roads(workbook(tmp_path), osrm), tmp_path / "map.geojson"
    start = matheur.solve(instance, iterations=100, workers=1).plan
    with stand_in(repeat(fault)) as server, pytest.warns(matheur.InputWarning) as caught:
        limits = {"time_limit": 0.1} if fault == HANGS else {"iterations": 100}
        matheur.solve(instance, workers=1, out=out, osrm=server.url, start=start, **limits)
    assert [warning.message.args[0].code for warning in caught] == ["drawn-straight"]
    assert "LineString" in out.read_text()


def test_every_place_that_is_off_the_roads_is_named(osrm, tmp_path):
    path = workbook(tmp_path, Farm=town.corner(5, 14), Hut=town.corner(5, 15))
    assert [line[:57] for line in refusal(matheur.add_roads, path, osrm).splitlines()] == [
        '"Farm" (lat 50.056, lon 10.02) is 1.8 km from the server\'',
        '"Hut" (lat 50.06, lon 10.02) is 2.2 km from the server\'s ',
    ]
    instance = matheur.add_roads(path, osrm, radius=2500)
    turned = [site.replace(lat=site.lon, lon=site.lat) for site in instance.sites[:1]]
    instance = instance.replace(sites=turned, distance=None, travel_time=None)
    message = refusal(matheur.add_roads, instance, osrm)
    assert message.startswith('"A" (lat 10.0132,') and message.endswith("are swapped")


def test_an_unreachable_pair_is_no_road_and_a_straight_line(osrm, tmp_path):
    with pytest.warns(matheur.InputWarning, match='no road leads from a plant to "Isle"'):
        matheur.add_roads(workbook(tmp_path, Isle=town.ISLAND), osrm, out=tmp_path / "roads.xlsx")
    lengths = matheur.read(tmp_path / "roads.xlsx").distance.matrix.values
    assert np.isinf(lengths[-1, :-1]).all() and np.isfinite(lengths[:-1, :-1]).all()
    with pytest.warns(matheur.InputWarning, match="no road for 1 leg"):
        ((road, ferry),) = road_lines(osrm, [[POINTS["P"], POINTS["A"], town.ISLAND]])
    assert len(road) > 2 and ferry == [POINTS["A"], town.ISLAND]


def test_a_server_with_low_limits_gives_the_same(osrm, graph, tmp_path):
    path, tour = workbook(tmp_path), [[*POINTS.values()] * 13]
    with town.served(graph, "--max-table-size", "3", "--max-viaroute-size", "30") as strict:
        assert matheur.add_roads(path, strict) == matheur.add_roads(path, osrm)
        assert road_lines(strict, tour) == road_lines(osrm, tour)
