"""Places whose stored roads cannot be those of their present coordinates."""

import numpy as np

from matheur.arrays.distances import points_on_the_globe
from matheur.roads.matrices import Floats, Nodes, Places

_LEAST_DETOUR = 0.99  # a server measures on another shape of the earth
_KM_IN_A_MILE = 1.61


def moved_places(places: Places, metres: Floats, radius: float, is_unit_sure: bool) -> Nodes:
    """Return the places to blame for the roads that are shorter than their straight lines.

    `metres` is [from, to]. Each end of a road may lie `radius` away from its place.
    """
    points = 1000 * points_on_the_globe(places)
    least = _LEAST_DETOUR * np.array([np.linalg.norm(points - point, axis=1) for point in points])
    # One way alone may be the planner's own figure, such as 0 for a way back that is not paid.
    longer = np.maximum(metres, metres.T)
    too_short = longer * (1 if is_unit_sure else _KM_IN_A_MILE) < least - 2 * radius
    counts, moved = too_short.sum(axis=1), np.zeros(len(places), dtype=bool)
    while (most := counts.max()) > 0:
        worst = counts == most
        moved |= worst
        counts = np.where(moved, 0, counts - too_short[worst].sum(axis=0))
    if moved.any() and not is_unit_sure:  # in yet another unit, the other roads are short too
        others = np.isfinite(longer) & (least > 0) & ~moved & ~moved[:, None]
        moved &= 2 * (longer[others] >= least[others]).sum() > others.sum()
    return np.flatnonzero(moved)
