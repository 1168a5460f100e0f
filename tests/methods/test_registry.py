"""Each method honours a rule, or refuses it by name before any time is spent."""

from typing import get_args

import pytest

import matheur
from matheur.methods import registry
from matheur.methods.rules import rules_beyond
from matheur.options import Method
from matheur.runners.commands.flags import METHODS
from tests.helpers import ROOT, early_refusal, lot, route, run, run_python, shops


def test_the_options_and_the_command_line_offer_every_method():
    assert tuple(METHODS.choices) == get_args(Method) == tuple(registry.METHODS)


def test_a_rule_is_a_key_that_differs_from_its_default():
    plain, closed = shops({"closed": []}, {}), shops({}, {"closed": [1]}, van={"max_duration": 9})
    assert set(rules_beyond((), closed)) - set(rules_beyond((), plain)) == {
        "sites[].closed",
        "fleet[].max_duration",
    }


def test_a_refusal_names_the_rule_and_a_method_that_can(tmp_path):
    matheur.write(shops({"min_drop": 1}), tmp_path / "week.json")
    done = run("solve", tmp_path / "week.json", "--method=decomposition")
    assert done.exit_code == 2
    assert done.stderr.startswith("error: ")  # a solve that begins names its limit first
    assert 'does not support sites[].min_drop; "auto" or "search" can' in done.stderr


def test_apriori_refuses_a_fleet_before_the_solve():
    instance = shops({"demand": 1}, {"demand": 1}, van={"count": 2, "capacity": 5})
    assert "the fleet is not one vehicle" in early_refusal(instance, method="apriori")


def test_a_rule_that_holds_only_in_frozen_periods_is_no_obstacle():
    instance = shops({"demand": 1}, {"demand": 1}, periods=2, van={"count": [2, 1], "capacity": 5})
    start = matheur.Plan(production=[lot(1, 2)], routes=[route(1, A=1, B=1)])
    result = matheur.solve(instance, method="apriori", start=start, freeze=1, iterations=500)
    assert result.cost == 20


@pytest.mark.parametrize("method", ["search", "decomposition", "apriori", "uncoordinated"])
def test_truckload_refuses_the_methods_that_plan_routes(method):
    instance = matheur.read(ROOT / "examples" / "truckload.json")
    assert 'takes "auto" or "exact"' in early_refusal(instance, method=method)


def test_a_truckload_solve_loads_no_numba():
    code = """
import sys, matheur
result = matheur.solve(matheur.read("examples/truckload.json"), iterations=100)
print(result.plan is not None, "numba" in sys.modules)
"""
    assert run_python(code).strip() == "True False"
