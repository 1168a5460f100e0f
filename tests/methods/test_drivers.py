"""Drivers' hours and ways, on days that can be worked out by hand."""

import pickle

import pytest

import matheur
from matheur.parts import LocalSearch, Trip
from tests.helpers import refusal, shops
from tests.methods.helpers import solve

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")

PAID = {"count": 1, "cost_per_distance": 0, "cost_per_time": 1}
RESTS = PAID | {"break_time": 30, "break_after_driving": 100}


def at(x, **keys):
    return {"x": x, "y": 0, "demand": 1} | keys


def breaks(plan):
    return [[*(stop.breaks for stop in route.stops), route.breaks] for route in plan.routes]


def with_terminals(*sites, east=None, **van):
    plants = [{"id": "garage", "x": 0, "y": 0}, {"id": "west", "x": -10, "y": 0, "unlimited": True}]
    plants.append({"id": "east", "x": 10, "y": 0, "unlimited": True} | (east or {}))
    van = {"plant": "garage", "loads_at": ["west", "east"], "count": 1} | van
    named = [{"id": chr(65 + n)} | site for n, site in enumerate(sites)]
    return matheur.Instance(periods=1, plants=plants, sites=named, fleet=[van])


@pytest.mark.parametrize("method", ["auto", "search", "uncoordinated"])
@pytest.mark.parametrize(
    ("sites", "van", "cost", "taken"),
    [
        ([at(50)], RESTS, 100, [0, 0]),
        ([at(260)], RESTS, 520 + 150, [2, 3]),
        (
            [at(60, service_time=50)],
            PAID | {"break_time": 30, "break_after_work": 100},
            230,
            [1, 1],
        ),
        ([at(10, latest=10), at(60, earliest=90)], RESTS, 150, [0, 1, 0]),  # early, in the wait
        ([at(120)], RESTS | {"ends": "last-stop"}, 150, [1, 0]),
        ([at(60)], RESTS | {"pace": 0.5}, 60, [0, 0]),
        ([at(50)], PAID | {"regular_time": 80, "overtime_cost": 2}, 140, [0, 0]),
        ([at(10, latest=10), at(30, pause_from=20, pause_until=45)], PAID, 75, [0, 0, 0]),
    ],
)
def test_a_day_has_the_breaks_and_the_cost_that_it_needs(sites, van, cost, taken, method):
    result = solve(shops(*sites, van=van), method)
    assert (result.cost, breaks(result.plan)) == (pytest.approx(cost), [taken])
    assert method != "auto" or result.status == "optimal"


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize(
    ("east", "van", "cost", "plants"),
    [
        ({}, {}, 80, {"east", "west"}),
        ({"closed": [1]}, {}, 80, {"west"}),
        ({}, {"ends": "last-stop"}, 60, {"east", "west"}),
    ],
)
def test_each_route_loads_where_that_is_best(east, van, cost, plants, method):
    instance = with_terminals(at(20), at(-20), east=east, capacity=1, max_routes=2, **van)
    result = solve(instance, method)
    assert (result.cost, {route.plant for route in result.plan.routes}) == (cost, plants)


def test_no_break_lies_on_the_drive_to_the_first_loading():
    instance = with_terminals(at(12), break_time=1, break_after_driving=9)
    assert solve(instance).status == "infeasible"


@pytest.mark.parametrize(("price", "vehicle"), [(3, "cheap"), (8, "usual")])
def test_a_site_keeps_its_vehicle_if_that_is_worth_it(price, vehicle):
    fleet = [{"id": "cheap"}, {"id": "usual", "fixed_cost": 5}]
    instance = shops(at(5, usual_vehicle="usual", unusual_cost=price), fleet=fleet)
    assert [route.vehicle for route in solve(instance, "search").plan.routes] == [vehicle]


@pytest.mark.parametrize(
    ("site", "van", "cause"),
    [
        (at(50), {"max_driving": 110, "pace": 1.2}, "a drive of 120, and max_driving is 110"),
        (at(5, service_time=60), RESTS | {"break_after_work": 50}, "break_after_work is 50"),
        (at(60), RESTS | {"max_duration": 140}, "takes 150"),
    ],
)
def test_a_site_beyond_a_drivers_hours_is_named(site, van, cause):
    result = solve(shops(site, van=van))
    assert result.status == "infeasible" and cause in " ".join(result.reasons)


def test_a_bound_says_what_it_overlooks():
    instance = shops(
        *(at(x, y=x % 7) for x in range(1, 12)), van={"ends": "last-stop", "capacity": 4}
    )
    result = solve(instance, bound=True)
    assert 0 < result.bound <= result.cost
    assert any("every way back" in note for note in result.notes)


@pytest.mark.parametrize("method", ["decomposition", "apriori"])
def test_a_method_without_a_clock_refuses_breaks(method):
    assert "break_after_driving" in refusal(solve, shops(at(60), van=RESTS), method)


def test_a_local_search_keeps_breaks_and_plants():
    instance = with_terminals(at(60), break_time=30, break_after_driving=100)
    search = LocalSearch(instance)
    found = search(search.to_plan(search.blank()), 50)
    assert (found.cost, breaks(found.plan), found.plan.routes[0].plant) == (120, [[0, 1]], "east")


def test_a_trip_unpacks_without_its_plant():
    trip = Trip(0, 1, (2, 3), plant=4)
    assert [*trip] == [0, 1, (2, 3)]
    assert pickle.loads(pickle.dumps(trip)) == trip != trip._replace(plant=None)
