import math

import pytest

from matheur.arrays.problem import to_problem
from matheur.generators import generate
from matheur.instance import parse_instance
from matheur.lp.exact.bounds.counting import counting_bound
from matheur.lp.exact.bounds.length_bounds import length_bounds
from matheur.lp.exact.families import FAMILIES, FORMULATIONS
from matheur.lp.highs import Effort, Solver
from tests.cases import ROUTING, each_case, load
from tests.lp.exact.helpers import pooled_bound, relaxation_of, search_tree
from tests.tiny import random_document, true_optimum


# Its vehicles are nearly full, which edges bound poorly. `solve` proves it over all its trips.
@each_case(*ROUTING, known_misses={"small-bucket-5": 3.8})
def test_the_tree_alone_proves_each_case(case):
    cost, bound = search_tree(case.instance, budget=150_000)
    if case.optimum is None:
        assert cost == bound == math.inf
    else:
        case.require_near(cost, bound=bound)


@pytest.mark.filterwarnings("ignore::matheur.InputWarning")
@pytest.mark.parametrize("seed", range(35))
def test_every_relaxation_agrees_with_an_independent_model(seed):
    document = random_document(seed)
    instance, optimum = parse_instance(document), true_optimum(document)
    optimum = math.inf if optimum is None else optimum
    formulation = FORMULATIONS[seed % len(FORMULATIONS)]
    if formulation == "fisp" and instance.problem == "assembly":
        formulation = "fifl"
    without = FAMILIES if seed % 5 == 0 else ()
    found = search_tree(instance, relaxation_of(instance, formulation, without))
    assert found == pytest.approx((optimum, optimum), abs=1e-3)

    problem = to_problem(instance)
    lengths = length_bounds(problem)
    assert counting_bound(problem, lengths) <= optimum + 1e-6
    assert pooled_bound(problem, groups=1 + seed % 2) <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_formulations_are_as_strong_as_the_paper_proves(seed):
    instance = generate("single-vehicle", sites=8, max_holding=5, zero_demand=25, seed=seed)
    bound = {
        name: Solver(relaxation_of(instance, name).model, relax=True).solve(Effort()).bound
        for name in FORMULATIONS
    }
    assert bound["fisp"] + 1e-6 >= bound["fifl"] >= bound["esfl"] - 1e-6
    assert bound["esfl"] == pytest.approx(bound["essp"])
    assert bound["essp"] + 1e-6 >= bound["esww"] > bound["weak"]
    assert bound["fisp"] <= search_tree(instance)[0] + 1e-6


def test_edges_that_start_outside_the_lp_are_priced_in():
    """Two clusters far apart: every site's nearest edges stay within its own."""
    sites = [
        {"id": f"{x}-{y}", "x": x, "y": y, "demand": 1} for x in (1000, 1100) for y in range(8)
    ]
    document = {"periods": 1, "plant": {"id": "P", "x": 0, "y": 0, "initial": 16}, "sites": sites}
    instance = parse_instance(document | {"fleet": [{"id": "van", "count": 1}]})
    shortest = 1000 + 100 + 7 + 100 + 6 + math.hypot(1000, 1)
    assert search_tree(instance) == pytest.approx((shortest, shortest))


def test_a_full_memory_gives_up_nodes_but_not_validity():
    case = next(case for case in load("big-bucket") if case.document["name"] == "big-bucket-3")
    _, bound = search_tree(case.instance, memory=15_000)
    first_lp = Solver(relaxation_of(case.instance).model, relax=True).solve(Effort()).bound
    assert first_lp < bound < case.optimum - 1
