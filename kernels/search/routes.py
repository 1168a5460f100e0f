"""Changes to routes. Each keeps the route's load, length and duration up to date."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import NO_ROUTE, Draft, Journal, Record, Roads
from matheur.kernels.search.journal import note

_TWO_OPT_NEIGHBOURS = 8


@inline
def place(roads: Roads, node: int) -> int:
    """Return a node's row in the matrices: every slot is the plant."""
    return min(int(node), len(roads.sites))


@inline
def join(roads: Roads, draft: Draft, journal: Journal, period: int, start: int, end: int) -> None:
    """Make `end` follow `start`."""
    note(journal, period, start)
    note(journal, period, end)
    draft.stops[period, start].next = end
    draft.stops[period, start].leg = roads.distance[place(roads, start), place(roads, end)]
    draft.stops[period, end].previous = start


@inline
def extra_time(roads: Roads, before: int, site: int, after: int) -> float:
    """Return the time that a visit between two nodes adds."""
    start, end = place(roads, before), place(roads, after)
    driving = roads.time[start, site] + roads.time[site, end] - roads.time[start, end]
    return float(driving + roads.sites[site].service_time)


@inline
def link(
    roads: Roads, draft: Draft, journal: Journal, period: int, site: int, after: int, volume: float
) -> None:
    """Insert a visit after a node."""
    before, stop = draft.stops[period, after], draft.stops[period, site]
    following, old_leg = before.next, before.leg
    join(roads, draft, journal, period, after, site)
    join(roads, draft, journal, period, site, following)
    stop.route, stop.volume = before.route, volume
    note(journal, period, len(roads.sites) + stop.route)
    route = draft.routes[period, stop.route]
    route.stops += 1
    route.load += volume
    route.length += before.leg + stop.leg - old_leg
    if route.max_duration < np.inf:
        route.duration += extra_time(roads, after, site, following)


@inline
def unlink(roads: Roads, draft: Draft, journal: Journal, period: int, site: int) -> None:
    """Remove a visit. Its quantities stay with the site until it is replanned."""
    stop = draft.stops[period, site]
    before, route = draft.stops[period, stop.previous], draft.routes[period, stop.route]
    note(journal, period, site)
    note(journal, period, len(roads.sites) + stop.route)
    route.length -= before.leg + stop.leg
    join(roads, draft, journal, period, stop.previous, stop.next)
    route.length += before.leg
    route.load -= stop.volume
    route.stops -= 1
    if route.max_duration < np.inf:
        route.duration -= extra_time(roads, stop.previous, site, stop.next)
    if route.stops == 0:  # a chance to shed rounding errors
        route.load = route.length = route.duration = 0.0
    stop.route = NO_ROUTE


@inline
def route_cost(route: Record) -> float:
    return float(route.fixed_cost + route.cost_per_distance * route.length) if route.stops else 0.0


@inline
def excess(value: float, limit: float) -> float:
    """Return how far a value is over its limit, unless that is only rounding."""
    return value - limit if value > limit * (1 + 1e-9) + 1e-7 else 0.0


@inline
def is_tight(new: Record, old: Record) -> bool:
    """Return whether a route is full, or was before a step."""
    return bool(max(new.load, old.load) >= new.capacity * (1 - 1e-3))


@helper
def measure(roads: Roads, draft: Draft, journal: Journal, period: int, slot: int) -> None:
    """Walk a ring: claim its stops for the slot, and count its load, length and duration."""
    home, route = len(roads.sites) + slot, draft.routes[period, slot]
    note(journal, period, home)
    route.stops = 0
    route.load = route.length = route.duration = 0.0
    node = home
    while True:
        stop = draft.stops[period, node]
        route.length += stop.leg
        if route.max_duration < np.inf:
            route.duration += roads.time[place(roads, node), place(roads, stop.next)]
        if node != home:
            if stop.route != slot:
                note(journal, period, node)
                stop.route = slot
            route.stops += 1
            route.load += stop.volume
            if route.max_duration < np.inf:
                route.duration += roads.sites[node].service_time
        node = int(stop.next)
        if node == home:
            return


@helper
def reverse(
    roads: Roads, draft: Draft, journal: Journal, period: int, first: int, last: int
) -> None:
    """Turn round the part of a ring from `first` to `last`."""
    before, following = (
        int(draft.stops[period, first].previous),
        int(draft.stops[period, last].next),
    )
    node = last
    while before != first:
        earlier = int(draft.stops[period, node].previous)
        join(roads, draft, journal, period, before, node)
        before, node = node, earlier
    join(roads, draft, journal, period, first, following)
    measure(roads, draft, journal, period, int(draft.stops[period, first].route))


@helper
def swap_tails(
    roads: Roads, draft: Draft, journal: Journal, period: int, one: int, other: int
) -> None:
    """Exchange all that follows two nodes of different routes."""
    stops, sites = draft.stops, len(roads.sites)
    slots = int(stops[period, one].route), int(stops[period, other].route)
    firsts = int(stops[period, one].next), int(stops[period, other].next)
    lasts = (
        int(stops[period, sites + slots[0]].previous),
        int(stops[period, sites + slots[1]].previous),
    )
    for side in range(2):
        end = one if side == 0 else other
        if firsts[1 - side] < sites:
            join(roads, draft, journal, period, end, firsts[1 - side])
            end = lasts[1 - side]
        join(roads, draft, journal, period, end, sites + slots[side])
    for slot in slots:
        measure(roads, draft, journal, period, slot)


@inline
def two_opt(roads: Roads, draft: Draft, journal: Journal, period: int, site: int) -> None:
    """Uncross a route at one of its stops, if that shortens it. Roads must be symmetric."""
    stops, distance = draft.stops, roads.distance
    stop = stops[period, site]
    leg_in = stops[period, stop.previous].leg
    for rank in range(min(_TWO_OPT_NEIGHBOURS, roads.neighbours.shape[1])):
        other = int(roads.neighbours[site, rank])
        direct, theirs = distance[site, other], stops[period, other]
        if direct >= max(stop.leg, leg_in):
            return
        if theirs.route != stop.route:
            continue
        onward = distance[place(roads, stop.next), place(roads, theirs.next)]
        back = distance[place(roads, stop.previous), place(roads, theirs.previous)]
        first, last = int(stop.next), other
        if direct + onward >= (stop.leg + theirs.leg) * (1 - 1e-12):
            first, last = site, int(theirs.previous)
            if direct + back >= (leg_in + stops[period, last].leg) * (1 - 1e-12):
                continue
        reverse(roads, draft, journal, period, first, last)
        return
