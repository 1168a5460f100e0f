"""Tiny instances with true optima, found by enumerating every route."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest

from matheur.instance import parse_instance

ROUTING = (
    "inventory",
    "production",
    "single-vehicle",
    "big-bucket",
    "small-bucket",
    "assembly",
    "rules",
    "edge",
)


class Case(NamedTuple):
    document: dict
    optimum: float | None  # None: infeasible
    plan: dict | None

    @property
    def instance(self):
        return parse_instance(self.document)


def load(*families):
    lines = (
        Path(__file__).with_name(f"{family}.jsonl").read_text().splitlines() for family in families
    )
    cases = (json.loads(line) for family in lines for line in family)
    return [Case(case["instance"], case["optimum"], case["plan"]) for case in cases]


def each_case(*families, feasible=None, known_misses=""):
    """Run a test once for each `case` of the families, or only the (in)feasible ones.

    `known_misses` names the cases on which the test must still fail.
    """
    cases = {
        c.document["name"]: c for c in load(*families) if feasible in (None, c.optimum is not None)
    }
    misses = known_misses.split()
    assert set(misses) <= set(cases)
    miss = pytest.mark.xfail(strict=True, raises=AssertionError, reason="a known miss")
    marked = [
        pytest.param(c, id=name, marks=[miss] * (name in misses)) for name, c in cases.items()
    ]
    return pytest.mark.parametrize("case", marked)
