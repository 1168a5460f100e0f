"""The order in which goods pass through the plants."""

import numpy as np

from matheur.kernels.model.problem import Ints, Lanes, Lines, Plants


def plant_order(lanes: Lanes, plants: Plants, lines: Lines) -> Ints:
    """Return the plants with each sender before its depots.

    Where lanes run in a circle, a plant that is nearer to the goods comes first.
    """
    count = len(plants)
    if not lanes:
        return np.arange(count)
    hops = np.where(np.eye(count), 0.0, np.inf)
    hops[lanes.origin, lanes.destination] = 1.0
    for via in range(count):
        hops = np.minimum(hops, hops[:, via, None] + hops[via])
    goods = plants.free_stock[:, :, -1].sum(axis=1)
    is_source = lines.runs.any(axis=1) | (goods == goods.max())
    return np.lexsort((hops[is_source].min(axis=0), np.isfinite(hops).sum(axis=0)))
