"""Each kind of proof, by itself, on instances just beyond enumeration.

`python -m benchmarks.proofs` runs the same on as many seeds as there is time for.
"""

import pytest

from tests.planted import planted
from tests.proofs_alone import PARTS, Audit, case, counting_claims, truckload_claims

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")


def assert_true(claims):
    assert claims
    assert {kind: claim for kind, claim in claims.items() if claim.is_false} == {}


@pytest.mark.parametrize("seed", range(14))
def test_no_kind_of_bound_is_above_the_best_plan(seed):
    assert_true(Audit(*case(seed, 7 + seed % 6), seed).claims(PARTS))


@pytest.mark.parametrize("seed", range(40))
def test_no_count_excludes_a_planted_plan(seed):
    assert_true(Audit(*planted(seed, 7 + seed % 6), seed).claims(["count"]))


@pytest.mark.parametrize("seed", range(24))
def test_no_proof_overlooks_what_drivers_are_free_to_do(seed):
    parts = ["count", "flow", "trees"][: 1 if seed % 4 else 3]
    assert_true(Audit(*planted(seed, 7 + seed % 6, drivers=True), seed).claims(parts))


@pytest.mark.parametrize("seed", range(30))
def test_no_count_excludes_a_planted_plan_with_orders(seed):
    assert_true(Audit(*planted(seed, 2 + seed % 6, orders=True), seed).claims(["count"]))


@pytest.mark.parametrize("seed", range(140))
def test_no_term_of_the_counting_bound_is_above_a_planted_plan(seed):
    assert_true(counting_claims(seed, 7 + seed % 6))


@pytest.mark.parametrize("seed", range(12))
def test_no_truckload_bound_is_above_the_best_plan(seed):
    assert_true(truckload_claims(seed, 7 + seed % 6))
