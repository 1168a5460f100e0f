import json

import pytest

import matheur
from tests.cases import load
from tests.helpers import early_refusal, route, run, shops
from tests.report.helpers import FUEL, FUEL_PLAN
from tests.report.wholesale import WHOLESALE, WHOLESALE_PLAN

TRIP = matheur.Plan(routes=[route(1, A=3)])


def on_the_globe(plant, site, **fields):
    (lat, lon), where = plant, dict(zip(("lat", "lon"), site, strict=True))
    sites = [{"id": "A", "demand": 3, **where}]
    place = {"lat": lat, "lon": lon, "initial": 3}
    return matheur.Instance(periods=1, plant=place, sites=sites, fleet=[{"id": "van"}], **fields)


def features(instance, plan, folder):
    matheur.write_plan(plan, instance, folder / "routes.geojson")
    document = json.loads((folder / "routes.geojson").read_text(encoding="utf-8"))
    assert document["type"] == "FeatureCollection"
    return document["features"]


def test_longitude_comes_first(tmp_path):
    matrix = {"matrix": [[0, 7], [8, 0]]}
    instance = on_the_globe((53.8, -1.5), (54, 359), dates=["2027-01-04"], distance=matrix)
    plant, line, stop = features(instance, TRIP, tmp_path)
    assert plant["geometry"] == {"type": "Point", "coordinates": [-1.5, 53.8]}
    assert stop["geometry"] == {"type": "Point", "coordinates": [-1, 54]}
    assert line == {
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": [[-1.5, 53.8], [-1, 54], [-1.5, 53.8]]},
        "properties": {
            **{"kind": "route", "period": 1, "date": "2027-01-04", "vehicle": "van", "number": 1},
            **{"plant": "plant", "route": 1, "stops": 1, "distance": 15},
            "quantities": {"product": 3},
        },
    }


def test_a_route_is_cut_where_it_crosses_the_date_line(tmp_path):
    _, line, _ = features(on_the_globe((-16, 179), (-20, -177)), TRIP, tmp_path)
    assert line["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-177, -20], [-180, -17]],
            [[180, -17], [179, -16]],
        ],
    }


def test_x_and_y_are_written_as_they_are_with_a_warning(tmp_path):
    with pytest.warns(matheur.InputWarning, match="x and y as they are"):
        found = features(FUEL, FUEL_PLAN, tmp_path)
    lines = [f for f in found if f["properties"]["kind"] == "route"]
    keys = "vehicle", "plant", "route", "departs", "returns"
    assert [[line["properties"][key] for key in keys] for line in lines] == [
        ["tanker", "north", 1, 425, 780],
        ["tanker", "north", 2, 810, 850],
        ["van", "port", 1, 640, 700],
    ]
    assert lines[2]["geometry"]["coordinates"] == [[30, 30], [40, 30], [30, 30]]
    stop = found[4]["properties"]
    assert [stop[key] for key in ("site", "stop", "arrives", "begins")] == ["B", 2, 580, 660]


def test_info_orders_loading_and_lanes_reach_the_features(tmp_path):
    found = features(WHOLESALE, WHOLESALE_PLAN, tmp_path)
    _, north, dray, first, _, _, van, *_, trunk = (feature["properties"] for feature in found)
    assert north["info"] == {"Address": "4 Dallamires Way, Ripon"}
    assert (dray["info"]["Driver"], dray["locked"], van["plant"]) == ("Sam", True, "north")
    assert [first[key] for key in ("orders", "collects", "info", "order_info")] == [
        *(["SO1", "SO2"], 18, WHOLESALE.sites[0].info, {"SO2": {"Note": "Cash on delivery"}})
    ]
    assert [trunk[key] for key in ("kind", "from", "to", "trucks")] == [
        "transfer",
        "works",
        "north",
        2,
    ]
    latitudes = [lat for _, lat in found[6]["geometry"]["coordinates"]]
    assert latitudes == [53.8, 54.14, 54.23, 53.96]  # to the loading, and no way back


def test_what_has_no_map_is_refused_before_the_solve(tmp_path):
    out, matrix = tmp_path / "routes.geojson", {"matrix": [[0, 1], [1, 0]]}
    nowhere = shops({"x": None, "y": None}, plant={}, distance=matrix)
    assert 'give lat and lon for "plant" and "A"' in early_refusal(nowhere, out=out)
    trucks = load("truckload")[0].instance
    assert "a truckload plan has none" in early_refusal(trucks, out=out)


def test_the_report_command_exports_a_plan_that_cannot_be_read_back(tmp_path):
    instance, plan, out = tmp_path / "i.json", tmp_path / "p.json", tmp_path / "r.geojson"
    matheur.write(on_the_globe((50, 1), (51, 2)), instance)
    matheur.write_plan(TRIP, matheur.read(instance), plan)
    assert run("report", instance, plan, "--out", out).exit_code == 0
    assert len(json.loads(out.read_text(encoding="utf-8"))["features"]) == 3
    checked = run("check", instance, out)
    assert (checked.exit_code, "cannot be read back" in checked.output) == (2, True)
