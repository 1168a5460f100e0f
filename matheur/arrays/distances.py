"""An instance's distances and travel times as matrices, with the plants last."""

import numpy as np

from matheur.instance.routing import Instance
from matheur.instance.values import RoadMatrix
from matheur.kernels.model.problem import Floats

_EARTH_RADIUS_KM = 6371.0
_FLOAT_NOISE = 1e-9
_ROWS_AT_ONCE = 128  # keeps the temporary arrays small


def distance_matrix(instance: Instance) -> Floats:
    if instance.distance.matrix is not None:
        return _plants_last(instance, instance.distance.matrix)
    nodes = [*instance.sites, *instance.plants]
    flat = instance.plants[0].x is not None
    points = np.array([(n.x, n.y) if flat else (n.lat, n.lon) for n in nodes], dtype=float)
    measure = _euclidean if flat else _great_circle
    matrix = np.empty((len(nodes), len(nodes)))
    for first in range(0, len(nodes), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        matrix[rows] = _rounded(measure(points[rows], points), instance.distance.round)
    return matrix


def travel_time_matrix(instance: Instance, distance: Floats) -> Floats:
    if instance.travel_time is not None:
        return _plants_last(instance, instance.travel_time)
    return distance if instance.speed == 1 else distance / instance.speed


def _plants_last(instance: Instance, matrix: RoadMatrix) -> Floats:
    rolled = np.roll(matrix.values, -len(instance.plants), axis=(0, 1))
    np.fill_diagonal(rolled, 0.0)
    return rolled


def _euclidean(starts: Floats, ends: Floats) -> Floats:
    return np.asarray(
        np.sqrt((starts[:, :1] - ends[:, 0]) ** 2 + (starts[:, 1:] - ends[:, 1]) ** 2)
    )


def _great_circle(starts: Floats, ends: Floats) -> Floats:
    starts, ends = np.radians(starts), np.radians(ends)
    north = np.sin(np.abs(starts[:, :1] - ends[:, 0]) / 2) ** 2
    east = np.sin(np.abs(starts[:, 1:] - ends[:, 1]) / 2) ** 2
    haversine = north + np.cos(starts[:, :1]) * np.cos(ends[:, 0]) * east
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))


def _rounded(exact: Floats, rule: str) -> Floats:
    if rule == "nearest":
        return np.floor(exact + 0.5 + _FLOAT_NOISE)
    if rule == "down":
        return np.floor(exact + _FLOAT_NOISE)
    return np.abs(np.ceil(exact - _FLOAT_NOISE)) if rule == "up" else exact
