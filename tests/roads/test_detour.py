"""`distance.detour` in the checker, the solver's points and the tables."""

import numpy as np
import pytest

import matheur
from matheur.arrays.distances import distance_matrix
from matheur.checker.roads import RoadMap
from tests.formats.helpers import read_typed
from tests.helpers import refusal, shops


def test_a_detour_is_applied_before_the_rounding():
    instance = shops({"demand": 1}, distance={"detour": 1.3, "round": "nearest"})
    result = matheur.solve(instance, iterations=50, workers=1)
    assert (result.cost, result.bound or 14) == (14, pytest.approx(14))
    assert "distance.detour" in refusal(shops, {}, distance={"detour": 0})


@pytest.mark.parametrize("rounding", ["none", "nearest", "up", "down"])
@pytest.mark.parametrize(
    ("keys", "far", "step"), [(("x", "y"), 5e8, 1), (("lon", "lat"), 40, 0.01)]
)
def test_the_solver_s_points_agree_with_the_checker(rounding, keys, far, step):
    points = [
        dict(zip(keys, (far + n % 20 * step, far + n // 20 * step), strict=True))
        for n in range(320)
    ]
    sites = [{"id": n, **point} for n, point in enumerate(points[1:])]
    rule = {"detour": 1.3, "round": rounding}
    instance = matheur.Instance(periods=1, plant=points[0], sites=sites, fleet=[{}], distance=rule)
    expected = [RoadMap(instance).distance(0, node) for node in range(1, 320)]
    np.testing.assert_allclose(distance_matrix(instance)[-1, :-1], expected, rtol=1e-9)


def test_tables_have_a_setting_for_it():
    instance, _ = read_typed(
        None, "frames", settings="setting,value\nperiods,2\nDetour factor,1.25"
    )
    assert instance.distance.detour == 1.25
    assert matheur.from_tables(matheur.to_tables(instance)).distance == instance.distance
    assert "row 3" in refusal(
        read_typed, None, "frames", settings="setting,value\nperiods,2\ndetour,0"
    )
