import numpy as np

from matheur.arrays.problem import to_problem
from matheur.kernels.model.prohibitive_costs import with_rules_for_prohibitive_costs
from matheur.kernels.paths import ways_round
from tests.helpers import shops


def with_a_road_of(length):
    matrix = [[0, 5, 5], [5, 0, length], [5, length, 0]]
    return to_problem(shops({"demand": 1}, {"demand": 1}, distance={"matrix": matrix}))


def test_a_road_out_of_all_proportion_is_closed():
    strict = with_rules_for_prohibitive_costs(with_a_road_of(999_999))
    assert np.argwhere(np.isinf(strict.distance)).tolist() == [[0, 1], [1, 0]]


def test_a_merely_long_road_stays():
    problem = with_a_road_of(150)
    assert with_rules_for_prohibitive_costs(problem) is problem


def test_only_the_sales_that_are_dearer_than_any_trip_become_firm():
    sites = [{"demand": 10, "shortage_cost": cost} for cost in (1e6, 20)]
    strict = with_rules_for_prohibitive_costs(to_problem(shops(*sites)))
    assert strict.sites.shortage_cost[:, 0].tolist() == [np.inf, 20]


def test_a_missing_road_is_as_long_as_the_way_round_or_else_as_the_farthest():
    none = np.inf
    matrix = np.array([[0, 2, none], [none, 0, 3], [none, none, 0]])
    assert ways_round(matrix).tolist() == [[0, 2, 5], [5, 0, 3], [5, 5, 0]]
