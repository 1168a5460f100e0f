"""Changes to rings, against the same changes to lists."""

import random

import numpy as np
import pytest

from matheur.kernels.model.solution import tour_length
from matheur.kernels.search.arrays import Prices
from matheur.kernels.search.insertion import find_options
from matheur.kernels.search.journal import copy_noted
from matheur.kernels.search.routes import link, reverse, swap_tails, two_opt, unlink
from matheur.kernels.search.settings import Settings, Step
from tests.search.helpers import plain_document, rings, search_for

SITES = 9


@pytest.fixture(params=range(8))
def shuffled(request):
    """A state whose first period has three random routes, those routes, and a random source."""
    rng = random.Random(request.param)
    state = search_for(plain_document(request.param, sites=SITES))[1].state
    edit = state.roads, state.draft, state.since_accepted, 0
    for site in [site for route in rings(state.draft, 0) for site in route]:
        unlink(*edit, site)
    order = rng.sample(range(SITES), SITES)
    routes = [order[:4], order[4:7], order[7:]]
    for slot, route in enumerate(routes):
        for site in reversed(route):
            link(*edit, site, SITES + slot, float(rng.randint(1, 14)))
    state.insertions.pools["used"] = 3
    return state, routes, rng


def assert_routes(state, routes):
    assert rings(state.draft, 0) == routes
    lengths = [tour_length(state.roads.distance, route) for route in routes]
    assert state.draft.routes[0]["length"] == pytest.approx(lengths)
    loads = [state.draft.stops[0]["volume"][route].sum() for route in routes]
    assert state.draft.routes[0]["load"] == pytest.approx(loads)


def test_swap_tails(shuffled):
    state, (one, other, rest), rng = shuffled
    a, b = rng.randint(0, len(one)), rng.randint(0, len(other))
    cuts = [SITES, *one][a], [SITES + 1, *other][b]
    swap_tails(state.roads, state.draft, state.since_accepted, 0, *cuts)
    assert_routes(state, [one[:a] + other[b:], other[:b] + one[a:], rest])


def test_reverse(shuffled):
    state, (route, *rest), rng = shuffled
    a, b = sorted(rng.sample(range(len(route)), 2))
    reverse(state.roads, state.draft, state.since_accepted, 0, route[a], route[b])
    assert_routes(state, [route[:a] + route[a : b + 1][::-1] + route[b + 1 :], *rest])


def test_two_opt_leaves_no_reversal_that_shortens_a_route(shuffled):
    state, _, _ = shuffled
    for site in [*range(SITES)] * 6:
        two_opt(state.roads, state.draft, state.since_accepted, 0, site)
    routes, distance = rings(state.draft, 0), state.roads.distance
    assert_routes(state, routes)
    for route in routes:
        for a in range(1, len(route)):  # a reversal at the plant is left to ruin and recreate
            for b in range(a + 2, len(route)):
                turned = route[:a] + route[a:b][::-1] + route[b:]
                assert tour_length(distance, turned) >= tour_length(distance, route) - 1e-9


def test_the_options_are_the_places_that_no_other_beats(shuffled):
    state, routes, _ = shuffled
    site, distance = routes[0].pop(), state.roads.distance
    unlink(state.roads, state.draft, state.since_accepted, 0, site)
    step, settings = (
        Step(Prices(1.0, 1.0, 1.0), -1, 0.0, 0.0, -1, 0.0, 0.0, False, False),
        Settings(blink=1e-9),
    )
    find_options(
        state.roads, state.draft, state.insertions, state.chance, settings, step, site, 0, 40.0
    )
    places = []
    for route, record in zip(routes, state.draft.routes[0], strict=True):
        longer = (
            tour_length(distance, [*route[:at], site, *route[at:]]) for at in range(len(route) + 1)
        )
        places.append((min(longer) - record.length, min(max(45 - record.load, 0), 40)))
    unbeaten = [
        p for p in places if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in places)
    ]
    found = state.insertions.options[0, : state.insertions.counts[0]][["cost", "spare"]].tolist()
    assert np.allclose(sorted(found), sorted(unbeaten))


def test_undo_restores_everything(shuffled):
    state, _, _ = shuffled
    assert not np.array_equal(state.draft.stops, state.accepted.stops)
    copy_noted(state.since_accepted, state.accepted, state.draft)
    for now, before in zip(state.draft, state.accepted, strict=True):
        assert np.array_equal(now, before)
