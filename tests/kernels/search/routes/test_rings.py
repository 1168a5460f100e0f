"""Changes to rings, against the same changes to lists."""

import random

import numpy as np
import pytest

from matheur.kernels.model.solution import tour_length
from matheur.kernels.search.native.bundles import layout
from matheur.kernels.search.recreate.options import find_options
from matheur.kernels.search.routes.exchanges import exchange_tails, reverse, two_opt
from matheur.kernels.search.routes.rings import link, unlink
from matheur.kernels.search.state.amounts import set_amount
from matheur.kernels.search.state.draft import NO_ROUTE, Draft
from matheur.kernels.search.state.journal import undo
from tests.kernels.search.helpers import plain_document, rings, search_for

SITES = 9


@pytest.fixture(params=range(8))
def shuffled(request):
    """A state whose first period has three random routes, those routes, and a random source."""
    rng = random.Random(request.param)
    state = search_for(plain_document(request.param, sites=SITES), blink=1e-9)[1].state
    for site in [site for route in rings(state.draft, 0) for site in route]:
        unlink(state, 0, site)
    order = rng.sample(range(SITES), SITES)
    routes = [order[:4], order[4:7], order[7:]]
    for number, route in enumerate(routes):
        for site in reversed(route):
            set_amount(state, site, 0, 0, float(rng.randint(1, 14)), 0.0)
            link(state, 0, site, SITES + number, NO_ROUTE)
    state.insertions.pools["used"] = 3
    return state, routes, rng


def assert_routes(state, routes):
    assert rings(state.draft, 0) == routes
    lengths = [tour_length(state.roads.distance, route) for route in routes]
    assert state.draft.routes[0]["length"] == pytest.approx(lengths)
    loads = [state.draft.amounts["moved"][route, 0, 0].sum() for route in routes]
    assert state.draft.loads[0, :, 0] == pytest.approx(loads)
    assert state.draft.days[0]["routes"].tolist() == [bool(route) for route in routes]


def test_exchange_tails(shuffled):
    state, (one, other, rest), rng = shuffled
    a, b = rng.randint(0, len(one)), rng.randint(0, len(other))
    exchange_tails(state, 0, [SITES, *one][a], [SITES + 1, *other][b], NO_ROUTE)
    assert_routes(state, [one[:a] + other[b:], other[:b] + one[a:], rest])


def test_reverse(shuffled):
    state, (route, *rest), rng = shuffled
    a, b = sorted(rng.sample(range(len(route)), 2))
    reverse(state, 0, route[a], route[b])
    assert_routes(state, [route[:a] + route[a : b + 1][::-1] + route[b + 1 :], *rest])


def test_two_opt_leaves_no_reversal_that_shortens_a_route(shuffled):
    state, _, _ = shuffled
    for site in [*range(SITES)] * 6:
        two_opt(state, 0, site)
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
    unlink(state, 0, site)
    find_options(state, site, 0, 40.0, float("inf"))
    places = []
    for route, load in zip(routes, state.draft.loads[0, :, 0], strict=True):
        tours = ([*route[:at], site, *route[at:]] for at in range(len(route) + 1))
        detour = min(tour_length(distance, tour) for tour in tours) - tour_length(distance, route)
        places.append((detour, min(max(45 - load, 0), 40)))
    unbeaten = [
        p for p in places if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in places)
    ]
    found = state.insertions.options[0, : state.insertions.counts[0]][["cost", "spare"]].tolist()
    assert np.allclose(sorted(found), sorted(unbeaten))


def test_undo_restores_everything(shuffled):
    state, _, _ = shuffled
    assert not np.array_equal(state.draft.nodes, state.accepted.nodes)
    undo(state)
    for name in layout(Draft):
        assert np.array_equal(getattr(state.draft, name), getattr(state.accepted, name)), name
