"""Instances on which no single step pays, or hardly any plan is valid. Each has a known plan."""

import json

import pytest

import matheur
from tests.helpers import SAMPLES

LINES = (SAMPLES / "hard-for-the-search.jsonl").read_text().splitlines()
HARD = {case["instance"]["name"]: case for case in map(json.loads, LINES)}


def percent_above_the_known_plan(document, plan, steps):
    instance = matheur.Instance(**document)
    known = matheur.check(instance, matheur.Plan(**plan))
    assert known.feasible
    result = matheur.solve(instance, iterations=steps, workers=1, seed=1)
    return 100 * (result.cost / known.cost - 1)


MISS = pytest.mark.xfail(strict=True, raises=AssertionError, reason="no plan on a third of seeds")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[MISS] * (n == "every-vehicle-different")) for n in HARD]
)
def test_the_search_comes_within_half_a_per_cent(name):
    assert percent_above_the_known_plan(HARD[name]["instance"], HARD[name]["plan"], 100_000) < 0.5


def test_the_known_miss_is_reached_with_more_steps():
    case = HARD["every-vehicle-different"]
    assert percent_above_the_known_plan(case["instance"], case["plan"], 300_000) < 0.5


def test_a_prohibitive_length_works_like_a_missing_road():
    document, plan = HARD["sparse-roads"]["instance"], HARD["sparse-roads"]["plan"]
    rows = document["distance"]["matrix"]
    matrix = [[999_999 if length is None else length for length in row] for row in rows]
    document = document | {"distance": {"matrix": matrix}}
    assert percent_above_the_known_plan(document, plan, 100_000) < 0.5
