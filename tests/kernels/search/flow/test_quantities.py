"""The plant and the flow, against linear programs."""

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_plan
from matheur.kernels.search.flow.cycles import add_arc, cancel_cycles
from matheur.kernels.search.flow.duals import find_savings
from matheur.kernels.search.state.scratch import Graph
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import Model
from matheur.lp.quantities import QuantityModel, best_quantities
from tests.kernels.search.helpers import loaded, plain_document, search_for


def graph_of(vertices, arcs):
    graph = Graph.zeros({"vertex": vertices, "arc": arcs})
    graph.sizes.vertices = vertices
    return graph


@pytest.mark.parametrize("seed", range(15))
def test_cancelling_cycles_finds_the_cheapest_circulation(seed):
    rng, nodes, arcs = np.random.default_rng(seed), 6, 18
    ends = np.array([rng.choice(nodes, 2, replace=False) for _ in range(arcs)])
    cost, forward, backward = rng.normal(size=arcs), *rng.integers(0, 6, (2, arcs))
    graph = graph_of(nodes, arcs)
    graph.vertices["potential"] = rng.normal(size=nodes)
    for arc in range(arcs):
        add_arc(graph, *ends[arc], cost[arc], forward[arc], backward[arc])
    cancel_cycles(graph, 1e-9, 1e-9)

    model = Model()
    flows = model.columns(arcs, cost, -backward, forward)
    node = np.arange(nodes)[:, None]
    balance = (ends[:, 0] == node) * 1.0 - (ends[:, 1] == node)
    model.rows(nodes, (balance, flows[None]), lower=0, upper=0)
    assert balance @ graph.arcs["flow"] == pytest.approx(0)
    assert cost @ graph.arcs["flow"] == pytest.approx(Solver(model).solve(Effort()).objective)


def with_production(seed):
    document = plain_document(seed, sites=10, periods=5, capacity=14)
    document["plant"] |= {"initial": 30, "supply": seed % 3}
    document["production"] = {"unit_cost": 2, "capacity": 25, "lead_time": seed % 2}
    return document


@pytest.mark.parametrize("seed", range(15))
def test_the_plant_makes_the_cheapest_lots_for_what_is_carried(seed):
    _, search = search_for(with_production(seed))
    search.run(1000, temperature=2.0)
    solution = search.solution()
    lp = QuantityModel(search.network.problem, solution.trips, None)
    model, stock = lp.model, lp.stock
    model.fix(stock.moved, solution.moved)
    transport = search.state.best.costs.transport
    assert search.best_cost == pytest.approx(Solver(model).solve(Effort()).objective + transport)


@pytest.mark.parametrize("seed", range(15))
def test_the_flow_gives_routes_the_quantities_of_the_lp(seed):
    instance, search = search_for(with_production(seed), flow_allowance=-1e9)
    search.run(1000, temperature=5.0)
    problem, start = search.network.problem, search.solution()
    start = start._replace(setups=problem.line.runs[None])
    exact = best_quantities(problem, start.trips, start.setups, Effort())
    again = loaded(search.network, start)  # loading runs the flow over all sites
    assert again.best_cost == pytest.approx(matheur.check(instance, to_plan(instance, exact)).cost)


@pytest.mark.parametrize("collects", [False, True])
def test_a_dual_is_what_one_more_unit_of_room_would_save(collects):
    """Two periods' routes can serve one site. Each unit on the second, full one saves 3."""
    graph = graph_of(vertices=5, arcs=5)
    outside, plants, routes = 0, [1, 2], [3, 4]
    for tail, head, cost, forward in [
        *((outside, plant, 1.0, np.inf) for plant in plants),
        (plants[0], routes[0], 0.0, 5.0),
        (plants[1], routes[1], 0.0, 0.0),
        (routes[0], routes[1], 3.0, 4.0),
    ]:
        add_arc(graph, *((head, tail) if collects else (tail, head)), cost, forward, 4.0)
    find_savings(graph, collects, 1e-9, 1e-9)
    savings = graph.vertices["potential"]
    assert (savings[routes] - savings[plants]).tolist() == [0, 3]
