"""The two dynamic programs, against trying every plan for the site."""

from itertools import product

import numpy as np
import pytest

from matheur.kernels.search.production.prices import look_ahead
from matheur.kernels.search.recreate.several_items import plan_several_items
from matheur.kernels.search.recreate.single_item import plan_single_item
from tests.kernels.search.helpers import plain_document, search_for

PERIODS = 4
PLANS = np.array(list(product(range(12), repeat=PERIODS)))


def prepared(document, seed, spare):
    """Remove site 0, and give it one option a period. Return the state and the options' costs."""
    state = search_for(document)[1].state
    detours, options = np.random.default_rng(seed).uniform(0, 12, PERIODS), state.insertions.options
    state.insertions.counts[:], options[:] = 1, 0
    options["cost"][:, 0], options["spare"], options["visits"] = detours, spare, 1
    options["weight"] = 1
    options["least"] = document["sites"][0].get("min_drop", 0)
    state.penalties["felt"], state.step.stocks_up = 1e4, True
    state.ruin.removals[0] = 0, 0, PERIODS
    for item in range(len(document["items"])):
        look_ahead(state, 0, item, 0, PERIODS)
    return state, detours


def unit_prices(document, item):
    """A unit that is delivered is held at the site, not the plant, for the periods that remain."""
    gap = document["sites"][0]["holding_cost"][item] - document["plant"]["holding_cost"][item]
    return gap * np.arange(PERIODS, 0, -1)


@pytest.mark.parametrize("rule", [{}, {"shortage_cost": 4}], ids=["plain", "lost sales"])
@pytest.mark.parametrize("seed", range(25))
def test_a_single_item(seed, rule):
    document = plain_document(seed, sites=2, periods=PERIODS)
    site = document["sites"][0] = document["sites"][0] | rule
    state, detours = prepared(document, seed, spare=20.0)
    stock = site["initial"] + np.cumsum(PLANS - site["demand"]["crate"], axis=1)
    lost = np.maximum.accumulate((-stock).clip(0), axis=1)
    costs = (PLANS > 0) @ detours + PLANS @ unit_prices(document, "crate")
    costs += (
        site["holding_cost"]["crate"] * lost.sum(axis=1)
        + rule.get("shortage_cost", 1e9) * lost[:, -1]
    )
    cheapest = costs[(stock + lost <= site["storage"]).all(axis=1)].min()
    assert plan_single_item(state, 0, False) == pytest.approx(cheapest)


@pytest.mark.parametrize("seed", range(25))
def test_several_items(seed):
    document = plain_document(seed, sites=2, periods=PERIODS, items=("a", "b"), storage=False)
    document["plant"]["holding_cost"] = {"a": 0, "b": 0}
    site = document["sites"][0]
    site["shortage_cost"] = {"b": 4}
    state, detours = prepared(document, seed, spare=45.0)

    def cost(visits):
        total = detours @ visits
        for item, demand in site["demand"].items():
            prices, latest = unit_prices(document, item), None
            needs = np.diff(np.maximum(np.cumsum(demand) - site["initial"], 0), prepend=0)
            for period, need in enumerate(needs):
                latest = period if visits[period] else latest
                lose = site["shortage_cost"].get(item, 1e9) + prices[period]
                total += need * min(lose, 1e9 if latest is None else prices[latest])
        return total

    cheapest = min(map(cost, product([0, 1], repeat=PERIODS)))
    assert plan_several_items(state, 0, False) == pytest.approx(cheapest)


@pytest.mark.parametrize("seed", range(25))
def test_earlier_visits_bring_what_a_later_vehicle_has_no_room_for(seed):
    document = plain_document(seed, sites=2, periods=PERIODS, items=("a", "b"))
    site = document["sites"][0]
    site["holding_cost"], site["initial"] = document["plant"]["holding_cost"], 0
    spare = np.random.default_rng(seed).integers(1, 12, PERIODS)
    state, detours = prepared(document, seed, spare=spare[:, None])
    stock = np.cumsum(PLANS - np.sum(list(site["demand"].values()), axis=0), axis=1)
    costs = (PLANS > 0) @ detours + 1e4 * (PLANS - spare).clip(0).sum(axis=1)
    cheapest = costs[((stock >= 0) & (stock <= site["storage"])).all(axis=1)].min()
    assert plan_several_items(state, 0, False) == pytest.approx(cheapest)
