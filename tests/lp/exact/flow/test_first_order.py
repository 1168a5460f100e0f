"""The kernels of the flow bound, beside HiGHS and beside a recount."""

import numpy as np
import pytest

from matheur.kernels.bounds.clusters import Links, Merges, merge_clusters
from matheur.lp.exact.flow.first_order import FirstOrder, Variables
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import Entries, Model


@pytest.mark.parametrize("seed", range(4))
def test_the_iterations_reach_the_optimum_that_highs_finds(seed):
    rng, model = np.random.default_rng(seed), Model()
    matrix = rng.normal(size=(8, 12)) * (rng.random((8, 12)) < 0.5)
    activity = matrix @ rng.random(12)
    sides = activity - rng.choice([0, 1, np.inf], 8), activity + rng.choice([0, 1], 8)
    columns = model.columns(12, rng.normal(size=12), upper=1)
    model.rows(8, (matrix, columns[None]), lower=sides[0], upper=sides[1])
    row, column = rng.permutation(np.argwhere(matrix)).T
    entries, start = Entries(row, column, matrix[row, column]), (np.zeros(12), np.zeros(8))
    for _ in range(10):
        limits = Variables(model.cost, model.lower, model.upper, np.ones(12))
        solver = FirstOrder(entries, limits, sides, start, 1.0)
        solver.advance(1000)
        start = solver.values, solver.prices
    optimum = Solver(model).solve(Effort()).objective
    assert model.cost @ solver.values == pytest.approx(optimum, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_each_cluster_has_the_entries_that_a_recount_finds(seed):
    rng, sites = np.random.default_rng(seed), 9
    traffic = rng.random((sites + 1, sites)) * (rng.random((sites + 1, sites)) < 0.4)
    traffic[-1] += 0.1  # from the plant
    np.fill_diagonal(traffic, 0.0)
    both_ways = np.triu(traffic[:-1] + traffic[:-1].T)
    one, other = (ends.copy() for ends in np.nonzero(both_ways))
    merges = Merges(np.empty(sites, np.int64), np.empty(sites, np.int64), np.empty(sites))
    links, work = Links(one, other, both_ways[one, other]), np.empty(sites, np.int64)
    count = merge_clusters(links, traffic.sum(axis=0), work, merges)
    inside = np.eye(sites, sites + 1, dtype=bool)
    assert count > 0
    for kept, absorbed, entries in list(zip(*merges, strict=True))[:count]:
        inside[kept] |= inside[absorbed]
        assert entries == pytest.approx(traffic[~inside[kept]][:, inside[kept, :-1]].sum())
