"""A ruin operator of one's own, to set against matheur's.

matheur bench instances/*.dat --seeds 5 --time-limit 10 --out runs.csv \\
    --parts examples/route_mates.py:MATES
"""

from numba import njit

from matheur.parts import Parts, View, nearest, random, remove, strings


@njit
def route_mates(view: View, site: int, period: int, count: int) -> None:
    """Walk along routes, and now and then change to another period of the same site."""
    for _ in range(3 * count):
        if remove(view, site) >= count:
            return
        other = int(random(view) * len(view.route))
        if view.route[other, site] >= 0:
            period = other
        if view.route[period, site] < 0:
            return
        ahead = view.following[period, site]
        onward = ahead if ahead < view.sites else view.preceding[period, site]
        if onward < view.sites:
            site = int(onward)


MATES = Parts(ruins={nearest: 2, strings: 2, route_mates: 1})
