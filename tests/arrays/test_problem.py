"""An instance as arrays."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.model.stock_limits import stock_limits
from tests.helpers import shops


def test_the_plants_follow_the_sites_and_a_closed_one_sends_nothing():
    plants = [{"id": "north", "closed": [2]}, {"id": "south", "production": {}}]
    fleet = [{"id": "van", "plant": "south"}, {"id": "lorry", "plant": "north"}]
    fields = {"plant": None, "production": None, "plants": plants, "fleet": fleet}
    distance = {"matrix": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}
    problem = to_problem(shops({"vehicles": ["lorry"]}, periods=2, distance=distance, **fields))
    assert problem.distance.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]
    assert (problem.home_nodes.tolist(), problem.fleet.count.tolist()) == ([2, 1], [[1, 1], [1, 0]])
    assert problem.sites.open.tolist() == [[True, False]]
    assert [line.runs.any() for line in problem.lines] == [False, True]
    for name in "plant", "line", "plant_node":
        with pytest.raises(ValueError, match="for one plant"):
            getattr(problem, name)


@pytest.mark.parametrize(
    ("site", "van", "timed", "has_windows"),
    [
        ({"service_time": 3}, {}, False, False),
        ({}, {"cost_per_time": 1}, True, False),
        ({}, {"latest": 9}, True, False),
        ({"release": 1}, {}, True, True),
        ({"latest": 9}, {}, True, True),
    ],
)
def test_travel_times_are_there_whenever_time_matters(site, van, timed, has_windows):
    problem = to_problem(shops(site, van=van, speed=2))
    assert (problem.timed, problem.has_windows) == (timed, has_windows)
    assert problem.travel_time[0, 1] == 2.5 or not timed


def test_a_tank_limits_what_can_be_delivered_or_left_uncollected():
    customer = shops({"max_stock": 6, "initial": 1, "demand": 2}, periods=2)
    assert stock_limits(to_problem(customer)).ceiling.tolist() == [[[7, 9]]]
    supplier = shops({"max_stock": 6, "supply": 4}, periods=2, problem="assembly", product={})
    assert stock_limits(to_problem(supplier)).floor.tolist() == [[[0, 2]]]


def test_a_site_that_order_up_to_would_fill_past_its_max_stock_gets_no_visit():
    tank = {"demand": 5, "storage": 28, "max_stock": 11}
    instance = shops(*[tank | {"shortage_cost": 100}] * 7, policy="order-up-to")
    assert matheur.solve(instance, method="search", iterations=200, workers=1).cost == 3500
    (reason, *_) = matheur.solve(shops(tank, policy="order-up-to"), workers=1).reasons
    assert "a full store would be over its max_stock" in reason


def test_pooled_plants_add_their_stock_and_hold_it_at_the_lowest_cost():
    given = [(4, 10, 3), (5, None, 2)]
    plants = [
        {"id": f"P{n}", "x": 0, "y": 0, "initial": stock, "storage": room, "holding_cost": cost}
        for n, (stock, room, cost) in enumerate(given)
    ]
    table = to_problem(
        shops({}, plant=None, production=None, plants=plants, van={"plant": "P0"})
    ).plants
    assert [plant.storage for plant in table] == [10, np.inf]
    (pooled,) = table.pooled()
    assert (pooled.initial[0], pooled.storage, pooled.holding_cost[0]) == (9, np.inf, 2)
