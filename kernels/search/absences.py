"""Visits that wait for a place in a route (Christiaens and Vanden Berghe 2020).

Where the fleet has next to nothing to spare, a repair keeps every route valid and lets a visit
stay out at a price. That price rises for as long as it is absent, until it pays to leave out
another in its place. So the visits that are hard to place come to be placed first.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.state.draft import Draft
from matheur.kernels.search.state.journal import note, noted, strike
from matheur.kernels.search.state.random_numbers import below
from matheur.kernels.search.state.state import State


@inline
def leave_out(state: State, site: int, period: int) -> None:
    """Count a site's visit as absent. Its quantities stay with it."""
    note(state.absentees, period, site)
    _count(state, site, period, 1)


@inline
def recall(state: State, site: int, period: int) -> None:
    """Take back a visit's absence, if it is absent, so that it is planned anew."""
    if state.draft.nodes[period, site].is_absent:
        _count(state, site, period, -1)


@inline
def _count(state: State, site: int, period: int, sign: int) -> None:
    note(state.since_accepted.nodes, period, site)
    state.draft.nodes[period, site].is_absent = sign > 0
    costs = state.draft.costs
    costs.absentees += sign
    costs.absence += sign * state.absence_prices[period, site].current
    costs.absence *= costs.absentees > 0  # which sheds rounding errors


@inline
def absentee(state: State) -> tuple[int, int]:
    """Return the period and the site of the visit that this step tries to place, if any is out."""
    return noted(state.absentees, state.control.absentee)


@routine
def choose_absentee(state: State) -> None:
    """Choose an absent visit for the next step, and raise its price. There must be one."""
    for _ in range(state.absentees.head.length):
        state.control.absentee = below(state.random, state.absentees.head.length)
        period, site = absentee(state)
        if state.draft.nodes[period, site].is_absent:
            price = state.absence_prices[period, site]
            rise = state.settings.absence_rise * price.first
            price.current += rise
            _charge(state.draft, rise)
            _charge(state.accepted, rise)
            return
        strike(state.absentees, state.control.absentee)


@inline
def _charge(draft: Draft, rise: float) -> None:
    draft.costs.absence += rise
