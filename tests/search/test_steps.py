"""The twin of a compiled step is a full recount, by the independent checker."""

import numpy as np
import pytest

import matheur
from matheur.arrays.solution import to_plan
from matheur.explain.routing import counting_reasons
from matheur.kernels.model.solution import tour_length
from matheur.kernels.search.moves import MOVES
from matheur.kernels.search.state import breaks_no_rule
from tests.search.helpers import plain_document, rings, search_for
from tests.tiny import random_document


def recount_routes(search):
    draft, roads, size = search.state.draft, search.network.roads, search.network.problem.size
    for period in range(len(draft.stops)):
        for route, sites in zip(draft.routes[period], rings(draft, period), strict=True):
            assert route.stops == len(sites)
            load = (draft.amounts["moved"][sites, period] @ size).sum()
            assert route.load == pytest.approx(load, abs=1e-6)
            assert route.length == pytest.approx(tour_length(roads.distance, sites), abs=1e-6)
            if route.max_duration < np.inf:
                duration = tour_length(roads.time, sites) + roads.sites["service_time"][sites].sum()
                assert route.duration == pytest.approx(duration, abs=1e-6)


def test_each_step_keeps_the_cost_and_verdict_that_the_checker_finds():
    valid, accepted = 0, np.zeros(len(MOVES) + 2)
    for seed in range(120):
        document = random_document(seed, sites=6, periods=[4, 8][seed % 2])
        if document["problem"] == "distribution":  # enough for six sites
            document["plant"].pop("storage", None)
            document["plant"]["initial"] = 60
        instance, search = search_for(document, seed)
        if not search or not search.can_run or counting_reasons(instance, search.network.problem):
            continue
        if search.state.stocks.bounds["ceiling"].min() < 0:  # a supplier starts under its minimum
            continue
        for _ in range(40):
            search.run(3, temperature=3.0)
            recount_routes(search)
            verdict = matheur.check(instance, to_plan(instance, search.solution(current=True)))
            assert verdict.feasible == breaks_no_rule(search.state.draft.totals[0]), seed
            if verdict.feasible:
                valid += 1
                cost = search.cost(search.state.draft)
                problem = search.network.problem
                # The checker also bridges idle periods, and loses no sale that stock can meet.
                if problem.line.small_bucket or problem.loses_sales:
                    assert verdict.cost <= cost + 1e-5, seed
                else:
                    assert verdict.cost == pytest.approx(cost, abs=1e-5), seed
        accepted += search.state.tally["accepted"]
    assert valid > 1000
    assert accepted.all()


def test_the_best_draft_is_the_one_whose_cost_is_stated():
    instance, search = search_for(plain_document(1, sites=20, periods=9))
    search.run(3000, temperature=2.0)
    verdict = matheur.check(instance, to_plan(instance, search.solution()))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(search.best_cost)
