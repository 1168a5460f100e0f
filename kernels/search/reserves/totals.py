"""Brings a draft's cost of risk up to date."""

from matheur.kernels.jit import helper
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.reserves.cycles import begins_a_cycle, cycle_risk, moved_to
from matheur.kernels.search.state.draft import Draft
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.uncertain)
def total_all_risks(state: State) -> None:
    state.draft.costs.risk = 0.0
    for site in range(len(state.roads.sites)):
        state.draft.costs.risk += _site_risk(state, state.draft, site)


@routine_if(lambda rules: rules.uncertain)
def total_changed_risks(state: State) -> None:
    """Count anew the sites whose amounts the step has changed."""
    draft, amounts, counted = state.draft, state.since_accepted.amounts, state.counted
    change = 0.0
    for index in range(amounts.head.length):
        site = state.roads.places[amounts.entries[index].number]
        if not counted[site]:
            counted[site] = True
            change += _site_risk(state, draft, site) - _site_risk(state, state.accepted, site)
    for index in range(amounts.head.length):
        counted[state.roads.places[amounts.entries[index].number]] = False
    draft.costs.risk = state.accepted.costs.risk + change


@helper
def _site_risk(state: State, draft: Draft, site: int) -> float:
    periods, risk = len(draft.nodes), 0.0
    for entry in range(state.stocks.item_counts[site]):
        item, first, total = state.stocks.item_lists[site, entry], 0, 0.0
        opening = moved_to(state, draft, site, 0, item)
        for period in range(periods):
            total += moved_to(state, draft, site, period, item)
            if period and begins_a_cycle(state, draft, site, period):
                risk += cycle_risk(state, site, item, first, period, opening)
                first, opening = period, total
            total += draft.amounts[site, period, item].lost
        risk += cycle_risk(state, site, item, first, periods, opening)
    return risk
