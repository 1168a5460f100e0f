"""The reasons name the rule that is in the way."""

import pytest

import matheur
from tests.explain.test_routing import counted, remedies
from tests.helpers import shops

ONE_VAN = {"count": 1, "capacity": 10}
HEAVY = [{"id": "oil", "weight": 3}]
VAN_AND_LORRY = [{"id": "van", "capacity": 5}, {"id": "lorry", "capacity": 50}]


def two_plants(north, south, demand):
    plants = [{"id": "N", "x": 0, "y": 0} | north, {"id": "S", "x": 6, "y": 8} | south]
    sites = [{"id": "A", "x": 3, "y": 4, "demand": demand}]
    fleet = [{"id": "van", "plant": "N"}, {"id": "lorry", "plant": "S"}]
    return matheur.Instance(periods=1, plants=plants, sites=sites, fleet=fleet)


CASES = {
    "window": (
        shops({"demand": 1, "latest": 90}, {"demand": 1, "latest": 6}, van={"earliest": 2}),
        '"B" needs a visit by period 1, for 1 of product, but no vehicle can be there before 7, and'
        " its latest time is 6.",
        'drop the time windows (earliest and latest) of "B".',
    ),
    "later window": (
        shops({"demand": [0, 8], "storage": 5, "latest": [9, 4]}, periods=2),
        "it can have no visit then: no vehicle can be there before 5",
        'drop the time windows (earliest and latest) of "A".',
    ),
    "release": (
        shops({"demand": 1, "latest": 8, "release": 4}),
        "no vehicle can be there before 9",
        'drop the release time of "A"',
    ),
    "shift": (
        shops({"demand": 1, "earliest": 20}, van={"latest": 22}),
        'a "van" is back at 25 at best, and its latest time is 22',
        'drop the shift (earliest and latest) of "van"',
    ),
    "barred": (
        shops(
            {"demand": 1, "vehicles": ["van"]}, fleet=[{"id": "van", "count": 0}, {"id": "cart"}]
        ),
        "none of the types in its list of vehicles is available",
        'let all vehicles stop at "A"',
    ),
    "only a small vehicle": (
        shops({"demand": 9, "vehicles": ["van"]}, fleet=VAN_AND_LORRY),
        "moves at most 5, with the vehicles that may stop there",
        'let "A" have 2 visits a period (max_visits)',
    ),
    "weight": (
        shops({"demand": 4}, items=HEAVY, van={"max_weight": 10}),
        "needs 12 of weight, and within the vehicles' max_weight its visits move at most 10",
        'drop the max_weight of "van"',
    ),
    "compartment": (
        shops({"demand": 4}, {"demand": 4}, van={"count": 1, "max_load": 7}),
        "the sites need 8 of product, and within its max_load the fleet can carry 7",
        'drop the max_load of "van"',
    ),
    "stops": (
        shops(*[{"demand": 1}] * 3, van={"count": 1, "max_stops": 2}),
        "In period 1 the sites need 3 stops, and within its max_stops the fleet can make 2",
        'drop the max_stops of "van"',
    ),
    "stops in all": (
        shops(*[{"demand": [0, 1]}] * 3, periods=2, van={"count": 1, "max_stops": 1}),
        "Through period 2 the sites need 3 stops, and within its max_stops the fleet can make 2",
        'drop the max_stops of "van"',
    ),
    "range": (
        shops({"demand": 1}, van={"max_distance": 9}),
        "the shortest round trip is 10 long, and the max_distance is 9",
        'drop the max_distance of "van"',
    ),
    "range in a day": (
        shops(*[{"demand": 9}] * 2, van=ONE_VAN | {"max_routes": 2, "max_distance": 19}),
        "",
        'drop the max_distance of "van"',
    ),
    "tank": (
        shops({"demand": 8, "max_stock": 5}, storage_check="on-delivery"),
        "needs 8 of product, and its max_stock of 5 lets it take 5",
        'drop the max_stock of "A"',
    ),
    "tank below min_drop": (
        shops({"demand": 2, "max_stock": 5, "min_drop": 9}),
        "its min_drop is 9, and its storage and max_stock let it take 7",
        'drop the min_drop of "A"',
    ),
    "closed plant": (
        shops({"demand": 1}, periods=2, plant={"id": "P", "x": 0, "y": 0, "closed": [1]}),
        'no vehicle can visit it by then, as "P" is closed',
        'open "P" in every period',
    ),
    "routes a day": (
        shops(*[{"demand": 9}] * 3, van=ONE_VAN | {"max_routes": 2}),
        "the sites need 27 of product, and the fleet can carry 20",
        'let "van" drive 3 routes a day (max_routes)',
    ),
    "visits without vehicles": (
        shops({"demand": 25, "max_visits": None}, van=ONE_VAN),
        "the sites need 25 of product, and the fleet can carry 10",
        'add 2 "van" routes in period 1',
    ),
    "visits": (
        shops({"demand": 25, "max_visits": 2}, van={"capacity": 10}),
        "2 visits a period (max_visits) move at most 20",
        'let "A" have 3 visits a period',
    ),
    "two plants": (
        two_plants({"production": {"capacity": 4}}, {"initial": 3}, demand=9),
        "the group of plants can make 4 and has 3 from stock and supply",
        'add 5 of production capacity at "N" in period 1',
    ),
    "shelf life": (
        shops({"demand": 1, "closed": [2]}, periods=2, items=[{"id": "milk", "shelf_life": 1}]),
        "",
        'drop the shelf_life of "milk"',
    ),
    "windows that clash": (
        shops({"demand": 1, "latest": 5}, {"demand": 1, "latest": 5, "x": -3}, van=ONE_VAN),
        "",
        'add 1 "van" route in period 1',
    ),
    "a long day": (
        shops(*[{"demand": 9}] * 2, van=ONE_VAN | {"max_routes": 2, "max_duration": 18}, speed=1),
        "",
        'let a "van" day take 2 longer',
    ),
}


@pytest.mark.parametrize(("instance", "count", "remedy"), CASES.values(), ids=CASES)
def test_each_rule_is_counted_and_has_a_remedy(instance, count, remedy):
    assert count in counted(instance) if count else not counted(instance)
    assert remedy in remedies(instance)


def test_a_detour_can_bring_a_site_within_range():
    roads = {"matrix": [[0, 1, 50], [1, 0, 1], [1, 1, 0]]}
    assert not counted(shops({}, {"demand": 1}, distance=roads, van={"max_distance": 3}))


def test_no_road_is_advised_that_would_leave_a_day_too_long():
    roads = {"matrix": [[0, 50], [None, 0]]}
    instance = shops({"demand": 1}, distance=roads, van={"max_distance": 9})
    assert "open a road" not in remedies(instance)
