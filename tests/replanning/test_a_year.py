"""Each template can be planned and rolled on for a year."""

import pytest

import matheur
from matheur.formats.templates import write_template


@pytest.mark.parametrize("name", ["distribution", "assembly", "truckload", "fuel", "dairy"])
def test_every_week_has_a_valid_plan_that_looks_ahead(name, tmp_path):
    write_template(name, tmp_path / "week.json", force=False)
    week = matheur.read(tmp_path / "week.json")
    method = "auto" if name == "truckload" else "search"
    for number in range(1, 53):
        result = matheur.solve(week, method=method, iterations=1000, workers=1, seed=number)
        assert result.plan is not None, (number, result.reasons)
        assert result.ahead is not None, (number, result.notes)
        assert matheur.check(week, result.plan).feasible, number
        week = matheur.roll_forward(week, result.plan, week.periods, repeat=True)
