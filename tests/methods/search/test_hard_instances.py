"""Instances on which no single step pays, or hardly any plan is valid. Each has a known plan."""

import json
from pathlib import Path

import pytest

import matheur
from tests.cases import MISS, KnownMissError
from tests.helpers import SAMPLES

LINES = (SAMPLES / "hard-for-the-search.jsonl").read_text().splitlines()
HARD = {case["instance"]["name"]: case for case in map(json.loads, LINES)}
FAULTS = Path(__file__).parents[2] / "faults" / "search"
SPLITS = "heavy-and-light", "compartments", "min-drop", "whole-pallets"
STEPS = dict.fromkeys(["goods-at-two-depots", *(f"split-{name}" for name in SPLITS)], 3000)
STEPS |= {"release-with-reloads": 100_000, "reloads-with-windows": 150_000}
STEPS |= {"own-shifts": 200_000, "weight-and-volume-tight": 500_000}
SLOW = "shortage-as-a-safety-net"  # in 100,000 steps, one seed in three still loses a sale


def percent_above_the_known_plan(document, plan, steps):
    instance = matheur.Instance(**document)
    known = matheur.check(instance, matheur.Plan(**plan))
    assert known.feasible
    result = matheur.solve(instance, iterations=steps, workers=1, seed=1)
    return 100 * (result.cost / known.cost - 1)


@pytest.mark.parametrize("name", [pytest.param(n, marks=[MISS] * (n == SLOW)) for n in HARD])
def test_the_search_comes_within_half_a_per_cent(name):
    case = HARD[name]["instance"], HARD[name]["plan"]
    if percent_above_the_known_plan(*case, 100_000) >= 0.5:
        assert percent_above_the_known_plan(*case, 300_000) < 0.5
        raise KnownMissError("it needs three times the steps")


def test_a_prohibitive_length_works_like_a_missing_road():
    document, plan = HARD["sparse-roads"]["instance"], HARD["sparse-roads"]["plan"]
    rows = document["distance"]["matrix"]
    matrix = [[999_999 if length is None else length for length in row] for row in rows]
    document = document | {"distance": {"matrix": matrix}}
    assert percent_above_the_known_plan(document, plan, 100_000) < 0.5


@pytest.mark.parametrize(("name", "steps"), STEPS.items())
def test_loads_and_days_with_nothing_to_spare_are_packed(name, steps):
    instance = matheur.read(FAULTS / f"{name}.json")
    known = matheur.check(instance, matheur.read_plan(FAULTS / f"{name}.plan.json", instance))
    result = matheur.solve(instance, method="search", iterations=steps, workers=1, seed=1)
    assert known.feasible
    assert result.cost < 1.005 * known.cost
