"""Merged sites and districts: the way back from each must keep what was found there."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.kernels.network import build_network
from matheur.kernels.network.coarsening import levels_of, refined
from matheur.kernels.network.districts import district_of, divide, joined
from matheur.methods.search.starts import open_start
from tests.kernels.search.helpers import loaded, plain_document
from tests.tiny import random_document
from tests.tiny_operations import random_operations

KINDS = {
    "one item": ("realistic", {"sites": 90, "periods": 8}),
    "all rules": ("realistic", {"sites": 90, "periods": 8, "items": 3, "rules": True}),
    "plants": ("realistic", {"sites": 90, "periods": 8, "plants": 3, "trips": True}),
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
    search = loaded(level.coarse, open_start(level.coarse), seed=0)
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


@pytest.mark.parametrize("rule", ["rules", "windows", "loads", "splits", "plants"])
def test_merged_sites_can_be_served_under_every_rule(rule):
    flags = {"rules": True, rule: 2 if rule == "plants" else True}
    instance = matheur.generate("realistic", seed=1, sites=200, items=2, **flags)
    levels = levels_of(build_network(to_problem(instance)), 40, np.random.default_rng(0))
    assert len(levels[-1].pairs) < 70
    solution = open_start(levels[-1].coarse)
    for level in reversed(levels):
        search = loaded(level.coarse, solution, seed=0)
        assert search.complete
        search.run(300, 1.0)
        solution = refined(level, search.solution(current=True))
    assert {site for trip in solution.trips for site in trip.sites} == set(range(200))


def eager_over_plain(document):
    """Return the cost with merging and districts at any size, over that without them."""
    eager = {
        "race": {"merged_sites": 3},
        "finish": {
            "most_district_sites": 6,
            "fewest_district_sites": 1,
            "fewest_district_routes": 1,
            "guest_share": 1,
        },
    }
    instance = matheur.Instance(**document)
    options = {"method": "search", "iterations": 10_000, "workers": 1}
    if (plain := matheur.solve(instance, **options)).plan:
        return matheur.solve(instance, parameters=eager, **options).cost / plain.cost
    return None


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
@pytest.mark.parametrize("make", [random_document, random_operations])
def test_any_mix_of_rules_survives_merging_and_districts(make):
    found = (eager_over_plain(make(seed, sites=12, periods=4)) for seed in range(25))
    ratios = [ratio for ratio in found if ratio is not None]
    assert len(ratios) >= 5
    assert np.mean(ratios) <= 1.01
    assert max(ratios) <= 1.05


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
        search = loaded(local, start, setup_share=0.0)
        assert search.best_cost < np.inf  # its part of a valid plan is valid
        search.run(3000, 0.1)
        parts.append((sites, search.solution()))
    verdict = matheur.check(instance, to_plan(instance, joined(network.problem, whole, parts)))
    assert verdict.violations == ()
    assert verdict.cost < first.cost


def test_workers_in_districts_repeat_exactly():
    instance = matheur.generate("realistic", seed=1, sites=300, periods=10)
    first, again, undivided = (
        matheur.solve(instance, iterations=8000, workers=2, parameters={"finish": finish}).plan
        for finish in ({}, {}, {"fewest_district_sites": 300})
    )
    assert first == again != undivided
