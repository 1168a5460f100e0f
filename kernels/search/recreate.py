"""Puts the removed sites back."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import NO_ROUTE, Record
from matheur.kernels.search.insertion import find_options
from matheur.kernels.search.many_items import choose_path, follow_path
from matheur.kernels.search.one_item import choose_visits, make_visits
from matheur.kernels.search.plant import look_ahead
from matheur.kernels.search.routes import link, two_opt
from matheur.kernels.search.settings import Settings, Step
from matheur.kernels.search.state import State


@helper
def recreate(state: State, settings: Settings, step: Step, keep_quantities: bool) -> bool:
    """Reinsert the removed sites in their order. Return whether each found a place."""
    ruin, draft = state.ruin, state.draft
    for index in range(ruin.length[0]):
        removal = ruin.removals[index]
        if keep_quantities:
            placed = _reroute(state, settings, step, removal.site, removal.first)
        else:
            placed = _replan(state, settings, step, removal)
        if not placed:
            return False
    for index in range(ruin.length[0] if state.stocks.rules.symmetric else 0):
        removal = ruin.removals[index]
        for period in range(removal.first, removal.end):
            if draft.stops[period, removal.site].route != NO_ROUTE:
                two_opt(state.roads, draft, state.since_accepted, period, removal.site)
    return True


@inline
def _reroute(state: State, settings: Settings, step: Step, site: int, period: int) -> bool:
    """Insert one visit, with the quantities that it had."""
    roads, draft, found = state.roads, state.draft, state.insertions
    volume = draft.stops[period, site].volume
    find_options(roads, draft, found, state.chance, settings, step, site, period, volume)
    best, after = np.inf, -1
    for rank in range(found.counts[period]):
        option = found.options[period, rank]
        cost = option.cost + step.prices.overload * (volume - option.spare)
        if cost < best:
            best, after = cost, int(option.after)
    if after >= 0:
        link(roads, draft, state.since_accepted, period, site, after, volume)
    return after >= 0


@inline
def _replan(state: State, settings: Settings, step: Step, removal: Record) -> bool:
    """Choose a site's visits and quantities anew."""
    roads, stocks, draft, found = state.roads, state.stocks, state.draft, state.insertions
    site, room, journal = removal.site, state.labels, state.since_accepted
    for period in range(removal.first, removal.end):
        found.counts[period] = 0
        if stocks.calendar[site, period].open:
            ample = stocks.calendar[site, period].ample_volume
            find_options(roads, draft, found, state.chance, settings, step, site, period, ample)
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        look_ahead(stocks, draft, room, site, item, removal.first, removal.end)
    if stocks.rules.one_item:
        last = choose_visits(stocks, draft, found, room, step.prices, removal)
        if last >= 0:
            make_visits(roads, stocks, draft, journal, found, room, removal, last)
        return last >= 0
    placed = choose_path(stocks, draft, found, room, step, removal)
    if placed:
        follow_path(roads, stocks, draft, journal, found, room, removal)
    return placed
