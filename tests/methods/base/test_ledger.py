"""A proof that a valid plan refutes costs a user every bound but no plan, and fails any test."""

import math
import subprocess
import sys

import pytest

import matheur
from matheur.errors import REFUTED, REFUTES
from matheur.methods import proofs
from matheur.methods.base.ledger import Ledger, ProofsOnly
from matheur.methods.exact import prover
from matheur.methods.truckload import method as truckload
from tests.helpers import ROOT, lot, route, shops
from tests.methods.helpers import solve

SHOP = shops({"demand": 1})
PLAN = matheur.Plan(production=[lot(1, 1)], routes=[route(1, A=1)])  # it costs 10
CLAIMS = {
    "a bound": lambda ledger: ledger.prove(11),
    "no plan": lambda ledger: ledger.prove_infeasible(["There is none."]),
}
FALSE_BOUND = """
import matheur.methods.exact.prover, matheur.runners.cli
matheur.methods.exact.prover.counting_bound = lambda *_: 1e9
matheur.runners.cli.main()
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


@pytest.mark.parametrize("options", [{"bound": True}, {"method": "uncoordinated", "bound": True}])
def test_a_user_gets_the_plan_and_is_told(options, monkeypatch):
    monkeypatch.setattr(prover, "counting_bound", lambda *_: 1e9)
    with pytest.warns(RuntimeWarning, match=REFUTES):
        result = solve(SHOP, start=PLAN, **options)
    assert (result.status, result.cost, result.bound) == ("feasible", 10, None)
    assert REFUTED in str(result)


@pytest.mark.parametrize("model_says", [11, math.inf, -math.inf])
def test_a_false_bound_does_not_pass_for_rounding(model_says, monkeypatch):
    monkeypatch.setattr(prover, "counting_bound", lambda *_: 11)
    monkeypatch.setattr(proofs, "proven_quantities", lambda *_: (None, model_says))
    with pytest.raises(RuntimeWarning, match=REFUTES):
        solve(SHOP, "exact", start=PLAN)


def test_a_truckload_schedule_refutes_the_claim_that_there_is_none(monkeypatch):
    monkeypatch.setattr(truckload, "_relax", lambda _, state, __: state.prove(math.inf))
    instance = matheur.TruckloadInstance(
        periods=1,
        trucks=[{"id": "truck", "capacity": 10, "cost_per_period": 1}],
        plants=[{"id": "P", "initial": 10}],
        centres=[{"id": "D", "demand": 10}],
        lanes=[{"from": "P", "to": "D", "transit": 1}],
    )
    with pytest.warns(RuntimeWarning, match=REFUTES):
        result = solve(instance)
    assert (result.status, result.cost, result.bound) == ("feasible", 2, None)


def test_a_refuted_proof_ends_a_command_that_a_test_starts(tmp_path):
    matheur.write(SHOP, shop := tmp_path / "shop.json")
    flags = "--method", "exact", "--iterations", "100", "--out", tmp_path / "plan.json"
    command = [sys.executable, "-c", FALSE_BOUND, "solve", shop, *flags]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode and f"RuntimeWarning: {REFUTES} a bound" in done.stderr
