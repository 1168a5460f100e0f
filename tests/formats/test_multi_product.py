import pytest

import matheur
from matheur.arrays.problem import to_problem
from tests.helpers import SAMPLES, refusal

SAMPLE = SAMPLES / "products.dat"


def test_each_table_goes_to_its_key():
    instance = matheur.read(SAMPLE)
    second, line, (vehicle,) = instance.sites[1], instance.production, instance.fleet
    assert second.demand == {"1": (4, 5, 6), "2": (10, 11, 12)}
    assert (second.max_stock, second.initial) == ({"1": 22, "2": 24}, {"1": 6, "2": 8})
    assert (instance.plant.max_stock["2"], instance.plant.holding_cost["2"]) == (400, 4)
    assert (line.capacity, line.capacity_use["2"], line.unit_cost["2"]) == (90, 2, 4)
    assert (line.setup_cost["2"], to_problem(instance).distance[-1, 1]) == (60, 9)
    assert (vehicle.count, vehicle.capacity, vehicle.fixed_cost) == (1, 70, 25)
    assert instance.whole_units


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t10\t11\t12\n", "", "line 50: d_pit has 3 rows, and needs 4"),
        ("\t50\t60", "\t50", "line 18: has 1 values, and s_p needs 2"),
        ("\t70", "\tmany", 'line 36: C should be a number, not "many"'),
        ("Number of Vehicles = 1\n", "", "lacks the number of vehicles"),
        ("f = Fixed", "C = Fixed", "line 38: should be a count or a table's heading"),
        ("Periods = 3", "Periods = 2.5", "line 6: Periods should be a whole number"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(old, new, message, tmp_path):
    (tmp_path / "a.dat").write_text(SAMPLE.read_text().replace(old, new))
    assert message in refusal(matheur.read, tmp_path / "a.dat")
