"""Fits a ruin to orders: mates go together, and orders without a route get a new chance."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.orders import is_order, moves_orders, period_of
from matheur.kernels.search.state.random_numbers import below
from matheur.kernels.search.state.scratch import EVERY_PERIOD, NO_PERIOD
from matheur.kernels.search.state.state import State

_NEAR = 10  # neighbours, among which an order without a route is looked for


@routine_if(lambda rules: rules.orders)
def complete_ruin(state: State, first: int, end: int) -> None:
    """Keep the picked sites that the periods `first` to `end` - 1 can plan, and add to them."""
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
