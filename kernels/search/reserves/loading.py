"""What the site's dynamic program needs: the reserves that a visit should bring, and its risk."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.reserves.cycles import (
    begins_a_cycle,
    best_reserve,
    cycle_risk,
    deviation_of,
    grain_down,
    grain_up,
    opening_total,
)
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.state import State

_TOKEN = 0.25  # standard deviations


@routine_if(lambda rules: rules.uncertain)
def weigh_reserves(
    state: State, site: int, period: int, until: int, room: float, must_fit: bool
) -> None:
    """Set each item's `limit`, which comes in as what the plant has, to what its reserve asks.

    Unless it `must_fit`, that is the reserve which is worth an overload, or even a shortage at the
    plant. If the reserves need more than the `room` that is left, each gives up the same share.
    """
    stocks, labels, wanted = state.stocks, state.labels, 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        loading, sizes = labels.loading[item], stocks.items[item]
        cost = labels.outlook[period, item].price - labels.outlook[until, item].price
        cost += 0.0 if must_fit else state.penalties[OVERLOAD].felt * sizes.unit_size
        limit = min(loading.limit, _worthwhile(state, site, item, period, until, cost))
        if not must_fit and limit == loading.limit:
            cost += state.penalties[PLANT_LIMITS].felt * sizes.shortage_size
            limit = max(limit, _worthwhile(state, site, item, period, until, cost))
        loading.limit, loading.gain = max(min(limit, loading.most), loading.quantity), 1.0
        wanted += sizes.unit_size * (loading.limit - loading.quantity)
    if must_fit and wanted == 0:
        wanted = _offer_a_token(state, site, period, until)
    for entry in range(stocks.item_counts[site] if wanted > max(room, 0.0) else 0):
        item = stocks.item_lists[site, entry]
        loading = labels.loading[item]
        if stocks.items[item].unit_size > 0:
            deviation = deviation_of(state, site, item, period, until)
            share = (loading.limit - loading.quantity) * room / wanted
            loading.limit = loading.quantity + grain_down(state, share, deviation)


@inline
def _offer_a_token(state: State, site: int, period: int, until: int) -> float:
    """A visit ends a cycle only if it brings something. Return the volume that is added for it."""
    stocks, loading = state.stocks, state.labels.loading
    for entry in range(stocks.item_counts[site]):
        if loading[stocks.item_lists[site, entry]].limit > 0:
            return 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        deviation = deviation_of(state, site, item, period, until)
        token = grain_up(state, _TOKEN * deviation, deviation)
        if token > 0 and loading[item].most > 0:
            loading[item].limit = min(token, loading[item].most)
            return float(stocks.items[item].unit_size * loading[item].limit)
    return 0.0


@inline
def _worthwhile(state: State, site: int, item: int, period: int, until: int, cost: float) -> float:
    """Return the quantity up to which a unit at this cost saves more risk."""
    terms = state.stocks.risks[site, until - 1, item]
    deviation = deviation_of(state, site, item, period, until)
    if deviation == 0 or max(cost, 0.0) >= terms.price:
        return 0.0
    total = terms.needed + deviation * best_reserve(terms, cost)
    return grain_up(state, total - state.labels.arrivals[period, item].total, deviation)


@routine_if(lambda rules: rules.uncertain)
def risk_after_visit(state: State, site: int, period: int, until: int, may_be_empty: bool) -> float:
    """Return the cost of the cycle that `labels.loading` begins.

    A visit that brings nothing begins none, so it is ruled out, unless it `may_be_empty`.
    """
    labels, risk, moved = state.labels, 0.0, 0.0
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        total = labels.arrivals[period, item].total + labels.loading[item].quantity
        risk += cycle_risk(state, site, item, period, until, total)
        moved += labels.loading[item].quantity
    return risk if may_be_empty or moved > state.stocks.noise else np.inf


@routine_if(lambda rules: rules.uncertain)
def risk_without_visit(state: State, site: int, first: int, until: int) -> float:
    """Return the cost of the cycle that runs when period `first` begins, if it lasts `until`."""
    if until == 0:
        return 0.0
    since, risk = max(first - 1, 0), 0.0
    while not begins_a_cycle(state, state.draft, site, since):
        since -= 1
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        total = opening_total(state, site, item, since) if first else 0.0
        risk += cycle_risk(state, site, item, since, until, total)
    return risk
