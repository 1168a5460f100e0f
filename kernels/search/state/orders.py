"""Where an order stands in a draft: on a route, with a carrier, or left out."""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.state.amounts import set_amount
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.scratch import NO_PERIOD
from matheur.kernels.search.state.state import State


@inline
def is_order(state: State, site: int) -> bool:
    return bool(state.rules.orders and state.roads.sites[site].is_order)


@inline
def moves_orders(state: State) -> bool:
    """Return whether the step may take an order to another period, or off the routes."""
    return bool(state.rules.fixed_quantities or not state.step.reroutes)


@inline
def period_of(state: State, site: int) -> int:
    """Return the period in which a route serves an order, or `NO_PERIOD`."""
    terms = state.orders.terms[site]
    for period in range(terms.first, terms.end):
        if state.draft.nodes[period, site].route != NO_ROUTE:
            return period
    return NO_PERIOD


@helper
def book_order(state: State, site: int, period: int, moves: bool, charge: float) -> None:
    """Set whether an order's goods move in a period, and what is paid then in place of a visit."""
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        goods = state.orders.goods[site, item] * moves
        set_amount(state, site, period, item, goods, 0.0 if entry else charge)


@inline
def refund_order(state: State, site: int, period: int) -> None:
    """Take back a period's charge. Any goods stay, so that no other site takes them away."""
    item = state.stocks.item_lists[site, 0]
    set_amount(state, site, period, item, state.draft.amounts[site, period, item].moved, 0.0)
