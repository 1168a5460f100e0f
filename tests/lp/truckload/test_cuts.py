"""Hulls and cuts against the enumeration of every count."""

import itertools
import math

import numpy as np
import pytest

from matheur.arrays.truckload import to_network
from matheur.lp.truckload import cuts
from matheur.lp.truckload.cuts import Knapsack
from matheur.lp.truckload.hull import Inequality, band_vertices, facets
from tests.lp.truckload.networks import one_lane


def random_knapsacks(count, sizes, most):
    rng = np.random.default_rng(sizes)
    for _ in range(count):
        weights = rng.integers(1, rng.choice([8, 60, 1000]), sizes)
        counts = rng.integers(0, most, sizes)
        low = int(rng.integers(-5, weights @ counts + 5))
        high = low + int(rng.integers(-1, rng.choice([3, weights.max(), 5 * weights.max()])))
        yield Knapsack(tuple(weights.tolist()), low, high, tuple(counts.tolist()))


def grid(most, margin=0):
    return np.array([*itertools.product(*(range(-margin, n + margin + 1) for n in most))])


def points_of(knapsack):
    points = grid(knapsack.most)
    volume = points @ knapsack.sizes
    return points[(knapsack.low <= volume) & (volume <= knapsack.high)]


def within(found, points):
    inside = np.ones(len(points), dtype=bool)
    for cut in found:
        inside &= points @ cut.weights <= cut.limit
    return points[inside]


def test_the_band_hull_is_the_hull_of_the_points():
    shapes = set()
    for knapsack in random_knapsacks(3000, 2, 25):
        points, vertices = points_of(knapsack), band_vertices(*knapsack)
        # Vertices that are points, with facets that keep all points, make the hull.
        assert set(vertices) <= set(map(tuple, points.tolist()))
        assert np.array_equal(within(cuts.band_hull(knapsack), grid(knapsack.most, 2)), points)
        shapes.add(min(len(vertices), 3))
    assert shapes == {0, 1, 2, 3}


def test_each_one_sided_facet_holds_and_touches_two_points():
    for knapsack in random_knapsacks(400, 2, 12):
        (a, b), low, high, _ = knapsack
        if not 0 <= low <= high <= 40 * min(a, b):
            continue
        found, points = cuts.one_sided_hulls(knapsack), grid((high // a + 2, high // b + 2))
        volume = points @ (a, b)
        for sign, side in ((1, points[volume <= high]), (-1, points[volume >= low])):
            own = [cut for cut in found if sign * sum(cut.weights) > 0]
            assert np.array_equal(within(own, points), side)
            touched = [(side @ cut.weights == cut.limit).sum() for cut in own]
            assert high < max(a, b) or min(touched, default=2) >= 2


def test_without_limits_on_the_counts_the_two_sides_make_the_band():
    fractions = grid((72, 72)) / 6
    for (a, b), low, high, _ in random_knapsacks(300, 2, 8):
        knapsack = Knapsack((a, b), low, high, (10**6, 10**6))
        if low >= 0:
            by_sides, by_band = (
                within([cut._replace(limit=cut.limit + 1e-9) for cut in hull(knapsack)], fractions)
                for hull in (cuts.one_sided_hulls, cuts.band_hull)
            )
            assert np.array_equal(by_sides, by_band)


def test_limits_on_the_counts_tighten_the_band():
    knapsack, between = Knapsack((5, 7), 44, 50, (9, 9)), np.array([[4.75, 3.75]])
    assert len(within(cuts.one_sided_hulls(knapsack), between)) == 1
    assert len(within(cuts.band_hull(knapsack), between)) == 0


def test_the_hull_of_huge_numbers_takes_few_steps():
    a, b, high = 10**18 + 9, math.isqrt(2 * 10**36), 10**33
    vertices = band_vertices((a, b), high - 10**17, high, (10**16, 10**16))
    assert 3 <= len(vertices) < 200
    assert all(high - 10**17 <= a * x + b * y <= high for x, y in vertices)
    assert all(
        c.weights[0] * x + c.weights[1] * y <= c.limit
        for c in facets(vertices)
        for x, y in vertices
    )


def test_the_example_of_the_paper():
    instance = one_lane([27, 43], plant={"initial": 27, "supply": 23, "storage": 67})
    network = to_network(instance)
    found = [cuts.one_sided_hulls(k) for k in cuts.knapsacks(network.plants[0], network.most)]
    assert [set(period) for period in found] == [
        {Inequality((1, 1), 1)},
        # The paper prints the second of these for the smaller truck.
        {Inequality((1, 1), 2), Inequality((0, 1), 1), Inequality((-1, -1), -1)},
        {Inequality((2, 3), 6), Inequality((-1, -2), -2)},
    ]


@pytest.mark.parametrize("sizes", [1, 3, 4, 5])
def test_rounding_keeps_every_point(sizes):
    for knapsack in random_knapsacks(200, sizes, 6):
        points = points_of(knapsack)
        assert len(within(cuts.roundings(knapsack), points)) == len(points)


def test_rounding_cuts_off_a_part_load():
    knapsack, part_load = Knapsack((27, 43, 58), 60, 200, (9, 9, 9)), np.array([[0, 0, 1.1]])
    assert len(within(cuts.sides(knapsack), part_load)) == 1
    assert len(within(cuts.roundings(knapsack), part_load)) == 0
