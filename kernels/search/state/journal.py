"""Undo and commit, by copying only what a step touched."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import copy_all
from matheur.kernels.search.state.draft import Draft, Journal
from matheur.kernels.search.state.numbering import day_node, route_node
from matheur.kernels.search.state.state import State


@inline
def note(journal: Journal, period: int, node: int) -> None:
    if not journal.noted[period, node]:
        journal.noted[period, node] = True
        entry = journal.entries[journal.head.length]
        entry.period, entry.node = period, node
        journal.head.length += 1


@inline
def note_load(state: State, period: int, route: int) -> None:
    """Note that a route's load is about to change."""
    note(state.since_accepted, period, route_node(state, route))
    if state.rules.own_route_cost:
        state.draft.routes[period, route].own_cost = np.nan


@inline
def note_stops(state: State, period: int, route: int) -> None:
    """Note that a route's stops are about to change, and so the times of its day."""
    note_load(state, period, route)
    if state.rules.timed or state.rules.change_costs:
        day = state.vehicles.routes[route].day
        note(state.since_accepted, period, day_node(state, day))
        state.clock.stale[period, day] = True


@helper
def commit(state: State) -> None:
    """Make the draft the accepted one."""
    journal = state.since_accepted
    for index in range(journal.head.length):
        note(state.since_best, journal.entries[index].period, journal.entries[index].node)
    copy_noted(journal, state.draft, state.accepted)


@helper
def undo(state: State) -> None:
    """Return to the accepted draft."""
    journal, first_day = state.since_accepted, day_node(state, 0)
    for index in range(journal.head.length if state.rules.timed else 0):
        entry = journal.entries[index]
        if entry.node >= first_day:
            state.clock.stale[entry.period, entry.node - first_day] = True
    copy_noted(journal, state.accepted, state.draft)


@helper
def copy_noted(journal: Journal, source: Draft, target: Draft) -> None:
    """Make `target` equal to `source` again, and empty the journal."""
    visits, nodes = len(source.amounts), source.nodes.shape[1]
    for index in range(journal.head.length):
        period, node = journal.entries[index].period, journal.entries[index].node
        journal.noted[period, node] = False
        if node >= nodes:
            target.days[period, node - nodes] = source.days[period, node - nodes]
            continue
        target.nodes[period, node] = source.nodes[period, node]
        if node < visits:
            for item in range(source.amounts.shape[2]):
                target.amounts[node, period, item] = source.amounts[node, period, item]
        else:
            route = node - visits
            target.routes[period, route] = source.routes[period, route]
            for dimension in range(source.loads.shape[2]):
                target.loads[period, route, dimension] = source.loads[period, route, dimension]
    journal.head.length = 0
    copy_all(source.stores, target.stores)
    copy_all(source.lines, target.lines)
    copy_all(source.costs, target.costs)
    copy_all(source.breaches, target.breaches)
