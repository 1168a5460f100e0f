"""The separators of one layer, against brute force."""

from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from matheur.kernels.cuts.buffer import CUTS, new_buffer
from matheur.kernels.cuts.combs import new_teeth
from matheur.kernels.cuts.graph import Layers, new_support
from matheur.kernels.cuts.layers import Wanted, cut_layers
from matheur.kernels.cuts.matrix import dual_bound
from matheur.kernels.rows import Rows


class Layer:
    """A complete undirected graph. Its columns are the edges, the visits and the loads."""

    def __init__(self, sites, capacity=np.inf):
        self.sites, self.capacity, nodes = sites, capacity, sites + 1
        self.pairs = np.triu_indices(nodes, 1)
        edge, edges = np.full((nodes, nodes), -1), len(self.pairs[0])
        edge[self.pairs] = np.arange(edges)
        visit, load = edges + np.arange(nodes), edges + nodes + np.arange(sites)
        self.graph = Layers(edge[None], visit[None], load[None], np.array([1 / capacity]))

    def point(self, weight, load=0.0, visit=None):
        visit = weight.sum(axis=1) / 2 if visit is None else visit
        return np.concatenate([weight[self.pairs], visit, np.broadcast_to(load, self.sites)])

    def weight(self, edges):
        weight = np.zeros((self.sites + 1,) * 2)
        for (start, end), value in edges:
            weight[start, end] += value
        return weight + weight.T

    def cuts(self, point, **wanted):
        """Return the cuts as a dense matrix, and their lower sides."""
        buffer, nodes = new_buffer(len(point), 200, 20_000), self.sites + 1
        buffer.point[:] = point
        cut_layers(buffer, self.graph, Wanted(**wanted), new_support(nodes), new_teeth(nodes))
        rows = np.zeros((buffer.fill[CUTS], len(point)))
        for row, (first, end) in zip(rows, pairwise(buffer.start), strict=False):
            row[buffer.column[first:end]] = buffer.value[first:end]
        return rows, buffer.lower[: len(rows)]

    def violations(self, point, **wanted):
        rows, lower = self.cuts(point, **wanted)
        return lower - rows @ point


def mixed_cycles(layer, rng):
    """Return a fractional point that obeys the degree rows: a mix of trips and subtours."""
    edges = []
    for share in rng.dirichlet(np.ones(3)):
        order = rng.permutation(layer.sites).tolist()
        cut, end = rng.integers(1, layer.sites - 2), layer.sites - rng.integers(2)
        for cycle in ([layer.sites, *order[:cut]], order[cut:end]):
            edges += [(edge, share) for edge in pairwise([*cycle, cycle[0]])]
    return layer.weight(edges)


def subsets(sites):
    return (list(s) for count in range(1, sites + 1) for s in combinations(range(sites), count))


def entries(weight, inside):
    return (weight[inside].sum() - weight[np.ix_(inside, inside)].sum()) / 2


@pytest.mark.parametrize("seed", range(20))
def test_the_minimum_cuts_miss_no_violation(seed):
    rng = np.random.default_rng(seed)
    layer, free = Layer(7, capacity=10), Layer(7)
    weight = mixed_cycles(layer, rng)
    visit = weight.sum(axis=1) / 2
    load = rng.uniform(0, 5, 7) * visit[:-1]
    point = layer.point(weight, load)

    subtour = max(visit[s].max() - entries(weight, s) for s in subsets(7))
    found = free.violations(point, subtour=True).max(initial=0)
    assert (found > 1e-6) == (subtour > 1e-6)
    assert found <= subtour + 1e-9

    overload = max(0, *(load[s].sum() / 10 - entries(weight, s) for s in subsets(7)))
    whole = layer.violations(point)  # of the connected components, which always run
    parts = layer.violations(point, min_cut=True)[len(whole) :]
    assert any(
        total == pytest.approx(overload)
        for total in (parts.sum(), whole.sum(), whole.sum() + parts.sum())
    )
    for heuristic in ("a1", "a2"):
        assert layer.violations(point, **{heuristic: True}).max(initial=0) <= overload + 1e-9


def test_the_first_example_of_the_assembly_papers_appendix_is_not_violated():
    """A separator that takes every visit as 1 would report the three sites."""
    layer = Layer(3, capacity=100)
    edges = {(3, 0): 0.95, (3, 2): 0.35, (0, 1): 1, (0, 2): 0.05, (1, 2): 1}
    point = layer.point(layer.weight(edges.items()), [15, 20, 25])
    assert point[layer.graph.visit[0, :3]] == pytest.approx([1, 1, 0.7])
    rows, _ = layer.cuts(point, min_cut=True, a1=True, a2=True)
    assert not (rows[:, layer.graph.load[0]] != 0).all(axis=1).any()


@pytest.mark.parametrize("separator", ["min_cut", "a1", "a2", "subtour"])
def test_the_second_example_is_violated_only_with_its_fractional_visit(separator):
    layer = Layer(3, capacity=np.inf if separator == "subtour" else 30)
    edges = {(3, 0): 0.9, (3, 2): 0.9, (0, 1): 0.9, (0, 2): 0.2, (1, 2): 0.9}
    point = layer.point(layer.weight(edges.items()), 10)
    assert layer.violations(point, **{separator: True}).max() == pytest.approx((60 - 57) / 30)


@pytest.mark.parametrize("separator", ["min_cut", "a1", "a2"])
def test_an_overload_inside_a_component_is_found(separator):
    layer = Layer(4, capacity=10)
    edges = {(0, 1): 1, (2, 3): 1, (1, 2): 0.2, (4, 0): 1, (4, 3): 1, (4, 1): 0.8, (4, 2): 0.8}
    point = layer.point(layer.weight(edges.items()), [7, 7, 1, 1])
    assert not len(layer.violations(point))
    assert layer.violations(point, **{separator: True}).max() == pytest.approx(0.4)


@cache
def every_integer_point(sites):
    """Every set of trips through any of the sites."""
    layer, points = Layer(sites), [np.zeros(len(Layer(sites).point(np.zeros((sites + 1,) * 2))))]

    def extend(left, edges):
        for first in left:  # the lowest site of the next trip
            later = [site for site in left if site > first]
            for others in (c for n in range(len(later) + 1) for c in combinations(later, n)):
                for order in permutations([first, *others]):
                    if order[0] <= order[-1]:
                        more = edges + [(edge, 1) for edge in pairwise([sites, *order, sites])]
                        points.append(layer.point(layer.weight(more)))
                        extend([site for site in later if site not in others], more)

    extend(list(range(sites)), [])
    return np.array(points)


def test_subtours_and_combs_hold_for_every_set_of_trips():
    layer, points, rng = Layer(7), every_integer_point(7), np.random.default_rng(0)
    triangles = [(e, 0.5) for t in ((0, 1, 2), (3, 4, 5)) for e in combinations(t, 2)]
    teeth = [((0, 3), 1), ((1, 4), 1)]
    prism = layer.weight([*triangles, *teeth, ((2, 5), 1)])
    long_tooth = layer.weight([*triangles, *teeth, ((2, 6), 0.2), ((6, 5), 0.2), ((2, 5), 0.8)])
    found = dict.fromkeys(["subtour", "edge_visit", "two_matching", "comb"], 0)
    mixes = product((prism, long_tooth), np.linspace(0, 1, 30))
    weights = [(1 - share) * base + share * mixed_cycles(layer, rng) for base, share in mixes]
    for family, point in product(found, map(layer.point, weights)):
        rows, lower = layer.cuts(point, **{"two_matching": family == "comb", family: True})
        assert (rows @ point < lower).all()
        assert (points @ rows.T >= lower - 1e-9).all()
        found[family] += len(rows)
    assert min(found.values()) > 0

    point = layer.point(long_tooth)
    assert layer.violations(point, two_matching=True).max() == pytest.approx(0.3)
    assert layer.violations(point, two_matching=True, comb=True).max() == pytest.approx(0.5)


def test_the_dual_bound_is_the_least_of_the_lagrangian_over_the_box():
    rng = np.random.default_rng(1)
    dense, cost, prices = rng.normal(size=(3, 4)), rng.normal(size=4), np.array([0.7, -0.4, -2.0])
    sides = np.array([1.0, -np.inf, 0.5]), np.array([np.inf, 2.0, np.inf])
    matrix = Rows(*sides, np.arange(0, 13, 4), np.tile(np.arange(4), 3), dense.ravel())
    reduced = cost.copy()
    bound, _ = dual_bound(matrix, np.arange(3), prices, np.full(4, -1.0), np.full(4, 2.0), reduced)
    # The last price has the wrong sign for its row, and must count as 0.
    corners = np.array(list(product([-1, 2], repeat=4)))
    assert bound == pytest.approx((corners @ (cost - prices[:2] @ dense[:2])).min() + 0.7 - 0.8)
