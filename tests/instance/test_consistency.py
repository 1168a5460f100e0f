"""The errors and warnings about keys that do not fit together."""

import pytest

from matheur.instance import parse_instance
from matheur.instance.slips import input_warnings
from tests.cases import load
from tests.helpers import refusal, shops
from tests.instance.helpers import HERE, NORTH, SEVERAL, SOUTH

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
