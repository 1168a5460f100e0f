"""Which rules an instance has, and which methods take them."""

import pytest

import matheur
from matheur.methods.rules import OF_EVERY_MODEL, rules_beyond
from matheur.parts import Models
from tests.helpers import refusal, shops
from tests.instance.helpers import HERE, SEVERAL


def test_only_rules_that_can_bind_are_in_use():
    site = {"vehicles": ["van"], "latest": [None], "earliest": [0], "max_stock": {}}
    idle = shops(site, van={"max_weight": 1, "reload_time": 5, "plant": "plant"})
    assert rules_beyond(OF_EVERY_MODEL, idle) == []
    busy = shops({"latest": 4, "max_visits": None}, **SEVERAL)
    assert rules_beyond(OF_EVERY_MODEL, busy) == ["plants", "sites[].latest", "sites[].max_visits"]


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
def test_a_method_refuses_a_rule_that_it_does_not_honour(method):
    instance = shops({"demand": 1, "min_drop": 4})
    assert "sites[].min_drop" in refusal(matheur.solve, instance, method=method, iterations=1)


def test_the_models_refuse_rules_that_they_do_not_honour():
    assert "sites[].min_drop" in refusal(Models, shops({"min_drop": 4}))


@pytest.mark.parametrize("method", ["auto", "exact", "decomposition"])
def test_an_unlimited_or_closed_plant_and_rounding_down_ask_nothing_of_a_method(method):
    site = {"x": 2, "y": 2, "demand": 3, "holding_cost": 5}
    plant = HERE | {"unlimited": True, "closed": [2]}
    instance = shops(site, periods=2, plant=plant, production=None, distance={"round": "down"})
    assert matheur.solve(instance, method=method, iterations=2000, workers=1).cost == 4 + 3 * 5
