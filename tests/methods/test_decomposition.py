"""The decomposition loop."""

from tests.helpers import shops
from tests.methods.helpers import solve


def test_the_decomposition_copes_with_loads_that_do_not_pack():
    # Mz wants three loads of 6 in period 2. They fit the fleet's 20, but not its two vans.
    site = {"demand": [0, 6], "holding_cost": 50}
    instance = shops(site, site, site, periods=2, van={"count": 2, "capacity": 10})
    result = solve(instance, "decomposition")
    assert result.cost == 2 * 50 + 3 * 10
