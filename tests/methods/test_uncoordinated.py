"""The baseline that plans lots first."""

from tests.helpers import shops
from tests.methods.helpers import solve


def test_uncoordinated_sizes_its_lots_without_regard_to_routes():
    site = {"demand": 10, "holding_cost": 1, "x": 300, "y": 400}
    plant = {"x": 0, "y": 0, "holding_cost": 1}
    instance = shops(site, periods=3, plant=plant, production={"setup_cost": 5})
    alone, jointly = solve(instance, "uncoordinated"), solve(instance)
    assert [lot.quantity for lot in alone.plan.production] == [10, 10, 10]
    assert (alone.cost, jointly.cost) == (3 * 1005, 1005 + 30)
