"""The shares of the budget depend on a few figures alone."""

from itertools import product

import pytest

from matheur.methods.search.shares import Workload, repair_share, rounds_for, share_budget
from matheur.parameters import RaceParameters

PARAMETERS = RaceParameters()
SMALL = Workload(
    steps=1e6, workers=1, sites=50, visits=150, routes=12, has_schedules=False, only_routing=False
)


def shares(levels=1, **changes):
    return share_budget(SMALL._replace(**changes), levels, PARAMETERS)


@pytest.mark.parametrize("workers", [1, 3])
def test_every_start_in_a_race_gets_its_steps_and_the_finish_gets_some(workers):
    for steps, visits, levels in product([0, 1, 1e3, 1e5, 1e7, 1e12], [0, 100, 1e5], [0, 1, 9]):
        found = shares(levels, steps=steps, visits=visits, workers=workers)
        turns, rest = divmod(found.starts, workers)
        assert rest == 0
        assert 1 <= turns <= PARAMETERS.most_contenders
        assert 0 < found.race < 1
        assert 0 < found.schedules < 1
        assert PARAMETERS.last_temperature <= found.reheat <= PARAMETERS.reheat_temperature
        each = found.race * steps / rounds_for(turns, PARAMETERS) / turns
        assert turns == 1 or each >= PARAMETERS.least_steps


def test_more_steps_bring_more_starts_and_a_hotter_finish():
    few, more, most = (shares(steps=steps) for steps in (1e3, 3e4, 1e6))
    assert 1 == few.starts < more.starts < most.starts
    assert few.reheat < more.reheat < most.reheat


def test_many_routes_race_only_to_compare_schedules():
    assert shares(routes=300).starts == 1
    assert shares(routes=300, has_schedules=True).starts > 1


def test_a_lone_start_gets_more_for_more_levels_up_to_a_limit():
    assert shares(0, steps=1e3).race < shares(2, steps=1e3).race < shares(9, steps=1e3).race
    assert shares(9, steps=1e3).race == PARAMETERS.most_lone_share


def test_large_routing_is_one_long_cooling():
    assert shares(only_routing=True, sites=1000) == (0, 0, 0, PARAMETERS.routing_temperature)
    assert shares(only_routing=True).starts > 1


@pytest.mark.parametrize(("turns", "rounds"), [(1, 1), (3, 1), (4, 2), (9, 2), (81, 4)])
def test_the_rounds_leave_one_start_for_each_worker(turns, rounds):
    assert rounds_for(turns, PARAMETERS) == rounds


def test_the_more_a_draft_saves_the_longer_it_is_repaired():
    assert [repair_share(cost, 100) for cost in (200, 95, 50)] == pytest.approx([0.1, 0.4, 0.8])
    assert (repair_share(50, 0), repair_share(50, float("inf"))) == (0.1, 0.8)
