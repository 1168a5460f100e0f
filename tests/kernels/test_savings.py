"""The twin of the savings kernel keeps each route as a list."""

import numpy as np
import pytest

from matheur.kernels.savings import join_routes


def joined_slowly(pairs, loads, capacity):
    routes = [[site] for site in range(len(loads))]
    for one, other in pairs:
        first, second = (next(r for r in routes if site in r) for site in (one, other))
        are_ends = one in (first[0], first[-1]) and other in (second[0], second[-1])
        if first is not second and are_ends and (loads[first + second].sum(0) <= capacity).all():
            routes.remove(second)
            first[:] = (first if first[-1] == one else first[::-1]) + (
                second if second[0] == other else second[::-1]
            )
    return routes


def either_way(routes):
    return sorted(min(list(route), list(route)[::-1]) for route in routes)


@pytest.mark.parametrize("seed", range(20))
def test_routes_are_joined_at_their_ends_while_every_load_fits(seed):
    rng = np.random.default_rng(seed)
    pairs, loads = rng.integers(0, 30, (150, 2)), rng.integers(0, 9, (30, 2)).astype(float)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]  # no site is its own neighbour
    capacity = rng.integers(8, 60, 2).astype(float)
    order, firsts = join_routes(pairs, loads, capacity)
    expected = joined_slowly(pairs.tolist(), loads, capacity)
    assert either_way(np.split(order, firsts[1:])) == either_way(expected)
