"""Tiny instances with true optima, found by enumerating every route.

Those of "dispatch" have only a valid plan, whose cost stands in for the optimum.
"""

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


class KnownMissError(Exception):
    """A result that is as good as is stated, but short of the aim. Nothing else is excused."""


MISS = pytest.mark.xfail(strict=True, raises=KnownMissError, reason="a known miss")


class Case(NamedTuple):
    document: dict
    optimum: float | None  # None: infeasible
    plan: dict | None
    stated_gap: float | None = None  # of a known miss, in percent

    @property
    def instance(self):
        return parse_instance(self.document)

    def require_near(self, cost, aim=0.0, bound=None):
        """Fail unless a cost, and a bound if given, are within `aim` percent of the optimum."""
        bound = self.optimum if bound is None else bound
        assert bound - 1e-3 <= self.optimum <= cost + 1e-3
        gap = 100 * (max(cost - self.optimum, self.optimum - bound) - 1e-3) / (self.optimum or 1)
        assert gap <= (self.stated_gap or aim)
        if gap > aim:
            raise KnownMissError(f"{gap:.2f}% from the optimum")


def load(*families):
    lines = (
        Path(__file__).with_name(f"{family}.jsonl").read_text().splitlines() for family in families
    )
    cases = (json.loads(line) for family in lines for line in family)
    return [Case(c["instance"], c.get("optimum", c.get("cost")), c["plan"]) for c in cases]


def each_case(*families, feasible=None, known_misses=None):
    """Run a test once for each `case` of the families, or only the (in)feasible ones.

    `known_misses` has the gap, in percent, of each case on which the test must still fail.
    """
    cases = {
        c.document["name"]: c for c in load(*families) if feasible in (None, c.optimum is not None)
    }
    misses = known_misses or {}
    assert set(misses) <= set(cases)
    marked = [
        pytest.param(
            c._replace(stated_gap=misses.get(name)), id=name, marks=[MISS] * (name in misses)
        )
        for name, c in cases.items()
    ]
    return pytest.mark.parametrize("case", marked)
