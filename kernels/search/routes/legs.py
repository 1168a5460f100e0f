"""The length and the time of a leg: from a matrix, or worked out from coordinates."""

import math

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.state.inputs import Roads

_SLIGHT_BEND = 1e-3  # up to 400 km on the Earth, the series is exact to the last digit


@inline
def distance(roads: Roads, start: int, end: int) -> float:
    return _direct(roads, start, end) if len(roads.points) else float(roads.distance[start, end])


@inline
def distance_from(roads: Roads, end: int, start: int) -> float:
    """Return the same, from the row of `end`. Rows are read much faster than columns."""
    return _direct(roads, end, start) if len(roads.points) else float(roads.inbound[end, start])


@inline
def travel_time(roads: Roads, start: int, end: int) -> float:
    if not len(roads.points):
        return float(roads.time[start, end])
    return roads.pace * _direct(roads, start, end)


@inline
def travel_time_from(roads: Roads, end: int, start: int) -> float:
    if not len(roads.points):
        return float(roads.inbound_time[end, start])
    return roads.pace * _direct(roads, end, start)


@inline
def time_onward(roads: Roads, place: int, node: Record) -> float:
    """Return the time from a node at a place to the next node, whose distance is known."""
    return float(roads.pace * node.leg if len(roads.points) else roads.time[place, node.following])


@inline
def _direct(roads: Roads, start: int, end: int) -> float:
    one, other = roads.points[start], roads.points[end]
    square = (one.x - other.x) ** 2 + (one.y - other.y) ** 2
    length = _arc(roads, square + (one.z - other.z) ** 2) if roads.radius else math.sqrt(square)
    if roads.has_nowhere and math.isnan(length):
        return 0.0
    return float(np.floor(length + roads.rounding)) if roads.rounding else length


@inline
def _arc(roads: Roads, square: float) -> float:
    """Return the great circle over a chord, from its square. The arcsine's series is quicker."""
    chord, bend = math.sqrt(square), square * (0.25 / roads.radius**2)
    if bend < _SLIGHT_BEND:
        return chord * (1 + bend * (1 / 6 + bend * (3 / 40 + bend * (5 / 112 + bend * 35 / 1152))))
    return 2 * roads.radius * math.asin(min(math.sqrt(bend), 1.0))
