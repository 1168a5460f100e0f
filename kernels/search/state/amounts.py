"""The quantities of a visit, and the plant that they are booked to."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.state.journal import note
from matheur.kernels.search.state.numbering import visit_node
from matheur.kernels.search.state.state import State


@inline
def set_amount(state: State, visit: int, period: int, item: int, moved: float, lost: float) -> None:
    """Set what a visit moves, and what is lost beside it. Its route's load is left as it is."""
    draft = state.draft
    amount = draft.amounts[visit, period, item]
    if moved != amount.moved or lost != amount.lost:
        bound = state.stocks.bounds[state.roads.places[visit], period, item]
        note(state.since_accepted.amounts, period, visit)
        draft.stores[draft.nodes[period, visit].plant, item, period].carried += moved - amount.moved
        draft.costs.sites += bound.unit_cost * (moved - amount.moved)
        if lost != amount.lost:
            draft.costs.sites += bound.loss_cost * (lost - amount.lost)
        amount.moved, amount.lost = moved, lost


@helper
def book_to_plant(state: State, visit: int, period: int, plant: int) -> None:
    """Let another plant supply a visit's quantities."""
    draft, node = state.draft, state.draft.nodes[period, visit]
    note(state.since_accepted.nodes, period, visit)
    for item in range(len(state.stocks.items)):
        moved = draft.amounts[visit, period, item].moved
        draft.stores[node.plant, item, period].carried -= moved
        draft.stores[plant, item, period].carried += moved
    node.plant = plant


@inline
def load_of_visit(state: State, visit: int, period: int, dimension: int) -> float:
    """Return what a visit's quantities take of one dimension of its vehicle."""
    site, load = state.roads.places[visit], 0.0
    for entry in range(state.stocks.item_counts[site]):
        item = state.stocks.item_lists[site, entry]
        load += state.vehicles.use[dimension, item] * state.draft.amounts[visit, period, item].moved
    return load


@inline
def sum_between(state: State, site: int, item: int, first: int, end: int) -> float:
    """Return all that is moved or lost at a site in the periods `first` to `end` - 1."""
    total = 0.0
    for rank in range(state.roads.sites[site].most_visits):
        visit = visit_node(state, site, rank)
        for period in range(first, end):
            amount = state.draft.amounts[visit, period, item]
            total += amount.moved + amount.lost
    return total


@inline
def round_up(state: State, quantity: float) -> float:
    """Return the least quantity that can be moved, and is no less than this one."""
    return max(np.ceil(quantity - state.stocks.noise) if state.rules.whole_units else quantity, 0.0)


@inline
def round_down(state: State, quantity: float) -> float:
    """Return the largest quantity that can be moved, and is no more than this one, or else 0."""
    whole = state.rules.whole_units
    return max(np.floor(quantity + state.stocks.noise) if whole else quantity, 0.0)


@inline
def excess(value: float, limit: float) -> float:
    """Return how far a value is over its limit, unless that is only rounding."""
    return value - limit if value > limit * (1 + 1e-9) + 1e-7 else 0.0
