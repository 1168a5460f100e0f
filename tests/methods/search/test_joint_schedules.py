import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotSizing, dispatch_costs
from matheur.methods.search import first_setups, joint_schedules


@pytest.mark.parametrize("family", ["big-bucket", "small-bucket"])
def test_the_annealed_schedule_is_nearly_the_optimum_of_my(family, monkeypatch):
    found, original = [], first_setups.joint_schedules
    monkeypatch.setattr(
        first_setups, "joint_schedules", lambda *a: found.extend(original(*a)) or found
    )
    instance = matheur.generate(family, sites=10, periods=10, items=3, seed=4)
    matheur.solve(instance, method="search", iterations=60_000, workers=1)
    problem = to_problem(instance)
    model = LotSizing(build_network(problem), dispatch_costs(problem), most_pools=3)
    best = model.price(model.choose(Effort())[0].setups, Effort()).cost
    assert [schedule.cost for schedule in found] == sorted(schedule.cost for schedule in found)
    assert model.price(found[0].setups, Effort()).cost < 1.02 * best


def test_each_annealed_schedule_leaves_room_for_the_initial_stock(monkeypatch):
    tries, original = [], joint_schedules._annealed
    monkeypatch.setattr(
        joint_schedules, "_annealed", lambda *a: tries.append(original(*a)) or tries[-1]
    )
    instance = matheur.generate("big-bucket", items=6, production_period_length=3, seed=0)
    matheur.solve(instance, method="search", iterations=60_000, workers=1)
    problem = to_problem(instance)
    model = LotSizing(build_network(problem), dispatch_costs(problem), most_pools=2)
    assert tries
    assert all(model.price(setups, Effort()) for _, setups in tries)
