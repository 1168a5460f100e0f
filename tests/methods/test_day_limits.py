"""Limits on what one vehicle does are searched well, where the fleet has nothing to spare."""

import pytest

import matheur
from tests.methods.helpers import solve
from tests.petals import petals

SHAPES = [
    {"sites": 60, "stops": 3},
    {"sites": 200, "stops": 10},
    {"sites": 120, "routes": 2},
    {"sites": 96, "stops": 4, "routes": 2, "periods": 4},
]


@pytest.mark.parametrize(
    "keys",
    [["max_stops"], ["max_distance"], ["max_stops", "max_distance", "capacity"]],
    ids="+".join,
)
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_the_search_does_as_well_as_a_planted_plan(keys, shape, request):
    if keys[1:] and "periods" in shape:
        request.applymarker(pytest.mark.xfail(strict=True, reason="all three limits are tight"))
    instance, plan = petals(0, keys, **shape)
    planted = matheur.check(instance, plan)
    assert planted.feasible
    assert solve(instance, iterations=80_000).cost <= planted.cost
