"""The a priori tour."""

import sys

import matheur
from tests.helpers import refusal, shops
from tests.methods.helpers import solve


def test_apriori_says_why_it_cannot_apply():
    message = refusal(solve, shops({"demand": 5}, {"demand": 5}, van={"capacity": 6}), "apriori")
    assert "one route a period" in message
    assert '"auto"' in message


def test_apriori_has_a_plan_when_its_mip_finds_none(monkeypatch):
    monkeypatch.setattr("matheur.lp.apriori.TourModel.solve", lambda *_: None)
    result = solve(matheur.generate("single-vehicle", sites=8, periods=3), "apriori")
    assert result.status == "feasible"


def test_apriori_works_without_elkai(monkeypatch):
    instance = matheur.generate("single-vehicle", seed=1, sites=10, periods=4)
    reference = solve(instance, "search", 20_000).cost
    monkeypatch.setitem(sys.modules, "elkai", None)
    assert solve(instance, "apriori", 20_000).cost <= 1.02 * reference


def test_the_switch_keeps_elkai_out(monkeypatch):
    monkeypatch.delitem(sys.modules, "elkai", raising=False)
    solve(matheur.generate("single-vehicle", sites=8, periods=2), "apriori", elkai=False)
    assert "elkai" not in sys.modules
