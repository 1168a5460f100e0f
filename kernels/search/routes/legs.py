"""The length and the time of a leg: from a matrix, or worked out from coordinates."""

import math

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.state.inputs import Roads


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
def _direct(roads: Roads, start: int, end: int) -> float:
    one, other = roads.points[start], roads.points[end]
    square = (one.x - other.x) ** 2 + (one.y - other.y) ** 2
    length = math.sqrt(square)
    if roads.radius:
        chord, diameter = math.sqrt(square + (one.z - other.z) ** 2), 2 * roads.radius
        length = diameter * math.asin(min(chord / diameter, 1.0))
    if roads.has_nowhere and math.isnan(length):
        return 0.0
    return float(np.floor(length + roads.rounding)) if roads.rounding else length
