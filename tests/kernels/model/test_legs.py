import pickle

import numpy as np
import pytest

from matheur.arrays.problem import to_problem
from matheur.checker.roads import RoadMap
from matheur.kernels.model.legs import Beelines, among
from matheur.kernels.paths import _least_share_kept, shortest_from_plant
from matheur.lp.exact.bounds.length_bounds import length_bounds
from tests.helpers import shops

ROUNDINGS = "none", "nearest", "up", "down"


def scattered(sites, rounding, keys=("x", "y"), width=40, **fields):
    points = np.random.default_rng(sites).integers(0, width, (sites + 1, 2)).tolist()
    plant, *places = ({"x": None, "y": None} | dict(zip(keys, p, strict=True)) for p in points)
    places = [place | {"id": n, "demand": 1} for n, place in enumerate(places)]
    return shops(*places, plant=plant, distance={"round": rounding}, **fields)


@pytest.mark.parametrize("keys", [("x", "y"), ("lat", "lon")])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_points_give_the_legs_of_the_checker(rounding, keys):
    instance = scattered(320, rounding, keys, speed=7, van={"max_duration": 1e6})
    problem, roads = to_problem(instance), RoadMap(instance)
    assert isinstance(problem.distance, Beelines)
    starts, ends = np.random.default_rng(0).integers(0, 321, (2, 500))
    pairs = list(zip((starts + 1) % 321, (ends + 1) % 321, strict=True))
    assert problem.distance[starts, ends] == pytest.approx([roads.distance(*p) for p in pairs])
    assert problem.travel_time[starts, ends] == pytest.approx(
        [roads.travel_time(*pair) for pair in pairs]
    )


@pytest.mark.parametrize(("x", "length"), [(0, 0), (1e-9, 0), (2e-9, 1), (3, 3), (1e12, 1e12)])
def test_a_whole_length_is_not_rounded_up(x, length):
    assert to_problem(shops({"x": x, "y": 0}, distance={"round": "up"})).distance[0, 1] == length


@pytest.mark.parametrize(
    "index",
    [-1, (2, 5), np.s_[:-1, -1], np.s_[[1, 3], :4], ([1, 3], [0, 2]), np.ix_([4, 1], [0, 2, 3])],
)
def test_points_are_indexed_like_their_matrix(index):
    points = np.random.default_rng(0).random((6, 3)) * [1, 1, 0]
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    assert Beelines(points)[index] == pytest.approx(matrix[index])


def test_many_points_stay_points_when_they_are_cut_down_or_sent():
    legs = Beelines(np.random.default_rng(0).random((1000, 3)))
    many, few = among(legs, np.arange(0, 1000, 2)), among(legs, np.array([8, 4]))
    assert many[4, 2] == few[0, 1] == legs[8, 4]
    assert isinstance(few, np.ndarray)
    assert len(pickle.dumps(many)) < 100 * len(many)


def test_the_nearest_points_leave_out_the_site_itself_at_a_shared_address():
    legs = to_problem(scattered(400, "none", width=5)).distance
    near, matrix = legs.nearest(400, 8), legs[:400, :400]
    np.fill_diagonal(matrix, np.inf)
    assert np.array_equal(np.take_along_axis(matrix, near, 1), np.sort(matrix)[:, :8])


@pytest.mark.parametrize("stays", [0.0, 0.3, 1.0])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_shortest_ways_between_points_are_those_of_their_matrix(rounding, stays):
    legs = to_problem(scattered(320, rounding)).distance
    shortest = shortest_from_plant(np.asarray(legs), stays)
    assert shortest_from_plant(legs, stays) == pytest.approx(shortest)
    assert (_least_share_kept(legs) * legs.exact[-1] <= shortest + 1e-9).all()


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("width", [30, 3000])
def test_no_trips_are_shorter_than_the_bounds_from_near_points(rounding, width):
    problem = to_problem(scattered(2100, rounding, width=width))
    legs, bounds = problem.distance, length_bounds(problem)
    x, y = legs.points[:-1, :2].T // (width / 30)
    snake = np.lexsort((np.where(x % 2, y, -y), x))
    for stops in 1, 10, 2100:
        trips = np.pad(snake.reshape(-1, stops), ((0, 0), (1, 1)), constant_values=-1)
        length = legs[trips[:, :-1], trips[:, 1:]].sum()
        lowest = [
            (visit + full_load / stops).sum() + trip * len(trips) - rounded_off
            for visit, full_load, trip, rounded_off in bounds
        ]
        assert max(lowest) <= length * (1 + 1e-9)
        assert stops > 10 or legs.loss > width / 100 or max(lowest) > 0.8 * length
