"""The ruin operators that come with matheur."""

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import NO_ROUTE
from matheur.kernels.search.chance import below
from matheur.kernels.search.view import View, remove


@inline
def nearest(view: View, site: int, period: int, count: int) -> None:
    """Remove a site and its nearest neighbours."""
    removed = remove(view, site)
    for rank in range(view.neighbours.shape[1]):
        if removed >= count:
            return
        removed = remove(view, view.neighbours[site, rank])


@inline
def strings(view: View, site: int, period: int, count: int) -> None:
    """Remove strings of consecutive stops near a site (Christiaens and Vanden Berghe 2020)."""
    for rank in range(-1, view.neighbours.shape[1]):
        start = site if rank < 0 else int(view.neighbours[site, rank])
        if view.ruin.length[0] >= count:
            return
        if view.ruin.removed[start] or view.route[period, start] == NO_ROUTE:
            continue
        length = 1 + below(view.chance, count - view.ruin.length[0])
        for _ in range(below(view.chance, length)):
            if view.preceding[period, start] < view.sites:
                start = int(view.preceding[period, start])
        remove_onward(view, start, period, length)


@inline
def remove_onward(view: View, site: int, period: int, count: int) -> None:
    """Remove a site, and those that follow it on its route."""
    for _ in range(count):
        if site >= view.sites:
            return
        remove(view, site)
        site = int(view.following[period, site])
