"""The ruin operators that come with matheur. They see what a user's operator sees."""

from matheur.kernels.jit import inline
from matheur.kernels.search.parts.view import View, is_in_range, remove
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import below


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
    """Remove strings of consecutive stops near a site (Christiaens and Vanden Berghe 2020)."""
    ruin, neighbours, preceding = view._ruin, view.neighbours, view.preceding
    for rank in range(-1, neighbours.shape[1] if is_in_range(view, site, period) else -1):
        start = site if rank < 0 else int(neighbours[site, rank])
        if ruin.head.length >= count:
            return
        if ruin.waiting[start] or view.route[period, start] == NO_ROUTE:
            continue
        length = 1 + below(view._random, count - ruin.head.length)
        for _ in range(below(view._random, length)):
            if preceding[period, start] < view.sites:
                start = int(preceding[period, start])
        for _ in range(length):
            if start < view.sites:
                remove(view, start)
                start = int(view.following[period, start])
