"""The search's cost of changes, against a count of the visits that differ from the start's."""

from dataclasses import replace

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan
from matheur.kernels.model.solution import visits_of
from matheur.kernels.network import build_network
from matheur.methods.search.starts import open_start
from tests.kernels.search.helpers import loaded, plain_document

PRICE = 40.0


def search_near_random_visits(document, seed):
    instance = matheur.Instance(**document)
    problem = to_problem(instance)
    old = np.random.default_rng(seed).random(problem.sites.open.shape) < 0.6
    sites = replace(problem.sites, change_cost=np.where(old, -PRICE, PRICE))
    network = build_network(replace(problem, sites=sites))
    return instance, old, loaded(network, open_start(network), seed)


@pytest.mark.parametrize("kind", ["one item", "two items", "split", "order-up-to"])
def test_each_changed_visit_is_paid_once_and_no_empty_stop_is_kept(kind):
    valid = splits = 0
    for seed in range(6):
        items = ("crate", "keg")[: 1 + (kind == "two items")]
        document = plain_document(seed, periods=[4, 8][seed % 2], items=items)
        if kind == "split":
            document["fleet"] = [{"capacity": 3}]
            document["sites"] = [site | {"max_visits": 3} for site in document["sites"]]
        if kind == "order-up-to":
            document["policy"] = "order-up-to"
            document["sites"] = [site | {"storage": 8} for site in document["sites"]]
        instance, old, search = search_near_random_visits(document, seed)
        for _ in range(30):
            search.run(20, temperature=2.0)
            solution = search.solution(current=True)
            visited = visits_of(search.network.problem, solution.trips)
            assert (solution.moved.sum(axis=1)[visited & old] > 1e-6).all()
            if (verdict := matheur.check(instance, to_plan(instance, solution))).feasible:
                valid, splits = valid + 1, splits + bool(solution.drops)
                changes = np.count_nonzero(visited != old)
                assert search.current_cost == pytest.approx(verdict.cost + PRICE * changes)
    assert valid > 30
    assert splits or kind != "split"
