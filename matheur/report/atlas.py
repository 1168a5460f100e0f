"""Where places stand on the map, and the tours between them."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.instance import Instance, TruckloadInstance
from matheur.report import colours
from matheur.report.subject import Subject
from matheur.roads.places import lines_on_roads

if TYPE_CHECKING:
    from matheur.roads.server import Server

Points = NDArray[np.float64]
_LANDMARKS = 40
_FARTHEST_LATITUDE = 85.05  # where tiles end


class Tour(NamedTuple):
    """What is drawn in one colour: the routes of a vehicle's day, or the trucks on one lane."""

    period: int
    name: str
    colour: str
    paths: list[list[int]]
    is_haul: bool = False


class Atlas(NamedTuple):
    """The first `plants` nodes are plants. North is up.

    On the globe, points are in Web Mercator, in which the world is a square of side 1 around 0.
    """

    places: list[Any]
    points: Points
    plants: int
    tours: list[Tour]
    caption: str
    roads: dict[tuple[int, int], Points]  # for the legs that are not drawn straight


def atlas_of(subject: Subject, osrm: "str | Server | None" = None) -> Atlas:
    instance, tours = subject.instance, _tours(subject)
    places = [*instance.plants, *instance.places]
    paths = [path for tour in tours for path in tour.paths]
    lines = lines_on_roads(instance, paths, osrm) if osrm else {}
    roads = {leg: _projected(np.array(line), places[0].lon) for leg, line in lines.items()}
    points, caption = _points(instance) if isinstance(instance, Instance) else _in_columns(instance)
    return Atlas(places, points, len(instance.plants), tours, caption, roads)


def _tours(subject: Subject) -> list[Tour]:
    tours = []
    for haul in subject.hauls:
        colour = subject.colours.get((haul.period, haul.name), colours.OTHERS[0])
        tours.append(Tour(haul.period, haul.name, colour, [[*haul.nodes]], is_haul=True))
    for day in subject.days:
        paths = [day.approach] * (len(day.approach) > 1) + [route.nodes for route in day.routes]
        tours.append(Tour(day.period, day.name, subject.colours[day.period, day.name], paths))
    return tours


def _points(instance: Instance) -> tuple[Points, str]:
    places = [*instance.plants, *instance.sites]
    globe = np.array([(place.lon, place.lat) for place in places], dtype=float)
    if not np.isnan(globe).any():
        return _projected(globe, globe[0, 0]), ""
    flat = np.array([(place.x, place.y) for place in places], dtype=float)
    if not np.isnan(flat).any():
        return flat, ""
    assert instance.distance.matrix is not None
    caption = "The places have no coordinates, so they are drawn to fit their distances."
    return _fitted(instance.distance.matrix.values), caption


def _projected(positions: Points, middle: float) -> Points:
    """Project longitudes and latitudes. None is put across the date line from `middle`."""
    lon, lat = positions.T
    north = np.arcsinh(np.tan(np.radians(lat.clip(-_FARTHEST_LATITUDE, _FARTHEST_LATITUDE))))
    return np.column_stack([((lon - middle + 180) % 360 - 180 + middle) / 360, north / (2 * np.pi)])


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


def _in_columns(instance: TruckloadInstance) -> tuple[Points, str]:
    points = [
        (side, 1 - (place + 0.5) / len(column))
        for side, column in ((0.0, instance.plants), (1.1, instance.centres))
        for place in range(len(column))
    ]
    return np.array(points).reshape(-1, 2), "Plants are on the left, and centres on the right."
