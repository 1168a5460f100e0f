"""Undo and commit, by copying only what a step touched."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import copy_all
from matheur.kernels.search.state.draft import Draft, Journal, Notes
from matheur.kernels.search.state.scratch import CHANGED, UNDONE
from matheur.kernels.search.state.state import State


@inline
def note(notes: Notes, period: int, number: int) -> None:
    """List an entry, unless it is listed. A branch for that could not be predicted."""
    entry = notes.entries[notes.head.length]
    entry.period, entry.number = period, number
    notes.head.length += not notes.noted[period, number]
    notes.noted[period, number] = True


@inline
def noted(notes: Notes, index: int) -> tuple[int, int]:
    """Return the period and the number of an entry."""
    entry = notes.entries[index]
    return entry.period, entry.number


@inline
def note_load(state: State, period: int, route: int) -> None:
    """Note that a route's load is about to change."""
    note(state.since_accepted.routes, period, route)
    if state.rules.own_route_cost:
        state.draft.routes[period, route].own_cost = np.nan
    if state.rules.returns:
        state.peaks.stale[period, route] = True


@inline
def note_stops(state: State, period: int, route: int) -> None:
    """Note that a route's stops are about to change, and so the times of its day."""
    note_load(state, period, route)
    if state.rules.timed or state.rules.change_costs or state.rules.usual_vehicles:
        day = state.vehicles.routes[route].day
        note(state.since_accepted.days, period, day)
        state.clock.stale[period, day] = CHANGED


@helper
def commit(state: State) -> None:
    """Make the draft the accepted one."""
    step, since_best = state.since_accepted, state.since_best
    _note_all(step.nodes, since_best.nodes)
    _note_all(step.amounts, since_best.amounts)
    _note_all(step.routes, since_best.routes)
    _note_all(step.days, since_best.days)
    copy_noted(step, state.draft, state.accepted)


@inline
def _note_all(source: Notes, target: Notes) -> None:
    for index in range(source.head.length):
        period, number = noted(source, index)
        note(target, period, number)


@helper
def undo(state: State) -> None:
    """Return to the accepted draft."""
    days = state.since_accepted.days
    for index in range(days.head.length if state.rules.timed else 0):
        period, day = noted(days, index)
        state.clock.stale[period, day] = UNDONE
    routes = state.since_accepted.routes
    for index in range(routes.head.length if state.rules.returns else 0):
        period, route = noted(routes, index)
        state.peaks.stale[period, route] = True
    copy_noted(state.since_accepted, state.accepted, state.draft)


@inline
def copy_noted(journal: Journal, source: Draft, target: Draft) -> None:
    """Make `target` equal to `source` again, and empty the journal."""
    while journal.nodes.head.length:
        period, node = _strike_last(journal.nodes)
        target.nodes[period, node] = source.nodes[period, node]
    while journal.amounts.head.length:
        period, visit = _strike_last(journal.amounts)
        for item in range(source.amounts.shape[2]):
            target.amounts[visit, period, item] = source.amounts[visit, period, item]
    while journal.routes.head.length:
        period, route = _strike_last(journal.routes)
        target.routes[period, route] = source.routes[period, route]
        for dimension in range(source.loads.shape[2]):
            target.loads[period, route, dimension] = source.loads[period, route, dimension]
    while journal.days.head.length:
        period, day = _strike_last(journal.days)
        target.days[period, day] = source.days[period, day]
    copy_all(source.stores, target.stores)
    copy_all(source.lines, target.lines)
    if len(source.transfers):
        copy_all(source.feeds, target.feeds)
        copy_all(source.transfers, target.transfers)
        copy_all(source.shipped, target.shipped)
    copy_all(source.costs, target.costs)
    copy_all(source.breaches, target.breaches)


@inline
def strike(notes: Notes, index: int) -> None:
    """Take an entry off the list. The last one takes its place."""
    period, number = noted(notes, index)
    notes.head.length -= 1
    notes.noted[period, number], notes.entries[index] = False, notes.entries[notes.head.length]


@inline
def _strike_last(notes: Notes) -> tuple[int, int]:
    notes.head.length -= 1
    period, number = noted(notes, notes.head.length)
    notes.noted[period, number] = False
    return period, number
