"""A first set of routes, by the savings of Clarke and Wright (1964) between near neighbours."""

import numpy as np

from matheur.kernels.jit import helper, kernel
from matheur.kernels.model.problem import Floats, Ints

_PLANT = -1


@kernel
def join_routes(pairs: Ints, loads: Floats, capacity: Floats) -> tuple[Ints, Ints]:
    """Give each site a route, and join the routes that end at each pair in turn, if they fit.

    Return the sites in the order of the routes, and the position at which each route begins.
    """
    beside, loads = np.full((len(loads), 2), _PLANT), loads.copy()  # at both ends of a route
    far_end = np.arange(len(loads))
    for one, other in pairs:
        are_ends = beside[one, 1] == beside[other, 1] == _PLANT and far_end[one] != other
        if are_ends and (loads[one] + loads[other] <= capacity).all():
            first, last = far_end[one], far_end[other]
            loads[first] = loads[last] = loads[one] + loads[other]
            far_end[first], far_end[last] = last, first
            beside[one, int(beside[one, 0] != _PLANT)] = other
            beside[other, int(beside[other, 0] != _PLANT)] = one
    firsts = np.flatnonzero((beside[:, 1] == _PLANT) & (far_end >= np.arange(len(loads))))
    order, positions, count = np.empty(len(loads), np.int64), np.empty_like(firsts), 0
    for number, first in enumerate(firsts):
        positions[number], count = count, _walk(beside, int(first), order, count)
    return order, positions


@helper
def _walk(beside: Ints, site: int, order: Ints, count: int) -> int:
    came_from = _PLANT
    while site != _PLANT:
        order[count], count = site, count + 1
        came_from, site = site, beside[site, int(beside[site, 0] == came_from)]
    return count


def warm_up() -> None:
    join_routes(np.zeros((0, 2), np.int64), np.zeros((1, 1)), np.zeros(1))
