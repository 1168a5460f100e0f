"""The checker with several plants."""

from tests.checker.helpers import faults, two_plants, verdict_on
from tests.helpers import lot, refusal, route


def test_each_plant_has_its_own_roads_line_and_stock():
    instance, lots = two_plants(south={"holding_cost": 0.5}), [lot(1, 6) | {"plant": "south"}]
    verdict = verdict_on(instance, [route(1, "lorry", A=4)], lots)
    assert (verdict.violations, verdict.cost) == ((), 2 * 4 + 11 + 2 * 0.5)
    assert verdict.stock_by_plant == {"north": {"product": [0]}, "south": {"product": [2]}}
    idle = two_plants(south={"production": None})
    assert faults(idle, [], lots) == [("production period", "south", 6)]


def test_a_lot_names_its_plant_where_several_produce():
    assert "production[0].plant: is required" in refusal(verdict_on, two_plants(), [], [lot(1, 1)])
    misspelt = [lot(1, 1) | {"plant": "nort"}]
    assert 'did you mean "north"' in refusal(verdict_on, two_plants(), [], misspelt)
