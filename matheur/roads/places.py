"""An instance's places on the globe, and the lines that join them on a map."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from matheur.errors import InputError
from matheur.instance import AnyInstance
from matheur.wording import listed

if TYPE_CHECKING:
    from matheur.roads.server import Server

Position = tuple[float, float]
Roads = Mapping[tuple[int, int], Sequence[Position]]  # the line of a leg between two nodes


def position_of(place: Any) -> Position | None:
    """Return a place's longitude, from -180 to 180, and its latitude, if it has both."""
    lon, lat = getattr(place, "lon", None), getattr(place, "lat", None)
    if lon is None or lat is None:
        return None
    return round(lon - 360, 9) if lon > 180 else lon, lat


def require_globe(instance: AnyInstance, setting: str) -> list[Position]:
    """Return the longitude and latitude of each place, which a setting needs."""
    places = [*instance.plants, *instance.places]
    if lacking := [f'"{place.id}"' for place in places if not position_of(place)]:
        raise InputError(f"{setting}: needs lat and lon, and there are none for {listed(lacking)}")
    return [*filter(None, map(position_of, places))]


def lines_on_roads(
    instance: AnyInstance, paths: Sequence[Sequence[int]], osrm: "str | Server"
) -> Roads:
    """Ask an OSRM server for the legs of some paths of nodes."""
    from matheur.roads.osrm import road_lines

    positions = require_globe(instance, "osrm")
    found = road_lines(osrm, [[positions[node] for node in path] for path in paths])
    return {
        leg: line
        for path, lines in zip(paths, found, strict=True)
        for leg, line in zip(pairwise(path), lines, strict=True)
    }
