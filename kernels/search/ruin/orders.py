"""Fits a ruin to orders: mates go together, and orders without a route get a new chance."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.ruin.operators import strings
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.orders import is_order, moves_orders, period_of
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.scratch import EVERY_PERIOD, NO_PERIOD
from matheur.kernels.search.state.state import State

_NEAR = 10  # neighbours, among which an order without a route is looked for
_TWO_PERIODS_SHARE, _MOST_ADDED = 0.6, 10


@routine_if(lambda rules: rules.orders)
def complete_ruin(state: State, first: int, end: int) -> None:
    """Keep the picked sites that the periods `first` to `end` - 1 can plan, and add to them."""
    if state.ruin.head.only_in == EVERY_PERIOD and uniform(state.random) < _TWO_PERIODS_SHARE:
        _add_strings_of_another_period(state)
    ruin, picked = state.ruin, state.ruin.head.length
    ruin.head.length = 0
    for index in range(picked):
        site = ruin.removals[index].site
        ruin.waiting[site] = False
        if _can_be_planned(state, site, first, end):
            remove(state.parts.plan_view, site)
    picked = ruin.head.length
    for index in range(picked * state.rules.shared_stops):
        _add_mates(state, ruin.removals[index].site)
    for index in range(
        picked * (state.rules.unrouted_orders and ruin.head.only_in == EVERY_PERIOD)
    ):
        _add_an_unrouted_order(state, ruin.removals[index].site)


@inline
def _add_strings_of_another_period(state: State) -> None:
    """Make room for an order in another of its periods, so that routes can trade orders."""
    head, site = state.ruin.head, state.ruin.removals[0].site
    if head.length and is_order(state, site):
        terms = state.orders.terms[site]
        period = terms.first + below(state.random, terms.end - terms.first)
        if period != state.step.period:
            head.number += 1  # the same routes may lose a string in that period
            strings(
                state.parts.plan_view, site, period, head.length + min(head.length, _MOST_ADDED)
            )


@inline
def _can_be_planned(state: State, site: int, first: int, end: int) -> bool:
    if not is_order(state, site):
        is_routed = state.draft.nodes[state.step.period, site].route != NO_ROUTE
        return bool(is_routed or not state.step.reroutes)
    period = period_of(state, site)
    if period == NO_PERIOD:
        return moves_orders(state)
    return bool(state.rules.fixed_quantities or first <= period < end)


@inline
def _add_mates(state: State, site: int) -> None:
    """One of them alone could only go back to its stop, and may free the stock of `min_drop`."""
    period = period_of(state, site) if is_order(state, site) else state.step.period
    mate = state.roads.sites[site].mate
    while mate != site and period != NO_PERIOD:
        if state.draft.nodes[period, mate].route != NO_ROUTE:
            remove(state.parts.plan_view, mate)
        mate = state.roads.sites[mate].mate


@inline
def _add_an_unrouted_order(state: State, site: int) -> None:
    neighbours = state.roads.neighbours
    for rank in range(min(1 + below(state.random, _NEAR), neighbours.shape[1])):
        other = int(neighbours[site, rank])
        is_new = is_order(state, other) and not state.ruin.waiting[other]
        if is_new and period_of(state, other) == NO_PERIOD:
            remove(state.parts.plan_view, other)
            return
