"""Each family's rows, minimised over every integer solution by a MIP that has none of them."""

from itertools import combinations

import numpy as np
import pytest

from matheur.generators import generate
from matheur.instance import Instance, parse_instance
from matheur.lp.exact.families import FAMILIES
from matheur.lp.exact.tree.branch_and_cut import Tree
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import earlier
from tests.cases import load
from tests.lp.exact.helpers import Best, relaxation_of, steps

CASES = {case.document["name"]: case.document for case in load("big-bucket", "small-bucket")}


def assembly(items):
    return generate("assembly", sites=3, periods=4, items=items, seed=1)


def case(name):
    return parse_instance(CASES[name])


def scarce_parts():
    """Parts arrive slowly and cost more to hold than the product, so the LP makes it early."""
    return Instance(
        problem="assembly",
        periods=4,
        production={"setup_cost": 50},
        product={"id": "bike", "demand": [0, 0, 0, 40]},
        plant={"id": "P", "x": 0, "y": 0, "holding_cost": 3},
        sites=[{"id": "A", "x": 1, "y": 0, "supply": 10, "holding_cost": 3}],
        fleet=[{"id": "van", "count": 1}],
    )


INSTANCES = {
    "production-demand": lambda: case("big-bucket-3"),
    "production-supply": scarce_parts,
    "setup-count": lambda: assembly(3),
    "start-up": lambda: case("small-bucket-5"),
    "visit-demand": lambda: case("big-bucket-3"),
    "visit-supply": lambda: assembly(2),
    "visit-overflow": lambda: assembly(2),
    "visit-count": lambda: assembly(2),
    "component-demand": lambda: assembly(2),
    "component-visits": lambda: assembly(2),
    "vehicle-count": lambda: assembly(3),
    "rounded-capacity": lambda: assembly(3),
    "dispatch": lambda: assembly(3),
}


def complete_model(instance):
    """The bare edge model with every subtour and capacity row written out."""
    relaxation = relaxation_of(instance, "general", FAMILIES)
    model, graph, sites = relaxation.model, relaxation.edges.graph, len(instance.sites)
    layers, stock = len(graph.share), relaxation.core.stock
    if stock.startups.size:  # the model leaves it to their cost to keep them down
        model.rows(stock.setups.shape, (1, stock.startups), (-1, stock.setups), upper=0)
        model.rows(stock.setups.shape, (1, stock.startups), (1, earlier(stock.setups)), upper=1)
    for inside in (list(s) for n in range(2, sites + 1) for s in combinations(range(sites), n)):
        entries = (1, graph.visit[:, inside]), (-1, graph.edge[:, inside][:, :, inside])
        model.rows(layers, *entries, (-graph.share[:, None], graph.load[:, inside]), lower=0)
        for site in inside:
            model.rows(layers, *entries, (-1, graph.visit[:, site]), lower=0)
    return model


def rows_of(relaxation):
    """Return the model's rows and the root's cuts, each as `entries >= lower`."""
    worker = Tree(relaxation, 1e-9, 2**30, 1).workers[0]
    worker.work(Best(None), steps(), lambda: worker.lp.solves == 3 or len(worker.frontier) > 0)
    matrix, rows = worker.lp.pool.matrix, set()
    for row in range(worker.lp.pool.count):
        span = slice(*matrix.start[row : row + 2])
        sign, side = (
            (1, matrix.lower[row]) if matrix.lower[row] > -np.inf else (-1, matrix.upper[row])
        )
        rows.add((tuple(matrix.column[span]), tuple(sign * matrix.value[span]), sign * side))
    return rows


@pytest.mark.parametrize("family", INSTANCES)
def test_a_family_cuts_off_no_integer_solution(family):
    instance = INSTANCES[family]()
    alone = relaxation_of(instance, "general", tuple(set(FAMILIES) - {family}))
    added = sorted(rows_of(alone) - rows_of(relaxation_of(instance, "general", FAMILIES)))
    assert added
    model = complete_model(instance)
    for columns, values, lower in added[:: 1 + len(added) // 4]:
        model.cost[:] = model.offset = 0.0
        model.cost[list(columns)] = values
        least = Solver(model).solve(Effort(gap=0.0))
        assert least.status == "optimal"
        assert least.objective >= lower - 1e-5
