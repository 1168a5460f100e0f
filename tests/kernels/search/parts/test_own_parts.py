"""A user's recreate operator, cost on routes, and acceptance rule with a memory."""

import math

import numpy as np
import pytest
from numba import njit

import matheur
from matheur import parts
from matheur.parts import LocalSearch, Parts, WithMemory
from tests.helpers import refusal, shops

TOWN = matheur.generate("realistic", seed=1, sites=15, periods=5)
BOTH_WAYS = pytest.mark.parametrize("wrap", [lambda part: part, njit], ids=["Python", "Numba"])


def solve(instance=TOWN, options=(), **given):
    options = {"iterations": 1500, "workers": 1} | dict(options)
    return matheur.solve(instance, parts=Parts(**given), **options)


def in_our_order(view):
    for site in parts.removed(view):
        if not parts.insert(view, site):
            return


@BOTH_WAYS
def test_a_copy_of_our_recreate_operator_gives_our_plan(wrap):
    assert solve(recreate=wrap(in_our_order)).plan == solve().plan


def test_what_a_recreate_operator_leaves_is_inserted_for_it():
    assert solve(recreate=lambda view: None).plan == solve().plan


def test_a_pin_decides_the_place_and_its_cost():
    followed = []

    def behind_a_neighbour(view):
        site, period = parts.removed(view)[0], 2
        visited = [other for other in view.neighbours[site] if view.route[period, other] >= 0]
        if visited and view.route[period, site] < 0:
            parts.pin(view, site, period, visited[-1])
            is_possible = parts.insertion_cost(view, site) < math.inf
            assert view.route[period, site] < 0  # asking changes nothing
            assert parts.insert(view, site) == is_possible
            if view.route[period, site] >= 0:
                followed.append(view.preceding[period, site] == visited[-1])

    solve(recreate=behind_a_neighbour)
    assert len(followed) > 20
    assert all(followed)


def over_three_stops(route):
    return 1000.0 * max(len(route.sites) - 3, 0) + 0.5


@BOTH_WAYS
def test_a_route_cost_shapes_the_plan_and_is_stated_apart(wrap):
    assert max(len(route.stops) for route in solve().plan.routes) > 3
    result = solve(route_cost=wrap(over_three_stops))
    stops = [len(route.stops) for route in result.plan.routes]
    assert result.route_cost == sum(1000.0 * max(count - 3, 0) + 0.5 for count in stops)
    assert max(stops) == 3
    assert result.plan.cost == pytest.approx(matheur.check(TOWN, result.plan).cost)
    assert result.cost == pytest.approx(result.plan.cost + result.route_cost)
    assert "your own cost on routes" in str(result)
    assert solve().route_cost is None


def test_the_search_keeps_the_sum_of_what_each_route_is_said_to_cost():
    def of_everything(route):
        order = np.arange(len(route.sites)) @ route.sites
        return order + route.length / 7 + route.load / 3 + route.period + route.vehicle

    own = Parts(route_cost=of_everything)
    search = LocalSearch(TOWN, parts=own)
    found = search(search.blank(), 500)
    again = matheur.solve(
        TOWN, iterations=0, parts=Parts(route_cost=of_everything, method=lambda task: found.plan)
    )
    assert found.cost == pytest.approx(again.cost)


def test_no_proof_ignores_a_route_cost():
    tiny = shops({"demand": 1}, {"demand": 1})
    assert solve(tiny).status == "optimal"
    result = solve(tiny, route_cost=lambda route: 100.0 * (len(route.sites) > 1))
    assert (result.status, result.bound, result.cost) == ("feasible", None, 20)
    for options in {"bound": True}, {"gap": 1}, {"method": "exact"}:
        assert "no proof knows it" in refusal(solve, tiny, options, route_cost=over_three_stops)


def test_a_route_cost_must_be_finite():
    with pytest.raises(RuntimeError, match="not finite"):
        solve(route_cost=lambda route: math.inf)


def counting(current, best, temperature, chance, memory):
    memory[0] += 1
    return math.inf if memory[0] <= 10 else -1e300


@BOTH_WAYS
def test_a_rule_remembers_from_step_to_step(wrap):
    search = LocalSearch(TOWN, parts=Parts(acceptance=WithMemory(wrap(counting), 1)))
    walked = search(search.blank(), 10, last=True).plan
    assert walked.trips != LocalSearch(TOWN)(search.blank(), 0).plan.trips
    cost = search(walked, 0).cost
    assert search(walked, 200, last=True).cost <= cost  # now only a new best is accepted


def test_each_search_of_a_race_has_a_memory_of_its_own():
    seen = {}

    def watching(current, best, temperature, chance, memory):
        _, calls = seen.get(id(memory), (memory, 0))
        assert memory.tolist() == [calls, 0]
        memory[0], seen[id(memory)] = calls + 1, (memory, calls + 1)
        return parts.annealing(current, best, temperature, chance)

    solve(options={"iterations": 8000, "workers": 2}, acceptance=WithMemory(watching, 2))
    assert len(seen) > 2
