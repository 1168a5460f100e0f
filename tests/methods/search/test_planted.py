"""`python -m benchmarks.planted` runs the same on every pair of rules, and on more sites."""

from itertools import cycle

import pytest

import matheur
from tests.planted_rules import RULES, go_together, planted_with

PAIRS = [("splits", rule) for rule in RULES if rule != "splits"]
PAIRS += [pair for pair in zip(cycle(RULES[:10]), RULES[10:]) if "splits" not in pair]


@pytest.mark.parametrize("rules", [*filter(go_together, PAIRS)], ids="+".join)
@pytest.mark.parametrize("equal", [True, False], ids=["equal", "unequal"])
def test_the_search_comes_within_a_per_cent_of_a_planted_plan(rules, equal):
    instance, cost = planted_with(rules, 8, equal)
    result = matheur.solve(instance, method="search", iterations=16_000, workers=1, seed=1)
    assert result.cost <= 1.01 * cost


@pytest.mark.xfail(strict=True, reason="the loads must be packed exactly, as well as in time")
def test_a_fleet_with_nothing_to_spare_gets_a_plan_under_breaks_and_terminals():
    instance, cost = planted_with(("terminals", "fleet-size", "breaks"), 200, equal=False)
    result = matheur.solve(instance, method="search", iterations=60_000, workers=1, seed=1)
    assert result.cost <= cost


@pytest.mark.xfail(strict=True, reason="orders must be packed into a fleet with 2% to spare")
def test_orders_with_returns_fit_a_fleet_that_is_full_in_every_period():
    instance, cost = planted_with(("production", "returns", "fleet-size"), 100, equal=False)
    result = matheur.solve(instance, method="search", iterations=40_000, workers=1, seed=1)
    assert result.cost <= cost
