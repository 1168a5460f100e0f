"""A good start must reach the finish, and not be spoilt on its way to a valid plan."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import matheur
from matheur.methods.search import method, new_start, race
from matheur.methods.search.chain import Chain
from matheur.methods.search.schedules import brought_forward


@pytest.mark.parametrize("seed", range(2))
def test_a_lone_start_adds_no_setups_to_a_joint_schedule(monkeypatch, seed):
    opened, original = [], race.begin_chain

    def spy(run, start, prices):
        chain = original(run, start, prices)
        opened.append((start, chain.solution().setups))
        return chain

    monkeypatch.setattr(race, "begin_chain", spy)
    instance = matheur.generate("realistic", seed=7, sites=100, periods=10, items=4)
    matheur.solve(instance, method="search", iterations=25_000, workers=1, seed=seed)
    [(start, setups)] = opened
    assert start.from_lot_sizing
    assert not (setups & ~start.setups).any()


def test_a_race_that_ends_with_no_valid_plan_is_mended(monkeypatch):
    original, raced = race.race, []

    def overloaded(run, starts, prices):
        solution = original(run, starts, prices)[0].solution()
        joined = {}
        for trip in solution.trips:
            before = joined[trip.period].sites if trip.period in joined else ()
            joined[trip.period] = trip._replace(sites=before + trip.sites)
        raced.append(Chain(run, run.network, solution._replace(trips=(*joined.values(),))))
        assert raced[0].cost == math.inf
        return raced

    monkeypatch.setattr(race, "race", overloaded)
    monkeypatch.setattr(method, "finish", lambda *_: None)
    instance = matheur.generate("realistic", seed=1, sites=90, periods=6)
    matheur.solve(instance, method="search", iterations=30_000, workers=1)
    assert raced[0].cost < math.inf


@pytest.mark.parametrize("seed", [1, 3])
def test_a_short_search_repairs_a_schedule_that_is_too_tight(monkeypatch, seed):
    """My's favourite has five set-ups. The first plan has more than ten."""
    monkeypatch.setattr(new_start, "_with_earlier_setups", lambda *_: None)
    instance = matheur.generate("realistic", sites=1000, rules=True, seed=1)
    result = matheur.solve(instance, iterations=15_000, workers=1, seed=seed)
    assert result.plan.costs.setup <= 7 * max(instance.production.setup_cost.values())


@pytest.mark.parametrize(("number", "is_tight"), [(26, True), (15, False)])
def test_lots_are_made_earlier_only_where_the_fleet_cannot_wait(monkeypatch, number, is_tight):
    instance = matheur.generate("realistic", sites=500, rules=True, seed=number)
    options = {"iterations": 30_000, "workers": 1, "seed": 1}
    result = matheur.solve(instance, **options)
    monkeypatch.setattr(new_start, "_with_earlier_setups", lambda *_: None)
    on_first_schedule = matheur.solve(instance, **options)
    if is_tight:
        assert result.cost < 0.98 * on_first_schedule.cost
    else:
        assert result.plan == on_first_schedule.plan


@pytest.mark.parametrize(
    ("runs", "given", "expected"),
    [
        ("xxxxxx", ["..x.xx"], [".x.xx."]),
        ("xx.xx.", ["...xx."], [".x.x.."]),
        ("xxxxxx", ["xx..x."], ["xx.x.."]),
        ("xxxxxx", ["x..x..", ".x.x.x"], ["x.x...", ".xx.x."]),
    ],
)
def test_set_ups_come_forward_to_free_running_periods_of_their_own_plant(runs, given, expected):
    def flags(rows):
        return np.array([[mark == "x" for mark in row] for row in rows])

    problem = SimpleNamespace(lines=[SimpleNamespace(runs=flags([runs])[0])] * 2)
    earlier = brought_forward(problem, flags(given * 2), np.array([False, True]))
    assert np.array_equal(earlier, flags(given + expected))
