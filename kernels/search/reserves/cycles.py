"""The cost of the risk in one delivery cycle, which runs from `first` to `until` - 1."""

import math

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.reserves import LEAST_DELIVERY
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.state.amounts import round_down, round_up
from matheur.kernels.search.state.draft import Draft
from matheur.kernels.search.state.numbering import visit_node
from matheur.kernels.search.state.state import State

_FINEST = 0.003  # standard deviations
_NOISE = 1e-7  # grains


@inline
def deviation_of(state: State, site: int, item: int, first: int, until: int) -> float:
    """Return the standard deviation of a cycle's demand."""
    risks = state.stocks.risks
    before = risks[site, first - 1, item].variance if first else 0.0
    return math.sqrt(risks[site, until - 1, item].variance - before)


@helper
def grain_up(state: State, amount: float, deviation: float) -> float:
    grain = _grain(deviation)
    return round_up(state, np.ceil(amount / grain - _NOISE) * grain)


@helper
def grain_down(state: State, amount: float, deviation: float) -> float:
    grain = _grain(deviation)
    return round_down(state, np.floor(amount / grain + _NOISE) * grain)


@inline
def _grain(deviation: float) -> float:
    """Return the last decimal that matters in a reserve. Any finer is noise in a driver's plan."""
    return math.pow(10.0, math.floor(math.log10(max(_FINEST * deviation, 1e-12))))


@helper
def risk_of(terms: Record, deviation: float, margin: float) -> float:
    """Return the cost of a cycle, by the `terms` of its last period."""
    if abs(margin) >= terms.safety_factor * deviation:
        return 0.0
    reserve = abs(margin) / deviation
    density = math.exp(-reserve * reserve / 2) / math.sqrt(2 * math.pi)
    loss = density - reserve * math.erfc(reserve / math.sqrt(2)) / 2
    return float(terms.price * deviation * (loss - terms.tolerated))


@inline
def cycle_risk(state: State, site: int, item: int, first: int, until: int, total: float) -> float:
    """Return the cost of a cycle that begins with a running total."""
    terms = state.stocks.risks[site, until - 1, item]
    return risk_of(terms, deviation_of(state, site, item, first, until), total - terms.needed)


@helper
def best_reserve(terms: Record, unit_cost: float) -> float:
    """Return the reserve, in deviations, whose last unit saves as much risk as it costs.

    This is the newsvendor's quantile, by formula 26.2.22 of Abramowitz and Stegun.
    """
    tail = unit_cost / terms.price
    if tail <= 0:
        return float(terms.safety_factor)
    if tail >= 0.5:
        return 0.0
    root = math.sqrt(-2 * math.log(tail))
    quantile = root - (2.30753 + 0.27061 * root) / (1 + (0.99229 + 0.04481 * root) * root)
    return float(min(max(quantile, 0.0), terms.safety_factor))


@inline
def moved_to(state: State, draft: Draft, site: int, period: int, item: int) -> float:
    moved = 0.0
    for rank in range(state.roads.sites[site].most_visits):
        moved += draft.amounts[visit_node(state, site, rank), period, item].moved
    return moved


@helper
def begins_a_cycle(state: State, draft: Draft, site: int, period: int) -> bool:
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        if moved_to(state, draft, site, period, item) > LEAST_DELIVERY:
            return True
    return period == 0


@helper
def opening_total(state: State, site: int, item: int, first: int) -> float:
    """Return the draft's running total just after the deliveries of period `first`."""
    total = moved_to(state, state.draft, site, first, item)
    for period in range(first):
        total += moved_to(state, state.draft, site, period, item)
        total += state.draft.amounts[site, period, item].lost
    return total
