"""Begins a ruin, and takes the sites that it has picked out of their routes."""

import math

from matheur.kernels.jit import inline
from matheur.kernels.search.absences import recall
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.recreate.splits import gather_visits
from matheur.kernels.search.routes.rings import unlink
from matheur.kernels.search.ruin.centre import route_at_centre
from matheur.kernels.search.ruin.operators import strings
from matheur.kernels.search.ruin.orders import complete_ruin
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.journal import noted
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.orders import is_order, moves_orders, refund_order
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.scratch import EVERY_PERIOD
from matheur.kernels.search.state.state import State

# The sites are put back at random, hardest first (by window, or else by volume), farthest first
# or nearest first.
_AT_RANDOM, _HARDEST_FIRST, _FARTHEST_FIRST = 0.5, 0.25, 0.18
_MOST_STOPS, _MOST_ABSENTEES = 100, 8


@routine
def begin_ruin(state: State, site: int) -> int:
    """Draw whether the step only reroutes its period. Return how many sites it should remove."""
    settings, step, head = state.settings, state.step, state.ruin.head
    is_routed = route_at_centre(state, site) != NO_ROUTE
    step.reroutes = is_routed and uniform(state.random) < settings.reroute_share
    head.only_in = step.period if step.reroutes else EVERY_PERIOD
    step.reroutes |= state.rules.fixed_quantities
    head.number, head.length, head.open = head.number + 1, 0, True
    most = settings.most_rerouted if step.reroutes else settings.most_removed
    most *= 2 if step.reroutes and state.accepted.costs.absentees else 1  # to make room for them
    draw = uniform(state.random)
    return 1 + int(most * draw * math.sqrt(draw))  # few are likelier


@inline
def begin_replanning(state: State, period: int) -> None:
    """Begin a ruin that may change the visits of all its sites."""
    step, head = state.step, state.ruin.head
    head.number, head.length, head.open = head.number + 1, 0, True
    step.period, step.reroutes, head.only_in = period, False, EVERY_PERIOD


@routine
def pick_strings(state: State, site: int, count: int) -> None:
    strings(state.parts.plan_view, site, state.step.period, count)


@inline
def pick_route(state: State, route: int) -> None:
    """Pick the sites of a route in the step's period, in their order, up to `_MOST_STOPS`."""
    period = state.step.period
    node = state.draft.nodes[period, route_node(state, route)]
    for _ in range(min(state.draft.routes[period, route].stops, _MOST_STOPS)):
        remove(state.parts.plan_view, node.following)
        node = state.draft.nodes[period, node.next]


@routine
def remove_picked(state: State, shuffle: bool) -> None:
    """Remove the picked sites' visits in a window of periods, and perhaps change their order."""
    step = state.step
    first, end = (step.period, step.period + 1) if step.reroutes else _window(state)
    remove_within(state, shuffle, first, end)


@inline
def remove_within(state: State, shuffle: bool, first: int, end: int) -> None:
    """Remove them in the periods `first` to `end` - 1, at least."""
    ruin, step = state.ruin, state.step
    takes_next_visit = not step.reroutes and uniform(state.random) < state.settings.stretch_share
    if state.rules.orders:
        complete_ruin(state, first, end)
    if state.accepted.costs.absentees:
        _pick_absentees(state)
    ruin.head.open = False
    if shuffle:
        _shuffle(state)
    for index in range(ruin.head.length):
        removal = ruin.removals[index]
        removal.first, removal.end = first, end
        if is_order(state, removal.site) and moves_orders(state):
            terms = state.orders.terms[removal.site]
            removal.first, removal.end = terms.first, terms.end
        elif not step.reroutes:
            _stretch(state, removal, takes_next_visit)
        for period in range(removal.first, removal.end):
            remove_visits(state, removal.site, period)


@inline
def _pick_absentees(state: State) -> None:
    """Add the step's own absent visit to the ruin, and the next few of the list."""
    listed, state.ruin.head.only_in = state.absentees.head.length, EVERY_PERIOD
    for turn in range(min(listed, _MOST_ABSENTEES)):
        period, site = noted(state.absentees, (state.control.absentee + turn) % listed)
        if period == state.step.period and state.draft.nodes[period, site].is_absent:
            remove(state.parts.plan_view, site)


@inline
def remove_visits(state: State, site: int, period: int) -> None:
    """Take a site off a period's routes, or take back what it pays for being on none."""
    recall(state, site, period)
    if state.draft.nodes[period, site].route != NO_ROUTE:
        unlink(state, period, site)
        if state.rules.splits and state.roads.sites[site].most_visits > 1:
            gather_visits(state, period, site)
    elif state.rules.unrouted_orders and is_order(state, site):
        refund_order(state, site, period)


@inline
def _window(state: State) -> tuple[int, int]:
    periods = len(state.draft.nodes)
    if periods <= state.settings.whole_horizon:
        return 0, periods
    length = 1 + below(state.random, state.settings.longest_window)
    first = max(state.step.period - below(state.random, length), 0)
    return first, min(first + length, periods)


@inline
def _stretch(state: State, removal: Record, takes_next_visit: bool) -> None:
    """Take in the visit before the window, so that its quantity can adapt, and the time after."""
    nodes, site, periods = state.draft.nodes, removal.site, len(state.draft.nodes)
    while removal.first > 0:
        removal.first -= 1
        if nodes[removal.first, site].route != NO_ROUTE:
            break
    while removal.end < periods:
        if nodes[removal.end, site].route != NO_ROUTE:
            if not takes_next_visit:
                break
            takes_next_visit = False
        removal.end += 1


@inline
def _shuffle(state: State) -> None:
    """Each site's rank is counted, since the branches of a sort could not be predicted."""
    draw, ruin, count = uniform(state.random), state.ruin, state.ruin.head.length
    for index in range(count):
        ruin.keys[index] = _order(state, ruin.removals[index].site, draw)
    for index in range(count):
        rank, key = 0, ruin.keys[index]
        for other in range(count):
            rank += (ruin.keys[other] < key) | ((ruin.keys[other] == key) & (other < index))
        ruin.ranked[rank] = ruin.removals[index].site
    for index in range(count):
        ruin.removals[index].site = ruin.ranked[index]


@inline
def _order(state: State, site: int, draw: float) -> float:
    own = state.roads.sites[site]
    if draw < _AT_RANDOM:
        return uniform(state.random)
    if draw < _AT_RANDOM + _HARDEST_FIRST:
        window = state.roads.windows[state.step.period, site]
        return float(window.latest - window.earliest if state.rules.windows else -own.volume)
    is_far_first = draw < _AT_RANDOM + _HARDEST_FIRST + _FARTHEST_FIRST
    return float(-own.remoteness if is_far_first else own.remoteness)
