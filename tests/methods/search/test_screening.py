"""Where only one start is affordable, a short search picks its schedule."""

import numpy as np

import matheur
from matheur.methods.search import method
from matheur.methods.search.first_setups import SetUps


def test_a_schedule_that_routes_cannot_keep_gives_way_to_the_next(monkeypatch):
    instance = matheur.generate("realistic", sites=300, seed=1)
    offered, raced, find, race = [], [], method.first_setups, method.race.race

    def hopeless_first(*arguments):
        offered.append(best := find(*arguments)[0])
        late = np.arange(instance.periods)[None] == instance.periods - 1
        return [SetUps(late, late * best.made.sum(), True), best]

    monkeypatch.setattr(method, "first_setups", hopeless_first)
    monkeypatch.setattr(method.race, "race", lambda *a: raced.extend(a[1]) or race(*a))
    matheur.solve(instance, method="search", iterations=40_000, workers=1)
    assert [start.setups.tolist() for start in raced] == [offered[0].setups.tolist()]
