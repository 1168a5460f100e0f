"""The twin of a leg between points is the problem's own matrix."""

import numpy as np
import pytest

from matheur.arrays.problem import to_problem
from matheur.kernels.network import build_network
from matheur.kernels.search.routes import legs
from tests.kernels.model.test_legs import ROUNDINGS, scattered


@pytest.mark.parametrize("keys", [("x", "y"), ("lat", "lon")])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_search_works_out_the_legs_of_the_problem(rounding, keys):
    problem = to_problem(scattered(320, rounding, keys, speed=7, van={"max_duration": 1e6}))
    roads = build_network(problem).roads
    assert len(roads.points)
    for start, end in np.random.default_rng(0).integers(0, 321, (100, 2)):
        length, time = problem.distance[start, end], problem.travel_time[start, end]
        assert legs.distance(roads, start, end) == pytest.approx(length)
        assert legs.distance_from(roads, end, start) == pytest.approx(length)
        assert legs.travel_time(roads, start, end) == pytest.approx(time)
        assert legs.travel_time_from(roads, end, start) == pytest.approx(time)
