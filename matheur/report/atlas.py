"""Where places stand on the map, and the tours between them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.instance import Instance, TruckloadInstance
from matheur.report.drawing import short
from matheur.report.subject import Haul, Subject

Points = NDArray[np.float64]
_LANDMARKS = 40


class Tour(NamedTuple):
    """What is drawn in one colour: the routes of a vehicle's day, or the trucks on one lane."""

    period: int
    paths: list[list[int]]
    stops: list[tuple[int, str]]  # the node, and what happens there


class Atlas(NamedTuple):
    """The first `plants` nodes are plants. North is up."""

    names: list[str]
    points: Points
    plants: int
    tours: list[Tour]
    caption: str


def atlas_of(subject: Subject) -> Atlas:
    instance = subject.instance
    if isinstance(instance, TruckloadInstance):
        return _of_truckload(instance, subject.hauls)
    tours = []
    for day in subject.days:
        nodes = (node for route in day.routes for node in route.nodes[1:-1])
        loads = (spelt_load(visit.quantities, len(instance.items) > 1) for visit in day.visits)
        stops = list(zip(nodes, loads, strict=True))
        tours.append(Tour(day.period, [route.nodes for route in day.routes], stops))
    points, caption = _points(instance)
    names = [place.id for place in (*instance.plants, *instance.sites)]
    return Atlas(names, points, len(instance.plants), tours, caption)


def spelt_load(quantities: dict[str, float], named: bool = True) -> str:
    """Return "20 bread, 5 buns", or without names "20"."""
    parts = (f"{short(q)} {item}" if named else short(q) for item, q in quantities.items())
    return ", ".join(parts) or "0"


def _points(instance: Instance) -> tuple[Points, str]:
    places = [*instance.plants, *instance.sites]
    flat = np.array([(place.x, place.y) for place in places], dtype=float)
    if not np.isnan(flat).any():
        return flat, ""
    lon, lat = np.array([(place.lon, place.lat) for place in places], dtype=float).T
    if not np.isnan(lon + lat).any():
        east = (lon - lon[0] + 180) % 360 - 180
        return np.column_stack([east * math.cos(math.radians(lat.mean())), lat]), ""
    assert instance.distance.matrix is not None
    caption = "The places have no coordinates, so they are drawn to fit their distances."
    return _fitted(instance.distance.matrix.values), caption


def _fitted(distances: Points) -> Points:
    """Lay places out by scaling on a few landmarks (Brandes and Pich's pivot MDS)."""
    landmarks = np.unique(np.linspace(0, len(distances) - 1, _LANDMARKS).astype(int))
    out, back = distances[:, landmarks], distances[landmarks].T
    near = np.minimum(out, back)
    near = np.where(np.isfinite(near), near, 1.5 * near[np.isfinite(near)].max(initial=1.0))
    near[landmarks, np.arange(len(landmarks))] = 0.0
    squares = (near / (near.max() or 1.0)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(distances), 2))
    points[:, : len(weights[:2])] = axes[:, :2] * np.sqrt(weights[:2])
    return points


def _of_truckload(instance: TruckloadInstance, hauls: list[Haul]) -> Atlas:
    plants, centres = [p.id for p in instance.plants], [c.id for c in instance.centres]
    points = [
        (side, 1 - (place + 0.5) / len(column))
        for side, column in ((0.0, plants), (1.1, centres))
        for place in range(len(column))
    ]
    tours = []
    for haul in hauls:
        start, end = plants.index(haul.trip.plant), len(plants) + centres.index(haul.trip.centre)
        tours.append(Tour(haul.period, [[start, end]], [(end, short(haul.load))]))
    caption = "Plants are on the left, and centres on the right."
    return Atlas(plants + centres, np.array(points).reshape(-1, 2), len(plants), tours, caption)
