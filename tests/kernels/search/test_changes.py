"""The search's cost of changes, against a count of the visits that differ from the start's."""

from dataclasses import replace

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem, with_change_costs
from matheur.arrays.solution import to_plan, to_solution
from matheur.changes import ChangeCost, Changes, services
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


@pytest.mark.parametrize("fleet", [[{"count": 4}], [{"id": "a", "max_routes": 2}, {"id": "b"}]])
def test_each_visit_with_another_vehicle_or_out_of_order_is_paid_once(fleet):
    seen = set()
    for seed in range(4):
        document = plain_document(seed, periods=4, items=("crate",))
        document["fleet"] = [{"count": 2, "capacity": 12} | vehicle for vehicle in fleet]
        instance = matheur.Instance(**document)
        start = matheur.solve(instance, iterations=50, workers=1, method="search").plan
        prices = ChangeCost(0.5, start, range(1, 5))
        network = build_network(with_change_costs(instance, to_problem(instance), prices))
        search = loaded(network, to_solution(instance, start), seed)
        assert search.current_cost <= start.cost + 1e-9
        for _ in range(30):
            search.run(20, temperature=5.0)
            plan = to_plan(instance, search.solution(current=True))
            if (verdict := matheur.check(instance, plan)).feasible:
                plan = numbered_as_in(search.state, instance, plan, start)
                assert search.current_cost == pytest.approx(verdict.cost + prices.of(plan))
                changes = Changes.between(start, plan)
                seen |= {key for key in ("other_vehicle", "other_order") if getattr(changes, key)}
    assert len(seen) == 2


def numbered_as_in(state, instance, plan, start):
    """Give each day the number of the start's vehicle for which it stands in the search."""
    ids, numbers = [site.id for site in instance.sites], {}
    for (period, site), service in services(start).items():
        ((_, number),) = service.vehicles
        numbers[period, int(state.usual["day"][period - 1, ids.index(site)])] = number
    routes = []
    for route in plan.routes:
        slot = state.draft.nodes["route"][route.period - 1, ids.index(route.stops[0].site)]
        day = int(state.vehicles.routes["day"][slot])
        routes.append(route.replace(number=numbers.get((route.period, day), 100 + day)))
    return plan.replace(routes=routes)
