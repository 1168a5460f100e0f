"""Merged sites and districts: the way back from each must keep what was found there."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.kernels.coarsening import levels_of, refined
from matheur.kernels.districts import district_of, divide, joined
from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.network import build_network
from matheur.kernels.search.settings import Settings
from matheur.methods.search import finish, splitting
from matheur.methods.search.starts import open_start
from tests.search.helpers import plain_document
from tests.tiny import random_document

KINDS = {
    "one item": ("realistic", {"sites": 90, "periods": 8}),
    "all rules": ("realistic", {"sites": 90, "periods": 8, "items": 3, "rules": True}),
    "assembly": ("assembly", {"sites": 60, "items": 6}),
}


def test_a_refined_plan_keeps_each_route_and_its_load():
    """With equal sites, whatever serves a pair can serve both of its sites."""
    document = plain_document(0, sites=40, periods=6, capacity=150)
    for site in document["sites"]:
        site |= {"demand": 3, "initial": 2, "storage": 7}
    instance = matheur.Instance(**document)
    [level] = levels_of(build_network(to_problem(instance)), 30, np.random.default_rng(0))
    assert sorted({*level.pairs.ravel()}) == list(range(40))
    search = Annealer(level.coarse, open_start(level.coarse), seed=0)
    search.run(2000, 1.0)
    coarse = search.solution()
    fine = refined(level, coarse)
    assert matheur.check(instance, to_plan(instance, fine)).violations == ()
    for before, after in zip(coarse.trips, fine.trips, strict=True):
        assert {*after.sites} == {*level.pairs[list(before.sites)].ravel()}
        loads = (
            s.moved[list(t.sites), 0, t.period].sum() for s, t in ((coarse, before), (fine, after))
        )
        assert next(loads) == pytest.approx(next(loads))


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
@pytest.mark.parametrize("seed", range(25))
def test_any_mix_of_rules_survives_merging_and_splitting(seed, monkeypatch):
    instance = matheur.Instance(**random_document(seed, sites=12, periods=4))
    options = {"method": "search", "iterations": 4000, "workers": 1}
    plain = matheur.solve(instance, **options)
    monkeypatch.setattr("matheur.methods.search.method._FEWEST_MERGED", 3)
    for name, value in {
        "MOST_SITES": 6,
        "FEWEST_SITES": 1,
        "FEWEST_TRIPS": 1,
        "MOST_GUESTS": 1,
    }.items():
        monkeypatch.setattr(splitting, f"_{name}", value)
    assert matheur.solve(instance, **options).cost <= 1.2 * plain.cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [2, 3])
def test_districts_that_improve_apart_improve_the_whole(kind, count):
    instance = matheur.generate(KINDS[kind][0], seed=1, **KINDS[kind][1])
    first = matheur.solve(instance, iterations=1500, workers=1)
    network, whole = build_network(to_problem(instance)), to_solution(instance, first.plan)
    division = divide(network, whole, count, np.random.default_rng(0))
    districts = [district_of(network, division, number) for number in range(count)]
    untouched = joined(network.problem, whole, [(d.sites, d.start) for d in districts])
    assert sorted(untouched.trips) == sorted(whole.trips)
    assert untouched.moved == pytest.approx(whole.moved)

    parts = []
    for local, start, sites in districts:
        search = Annealer(local, start, 0, Settings(setup_share=0.0))
        assert search.best_cost < np.inf  # its part of a valid plan is valid
        search.run(3000, 0.1)
        parts.append((sites, search.solution()))
    verdict = matheur.check(instance, to_plan(instance, joined(network.problem, whole, parts)))
    assert verdict.violations == ()
    assert verdict.cost < first.cost


def test_workers_in_districts_repeat_exactly(monkeypatch):
    counts = []
    original = finish.cool_in_districts
    monkeypatch.setattr(
        finish,
        "cool_in_districts",
        lambda *given, **last: (counts.append(given[2]), original(*given, **last)),
    )
    instance = matheur.generate("realistic", seed=1, sites=300, periods=10)
    first, again = (matheur.solve(instance, iterations=8000, workers=2) for _ in range(2))
    assert set(counts) == {2}
    assert first.plan == again.plan
