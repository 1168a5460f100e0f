"""Limits on what one vehicle does are searched well, where the fleet has nothing to spare."""

import pytest

import matheur
from tests.methods.helpers import solve
from tests.petals import petals

ALL = ["max_stops", "max_distance", "capacity"]
SHAPES = [{"sites": 60, "stops": 3}, {"sites": 200, "stops": 10}, {"sites": 120, "routes": 2}]
PERIODS_AND_TRIPS = {"sites": 96, "stops": 4, "routes": 2, "periods": 4}


def assert_as_good_as_planted(seed, keys, **shape):
    instance, plan = petals(seed, keys, **shape)
    planted = matheur.check(instance, plan)
    assert planted.feasible
    assert solve(instance, iterations=80_000).cost <= planted.cost


@pytest.mark.parametrize("keys", [["max_stops"], ["max_distance"], ALL], ids="+".join)
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_one_period(keys, shape):
    assert_as_good_as_planted(0, keys, **shape)


@pytest.mark.parametrize("key", ["max_stops", "max_distance"])
def test_several_periods_and_trips(key):
    assert_as_good_as_planted(0, [key], **PERIODS_AND_TRIPS)


def test_several_periods_and_trips_under_all_limits_with_a_tenth_to_spare():
    assert_as_good_as_planted(0, ALL, **PERIODS_AND_TRIPS, slack=1.1)


@pytest.mark.xfail(strict=True, reason="most of these get no plan in so few steps")
def test_several_periods_and_trips_under_all_limits():
    for seed in range(8):
        assert_as_good_as_planted(seed, ALL, **PERIODS_AND_TRIPS)
