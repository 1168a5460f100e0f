"""Segments, against driving a day minute by minute from every possible departure."""

import math
import random

import pytest

from matheur.kernels.search.routes.clock import added_time_cost
from matheur.kernels.search.routes.days import unused_route
from matheur.kernels.search.routes.rings import link, unlink
from matheur.kernels.search.routes.totals import total_routes
from matheur.kernels.search.state.draft import LATENESS, NO_ROUTE
from tests.kernels.search.helpers import rings, search_for

SITES, SHIFT, RELOAD = 6, (10, 400), 7


def timed_search(seed, rests=False, whole=False):
    rng = random.Random(seed)

    def site(number):
        earliest = rng.randint(0, 200)
        window = {"earliest": earliest, "latest": earliest + rng.randint(10, 200)}
        window = {} if rests and not whole and rng.random() < 0.8 else window
        if whole and rng.random() < 0.5:
            window |= {"pause_from": earliest + 5, "pause_until": earliest + rng.randint(6, 50)}
        stop = {"service_time": rng.randint(0, 9), "release": rng.choice([0, 0, 90])}
        return (
            {"id": f"S{number}", "x": rng.randint(0, 40), "y": rng.randint(0, 40), "demand": 1}
            | window
            | stop
        )

    day = {"earliest": SHIFT[0], "latest": SHIFT[1], "reload_time": RELOAD, "cost_per_time": 1}
    document = {
        "periods": 1,
        "plant": {"x": 20, "y": 20, "unlimited": True},
        "sites": [site(number) for number in range(SITES)],
        "fleet": [{"count": 1, "capacity": 3, "max_routes": 4} | day],
        "distance": {"round": "up"},
    }
    if rests:
        document["fleet"][0] |= {"break_time": 9, "break_after_work": rng.randint(45, 120)}
        document["fleet"][0] |= {"break_after_driving": rng.choice([None, 50])}
    if whole:
        plant = document.pop("plant")
        document["plants"] = [plant | {"id": "P"}, plant | {"id": "Q", "x": 0}]
        document["fleet"][0] |= {"plant": "P", "loads_at": ["P", "Q"], "pace": 0.8}
        document["fleet"][0] |= {"max_driving": 110}
        document["fleet"][0] |= {"ends": rng.choice(["plant", "last-stop"]), "max_distance": 130}
    return search_for(document, seed)[1]


def drive(problem, routes, departure):
    """Return a day's lateness and its duration, if the clock is turned back wherever it is late."""
    sites, now, lateness, first = problem.sites, departure, 0.0, None
    for number, route in enumerate(routes):
        now = max(now + RELOAD * (number > 0), sites.release[route].max())
        first, place = now if first is None else first, SITES
        for site in route:
            now = max(now + problem.travel_time[place, site], sites.earliest[site, 0])
            lateness += max(now - sites.latest[site, 0], 0)
            now, place = min(now, sites.latest[site, 0]) + sites.service_time[site], site
        now += problem.travel_time[place, SITES]
    return lateness + max(now - SHIFT[1], 0), now - first


def test_a_day_is_on_time_if_some_departure_is_and_then_takes_the_shortest():
    on_time = late = 0
    for seed in range(12):
        search = timed_search(seed)
        search.prices = search.prices * [1e-2, 10][seed % 2]
        for _ in range(8):
            search.run(5, temperature=10.0)
            routes = [list(trip.sites) for trip in search.solution(current=True).trips]
            days = (drive(search.network.problem, routes, start) for start in range(*SHIFT))
            (lateness, duration), day = min(days), search.state.draft.days[0, 0]
            assert (day.lateness > 0) == (lateness > 0)
            if not lateness:
                assert day.duration == duration
            on_time, late = on_time + (not lateness), late + (lateness > 0)
    assert min(on_time, late) >= 10


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("rests", "whole"), [(False, False), (True, False), (True, True)])
def test_the_price_of_an_insertion_is_what_the_day_then_costs_more(seed, rests, whole):
    state = timed_search(seed, rests, whole).state

    def cost():
        total_routes(state)
        day = state.draft.days[0, 0]
        return day.duration + state.penalties[LATENESS].felt * day.lateness

    unlink(state, 0, 0)
    driven = [number for number, route in enumerate(rings(state.draft, 0)) if route]
    places = [(node, NO_ROUTE) for node in [*range(1, SITES), *(SITES + r for r in driven)]]
    if (new := unused_route(state, 0, 0, int(whole))) != NO_ROUTE:
        places += [(SITES + new, behind) for behind in [NO_ROUTE, *driven]]
    for after, behind in places:
        before, predicted = cost(), added_time_cost(state, 0, 0, after, behind, math.inf)
        assert added_time_cost(state, 0, 0, after, behind, -math.inf) <= predicted + 1e-6
        link(state, 0, 0, after, behind)
        added, is_late = cost() - before, state.draft.days[0, 0].lateness > 0
        if not (rests and is_late):  # its lateness is then an estimate
            assert added == pytest.approx(predicted, abs=1e-6)
        unlink(state, 0, 0)
