"""Every kernel call ends, without a crash, and with a plan that the checker accepts."""

import subprocess
import sys
from collections import Counter

import pytest

from tests.helpers import ROOT
from tests.kernels.search.fuzzing import SOUND, outcome, outcomes

PATIENCE = 600  # seconds, after which a child has hung. It may have to compile first


def test_a_sample_of_extreme_instances_is_searched_soundly():
    found = dict(outcomes(range(10, 70), steps=200, patience=PATIENCE))
    assert {seed: fault for seed, fault in found.items() if fault not in SOUND} == {}
    assert Counter(found.values())["plan"] > 25


@pytest.mark.parametrize("seed", [658, 701])
def test_whole_lots_fit_the_storage_and_advice_survives_figures_far_apart(seed):
    assert outcome(seed, steps=300) in SOUND


@pytest.mark.parametrize("name", ["endless-loop", "endless-loop-two-sites"])
def test_a_split_delivery_without_limits_on_storage_and_capacity_is_planned(name):
    instance = f"tests/faults/search/{name}.json"
    command = [sys.executable, "-m", "matheur", "solve", instance, "--method", "search"]
    command += ["--iterations", "1000", "--workers", "1"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
