"""The twin of a compiled step is a full recount, by the independent checker."""

from operator import itemgetter

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_plan
from matheur.kernels.model.stock_limits import stock_limits
from matheur.kernels.search.moves.catalogue import MOVES
from tests.kernels.search.helpers import loaded, plain_document, rings, search_for
from tests.tiny import random_document
from tests.tiny_lanes import random_lanes
from tests.tiny_operations import random_driven, random_fresh, random_limited, random_operations
from tests.tiny_orders import random_orders

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")


def recount_routes(search):
    draft, roads, vehicles = search.state.draft, search.network.roads, search.network.vehicles
    stops, lengths = np.zeros((2, *draft.routes.shape))
    loads, plants = np.zeros(draft.loads.shape), roads.places[len(draft.amounts) :]
    ends, laters = vehicles.types["end"][vehicles.routes["vehicle"]], draft.routes["later"]
    for period in range(len(draft.nodes)):
        for number, visits in filter(itemgetter(1), enumerate(rings(draft, period))):
            route, sites = (period, number), roads.places[visits].tolist()
            end = plants[laters[route]] if laters[route] >= 0 else ends[number]
            assert len(visits) == len(set(sites))
            stops[route] = len(visits)
            loads[route] = vehicles.use @ draft.amounts["moved"][visits, period].sum(axis=0)
            lengths[route] = roads.distance[[plants[number], *sites], [*sites, end]].sum()
    assert np.array_equal(draft.routes["stops"], stops)
    assert np.allclose(draft.loads, loads, rtol=0, atol=1e-6)
    assert np.allclose(draft.routes["length"], lengths, rtol=0, atol=1e-6)


def has_hopeless_site(problem):
    """The search trusts that a site's own limits can be met, since counting proves it first."""
    limits = stock_limits(problem)
    too_much = (limits.firm_floor > limits.ceiling + 1e-9).any()
    return too_much or (limits.least_volume > limits.most_volume + 1e-9).any()


@pytest.mark.parametrize(
    "make",
    [
        random_document,
        random_operations,
        random_fresh,
        random_limited,
        random_driven,
        random_lanes,
        random_orders,
    ],
)
def test_each_step_keeps_the_cost_and_verdict_that_the_checker_finds(make):
    valid, accepted = 0, np.zeros(len(MOVES) + 2)
    for seed in range(150):
        document = make(seed, sites=6, periods=[4, 8][seed % 2])
        for plant in (document.get("plants") or [document["plant"]])[:2]:  # and not the depots
            if document["problem"] == "distribution" and not plant.get("unlimited"):
                plant |= {"storage": None, "max_stock": None, "initial": 60}  # for six sites
        instance, search = search_for(document, seed)
        if not search or not search.can_run or has_hopeless_site(problem := search.network.problem):
            continue
        for _ in range(30):
            search.run(4, temperature=3.0)
            recount_routes(search)
            verdict = matheur.check(instance, to_plan(instance, search.solution(current=True)))
            assert verdict.feasible == (search.current_cost < np.inf), (seed, verdict.violations)
            if verdict.feasible:
                valid += 1
                # The checker also bridges idle periods, and loses no sale that stock can meet.
                if any(line.small_bucket for line in problem.lines) or problem.loses_sales:
                    assert verdict.cost <= search.current_cost + 1e-5, seed
                else:
                    assert verdict.cost == pytest.approx(search.current_cost, abs=1e-5), seed
        accepted += search.state.tally["accepted"]
        if search.best_cost < np.inf:  # a valid plan is taken in as it is
            assert loaded(search.network, search.solution()).best_cost <= search.best_cost + 1e-5
    assert valid > 700
    assert np.count_nonzero(accepted) == len(accepted) - (make is not random_lanes)  # its trucks


def test_the_best_draft_is_the_one_whose_cost_is_stated():
    instance, search = search_for(plain_document(1, sites=20, periods=9))
    search.run(3000, temperature=2.0)
    verdict = matheur.check(instance, to_plan(instance, search.solution()))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(search.best_cost)
