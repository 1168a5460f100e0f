"""The one controller finds the price of a rule, however far off its first guess is."""

import numpy as np
import pytest

from matheur.kernels.search.state.draft import OVERLOAD
from tests.kernels.search.helpers import plain_document, search_for


def tight_search(**settings):
    return search_for(plain_document(3, sites=25, periods=3, capacity=22), **settings)[1]


def settled(factor, feasible_share):
    """Return the usual price of overload and the share of steps without it, after a while."""
    search, prices, kept = tight_search(feasible_share=feasible_share), [], []
    search.prices = search.prices * [[factor], [1]]
    search.run(6000, temperature=1.0)
    for _ in range(6000):
        search.run(20, temperature=1.0)
        prices.append(search.prices[0, OVERLOAD])
        kept.append(search.state.draft.breaches[OVERLOAD].count == 0)
    return np.median(prices), np.mean(kept)


@pytest.mark.parametrize("factor", [0.02, 50])
def test_the_price_does_not_depend_on_its_first_guess(factor):
    assert settled(factor, 0.2)[0] == pytest.approx(settled(1, 0.2)[0], rel=0.15)


def test_a_higher_target_gives_a_higher_price_and_more_valid_steps():
    (low_price, few), (high_price, many) = settled(1, 0.2), settled(1, 0.8)
    assert low_price < high_price
    assert 0.1 < few < 0.5 < many < 0.9


def test_a_repair_stops_at_a_valid_plan_and_leaves_the_prices_as_they_were():
    search = tight_search()
    search.prices = search.prices * [[1e-3], [0]]
    search.run(500, temperature=1.0)
    learned = search.prices
    search.load(search.solution(current=True))
    assert search.best_cost == np.inf
    search.run(10**6, temperature=1.0, repair=True)
    assert search.current_cost < np.inf
    assert search.state.tally["tried"].sum() < 10**4
    assert np.array_equal(search.prices, learned)


def test_only_the_days_that_keep_breaking_a_rule_get_a_weight():
    document = plain_document(3, sites=25, periods=3, capacity=22)
    document["fleet"][0]["count"] = 1  # too few for any plan
    stuck, free = (
        search_for(document, patience=1, weighing_price=0)[1],
        tight_search(patience=10**6),
    )
    for search in stuck, free:
        search.run(3000, temperature=1.0)
    assert stuck.state.weights[..., OVERLOAD].max() > 1
    assert np.delete(stuck.state.weights, OVERLOAD, axis=2).max() == free.state.weights.max() == 1


def test_a_lenient_search_leaves_a_share_of_the_routes_overloaded_until_it_is_cool():
    document = plain_document(3, sites=120, periods=1, capacity=9)
    document["fleet"][0]["count"], document["plant"]["holding_cost"] = None, 0
    for number, site in enumerate(document["sites"]):
        site |= {"demand": 2 + number % 4, "initial": 0, "storage": 0}
    search, broken = search_for(document)[1], {}
    for temperature in 2.0, 0.1:
        search.run(15_000, temperature, lenient=True)
        counts = []
        for _ in range(50):
            search.run(100, temperature, lenient=True)
            counts.append(search.broken_count)
        broken[temperature] = np.median(counts) / len(search.solution(current=True).trips)
    assert 0.2 < broken[2.0] < 0.45
    assert broken[0.1] < 0.08
