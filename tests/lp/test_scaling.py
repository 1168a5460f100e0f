"""The units in which HiGHS is given amounts."""

import pytest

import matheur
from tests.helpers import shops


@pytest.mark.parametrize("whole_units", [False, True])
def test_a_demand_that_is_only_a_formulas_residue_changes_nothing(whole_units):
    def cost(residue):
        stocked = {"demand": residue, "initial": 5000, "storage": 9000, "x": 30}
        instance = shops({"demand": 4}, stocked, periods=2, whole_units=whole_units)
        result = matheur.solve(instance, iterations=200, workers=1)
        return result.status, result.cost

    assert cost(0.1 + 0.2 - 0.3) == cost(0) == ("optimal", 10)
