"""The limits on running totals, against figures worked out by hand."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.model.stock_limits import stock_limits
from tests.helpers import shops


def limits_of(*sites, **fields):
    return stock_limits(to_problem(shops(*sites, **fields)))


@pytest.mark.parametrize(
    ("check", "ceiling"), [("end-of-period", [10, 15, 21]), ("on-delivery", [6, 15, 15])]
)
def test_a_customer_needs_its_demand_and_has_room_for_what_it_sold(check, ceiling):
    site = {"initial": 6, "min_stock": 1, "storage": 12, "demand": [4, 5, 6], "closed": [2]}
    limits = limits_of(site, periods=3, storage_check=check, items=[{"id": "product"}])
    assert limits.floor.tolist() == [[[0, 4, 10]]]
    assert limits.ceiling.tolist() == [[ceiling]]
    assert limits.most_volume.tolist() == [ceiling]


def test_a_floor_is_not_firm_where_sales_may_be_lost():
    items = [{"id": "milk", "size": 2}, {"id": "eggs", "size": 3}]
    limits = limits_of({"demand": 4, "shortage_cost": {"eggs": 1}}, items=items)
    assert limits.floor.tolist() == [[[4], [4]]]
    assert limits.firm_floor.tolist() == [[[4], [0]]]
    assert limits.least_volume.tolist() == [[8]]
    assert np.isinf(limits.most_volume).all()


def test_a_supplier_must_be_relieved_of_what_it_cannot_store():
    site = {"initial": 3, "min_stock": 1, "storage": 10, "supply": 6}
    limits = limits_of(site, periods=2, problem="assembly", product={"id": "bike"})
    assert limits.floor.tolist() == [[[0, 5]]]
    assert limits.ceiling.tolist() == [[[8, 14]]]
    assert limits.least_volume.tolist() == [[0, 5]]


@pytest.mark.parametrize("method", ["auto", "search", "exact", "decomposition"])
@pytest.mark.parametrize(
    ("site", "optimum"), [({"min_stock": 2}, 10), ({"initial": 12, "storage": 10}, 0)]
)
def test_no_limit_holds_before_the_first_routing_period(site, optimum, method):
    instance = shops(site | {"demand": [5]}, periods=2, routing_period_length=2)
    assert matheur.solve(instance, method=method, iterations=500, workers=1).cost == optimum
