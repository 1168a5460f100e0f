"""The ruin operators that come with matheur. They see what a user's operator sees."""

import math

from matheur.kernels.jit import inline
from matheur.kernels.search.parts.view import View, is_in_range, remove
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import below, uniform

_LONGEST_STRING, _USUAL_GAP = 10, 4  # stops
_OVERSHOOT = 2  # or the last string would mostly be a single stop


@inline
def nearest(view: View, site: int, period: int, count: int) -> None:
    """Remove a site and its nearest neighbours."""
    removed, neighbours = remove(view, site), view.neighbours
    for rank in range(neighbours.shape[1] if is_in_range(view, site, 0) else 0):
        if removed >= count:
            return
        removed = remove(view, neighbours[site, rank])


@inline
def strings(view: View, site: int, period: int, count: int) -> None:
    """Remove a string of stops from each nearby route (Christiaens and Vanden Berghe 2020)."""
    ruin, neighbours = view._ruin, view.neighbours
    for rank in range(-1, neighbours.shape[1] if is_in_range(view, site, period) else -1):
        start = site if rank < 0 else int(neighbours[site, rank])
        if ruin.head.length >= count:
            return
        route = view.route[period, start]
        if route != NO_ROUTE and ruin.stamps[route] != ruin.head.number:
            ruin.stamps[route] = ruin.head.number
            length = 1 + below(
                view._random, min(count - ruin.head.length + _OVERSHOOT, _LONGEST_STRING)
            )
            _remove_string(view, start, period, length)


@inline
def _remove_string(view: View, site: int, period: int, length: int) -> None:
    """Remove so many stops around a site. Half of the strings have a gap, whose stops stay."""
    random, kept = view._random, 0
    if length > 1 and uniform(random) < 0.5:
        kept = 1 + int(math.log(1 - uniform(random)) * -_USUAL_GAP)
    for _ in range(below(random, length + kept)):
        if view.preceding[period, site] >= view.sites:
            break
        site = int(view.preceding[period, site])
    gap = 1 + below(random, length - 1)
    for position in range(length + kept):
        if not gap <= position < gap + kept:
            remove(view, site)
        site = int(view.following[period, site])
        if site >= view.sites:
            return
