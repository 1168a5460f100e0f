"""The flow bound as a user meets it."""

import math

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.lp.exact.flow.bound import FlowBound
from matheur.methods.base.budget import Budget
from tests.helpers import shops
from tests.lp.exact.helpers import steps


def rising(instance, budget, memory=2**30):
    bounds = []
    flow = FlowBound(to_problem(instance), memory, bounds.append)
    while not flow.finished and not budget.exhausted:
        flow.advance(budget, math.inf)
    return bounds


def test_a_realistic_instance_gets_a_useful_gap_that_repeats():
    instance = matheur.generate("realistic", sites=80, periods=14, rules=True, seed=1)
    options = {"method": "search", "bound": True, "iterations": 100_000, "workers": 1}
    first, second = (matheur.solve(instance, **options) for _ in range(2))
    assert 0 < first.gap < 20
    assert first.bound == second.bound


def test_whole_set_ups_raise_the_bound_to_the_optimum():
    """The LP pays for two and a half lots, where any plan makes three."""
    production = {"setup_cost": 100, "capacity": 20}
    instance = shops({"demand": 10, "storage": 0}, periods=5, production=production)
    bounds = rising(instance, steps())
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(350, rel=1e-3)
    assert bounds[-1] <= 350


def test_whole_routes_raise_the_bound_to_the_optimum():
    """Each period needs a load and a half, and nothing can be kept."""
    sites = [{"demand": 1, "storage": 0}] * 3
    bounds = rising(shops(*sites, periods=2, van={"count": 3, "capacity": 2}), steps())
    assert 0.99 * 40 < bounds[-1] <= 40


def test_it_rests_on_no_cap_that_a_short_cut_can_break():
    """Only 1 of each load gets past A, so B's 30 take 30 routes of length 3."""
    roads = {"matrix": [[0, 1, 50], [1, 0, 1], [1, 50, 0]]}
    sites = {"demand": 1, "min_drop": 9, "max_visits": None}, {"demand": 30, "max_visits": None}
    assert 0 < rising(shops(*sites, van={"capacity": 10}, distance=roads), steps())[-1] <= 90


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
def test_a_large_instance_without_vehicles_gets_its_bound():
    site = {"x": 1, "y": 1, "demand": 1, "shortage_cost": 2}
    sites = ({"id": f"S{number}"} | site for number in range(110))
    result = matheur.solve(shops(*sites, periods=10, fleet=[]), bound=True, iterations=100_000)
    assert (result.cost, result.bound) == (2200, pytest.approx(2200))


def test_it_ends_on_an_instance_without_a_plan():
    sites = [{"demand": 6}] * 3
    assert all(map(math.isfinite, rising(shops(*sites, van={"capacity": 10}), steps())))


def test_it_stops_when_it_is_called_off():
    polls = iter(range(10**9))
    budget = Budget(math.inf, math.inf, lambda: next(polls) > 0)
    assert rising(matheur.generate("realistic", sites=30), budget) == []
