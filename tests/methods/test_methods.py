"""What each method promises, beyond the cases."""

import sys

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.model.solution import Trip, trip_cost
from matheur.kernels.network import build_network
from matheur.kernels.visit_costs import detour_costs, visit_task
from matheur.lp.covers import add_lot_covers, add_visit_covers
from matheur.lp.highs import Effort, Solver
from matheur.lp.lot_sizing import LotSizing, dispatch_costs
from matheur.lp.trip_choice import TripChoice, every_trip
from tests.helpers import refusal, shops
from tests.tiny import random_document, true_optimum


def solve(instance, method="auto", iterations=3000, **options):
    return matheur.solve(instance, method=method, iterations=iterations, workers=1, **options)


@pytest.mark.parametrize("seed", range(80))
def test_auto_agrees_with_the_exact_model_on_any_mix_of_rules(seed):
    document = random_document(seed)
    optimum, result = true_optimum(document), solve(matheur.Instance(**document), iterations=60_000)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=1e-3))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_covers_cut_off_no_optimum(seed):
    document = random_document(seed)
    problem = to_problem(matheur.Instance(**document))
    choice = TripChoice(problem, list(every_trip(problem)))
    dispatched = choice.model.columns(problem.fleet.count.shape)
    for (vehicle, period), column in np.ndenumerate(dispatched):
        driven = [(t.vehicle, t.period) == (vehicle, period) for t in choice.candidates]
        choice.model.rows(1, (1, [column]), (-1, choice.driven[None, driven]), upper=0)
    add_lot_covers(choice.model, problem, choice.stock, dispatched, problem.largest_vehicle.max())
    add_visit_covers(choice.model, problem, choice.stock, choice.visits)
    optimum = true_optimum(document)
    objective = Solver(choice.model).solve(Effort(gap=0)).objective
    assert objective == pytest.approx(np.inf if optimum is None else optimum, abs=1e-3)


def test_the_covers_lift_the_relaxation_of_my():
    network = build_network(to_problem(matheur.generate("big-bucket", seed=1)))
    without, with_them = (
        Solver(LotSizing(network, dispatch_costs(network.problem), covers=covers).model, relax=True)
        .solve(Effort())
        .objective
        for covers in (False, True)
    )
    assert with_them > 1.01 * without


def test_a_diversification_row_gives_another_schedule():
    network = build_network(to_problem(matheur.generate("single-vehicle", seed=1)))
    model = LotSizing(network, dispatch_costs(network.problem))
    first, _ = model.choose(Effort())
    model.exclude(first.setups, distance=3)
    second, _ = model.choose(Effort())
    assert (first.setups != second.setups).sum() >= 3
    assert second.cost >= first.cost


def test_a_visit_costs_what_inserting_or_removing_it_changes():
    problem = to_problem(matheur.generate("single-vehicle", seed=2, sites=5, periods=2))
    tour = 3, 0, 4
    costs = detour_costs(visit_task(build_network(problem), [Trip(0, 0, tour)]))

    def cost(*sites):
        return trip_cost(problem, Trip(0, 0, sites))

    assert costs[0, 0] == cost(*tour) - cost(3, 4)
    assert costs[1, 0] == min(cost(*tour[:at], 1, *tour[at:]) for at in range(4)) - cost(*tour)
    assert costs[1, 1] == cost(1)


def test_the_decomposition_copes_with_loads_that_do_not_pack():
    # Mz wants three loads of 6 in period 2. They fit the fleet's 20, but not its two vans.
    site = {"demand": [0, 6], "holding_cost": 50}
    instance = shops(site, site, site, periods=2, van={"count": 2, "capacity": 10})
    result = solve(instance, "decomposition")
    assert result.cost == 2 * 50 + 3 * 10


def test_uncoordinated_sizes_its_lots_without_regard_to_routes():
    site = {"demand": 10, "holding_cost": 1, "x": 300, "y": 400}
    plant = {"x": 0, "y": 0, "holding_cost": 1}
    instance = shops(site, periods=3, plant=plant, production={"setup_cost": 5})
    alone, jointly = solve(instance, "uncoordinated"), solve(instance)
    assert [lot.quantity for lot in alone.plan.production] == [10, 10, 10]
    assert (alone.cost, jointly.cost) == (3 * 1005, 1005 + 30)


def test_apriori_says_why_it_cannot_apply():
    message = refusal(solve, shops({"demand": 5}, {"demand": 5}, van={"capacity": 6}), "apriori")
    assert "one route a period" in message
    assert '"auto"' in message


def test_apriori_has_a_plan_when_its_mip_finds_none(monkeypatch):
    monkeypatch.setattr("matheur.lp.apriori.TourModel.solve", lambda *_: None)
    result = solve(matheur.generate("single-vehicle", sites=8, periods=3), "apriori")
    assert result.status == "feasible"


def test_apriori_works_without_elkai(monkeypatch):
    instance = matheur.generate("single-vehicle", seed=1, sites=10, periods=4)
    reference = solve(instance, "search", 20_000).cost
    monkeypatch.setitem(sys.modules, "elkai", None)
    assert solve(instance, "apriori", 20_000).cost <= 1.02 * reference


def test_the_switch_keeps_elkai_out(monkeypatch):
    monkeypatch.delitem(sys.modules, "elkai", raising=False)
    solve(matheur.generate("single-vehicle", sites=8, periods=2), "apriori", elkai=False)
    assert "elkai" not in sys.modules


@pytest.mark.parametrize("method", ["auto", "search", "decomposition"])
class TestKindsOfEdgeCase:
    @pytest.mark.parametrize("scale", [1e-6, 1.0, 1e12])
    def test_costs_of_any_size(self, method, scale):
        site = {"demand": 1, "holding_cost": 6 * scale}
        plant, line = {"x": 0, "y": 0, "holding_cost": 6 * scale}, {"setup_cost": 10 * scale}
        van = {"cost_per_distance": 0.06 * scale}
        instance = shops(site, periods=3, plant=plant, production=line, van=van)
        assert solve(instance, method).cost == pytest.approx(27.2 * scale, rel=1e-9)

    @pytest.mark.parametrize("loads", [(0.1, 0.2), (0.7, 0.1, 0.2), (1e9 + 0.1, 1e9 + 0.2)])
    def test_loads_that_fill_a_vehicle_only_up_to_rounding(self, method, loads):
        van = {"count": 1, "capacity": round(sum(loads), 1)}
        assert solve(shops(*({"demand": load} for load in loads), van=van), method).cost == 10

    @pytest.mark.parametrize("sites", [(), ({}, {"initial": 5, "demand": 1})])
    def test_nothing_to_deliver(self, method, sites):
        result = solve(shops(*sites, periods=2), method)
        assert (result.cost, result.plan.routes) == (0, ())


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_site_that_must_be_passed_through(method):
    matrix = [[0, 2, None], [2, 0, 3], [4, 3, 0]]
    result = solve(shops({}, {"demand": 5}, distance={"matrix": matrix}), method)
    assert [stop.site for stop in result.plan.routes[0].stops] == ["A", "B"]


def test_a_tight_fleet_gets_a_plan_soon():
    assert (
        solve(
            matheur.generate("realistic", seed=1, sites=300, rules=True), iterations=10_000
        ).status
        == "feasible"
    )


def test_a_long_small_bucket_gets_a_plan_soon():
    instance = matheur.generate("small-bucket", seed=1, sites=20, items=8, periods=30)
    assert solve(instance, iterations=5000).status == "feasible"
