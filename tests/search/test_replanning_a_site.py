"""The two dynamic programs, against trying every plan for the site."""

from itertools import product

import numpy as np
import pytest

from matheur.kernels.search.arrays import REMOVAL, Prices
from matheur.kernels.search.many_items import choose_path
from matheur.kernels.search.one_item import choose_visits
from matheur.kernels.search.plant import look_ahead
from matheur.kernels.search.settings import Step
from tests.search.helpers import plain_document, search_for

PERIODS = 4
PRICES = Prices(overload=1e4, overtime=0.0, plant_excess=1e4)


def prepared(document, seed, spare):
    """Give site 0 one option a period. Return the state, the removal, and the options' costs."""
    state = search_for(document)[1].state
    detours = np.random.default_rng(seed).uniform(0, 12, PERIODS)
    state.insertions.counts[:] = 1
    state.insertions.options["cost"][:, 0], state.insertions.options["spare"][:, 0] = detours, spare
    for item in range(len(document["items"])):
        look_ahead(state.stocks, state.draft, state.labels, 0, item, 0, PERIODS)
    return state, np.array([(0, 0, PERIODS, 0.0)], REMOVAL)[0], detours


def unit_prices(document, item):
    """A unit that is delivered is held at the site, not the plant, for the periods that remain."""
    gap = document["sites"][0]["holding_cost"][item] - document["plant"]["holding_cost"][item]
    return gap * np.arange(PERIODS, 0, -1)


@pytest.mark.parametrize("seed", range(25))
def test_one_item(seed):
    document = plain_document(seed, sites=2, periods=PERIODS)
    state, removal, detours = prepared(document, seed, spare=20.0)
    site = document["sites"][0]
    plans = np.array(list(product(range(12), repeat=PERIODS)))
    stock = site["initial"] + np.cumsum(plans - site["demand"]["crate"], axis=1)
    plans = plans[((stock >= 0) & (stock <= site["storage"])).all(axis=1)]
    cheapest = ((plans > 0) @ detours + plans @ unit_prices(document, "crate")).min()
    last = choose_visits(state.stocks, state.draft, state.insertions, state.labels, PRICES, removal)
    assert state.labels.labels[PERIODS, last].cost == pytest.approx(cheapest)


@pytest.mark.parametrize("seed", range(25))
def test_many_items(seed):
    document = plain_document(seed, sites=2, periods=PERIODS, items=("a", "b"), storage=False)
    document["plant"]["holding_cost"] = {"a": 0, "b": 0}
    site = document["sites"][0]
    site["shortage_cost"] = {"b": 4}
    state, removal, detours = prepared(document, seed, spare=45.0)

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

    step = Step(PRICES, -1, 0.0, 0.0, -1, 0.0, 0.0, False, True)
    assert choose_path(state.stocks, state.draft, state.insertions, state.labels, step, removal)
    cheapest = min(map(cost, product([0, 1], repeat=PERIODS)))
    assert state.labels.labels[PERIODS, 0].cost == pytest.approx(cheapest)
