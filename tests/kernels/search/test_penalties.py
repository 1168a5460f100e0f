"""The one controller finds the price of a rule, however far off its first guess is."""

import numpy as np
import pytest

import matheur
from matheur.kernels.search.state.draft import OVERLOAD
from tests.kernels.search.helpers import plain_document, search_for


def tight_search(**settings):
    return search_for(plain_document(3, sites=25, periods=3, capacity=22), **settings)[1]


def settled(factor, feasible_share):
    """Return the usual price of overload and the share of steps without it, after a while."""
    search, prices, kept = tight_search(feasible_share=feasible_share), [], []
    search.prices = search.prices * factor
    search.run(6000, temperature=1.0)
    for _ in range(6000):
        search.run(20, temperature=1.0)
        prices.append(search.prices[OVERLOAD])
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
    search.prices = search.prices * 1e-3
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


@pytest.mark.parametrize("drops", [2, 3, 5])
def test_equal_drops_fill_their_vehicles(drops):
    """Each town takes one full vehicle. A search that overloads them finds no way back."""
    rng, towns = np.random.default_rng(drops), 40
    centres = rng.uniform(-500, 500, (towns, 2)).round()
    places = np.repeat(centres, drops, axis=0) + rng.integers(-40, 40, (towns * drops, 2))
    instance = matheur.Instance(
        periods=1,
        plant={"id": "P", "x": 0, "y": 0, "unlimited": True},
        sites=[{"id": f"S{n}", "x": x, "y": y, "demand": 10} for n, (x, y) in enumerate(places)],
        fleet=[{"capacity": 10 * drops + 9, "count": None}],
    )
    tours = np.pad(places.reshape(towns, drops, 2), ((0, 0), (1, 1), (0, 0)))
    planted = np.linalg.norm(np.diff(tours, axis=1), axis=2).sum()
    assert matheur.solve(instance, iterations=30_000, workers=1).cost <= planted
