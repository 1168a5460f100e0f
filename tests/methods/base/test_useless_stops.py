"""A stop that moves nothing stays only where driving through is cheaper or the only way."""

import cProfile
import itertools

import numpy as np
import pytest

import matheur
from matheur.checker.roads import RoadMap
from matheur.methods.base.useless_stops import without_useless_stops
from matheur.parts import Parts
from tests.helpers import ROOT, lot, route, shops

FAR = 100


def stops_of(plan):
    return ["".join(stop.site for stop in trip.stops) for trip in plan.routes]


def useless_stops(instance, plan, frozen=0):
    """The slow twin: ask the checker about each stretch of empty stops."""
    cost, found = matheur.check(instance, plan).cost, []
    for number, trip in enumerate(plan.routes):
        for first, end in itertools.combinations(range(len(trip.stops) + 1), 2):
            stretch = trip.stops[first:end]
            if trip.period > frozen and not any(any(s.quantities.values()) for s in stretch):
                routes = list(plan.routes)
                routes[number] = trip.replace(stops=trip.stops[:first] + trip.stops[end:])
                verdict = matheur.check(instance, plan.replace(routes=routes))
                if verdict.feasible and verdict.cost <= cost:
                    found.append((trip.period, [stop.site for stop in stretch]))
    return found


def corridor(direct=FAR, **fields):
    """C lies behind A and B. All other roads are long, but for the one home from C."""
    matrix = [[0, 1, FAR, direct], [FAR, 0, 1, FAR], [FAR, FAR, 0, 1], [3, FAR, FAR, 0]]
    return shops({}, {}, {"demand": 5}, distance={"matrix": matrix}, **fields)


SLOW_ROAD = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0]]


@pytest.mark.parametrize(
    ("instance", "left"),
    [
        (corridor(), "ABC"),
        (corridor(direct=None), "ABC"),
        (corridor(direct=3), "C"),  # neither stop can go alone
        (corridor(van={"cost_per_distance": 0}), "C"),
        (corridor(direct=2, travel_time=SLOW_ROAD, van={"max_duration": 9}), "ABC"),
        (corridor(direct=2, travel_time=SLOW_ROAD, van={"max_duration": 10}), "C"),
    ],
)
def test_driving_through(instance, left):
    plan = matheur.Plan(production=[lot(1, 5)], routes=[route(1, A=0, B=0, C=5)])
    tidied, verdict = without_useless_stops(instance, plan)
    assert verdict.feasible
    assert stops_of(tidied) == [left]


def test_a_full_tank_needs_no_visit_under_order_up_to():
    full = {"storage": 9, "initial": 9}
    instance = shops(full, {"storage": 5, "demand": 5}, full, policy="order-up-to")
    routes = [route(1, A=0, B=5), route(1, C=0), route(1)]
    tidied, verdict = without_useless_stops(
        instance, matheur.Plan(production=[lot(1, 5)], routes=routes)
    )
    assert (stops_of(tidied), verdict.feasible, verdict.cost) == (["B"], True, 10)


@pytest.mark.parametrize("seed", range(60))
def test_no_stretch_of_empty_stops_is_left_that_the_checker_would_let_go(seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(8).tolist()
    distance, times = (rng.integers(1, 12, (9, 9)).astype(object) * (1 - np.eye(9)) for _ in "dt")
    legs = list(itertools.pairwise([0, *(site + 1 for site in order), 0]))
    for pair in itertools.permutations(range(9), 2):
        if pair not in legs and rng.random() < 0.3:
            distance[pair] = None
    service = rng.integers(0, 2, 8)
    limit = sum(times[leg] for leg in legs) + service.sum() + rng.integers(3)
    instance = shops(
        *({"service_time": int(time)} for time in service),
        distance={"matrix": distance.tolist()},
        travel_time=times.tolist(),
        van={"max_duration": float(limit) if seed % 2 else None},
    )
    loads = {chr(65 + site): int(rng.random() < 0.35) for site in order}
    plan = matheur.Plan(production=[lot(1, 8)], routes=[route(1, **loads)])
    tidied, verdict = without_useless_stops(instance, plan)
    assert verdict.feasible
    assert verdict.cost <= matheur.check(instance, plan).cost
    assert useless_stops(instance, tidied) == []


def test_the_work_grows_with_the_stops_and_not_with_their_square():
    sites = [{"id": f"S{n}", "x": n % 50, "y": n // 50} for n in range(2000)]
    instance = shops(*sites, distance={"round": "nearest"})
    loads = {site["id"]: int(n % 500 == 499) for n, site in enumerate(sites)}
    plan = matheur.Plan(production=[lot(1, 4)], routes=[route(1, **loads)])
    with cProfile.Profile() as profile:
        assert len(without_useless_stops(instance, plan)[0].routes[0].stops) < 20
    calls = {entry.code: entry.callcount for entry in profile.getstats()}
    assert calls[RoadMap.distance.__code__] < 10 * len(sites)


IDLE = shops({"demand": 2}, {"y": 9}, periods=3, van={"count": 1})
WASTEFUL = matheur.Plan(
    production=[lot(1, 6)], routes=[route(1, A=6, B=0), route(2, B=0), route(3, A=0, B=0)]
)


@pytest.mark.parametrize("method", ["auto", "search", "decomposition", "apriori", "uncoordinated"])
@pytest.mark.parametrize("freeze", [0, 1])
def test_a_start_is_tidied_with_no_budget_but_not_where_it_is_frozen(method, freeze, tmp_path):
    shown, out = [], tmp_path / "plan.json"
    given = {"start": WASTEFUL, "freeze": freeze, "method": method, "iterations": 0, "out": out}
    result = matheur.solve(IDLE, **given, parts=Parts(on_plan=lambda plan, _: shown.append(plan)))
    assert shown
    for plan in result.plan, matheur.read_plan(out, IDLE), *shown:
        assert stops_of(plan) == ["AB" if freeze else "A"]


def test_a_dairy_gets_no_useless_stop():
    instance = matheur.read(ROOT / "tests" / "methods" / "base" / "dairy.json")
    result = matheur.solve(instance, iterations=3000, workers=1)
    assert useless_stops(instance, result.plan) == []
