"""Even a short search ends with a good schedule of set-ups, and one that its fleet can keep."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_solution
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotSizing, dispatch_costs
from matheur.methods.base.budget import Budget
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.joint_schedules import joint_schedules
from matheur.options import Options
from tests.methods.helpers import solve


def lots_of(result):
    return sorted(lot.period for lot in result.plan.production)


@pytest.mark.parametrize(
    ("sites", "number", "steps", "most_cost"),
    [(1000, 1, 15_000, 140_000), (500, 26, 30_000, 76_000), (600, 2, 25_000, 126_000)],
)
def test_lots_come_before_all_sites_run_empty_at_once(sites, number, steps, most_cost):
    """Without its time, the fleet could wait until period 4. That costs up to 40% more."""
    instance = matheur.generate("realistic", sites=sites, rules=True, seed=number)
    result = solve(instance, iterations=steps, seed=1)
    assert len(lots_of(result)) == 5
    assert lots_of(result)[0] == 3
    assert result.cost < most_cost


def test_lots_come_in_time_however_cheap_driving_is():
    instance = matheur.generate("realistic", sites=1000, rules=True, seed=1)
    fleet = [vehicle.replace(fixed_cost=1, cost_per_distance=0.01) for vehicle in instance.fleet]
    assert len(lots_of(solve(instance.replace(fleet=fleet), iterations=15_000, seed=1))) == 5


def test_lots_are_no_earlier_where_the_fleet_can_wait():
    instance = matheur.generate("realistic", sites=500, rules=True, seed=15)
    assert lots_of(solve(instance, iterations=20_000, seed=1))[0] == 4


def test_a_schedule_that_is_too_tight_for_a_reason_unknown_to_my_is_repaired():
    """Windows cut the day short here, and My sees no limit. The first plan has over ten lots."""
    instance = matheur.generate("realistic", sites=1000, rules=True, seed=1)
    fleet = [vehicle.replace(max_duration=None) for vehicle in instance.fleet]
    sites = [site.replace(latest=440) for site in instance.sites]
    result = solve(instance.replace(fleet=fleet, sites=sites), iterations=15_000, seed=1)
    assert len(lots_of(result)) <= 7


def test_each_of_several_plants_gets_a_schedule():
    instance = matheur.generate("realistic", sites=90, plants=3, seed=1)
    result = solve(instance, "search", iterations=20_000)
    assert np.isin(to_solution(instance, result.plan).setups.sum(axis=1), range(2, 8)).all()


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("big-bucket", {"sites": 10, "periods": 10, "items": 3, "seed": 4}),
        ("small-bucket", {"sites": 10, "periods": 10, "items": 3, "seed": 4}),
        ("realistic", {"sites": 100, "periods": 10, "items": 4, "seed": 7}),
    ],
)
def test_the_schedule_of_several_items_is_nearly_the_optimum_of_my(family, shape):
    instance = matheur.generate(family, **shape)
    found = to_solution(instance, solve(instance, "search", iterations=40_000).plan).setups
    problem = to_problem(instance)
    model = LotSizing(build_network(problem), dispatch_costs(problem), most_pools=3)
    best = model.price(model.choose(Effort(gap=0.005))[0].setups, Effort()).cost
    assert model.price(found, Effort()).cost < 1.02 * best


@pytest.mark.parametrize("seed", range(3))
def test_annealed_schedules_leave_room_for_the_initial_stock(seed):
    """My can price none that does not."""
    instance = matheur.generate("big-bucket", items=6, production_period_length=3, seed=0)
    network, budget = build_network(to_problem(instance)), Budget(np.inf, 9000, lambda: False)
    alone = np.random.default_rng(seed), 1, lambda tasks: [task() for task in tasks], None
    run = RoutingRun(Options(), budget, None, *alone, instance, network.problem, lambda: network)
    costs = [schedule.cost for schedule in joint_schedules(run, 1, budget.steps)]
    assert len(costs) == 2
    assert costs == sorted(costs)
