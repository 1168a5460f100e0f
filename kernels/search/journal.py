"""Undo and commit, by copying only what a step touched."""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import Draft, Journal


@inline
def note(journal: Journal, period: int, node: int) -> None:
    if not journal.noted[period, node]:
        journal.noted[period, node] = True
        entry = journal.entries[journal.length[0]]
        entry.period = period
        entry.node = node
        journal.length[0] += 1


@helper
def pass_on(journal: Journal, onward: Journal) -> None:
    """Note in `onward` all that `journal` has noted."""
    for index in range(journal.length[0]):
        note(onward, journal.entries[index].period, journal.entries[index].node)


@helper
def copy_noted(journal: Journal, source: Draft, target: Draft) -> None:
    """Make `target` equal to `source` again, and empty the journal."""
    sites, periods, items = source.amounts.shape
    for index in range(journal.length[0]):
        period, node = journal.entries[index].period, journal.entries[index].node
        journal.noted[period, node] = False
        target.stops[period, node] = source.stops[period, node]
        if node >= sites:
            target.routes[period, node - sites] = source.routes[period, node - sites]
        else:
            for item in range(items):
                target.amounts[node, period, item] = source.amounts[node, period, item]
    journal.length[0] = 0
    for item in range(items):
        for period in range(periods):
            target.plant[item, period] = source.plant[item, period]
    for period in range(periods):
        target.line[period] = source.line[period]
    target.totals[0] = source.totals[0]
