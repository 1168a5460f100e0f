"""Which sites and periods take part when quantities are improved."""

from typing import NamedTuple

from matheur.kernels.jit import helper
from matheur.kernels.search.arrays import NO_ROUTE, Draft, Flows, Journal
from matheur.kernels.search.routes import is_tight


class Scope(NamedTuple):
    item: int
    sites: int  # how many of `Flows.sites` take part
    first: int  # visits outside the periods `first` to `end` - 1 keep their quantities
    end: int


@helper
def list_touched_sites(
    draft: Draft, accepted: Draft, journal: Journal, flows: Flows, every_route: bool
) -> int:
    """List the sites on the journal's routes, or on those that are or were full. Count them."""
    sites, count = len(flows.listed), 0
    for index in range(journal.length[0]):
        period, home = journal.entries[index].period, journal.entries[index].node
        if home < sites:
            continue
        new, old = draft.routes[period, home - sites], accepted.routes[period, home - sites]
        node = draft.stops[period, home].next if every_route or is_tight(new, old) else home
        while node != home:
            if not flows.listed[node]:
                flows.listed[node] = True
                flows.sites[count] = node
                count += 1
            node = draft.stops[period, node].next
    for index in range(count):
        flows.listed[flows.sites[index]] = False
    return count


@helper
def list_visited_sites(draft: Draft, flows: Flows, first: int, end: int) -> int:
    """List the sites with a visit in the periods `first` to `end` - 1. Return how many."""
    count = 0
    for site in range(len(flows.listed)):
        for period in range(first, end):
            if draft.stops[period, site].route != NO_ROUTE:
                flows.sites[count] = site
                count += 1
                break
    return count
