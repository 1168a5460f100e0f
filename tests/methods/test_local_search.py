"""The public local search, and the two examples that are built on the parts."""

import math
import runpy

import numpy as np
import pytest

import matheur
from matheur.parts import LocalSearch, Trip
from tests.cases import each_case
from tests.helpers import ROOT, refusal

TOWN = matheur.generate("realistic", seed=1, sites=20, periods=5, items=2, rules=True)


@pytest.fixture(scope="module")
def first():
    search = LocalSearch(TOWN)
    return search(search.blank(), 1000)


def test_a_call_improves_a_plan_and_states_the_checkers_cost(first):
    search = LocalSearch(TOWN, seed=1)
    better = search(first.plan, 3000, temperature=0.2)
    assert better.cost < first.cost < math.inf
    verdict = matheur.check(TOWN, search.to_plan(better.plan))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(better.cost)


def test_a_plan_comes_back_in_the_form_in_which_it_was_given(first):
    plan = LocalSearch(TOWN).to_plan(first.plan)
    as_plan, as_arrays = (LocalSearch(TOWN, seed=3)(given, 500) for given in (plan, first.plan))
    assert isinstance(as_plan.plan, matheur.Plan)
    assert as_plan.cost == pytest.approx(matheur.check(TOWN, as_plan.plan).cost)
    assert max(as_plan.cost, as_arrays.cost) <= first.cost + 1e-6


def test_the_same_seed_and_calls_repeat_and_leave_the_argument_alone(first):
    before = first.plan.moved.copy()
    one, again = (LocalSearch(TOWN, seed=5)(first.plan, 300, 2.0, last=True) for _ in range(2))
    assert one.plan.trips == again.plan.trips != first.plan.trips
    assert np.array_equal(first.plan.moved, before)


def test_a_call_forgets_the_plan_of_the_last_one(first):
    search = LocalSearch(TOWN)
    search(search.blank(), 2000, temperature=5.0)
    assert search(first.plan, 0).plan.trips == LocalSearch(TOWN)(first.plan, 0).plan.trips


def test_a_plan_that_breaks_rules_is_mended(first):
    trips = first.plan.trips
    search = LocalSearch(TOWN)
    mended = search(first.plan._replace(trips=trips[1:] + trips[2:4] * 30), 1000)
    assert matheur.check(TOWN, search.to_plan(mended.plan)).cost == pytest.approx(mended.cost)


@each_case("assembly", "small-bucket", "fleets", feasible=True)
def test_an_optimal_plan_stays_optimal(case):
    found = LocalSearch(case.instance)(matheur.Plan(**case.plan), 50)
    assert found.cost == pytest.approx(case.optimum, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trips": (Trip(0, 0, (20,)),)}, "site should be a whole number from 0 to 19"),
        ({"trips": (Trip(0, 0, (0.5,)),)}, "site should be a whole number"),
        ({"trips": (Trip(-1, 0, (1,)),)}, "period should be"),
        ({"trips": (Trip(0, 9, (1,)),)}, "vehicle should be"),
        ({"moved": np.zeros((20, 2))}, "`moved` should have the shape (20, 2, 5)"),
        ({"made": np.full((2, 5), np.nan)}, "`made` should be finite"),
        ({"numbers": (0,)}, "as long as `trips`"),
    ],
)
def test_arrays_that_do_not_fit_are_refused(first, change, message):
    assert message in refusal(LocalSearch(TOWN), first.plan._replace(**change), 1)


def test_bad_limits_are_refused(first):
    assert "steps: should be" in refusal(LocalSearch(TOWN), first.plan, -1)
    assert "temperature: should be" in refusal(LocalSearch(TOWN), first.plan, 1, math.nan)


@pytest.mark.parametrize("name", ["genetic", "long_routes"])
def test_the_examples_are_short_and_run(name, capsys):
    path = ROOT / "examples" / f"{name}.py"
    assert len(path.read_text().splitlines()) < 80
    runpy.run_path(str(path), run_name="__main__")
    assert "feasible" in capsys.readouterr().out
