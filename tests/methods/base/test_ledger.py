"""A proof that a valid plan refutes costs a user every bound but no plan, and fails any test."""

import math
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.truckload import to_network
from matheur.errors import REFUTED, REFUTES
from matheur.methods.base.budget import Budget
from matheur.methods.base.ledger import Ledger, ProofsOnly
from matheur.methods.base.objective import Objective
from matheur.methods.proofs import record_bound
from matheur.methods.truckload.state import WorkerState
from tests.helpers import ROOT, lot, route, shops
from tests.methods.helpers import solve

SHOP = shops({"demand": 1})
PLAN = matheur.Plan(production=[lot(1, 1)], routes=[route(1, A=1)])  # it costs 10
CLAIMS = {
    "a bound": lambda ledger: ledger.prove(11),
    "no plan": lambda ledger: ledger.prove_infeasible(["There is none."]),
}
FALSE_BOUND = """
from matheur.parts import Parts
LYING = Parts(method=lambda task: task._ledger.prove(1e9))
"""


@pytest.mark.parametrize("plan_first", [False, True])
@pytest.mark.parametrize("passed_on", [False, True])
@pytest.mark.parametrize("claim", CLAIMS.values(), ids=CLAIMS)
def test_no_proof_is_trusted_after_one_is_refuted(claim, passed_on, plan_first):
    ledger = Ledger(SHOP, 0.0, None)
    own = ProofsOnly(ledger) if passed_on else ledger
    own.prove(5)
    steps = [lambda: claim(own), lambda: own.offer(PLAN)]
    with pytest.warns(RuntimeWarning, match=REFUTES):
        for step in steps[:: -1 if plan_first else 1]:
            step()
    own.prove(10)
    own.prove_infeasible(["Still none."])
    assert (ledger.now.bound, ledger.reasons, ledger.notes) == (None, (), [REFUTED])
    assert {point.bound for point in ledger.history} == {None}
    assert own.cost == 10 and not ledger.settled and not own.settled


@pytest.mark.parametrize("bound", [False, True])
def test_a_user_gets_the_plan_and_is_told(bound):
    instance = matheur.generate("single-vehicle", sites=12, periods=3)
    start = solve(instance, iterations=1).plan
    with pytest.warns(RuntimeWarning, match=REFUTES):
        result = solve(instance, lambda task: task._ledger.prove(1e9), start=start, bound=bound)
    assert (result.status, result.cost, result.bound) == ("feasible", start.cost, None)
    assert REFUTED in str(result)


@pytest.mark.parametrize("fault", ["none", "too dear", "no plan", "no answer"])
def test_a_false_bound_does_not_pass_for_rounding(fault):
    """Not even if the model that gave it has a fault, and so agrees with it."""
    ledger = Ledger(SHOP, 0.0, None, Objective(SHOP))
    ledger.offer(PLAN)
    problem = replace(to_problem(SHOP), cost_offset=1.0 * (fault == "too dear"))
    if fault == "no plan":
        problem = replace(problem, fleet=replace(problem.fleet, capacity=np.zeros(1)))
    budget = Budget(math.inf, math.inf, lambda: fault == "no answer")
    run = SimpleNamespace(problem=problem, ledger=ledger, budget=budget, best=ledger.best.solution)
    with pytest.raises(RuntimeWarning, match=REFUTES):
        record_bound(run, 11)


def test_a_truckload_schedule_refutes_the_claim_that_there_is_none():
    instance = matheur.TruckloadInstance(
        periods=1,
        trucks=[{"id": "truck", "capacity": 10, "cost_per_period": 1}],
        plants=[{"id": "P", "initial": 10}],
        centres=[{"id": "D", "demand": 10}],
        lanes=[{"from": "P", "to": "D", "transit": 1}],
    )
    ledger, trips = Ledger(instance, 0.0, None), np.ones((1, 1), dtype=np.int64)
    state = WorkerState(instance, to_network(instance), ledger, 0 * trips)
    state.offer(trips)
    with pytest.warns(RuntimeWarning, match=REFUTES):
        state.prove(math.inf)
    assert (ledger.cost, ledger.now.bound, state.settled) == (2, None, False)


def test_a_refuted_proof_ends_a_command_that_a_test_starts(tmp_path):
    matheur.write(SHOP, shop := tmp_path / "shop.json")
    matheur.write_plan(PLAN, SHOP, start := tmp_path / "start.json")
    (parts := tmp_path / "lying.py").write_text(FALSE_BOUND)
    flags = "--parts", f"{parts}:LYING", "--start", start, "--out", tmp_path / "plan.json"
    command = [sys.executable, "-m", "matheur", "solve", shop, "--iterations", "100", *flags]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode and f"RuntimeWarning: {REFUTES} a bound" in done.stderr
