"""Every solve ends when it is called off, or when its count is spent."""

import itertools
import os
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.truckload import to_network
from matheur.kernels.child_process import messages_from
from matheur.lp.highs import CalledOff, Effort, Solver
from matheur.lp.model import Model
from matheur.lp.truckload.formulations import BAND_HULL, formulate
from matheur.lp.visits import VisitChoice


def after(looks):
    """Return a call-off that comes at a given look."""
    count = itertools.count(1)
    return lambda: next(count) >= looks


def enlarged(model):
    """Return the model with so many idle columns that a child solves it."""
    model.columns(10_000, upper=0)
    return model


def visit_model(sites):
    problem = to_problem(matheur.generate("single-vehicle", sites=sites, periods=8, seed=1))
    choice = VisitChoice(problem, problem.line.runs[None])
    choice.model.cost[choice.visits] = np.random.default_rng(0).uniform(20, 90, choice.visits.shape)
    return choice.model


@pytest.fixture
def children(monkeypatch):
    """List the processes that are started."""
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    return started


@pytest.mark.parametrize("relax", [True, False])
def test_a_solve_stops_when_it_is_called_off(relax):
    model = visit_model(60)
    model.integer[:] |= not relax
    solver = Solver(model, relax=relax, presolve="off")
    assert solver.solve(Effort(interrupted=after(3))).status == "stopped"


def test_an_lp_stops_at_its_count_of_iterations():
    solver = Solver(visit_model(60), relax=True, presolve="off")
    assert solver.solve(Effort(iterations=20, passes=0)).status == "stopped"
    assert solver.solve(Effort(iterations=20)).status == "optimal"


def test_a_child_finds_what_this_process_does(children):
    model, effort, seen = enlarged(visit_model(6)), Effort(gap=0), []
    here = Solver(model).prove(effort)
    there = Solver(model).prove(replace(effort, interrupted=bool), watch=lambda *s: seen.append(s))
    assert len(children) == 1
    assert (there.status, there.bound) == ("optimal", here.bound)
    assert np.array_equal(there.values, here.values)
    assert any(values is not None for values, _ in seen)


def test_a_child_is_ended_when_the_solve_is_called_off(children):
    assert Solver(enlarged(visit_model(60))).solve(Effort(interrupted=after(3))).status == "stopped"
    assert [child.returncode not in (None, 0) for child in children] == [True]


def test_without_a_child_the_model_is_solved_here(children, monkeypatch):
    monkeypatch.setattr("sys.executable", os.devnull)
    assert list(messages_from(print, bool)) == []
    assert Solver(enlarged(visit_model(6))).solve(Effort(interrupted=bool)).status == "optimal"


def test_building_a_truckload_model_is_called_off_too():
    network = to_network(matheur.generate("truckload"))
    with pytest.raises(CalledOff):
        formulate(network, BAND_HULL, Effort(interrupted=after(3)))


def test_callers_see_amounts_and_prices_in_their_own_units():
    model = Model()
    amounts = model.columns(2, [3e-9, 5e-9], upper=4e9, unit=2.0**26)
    model.rows(1, (1, amounts[None]), lower=7e9)
    solver = Solver(model, relax=True)
    outcome = solver.prove(Effort())
    assert outcome.values.tolist() == pytest.approx([4e9, 3e9])
    assert outcome.bound == pytest.approx(27)
    assert np.concatenate(solver.duals()) * 1e9 == pytest.approx([-2, 0, 5])
