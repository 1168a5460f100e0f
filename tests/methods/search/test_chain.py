"""A chain does not trade a good plan for whatever a MIP has found when its time is up."""

import matheur
from matheur.methods.search import chain


def test_the_mip_over_set_ups_starts_only_from_valid_quantities(monkeypatch):
    asked = []
    monkeypatch.setattr(chain, "better_setups", lambda *given: asked.append(given))
    instance = matheur.generate("big-bucket", sites=8, periods=6, items=2, seed=1)
    options = {"method": "search", "iterations": 10_000, "workers": 1}
    matheur.solve(instance, **options)
    assert asked
    asked.clear()
    monkeypatch.setattr(chain, "exact_quantities", lambda *_: None)
    assert matheur.solve(instance, **options).plan
    assert not asked
