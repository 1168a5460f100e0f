"""A good start must reach the finish, and not be spoilt on its way to a valid plan."""

import math

import pytest

import matheur
from matheur.methods.search import method, race
from matheur.methods.search.contender import Contender


@pytest.mark.parametrize("seed", range(2))
def test_a_lone_opening_adds_no_setups_to_a_joint_schedule(monkeypatch, seed):
    opened, original = [], race.open_contender

    def spy(run, opening, prices):
        contender = original(run, opening, prices)
        opened.append((opening, contender.solution().setups))
        return contender

    monkeypatch.setattr(race, "open_contender", spy)
    instance = matheur.generate("realistic", seed=7, sites=100, periods=10, items=4)
    matheur.solve(instance, method="search", iterations=25_000, workers=1, seed=seed)
    [(opening, setups)] = opened
    assert opening.from_lot_sizing
    assert not (setups & ~opening.setups).any()


def test_a_race_that_ends_with_no_valid_plan_is_mended(monkeypatch):
    original, raced = race.race, []

    def overloaded(run, openings, prices):
        solution = original(run, openings, prices)[0].solution()
        joined = {}
        for trip in solution.trips:
            before = joined[trip.period].sites if trip.period in joined else ()
            joined[trip.period] = trip._replace(sites=before + trip.sites)
        raced.append(Contender(run, run.network, solution._replace(trips=(*joined.values(),))))
        assert raced[0].cost == math.inf
        return raced

    monkeypatch.setattr(race, "race", overloaded)
    monkeypatch.setattr(method, "finish", lambda *_: None)
    instance = matheur.generate("realistic", seed=1, sites=90, periods=6)
    matheur.solve(instance, method="search", iterations=30_000, workers=1)
    assert raced[0].cost < math.inf
