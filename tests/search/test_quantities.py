"""The plant and the flow, against linear programs."""

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_plan
from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.search.arrays import ARC, NODE, Graph
from matheur.kernels.search.cycles import NODES, add_arc, cancel_cycles
from matheur.kernels.search.tolls import raise_tolls
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import Model
from matheur.lp.quantities import best_quantities, quantity_model
from tests.search.helpers import plain_document, search_for


@pytest.mark.parametrize("seed", range(15))
def test_cancelling_cycles_finds_the_cheapest_circulation(seed):
    rng, nodes, arcs = np.random.default_rng(seed), 6, 18
    ends = np.array([rng.choice(nodes, 2, replace=False) for _ in range(arcs)])
    cost, forward, backward = rng.normal(size=arcs), *rng.integers(0, 6, (2, arcs))
    graph = Graph(np.zeros(arcs, ARC), np.zeros(nodes, NODE), np.zeros(3, np.int64))
    graph.sizes[NODES], graph.nodes["potential"] = nodes, rng.normal(size=nodes)
    for arc in range(arcs):
        add_arc(graph, *ends[arc], cost[arc], forward[arc], backward[arc])
    cancel_cycles(graph, 1e-9, 1000)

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
    model, stock = quantity_model(search.network.problem, solution.trips)
    model.fix(stock.moved, solution.moved)
    transport = search.state.best.totals[0].transport
    assert search.best_cost == pytest.approx(Solver(model).solve(Effort()).objective + transport)


@pytest.mark.parametrize("seed", range(15))
def test_the_flow_gives_routes_the_quantities_of_the_lp(seed):
    instance, search = search_for(with_production(seed), flow_allowance=-1e9)
    search.run(1000, temperature=5.0)
    problem, start = search.network.problem, search.solution()
    start = start._replace(setups=problem.line.runs[None])
    exact = best_quantities(problem, start.trips, start.setups, Effort())
    loaded = Annealer(search.network, start, seed=0)  # loading runs the flow over all sites
    assert loaded.best_cost == pytest.approx(matheur.check(instance, to_plan(instance, exact)).cost)


@pytest.mark.parametrize("delivers", [True, False])
def test_a_toll_is_what_one_more_unit_of_room_would_save(delivers):
    """Two periods' routes can serve one site. Each unit on the second, full one saves 3."""
    graph = Graph(np.zeros(9, ARC), np.zeros(5, NODE), np.zeros(3, np.int64))
    graph.sizes[NODES], graph.nodes["name"] = 5, range(5)
    outside, plants, routes = 0, (1, 2), (3, 4)
    for tail, head, cost, forward in [
        *((outside, plant, 1.0, np.inf) for plant in plants),
        (plants[0], routes[0], 0.0, 5.0),
        (plants[1], routes[1], 0.0, 0.0),
        (routes[0], routes[1], 3.0, 4.0),
    ]:
        add_arc(graph, *((tail, head) if delivers else (head, tail)), cost, forward, 4.0)
    tolls = np.zeros((2, 1))
    raise_tolls(graph, tolls, 1.0, np.inf, delivers)
    assert tolls.tolist() == [[0], [3]]
