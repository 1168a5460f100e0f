"""A plan's routes as GeoJSON (RFC 7946), for a map or a GIS. It is written, and never read."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from matheur.checker.itineraries import Itinerary, itineraries
from matheur.checker.lanes import arrivals
from matheur.checker.names import foreign_names
from matheur.errors import InputError, refuse, warn
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Location
from matheur.instance.rules import has_times
from matheur.notices import Notice
from matheur.plan import Plan, Transfer
from matheur.roads.places import Position, Roads, lines_on_roads, position_of
from matheur.wording import listed

if TYPE_CHECKING:
    from matheur.roads.server import Server

NOT_READ = (
    "GeoJSON only shows routes on a map, and cannot be read back; use the plan as .json or .xlsx"
)
_FLAT = Notice(
    "no-lat-lon",
    "the places have no lat and lon, so the GeoJSON holds their x and y as they are; a web map"
    " will take those for degrees, and a GIS must be told their coordinate system",
)
Feature = dict[str, Any]


def require_coordinates(instance: AnyInstance) -> None:
    """Raise unless an instance has routes, between places that can be put on a map."""
    _positions(instance)


def plan_to_geojson(instance: AnyInstance, plan: Plan, osrm: "str | Server | None" = None) -> str:
    """Return a point for each plant and each stop, and a line for each route and each transfer."""
    positions, on_the_globe = _positions(instance)
    assert isinstance(instance, Instance)
    refuse(foreign_names(instance, plan))
    days = itineraries(instance, plan)
    paths = [path for day in days for path in _paths(day)]
    paths += [_lane(instance, transfer) for transfer, *_ in arrivals(instance, plan)]
    roads = lines_on_roads(instance, paths, osrm) if osrm else {}
    drawer = _Drawer(instance, positions, on_the_globe, roads)
    features = [*drawer.plants(), *(f for day in days for f in drawer.day(day))]
    features += drawer.transfers(plan)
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
    globe = [*filter(None, map(position_of, places))]
    if len(globe) == len(places):
        return globe, True
    flat = [(p.x, p.y) for p in places if p.x is not None and p.y is not None]
    if len(flat) == len(places):
        return flat, False
    key = "x" if len(flat) > len(globe) else "lat"
    lacking = listed([f'"{place.id}"' for place in places if getattr(place, key) is None])
    wanted = "x and y" if key == "x" else "lat and lon"
    raise InputError(f"GeoJSON needs the coordinates of every place; give {wanted} for {lacking}")


def _paths(day: Itinerary) -> list[list[int]]:
    """Return each route's nodes. The first has the drive to its loading too."""
    first, *others = (route.nodes for route in day.routes)
    return [day.approach[:-1] + first, *others]


def _lane(instance: Instance, transfer: Transfer) -> list[int]:
    return [instance.plant_number(name) for name in (transfer.origin, transfer.destination)]


class _Drawer:
    def __init__(
        self, instance: Instance, positions: list[Position], on_the_globe: bool, roads: Roads
    ) -> None:
        self._instance, self._positions, self._roads = instance, positions, roads
        self._on_the_globe, self._is_timed = on_the_globe, has_times(instance)

    def plants(self) -> Iterator[Feature]:
        for node, plant in enumerate(self._instance.plants):
            yield self._point(node, kind="plant", plant=plant.id, **_if_any(info=plant.info))

    def day(self, day: Itinerary) -> Iterator[Feature]:
        who = {**self._when(day.period), "vehicle": day.vehicle.id, "number": day.number}
        for number, (route, path) in enumerate(zip(day.routes, _paths(day), strict=True), start=1):
            which = {**who, "plant": route.plant.id, "route": number}
            yield self._line(
                path,
                **{"kind": "route", **which, "stops": len(route.visits)},
                distance=round(route.distance, 6),
                **self._times(departs=route.departs, returns=route.returns),
                quantities={item: round(q, 9) for item, q in route.quantities.items()},
                **_if_any(locked=day.locked, info=day.vehicle.info),
            )
            for stop, visit in enumerate(route.visits, start=1):
                yield self._point(
                    route.nodes[stop],
                    **{"kind": "stop", **which, "stop": stop, "site": visit.site.id},
                    **self._times(arrives=visit.arrives, begins=visit.begins),
                    quantities=visit.quantities,
                    **_if_any(
                        orders=[order.id for order in visit.orders],
                        collects=visit.taken_back.volume,
                        info=visit.site.info,
                        order_info={order.id: order.info for order in visit.orders if order.info},
                    ),
                )

    def transfers(self, plan: Plan) -> Iterator[Feature]:
        for sent, _, arrival in arrivals(self._instance, plan):
            way = {**self._when(sent.period), "from": sent.origin, "to": sent.destination}
            load = {"arrival": arrival, "trucks": sent.trucks, "quantities": sent.quantities}
            yield self._line(_lane(self._instance, sent), kind="transfer", **way, **load)

    def _when(self, period: int) -> dict[str, Any]:
        dates = self._instance.dates
        return {"period": period, **_if_any(date=dates and str(dates[period - 1]))}

    def _times(self, **moments: float) -> dict[str, float]:
        return {name: round(moment, 6) for name, moment in moments.items() if self._is_timed}

    def _point(self, node: int, **properties: Any) -> Feature:
        return _feature("Point", self._positions[node], properties)

    def _line(self, path: Sequence[int], **properties: Any) -> Feature:
        line = [self._positions[path[0]]]
        for leg in pairwise(path):
            line += self._roads[leg][1:] if self._roads else [self._positions[leg[1]]]
        if len(parts := _cut_at_the_date_line(line) if self._on_the_globe else [line]) == 1:
            return _feature("LineString", line, properties)
        return _feature("MultiLineString", parts, properties)


def _if_any(**properties: Any) -> dict[str, Any]:
    return {name: value for name, value in properties.items() if value}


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


def _feature(shape: str, coordinates: object, properties: dict[str, Any]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
