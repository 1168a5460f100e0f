"""What a ruin operator sees of a draft, and how it changes it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.jit import inline
from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.search.arrays import NO_ROUTE, Chance, Ruin
from matheur.kernels.search.chance import uniform

ANY_PERIOD = -1


class View(NamedTuple):
    """The plan that a step is about to change. Read it, and change it only through `remove`.

    Sites and periods count from 0. In `following` and `preceding`, every number from `sites` on
    stands for the plant, and an entry means nothing where `route` is -1.

    Attributes:
        sites: The number of sites.
        distance: [from, to], with the plant last.
        neighbours: [site, rank]: the nearest other sites.
        route: [period, site]: the number of the route that visits it, or -1.
        following: [period, site]: the next stop.
        preceding: [period, site]: the stop before.
        volume: [period, site]: what a visit delivers or collects.
    """

    sites: int
    distance: Floats
    neighbours: NDArray[np.uint32]
    route: NDArray[np.int32]
    following: NDArray[np.uint32]
    preceding: NDArray[np.uint32]
    volume: Floats
    ruin: Ruin
    only_in: Ints  # [1]: the period in which a site must have a visit to be removed
    chance: Chance


@inline
def remove(view: View, site: int) -> int:
    """Have a site planned anew, and return how many sites now will be.

    It passes over the plant, a site that is removed already and, in a step that only changes one
    period's routes, a site that has no visit then.
    """
    ruin, period, site = view.ruin, view.only_in[0], int(site)
    is_new = 0 <= site < view.sites and not ruin.removed[site]
    if is_new and (period == ANY_PERIOD or view.route[period, site] != NO_ROUTE):
        ruin.removed[site] = True
        ruin.removals[ruin.length[0]].site = site
        ruin.length[0] += 1
    return int(ruin.length[0])


@inline
def random(view: View) -> float:
    """Return a number from 0 up to, but not including, 1. The run's seed decides it."""
    return uniform(view.chance)
