"""Which rules the methods from the papers keep, and which they refuse."""

import pytest

from tests.helpers import refusal, shops
from tests.methods.helpers import solve


@pytest.mark.parametrize("method", ["decomposition", "apriori"])
def test_the_papers_methods_keep_tanks_and_weigh_the_cost_of_a_stop(method):
    # A's tank makes the van come twice. B lies beside it, and is served once to save a stop.
    tank = {"demand": 4, "max_stock": 3}
    dear = {"demand": 4, "holding_cost": 1, "visit_cost": 20}
    instance = shops(tank, dear, periods=2, van={"count": 1})
    assert solve(instance, method).cost == pytest.approx(10 + 10 + 20 + 4)


def test_uncoordinated_routes_under_every_rule_of_one_plant():
    van = {"count": 1, "capacity": 10, "max_routes": 3, "cost_per_time": 1}
    instance = shops({"demand": 25, "max_visits": 3, "latest": 40, "visit_cost": 2}, van=van)
    assert solve(instance, "uncoordinated").cost == pytest.approx(3 * (10 + 10 + 2))


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
def test_the_papers_methods_refuse_the_other_rules_by_name(method):
    message = refusal(solve, shops({"demand": 1, "min_drop": 2}), method)
    assert 'does not support sites[].min_drop; "auto" or "search" can' in message
