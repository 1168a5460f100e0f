"""The keys for clocks, loads and several plants: their errors, and who must know of them."""

import pickle

import pytest

import matheur
from matheur.instance import parse_instance
from matheur.instance.slips import input_warnings
from matheur.methods.rules import OF_EVERY_MODEL, rules_beyond
from matheur.parts import Models
from tests.cases import each_case, load
from tests.helpers import refusal, shops

HERE = {"x": 0, "y": 0}
NORTH, SOUTH = HERE | {"id": "north"}, HERE | {"id": "south"}
SEVERAL = {"plant": None, "production": None, "plants": [NORTH, SOUTH], "van": {"plant": "north"}}
ASSEMBLY = {"problem": "assembly", "product": {}}
SLOW = {"production": {"period_length": 2}}


@pytest.mark.parametrize(
    ("site", "fields", "message"),
    [
        ({"earliest": [1, 9], "latest": 8}, {}, "latest: in period 2 it is 8, which is before"),
        ({"latest": [1, 2, 3]}, {}, 'sites[0] ("A").latest: has 3 entries, and needs 2'),
        ({}, {"van": {"earliest": 5, "latest": 4}}, 'fleet[0] ("van").latest: is 4, which is'),
        ({"vehicles": ["vann"]}, {}, 'vehicles: unknown vehicle "vann"; did you mean "van"?'),
        ({"max_visits": 0}, {}, "max_visits: should be greater than or equal to 1"),
        ({"max_visits": None, "storage": 5}, {"policy": "order-up-to"}, "max_visits: should be 1"),
        ({"max_stock": {"produce": 1}}, {}, 'max_stock: unknown item "produce"'),
        ({}, {"van": {"max_load": {"produce": 1}}}, 'max_load: unknown item "produce"'),
        ({}, {"van": {"plant": "north"}}, 'plant: unknown plant "north"'),
        ({}, {"plant": HERE | {"closed": [3]}}, "plant.closed: period 3 is past the last"),
        ({}, {"plant": HERE | {"unlimited": True}}, "production: does not apply to an unlimited"),
        ({}, {"plant": HERE | {"production": {}}}, "plant.production: goes at the top level"),
        ({}, {"plant": None}, "plant: is required"),
        ({}, SEVERAL | {"plants": []}, "plants: needs at least one plant"),
        ({}, SEVERAL | {"plant": HERE}, 'plants: stands in place of "plant"'),
        ({}, SEVERAL | {"production": {}}, "each plant has a production of its own"),
        ({}, SEVERAL | {"van": {}}, 'fleet[0] ("van").plant: is required'),
        ({}, SEVERAL | {"plants": [NORTH, NORTH]}, 'plants: the id "north" is used 2 times'),
        ({}, SEVERAL | {"plants": [NORTH, {"id": "south"}]}, '("south"): needs x and y'),
        ({}, SEVERAL | {"travel_time": [[0, 1], [1, 0]]}, "the plants and the sites need 3"),
        (
            {},
            SEVERAL | {"plants": [NORTH | {"unlimited": True, "initial": 1}]},
            'plants[0] ("north").initial: does not apply to an unlimited plant',
        ),
        (
            {},
            SEVERAL | {"plants": [NORTH | SLOW, SOUTH | {"production": {}}]},
            '("south").production.period_length: is 1, and should equal',
        ),
        ({}, SEVERAL | ASSEMBLY, "plants: does not apply to assembly"),
        ({"release": 1}, ASSEMBLY, "release: does not apply to assembly"),
        ({}, ASSEMBLY | {"plant": HERE | {"unlimited": True}}, "unlimited: does not apply to asse"),
    ],
)
def test_an_error_names_the_place_and_the_cause(site, fields, message):
    assert message in refusal(shops, site, periods=2, **fields)


def test_truckload_refuses_the_rules_of_routes():
    document = load("truckload")[0].document
    document["centres"][0]["latest"] = 5
    assert refusal(parse_instance, document) == "centres[0].latest: does not apply to truckload"


def test_windows_on_a_map_without_a_speed_get_a_warning():
    site, plant = {"lat": 50, "lon": 1, "demand": 1, "latest": 12}, {"lat": 50, "lon": 0}
    (warning,) = input_warnings(shops(site, plant=plant))
    assert warning.startswith("sites[].latest is given, but no speed")
    assert input_warnings(shops(site, plant=plant, speed=50)) == []


def test_a_list_of_one_plant_is_a_lone_plant():
    listed = shops({}, **SEVERAL | {"plants": [NORTH | {"production": {"capacity": 5}}]})
    assert listed == shops({}, plant=NORTH, production={"capacity": 5}, van={"plant": "north"})


@each_case("fleets")
def test_an_instance_survives_json_and_pickling(case, tmp_path):
    matheur.write(case.instance, tmp_path / "instance.json")
    assert matheur.read(tmp_path / "instance.json") == case.instance
    assert pickle.loads(pickle.dumps(case.instance)) == case.instance


def test_no_limit_on_visits_and_routes_survives_json(tmp_path):
    matheur.write(shops({"max_visits": None}, van={"max_routes": None}), tmp_path / "free.json")
    read = matheur.read(tmp_path / "free.json")
    assert (read.sites[0].max_visits, read.fleet[0].max_routes) == (None, None)


def test_dimacs_text_refuses_what_it_cannot_hold(tmp_path):
    instance = shops({"latest": 4}, van={"max_routes": None})
    assert "use .json" in refusal(matheur.write_plan, matheur.Plan(), instance, tmp_path / "a.txt")


def test_only_rules_that_can_bind_are_in_use():
    site = {"vehicles": ["van"], "latest": [None], "earliest": [0], "max_stock": {}}
    idle = shops(site, van={"max_weight": 1, "reload_time": 5, "plant": "plant"})
    assert rules_beyond(OF_EVERY_MODEL, idle) == []
    busy = shops({"latest": 4, "max_visits": None}, **SEVERAL)
    assert rules_beyond(OF_EVERY_MODEL, busy) == ["plants", "sites[].latest", "sites[].max_visits"]


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
def test_a_method_refuses_a_rule_that_it_does_not_honour(method):
    instance = shops({"demand": 1, "min_drop": 4})
    assert "sites[].min_drop" in refusal(matheur.solve, instance, method=method, iterations=1)


def test_the_models_refuse_rules_that_they_do_not_honour():
    assert "sites[].min_drop" in refusal(Models, shops({"min_drop": 4}))


@pytest.mark.parametrize("method", ["auto", "exact", "decomposition"])
def test_an_unlimited_or_closed_plant_and_rounding_down_ask_nothing_of_a_method(method):
    site = {"x": 2, "y": 2, "demand": 3, "holding_cost": 5}
    plant = HERE | {"unlimited": True, "closed": [2]}
    instance = shops(site, periods=2, plant=plant, production=None, distance={"round": "down"})
    assert matheur.solve(instance, method=method, iterations=2000, workers=1).cost == 4 + 3 * 5
