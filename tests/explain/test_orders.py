"""An order that cannot be delivered is named, with the cure."""

import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.explain.routing import counting_reasons
from tests.checker.helpers import served
from tests.checker.test_dispatch import order

ITEMS = [{"id": "keg", "weight": 2}]


def reasons(orders, site=None, **van):
    instance = served(site or {}, periods=2, items=ITEMS, orders=orders, van=van)
    return counting_reasons(instance, to_problem(instance))


@pytest.mark.parametrize(
    ("keys", "van", "said"),
    [
        ({}, {"capacity": 3}, 'its volume is 4, and the capacity of a "van" is 3. Split it into'),
        ({}, {"max_weight": 7}, 'its weight is 8, and the max_weight of a "van" is 7'),
        ({}, {"max_load": 1}, 'its keg is 4, and the max_load of a "van" is 1'),
        ({"quantities": 0, "returns": 9}, {"capacity": 5}, "the volume of its returns is 9"),
        ({"return_weight": 9}, {"max_weight": 8}, "the weight of its returns is 9"),
        ({"quantities": 0}, {"max_duration": 9}, "is due by period 2, but the quickest round trip"),
        ({"last": 1}, {"count": [0, 1]}, "is due in period 1, and no vehicle can visit the site"),
    ],
)
def test_it_is_named_unless_it_can_wait_or_go_by_carrier(keys, van, said):
    (reason,) = reasons([order(**keys)], **van)
    assert reason.startswith('The order "o" for "A"')
    assert said in reason
    assert reasons([order(**keys | {"last": 3})], **van) == []
    if "carrier_cost" in reason:
        assert reasons([order(**keys, carrier_cost=1)], **van) == []


def test_a_closed_site_is_the_cause():
    (reason,) = reasons([order()], {"closed": [1, 2]})
    assert "period 1 to period 2, and no vehicle can visit the site then, as it is closed" in reason


def test_the_orders_of_one_day_must_fit_the_visits_of_their_site():
    orders = [order(name, last=1) for name in "op"]
    (reason,) = reasons(orders, capacity=6)
    assert 'the orders "o" and "p" for "A" come to 8, and 1 visit can move 6' in reason
    assert reasons(orders, {"max_visits": 2}, capacity=6) == []
    assert reasons([orders[0], order("p")], capacity=6) == []


def test_only_the_first_few_are_named():
    said = reasons([order(f"o{n}") for n in range(8)], capacity=3)
    assert said[5:] == ["Likewise, 3 more orders cannot be delivered."]


def test_the_advice_names_the_order_whose_returns_are_in_the_way():
    orders = [order(returns=6), order("p", "B", returns=3)]
    instance = served({}, {}, orders=orders, van={"count": 1, "capacity": 8})
    result = matheur.solve(instance, iterations=2000, workers=1)
    assert result.status == "infeasible"
    assert 'Or drop the returns of "p".' in result.reasons
