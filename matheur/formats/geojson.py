"""A plan's routes as GeoJSON (RFC 7946), for a map or a GIS. It is written, and never read."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from matheur.checker.itineraries import Itinerary, itineraries
from matheur.checker.names import foreign_names
from matheur.errors import InputError, refuse, warn
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Location
from matheur.instance.rules import has_times
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.wording import listed

NOT_READ = (
    "GeoJSON only shows routes on a map, and cannot be read back; use the plan as .json or .xlsx"
)
_FLAT = Notice(
    "no-lat-lon",
    "the places have no lat and lon, so the GeoJSON holds their x and y as they are; a web map"
    " will take those for degrees, and a GIS must be told their coordinate system",
)
Position = tuple[float, float]
Feature = dict[str, Any]


def require_coordinates(instance: AnyInstance) -> None:
    """Raise unless an instance has routes, between places that can be put on a map."""
    _positions(instance)


def plan_to_geojson(instance: AnyInstance, plan: Plan) -> str:
    """Return a point for each plant, a line for each route and a point for each stop."""
    positions, on_the_globe = _positions(instance)
    assert isinstance(instance, Instance)
    refuse(foreign_names(instance, plan))
    features = [
        _feature(_point(position), {"kind": "plant", "plant": plant.id})
        for plant, position in zip(instance.plants, positions, strict=False)
    ]
    timed = has_times(instance)
    for day in itineraries(instance, plan):
        features += _of_a_day(instance, day, positions, on_the_globe, timed)
    head = {"type": "FeatureCollection", "name": instance.name or "routes"}
    if not on_the_globe:
        warn(_FLAT, 3)
        head["note"] = _FLAT
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return json.dumps(head, ensure_ascii=False)[:-1] + f', "features": [\n{lines}\n]}}\n'


def _positions(instance: AnyInstance) -> tuple[list[Position], bool]:
    """Return where the plants and sites are, and whether that is longitude and latitude."""
    if not isinstance(instance, Instance):
        raise InputError("GeoJSON holds routes, and a truckload plan has none; use .json or .xlsx")
    places: list[Location] = [*instance.plants, *instance.sites]
    globe = [(p.lon, p.lat) for p in places if p.lon is not None and p.lat is not None]
    if len(globe) == len(places):
        return [(round(lon - 360, 9) if lon > 180 else lon, lat) for lon, lat in globe], True
    flat = [(p.x, p.y) for p in places if p.x is not None and p.y is not None]
    if len(flat) == len(places):
        return flat, False
    key = "x" if len(flat) > len(globe) else "lat"
    lacking = listed([f'"{place.id}"' for place in places if getattr(place, key) is None])
    wanted = "x and y" if key == "x" else "lat and lon"
    raise InputError(f"GeoJSON needs the coordinates of every place; give {wanted} for {lacking}")


def _of_a_day(
    instance: Instance, day: Itinerary, positions: list[Position], on_the_globe: bool, timed: bool
) -> Iterator[Feature]:
    def times(**moments: float) -> dict[str, float]:
        return {name: round(moment, 6) for name, moment in moments.items()} if timed else {}

    date = {"date": str(instance.dates[day.period - 1])} if instance.dates else {}
    who = {"vehicle": day.vehicle.id, "number": day.number, "plant": day.plant.id}
    for number, route in enumerate(day.routes, start=1):
        which = {"period": day.period, **date, **who, "route": number}
        path = [positions[node] for node in route.nodes]
        parts = _cut_at_the_date_line(path) if on_the_globe else [path]
        line: Feature = {"type": "MultiLineString", "coordinates": parts}
        if len(parts) == 1:
            line = {"type": "LineString", "coordinates": parts[0]}
        totals = {"stops": len(route.visits), "distance": round(route.distance, 6)}
        load = {item: round(quantity, 9) for item, quantity in route.quantities.items()}
        ends = times(departs=route.departs, returns=route.returns)
        yield _feature(line, {"kind": "route", **which, **totals, **ends, "quantities": load})
        for place, visit in enumerate(route.visits, start=1):
            stop = {"kind": "stop", **which, "stop": place, "site": visit.site.id}
            stop |= times(arrives=visit.arrives, begins=visit.begins)
            yield _feature(_point(path[place]), stop | {"quantities": visit.quantities})


def _cut_at_the_date_line(path: Sequence[Position]) -> list[list[Position]]:
    """Cut the legs that cross longitude 180, which a map would draw right round the world."""
    parts = [[path[0]]]
    for lon, lat in path[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = math.copysign(180.0, last_lon)
            share = (edge - last_lon) / (lon + 2 * edge - last_lon or 1.0)
            crossing = last_lat + share * (lat - last_lat)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((lon, lat))
    return parts


def _point(position: Position) -> Feature:
    return {"type": "Point", "coordinates": position}


def _feature(geometry: Feature, properties: dict[str, Any]) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
