"""New starts get their set-ups from My, and keep them."""

import numpy as np

import matheur
from matheur.methods.search import method


def test_each_of_several_plants_gets_a_schedule(monkeypatch):
    found, original = [], method.first_setups
    monkeypatch.setattr(method, "first_setups", lambda *a: found.extend(original(*a)) or found)
    instance = matheur.generate("realistic", sites=90, plants=3, seed=1)
    result = matheur.solve(instance, method="search", iterations=20_000, workers=1)
    assert found[0].from_lot_sizing
    assert np.isin(found[0].setups.sum(axis=1), range(2, 8)).all()  # of 14 periods
    assert len(result.plan.production) <= found[0].setups.sum() + 1


def test_a_large_plan_with_late_routes_is_repaired_without_more_set_ups():
    instance = matheur.generate("realistic", sites=600, rules=True, seed=2)
    for seed in range(3):
        result = matheur.solve(instance, iterations=25_000, workers=1, seed=seed)
        assert len(result.plan.production) <= 6
