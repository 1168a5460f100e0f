"""A good start must reach the finish, and not be spoilt on its way to a valid plan."""

import math

import pytest

import matheur
from matheur.methods.search import method, race
from matheur.methods.search.chain import Chain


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
def test_a_short_search_repairs_a_schedule_that_is_too_tight(seed):
    """My's favourite has five set-ups. The first plan has more than ten."""
    instance = matheur.generate("realistic", sites=1000, rules=True, seed=1)
    result = matheur.solve(instance, iterations=15_000, workers=1, seed=seed)
    assert result.plan.costs.setup <= 7 * max(instance.production.setup_cost.values())
