"""HiGHS solves the rest of a partial start first. No bound of that narrower MIP is passed on."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_solution
from matheur.lp.days import every_day
from matheur.lp.highs import QUICK, Effort, Solver
from matheur.lp.model import Model
from matheur.lp.trip_choice import TripChoice
from tests.helpers import ROOT
from tests.lp.test_highs import enlarged
from tests.methods.helpers import solve

DEAR = 1000


def knapsacks():
    """Return a model that takes some branching, and a column that only adds to its cost."""
    rng, model = np.random.default_rng(1), Model()
    weights = rng.integers(1, 60, (4, 24))
    taken = model.columns(24, weights.sum(axis=0) / 40 + rng.random(24), upper=1, integer=True)
    model.rows(4, (weights, taken[None]), lower=weights.sum(axis=1) / 2)
    return model, model.columns(1, DEAR, upper=1, integer=True)


@pytest.mark.parametrize("in_a_child", [False, True])
def test_every_bound_holds_for_the_whole_model(in_a_child):
    (model, dear), bounds = knapsacks(), []
    model = enlarged(model) if in_a_child else model
    effort = Effort(interrupted=lambda: False)
    outcome = Solver(model).prove(effort, start=(dear, 1), watch=lambda _, b: bounds.append(b))
    assert 0 < max(bounds) <= outcome.objective + 1e-6 < DEAR


def test_a_partial_start_is_completed_and_kept():
    model, dear = knapsacks()
    found = []
    Solver(model).prove(Effort(nodes=1), start=(dear, 0), watch=lambda v, _: found.append(v))
    first = next(values for values in found if values is not None)
    assert model.cost @ first < 1.1 * Solver(model).prove(Effort()).objective


def test_a_start_that_cannot_be_completed_leaves_the_model_whole():
    model, _ = knapsacks()
    outcome = Solver(model).prove(Effort(), start=(np.arange(24), 0))
    assert outcome.objective == pytest.approx(Solver(model).prove(Effort()).objective, rel=1e-4)


def test_a_run_that_is_called_off_at_its_first_bound_has_a_true_one():
    instance = matheur.read(ROOT / "tests" / "faults" / "proofs" / "interrupted-start.json")
    problem = to_problem(instance)
    choice, bounds = TripChoice(problem, every_day(problem)), [0.0]
    start = to_solution(instance, solve(instance, "search", iterations=1).plan)
    effort = Effort(nodes=1, interrupted=lambda: max(bounds) > 0)
    outcome = Solver(choice.model, **QUICK).prove(
        effort, start=choice._hint(start), watch=lambda _, bound: bounds.append(bound)
    )
    assert 0 < outcome.bound <= 1786.57
