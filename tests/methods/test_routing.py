"""The router of one period, on the few steps that a round of the decomposition gives it."""

import numpy as np
import pytest

from matheur.kernels.tasks import RoutingTask, Vehicles
from matheur.methods.routing import anneal_routes

SITES, CAPACITY = 24, 4.0


def town(seed, away, **options):
    """The farther away the town is, the more an overloaded vehicle saves."""
    places = np.vstack([np.random.default_rng(seed).uniform(0, 10, (SITES, 2)), [away, 0]])
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    fleet = Vehicles(*(np.array([value]) for value in (SITES, CAPACITY, 0.0, 1.0, np.inf)))
    return RoutingTask(distance, distance, np.zeros(SITES), np.ones(SITES), fleet, **options)


@pytest.mark.parametrize(("away", "steps"), [(30, 1), (1000, 1500)])
@pytest.mark.parametrize("seed", range(3))
def test_an_overloaded_start_is_unloaded(seed, away, steps):
    routes = anneal_routes(town(seed, away, start=[(0, range(SITES))], steps=steps))
    assert sorted(site for _, sites in routes for site in sites) == list(range(SITES))
    assert max(len(sites) for _, sites in routes) <= CAPACITY


@pytest.mark.parametrize("seed", range(3))
def test_a_wasteful_start_ends_in_full_vehicles(seed):
    start = [(0, [site]) for site in range(SITES)]
    routes = anneal_routes(town(seed, 1000, start=start, steps=1500))
    assert [len(sites) for _, sites in routes] == [CAPACITY] * 6
