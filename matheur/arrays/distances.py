"""An instance's distances and travel times, with the plants last."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from matheur.instance.records import Location
from matheur.instance.routing import Instance
from matheur.instance.values import RoadMatrix
from matheur.kernels.model.legs import Beelines, Legs, among
from matheur.kernels.model.problem import Floats

_EARTH_RADIUS_KM = 6371.0
_FLOAT_NOISE = 1e-9
_ADDED = {"nearest": 0.5 + _FLOAT_NOISE, "down": _FLOAT_NOISE, "up": 1 - _FLOAT_NOISE - 1e-15}


def distance_matrix(instance: Instance) -> Legs:
    if instance.distance.matrix is not None:
        return _plants_last(instance, instance.distance.matrix)
    nodes = [*instance.sites, *instance.plants]
    if instance.plants[0].x is not None:
        points, radius = np.array([(node.x, node.y, 0.0) for node in nodes], float), 0.0
    else:
        points, radius = points_on_the_globe(nodes), _EARTH_RADIUS_KM
    if (detour := instance.distance.detour) != 1:  # far from the origin, it would cost digits
        points, radius = detour * (points if radius else points - points[-1]), detour * radius
    lines = Beelines(points, radius, _ADDED.get(instance.distance.round, 0.0))
    return among(lines, np.arange(len(nodes))) if instance.travel_time is None else np.array(lines)


def points_on_the_globe(nodes: Sequence[Location]) -> Floats:
    """Return [node, axis] in km from the earth's centre, or NaN without lat and lon."""
    lat, lon = np.radians(np.array([(node.lat, node.lon) for node in nodes], float)).T
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.asarray(_EARTH_RADIUS_KM * np.column_stack(axes))


def travel_time_matrix(instance: Instance, distance: Legs) -> Legs:
    if instance.travel_time is not None:
        return _plants_last(instance, instance.travel_time)
    if isinstance(distance, Beelines):
        return replace(distance, speed=instance.speed)
    return distance if instance.speed == 1 else distance / instance.speed


def _plants_last(instance: Instance, matrix: RoadMatrix) -> Floats:
    rolled = np.roll(matrix.values, -len(instance.plants), axis=(0, 1))
    np.fill_diagonal(rolled, 0.0)
    return rolled
