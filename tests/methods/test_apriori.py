"""The a priori tour."""

import sys
from unittest.mock import Mock

import pytest

import matheur
from tests.helpers import refusal, shops
from tests.methods.helpers import solve


def test_apriori_says_why_it_cannot_apply():
    message = refusal(solve, shops({"demand": 5}, {"demand": 5}, van={"capacity": 6}), "apriori")
    assert "one route a period" in message
    assert '"auto"' in message


def test_apriori_has_a_plan_without_its_mip():
    instance = matheur.generate("single-vehicle", sites=100, periods=6)
    result = solve(instance, "apriori", 1000, elkai=False)
    assert result.status == "feasible"
    assert any("needs more iterations" in note for note in result.notes)


def test_apriori_works_without_elkai(monkeypatch):
    instance = matheur.generate("single-vehicle", seed=1, sites=10, periods=4)
    reference = solve(instance, "search", 20_000).cost
    monkeypatch.setitem(sys.modules, "elkai", None)
    assert solve(instance, "apriori", 20_000).cost <= 1.02 * reference


def test_the_switch_keeps_elkai_out(monkeypatch):
    monkeypatch.delitem(sys.modules, "elkai", raising=False)
    solve(matheur.generate("single-vehicle", sites=8, periods=2), "apriori", elkai=False)
    assert "elkai" not in sys.modules


@pytest.mark.parametrize(("method", "is_called"), [("auto", False), ("apriori", True)])
def test_only_the_papers_method_calls_elkai(monkeypatch, method, is_called):
    elkai = Mock()
    elkai.DistanceMatrix = Mock(
        side_effect=lambda rows: Mock(solve_tsp=lambda runs: [*range(len(rows)), 0])
    )
    monkeypatch.setitem(sys.modules, "elkai", elkai)
    solve(matheur.generate("single-vehicle", seed=1, sites=12, periods=3), method, 20_000)
    assert elkai.DistanceMatrix.called == is_called
