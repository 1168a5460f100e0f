"""When the checker's tolerances can change a plan, and that the loosened problem has them."""

import pytest

from matheur.arrays.problem import to_problem
from matheur.checker.verdict import limit_tolerance as of_the_checker
from matheur.kernels.model.tolerances import limit_tolerance, loosened, tolerances_matter
from tests.helpers import shops


@pytest.mark.parametrize("limit", [0, 1, 1e9])
def test_the_tolerance_of_a_limit_is_the_checkers(limit):
    assert limit_tolerance(limit) == of_the_checker(limit)


@pytest.mark.parametrize("unit", [0.01, 1 / 3, 1, 3.7e8])
def test_tolerances_do_not_matter_where_all_amounts_share_a_coarse_step(unit):
    site = {"demand": [6 * unit, 10 * unit], "storage": 15 * unit}
    assert not tolerances_matter(to_problem(shops(site, periods=2, van={"capacity": 21 * unit})))


@pytest.mark.parametrize(
    "instance",
    [
        shops({"demand": 20 / 3}, van={"capacity": 6.66666}),
        shops({"demand": 2_000_001}, van={"capacity": 2_000_000}),
        shops({"demand": 1}, items=[{"id": "milk"}, {"id": "eggs"}]),
    ],
)
def test_they_matter_with_a_fine_step_or_several_items(instance):
    assert tolerances_matter(to_problem(instance))


def test_what_is_added_to_a_stock_costs_nothing_to_hold():
    problem = to_problem(shops({"demand": 4, "storage": 9, "holding_cost": 3}, periods=2))
    loose = loosened(problem)
    added = loose.sites.initial[0, 0]
    assert added == pytest.approx(1e-5, rel=0.01)
    assert loose.sites.storage[0] == pytest.approx(9 + added + 1.9e-5, abs=1e-10)
    assert loose.cost_offset == pytest.approx(-2 * 3 * added, rel=1e-5)
